/* LED matrices, charlieplexed or plain, and status LEDs. */
#include "parts/pins.h"

/* A matrix that is turned is the same as one that is wired otherwise, so the netlist holds that. */
static bool turn_matrix(struct part *part, GError **error)
{
    (void)error;
    struct bus *rows = &part->pins[0];
    struct bus *columns = &part->pins[1];
    for (int turn = 0; turn < part_count(part, "rotation"); turn++) {
        const struct bus old_rows = *rows;
        *rows = *columns;
        columns->width = old_rows.width;
        for (int i = 0; i < old_rows.width; i++)
            columns->nets[i] = old_rows.nets[old_rows.width - 1 - i];
        part_set_number(part, "common", !part_count(part, "common"));
    }
    return true;
}

static struct placement place_matrix(const struct part *part)
{
    return placement_read(part, part_bus(part, "rows")->width, part_bus(part, "columns")->width,
                          1U << part_count(part, "colour"), false);
}

const struct part_type type_led_matrix = {
    .name = "led-matrix",
    .summary = "One colour of an LED matrix. Several, each with its place, make a larger display.",
    .finish = turn_matrix,
    .placement = place_matrix,
    .pins = {{"rows", 1, BUS_MAX_NETS, NULL, "From the top."},
             {"columns", 1, BUS_MAX_NETS, NULL, "From the left."}},
    .parameters =
        {
            CHOICE("common", common_names, NULL, "Which end of the LEDs a row joins."),
            PLACE_PARAMETERS,
            ROTATION_PARAMETER,
            QUANTITY("line_capacitance", UNIT_FARAD, 1e-12, 1e-8, "15 pF",
                     "From each row and column to ground, with pins and wiring."),
            QUANTITY("sensitivity", UNIT_RATIO, 0, 100, "100%",
                     "Photocurrent under the rig's emitters, against a nominal LED's."),
            LED_PARAMETERS,
        },
};

const struct part_type type_led = {
    .name = "led",
    .summary = "Status LEDs, outside the shroud.",
    .paired_pins = true,
    .pins = {{"A", 1, 8, NULL, "Anodes."}, {"K", 1, 8, NULL, "Cathodes."}},
    .parameters = {LED_PARAMETERS},
};

static struct placement place_charlieplex(const struct part *part)
{
    int lines = part_bus(part, "lines")->width;
    return placement_read(part, lines, lines - 1, 1U << part_count(part, "colour"), true);
}

const struct part_type type_charlieplex = {
    .name = "charlieplex",
    .summary = "An LED each way between every two of N lines: N rows of N - 1. Row R joins line R "
               "to each of the others in turn.",
    .placement = place_charlieplex,
    .pins = {{"lines", 2, DISPLAY_MAX_ROWS, NULL, "The top row's first."}},
    .parameters = {CHOICE("common", common_names, "anode", "Which end of the LEDs a row joins."),
                   PLACE_PARAMETERS, ROTATION_PARAMETER, LED_PARAMETERS},
};

static bool check_led_array(struct part *part, GError **error)
{
    int leds = part_bus(part, "A")->width;
    int columns = part_count(part, "columns");
    return leds % columns == 0 ||
           node_fail(part->node, error, "%s has %d LEDs, which do not fill rows of %d", part->name,
                     leds, columns);
}

static struct placement place_led_array(const struct part *part)
{
    int columns = part_count(part, "columns");
    return placement_read(part, part_bus(part, "A")->width / columns, columns,
                          1U << part_count(part, "colour"), true);
}

const struct part_type type_led_array = {
    .name = "led-array",
    .summary = "Pixels that are wired one by one, as in a charlieplexed matrix of any order.",
    .paired_pins = true,
    .placement = place_led_array,
    .finish = check_led_array,
    .pins = {{"A", 1, BUS_MAX_NETS, NULL, "Each pixel's anode, in reading order."},
             {"K", 1, BUS_MAX_NETS, NULL, "Each one's cathode."}},
    .parameters = {COUNT("columns", 1, DISPLAY_MAX_COLUMNS, NULL, "Pixels in a row."),
                   PLACE_PARAMETERS, ROTATION_PARAMETER, LED_PARAMETERS},
};

#ifndef PINS_ONLY
#include "bench/circuit/junction.h"
#include "bench/parts/part_model.h"

/* Assumed typical of indicator LEDs, with the spread of one binned module. */
#define EMISSION 2.0
#define GRADING 0.4
#define RATED_A 0.01
#define FORWARD_DEVIATION_V 0.015
#define CAPACITANCE_DEVIATION 0.05
#define LINE_DEVIATION 0.05
#define EFFICIENCY_DEVIATION 0.03
#define SENSITIVITY_DEVIATION 0.10

enum {
    COMMON_CATHODE
};

static struct led_model draw_led(struct part_site *site, bool senses)
{
    const struct part *part = site->part;
    double series_ohm = part_number(part, "series_resistance");
    double junction_v = part_number(part, "forward_voltage") - RATED_A * series_ohm +
                        spread_offset(&site->spread, FORWARD_DEVIATION_V);
    struct led_model model = {
        .saturation_a = RATED_A * exp(-MAX(junction_v, 0.9) / (EMISSION * THERMAL_V)),
        .emission = EMISSION,
        .series_ohm = series_ohm,
        .capacitance_f =
            part_number(part, "capacitance") * spread_factor(&site->spread, CAPACITANCE_DEVIATION),
        .potential_v = part_number(part, "junction_potential"),
        .grading = GRADING,
        .senses = senses,
    };
    return model;
}

