/* LED matrices, charlieplexed or plain, and status LEDs. */
#include "bench/circuit/junction.h"
#include "bench/parts/part_model.h"
#include "board/placement.h"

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

const struct part_model model_led_matrix = {.type = "led-matrix", .build = build_matrix};
const struct part_model model_led = {.type = "led", .build = build_status_leds};
const struct part_model model_charlieplex = {.type = "charlieplex", .build = build_charlieplex};
const struct part_model model_led_array = {.type = "led-array", .build = build_led_array};