static int add_lines(struct part_site *site, enum matrix_axis axis, int *nets)
{
    const char *pin = matrix_pin_names[axis];
    int count = part_bus(site->part, pin)->width;
    for (int i = 0; i < count; i++) {
        double farad = part_number(site->part, "line_capacitance") *
                       spread_factor(&site->spread, LINE_DEVIATION);
        nets[i] = site_net(site, pin, i);
        circuit_set_capacitance(site->circuit, nets[i], farad);
        if (board_faults_open_line(site->faults, site->part, axis, i)) {
            g_autofree char *name = g_strdup_printf("%s_open_%s%d", site->part->name, pin, i);
            nets[i] = circuit_add_net(site->circuit, name);
            circuit_set_capacitance(site->circuit, nets[i], farad);
        }
    }
    return count;
}

/* A dead die takes its random draws too, so that a fault leaves the rest of the unit as it was. */
static void add_die(struct part_site *site, int row, int column, int row_net, int column_net)
{
    const struct part *part = site->part;
    struct led_model model = draw_led(site, site->features & FEATURE_LIGHT);
    struct die die = {.colour = (enum led_colour)part_number(part, "colour")};
    die.efficiency = spread_factor(&site->spread, EFFICIENCY_DEVIATION);
    die.sensitivity =
        part_number(part, "sensitivity") * spread_factor(&site->spread, SENSITIVITY_DEVIATION);

    double shunt_ohm = board_faults_shunt_ohm(site->faults, part, row, column);
    if (isfinite(shunt_ohm))
        circuit_add_resistor(site->circuit, row_net, column_net, shunt_ohm);
    if (board_faults_kill_die(site->faults, part, row, column))
        return;
    bool cathode_rows = (int)part_number(part, "common") == COMMON_CATHODE;
    die.led = circuit_add_led(site->circuit, cathode_rows ? column_net : row_net,
                              cathode_rows ? row_net : column_net, &model);
    display_add_die(site->display, row + (int)part_number(part, "first_row"),
                    column + (int)part_number(part, "first_column"), &die, NULL);
}

static void *build_matrix(struct part_site *site)
{
    int row_nets[BUS_MAX_NETS];
    int column_nets[BUS_MAX_NETS];
    int rows = add_lines(site, MATRIX_ROWS, row_nets);
    int columns = add_lines(site, MATRIX_COLUMNS, column_nets);
    for (int row = 0; row < rows; row++)
        for (int column = 0; column < columns; column++)
            add_die(site, row, column, row_nets[row], column_nets[column]);
    return NULL;
}

/* A pixel that is wired on its own. Its nets may serve as anodes and as cathodes both. */
static void add_wired_pixel(struct part_site *site, struct place own, int anode, int cathode)
{
    struct placement placement = site->part->type->placement(site->part);
    struct place place = placement_at(&placement, own);
    struct led_model model = draw_led(site, site->features & FEATURE_LIGHT);
    struct die die = {.colour = (enum led_colour)part_count(site->part, "colour")};
    die.efficiency = spread_factor(&site->spread, EFFICIENCY_DEVIATION);
    die.sensitivity = spread_factor(&site->spread, SENSITIVITY_DEVIATION);
    if (board_faults_kill_pixel(site->faults, place.row, place.column, die.colour))
        return;
    die.led = circuit_add_led(site->circuit, anode, cathode, &model);
    display_add_die(site->display, place.row, place.column, &die, NULL);
}

static void *build_charlieplex(struct part_site *site)
{
    int count = part_bus(site->part, "lines")->width;
    int nets[BUS_MAX_NETS];
    for (int i = 0; i < count; i++) {
        nets[i] = site_net(site, "lines", i);
        circuit_add_leak(site->circuit, nets[i]);
    }
    bool cathode_rows = part_count(site->part, "common") == COMMON_CATHODE;
    for (int row = 0; row < count; row++)
        for (int column = 0; column < count - 1; column++) {
            int other = nets[column < row ? column : column + 1];
            add_wired_pixel(site, (struct place){row, column}, cathode_rows ? other : nets[row],
                            cathode_rows ? nets[row] : other);
        }
    return NULL;
}

static bool is_on_bus(const struct bus *bus, int count, int net)
{
    for (int i = 0; i < count; i++)
        if (bus->nets[i] == net)
            return true;
    return false;
}

static void *build_led_array(struct part_site *site)
{
    const struct bus *anodes = part_bus(site->part, "A");
    int columns = part_count(site->part, "columns");
    for (int i = 0; i < anodes->width; i++) {
        int anode = site_net(site, "A", i);
        if (!is_on_bus(anodes, i, anode))
            circuit_add_leak(site->circuit, anode);
        add_wired_pixel(site, (struct place){i / columns, i % columns}, anode,
                        site_net(site, "K", i));
    }
    return NULL;
}

static void *build_status_leds(struct part_site *site)
{
    for (int i = 0; i < part_bus(site->part, "A")->width; i++) {
        int anode = site_net(site, "A", i);
        struct led_model model = draw_led(site, false);
        circuit_add_led(site->circuit, anode, site_net(site, "K", i), &model);
    }
    return NULL;
}

const struct part_model model_led_matrix = {.build = build_matrix};
const struct part_model model_led = {.build = build_status_leds};
const struct part_model model_charlieplex = {.build = build_charlieplex};
const struct part_model model_led_array = {.build = build_led_array};
#endif
