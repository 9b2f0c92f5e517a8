/*
 * HUB75, HUB12 and HUB08 panels: shift registers and latches for the columns, and a decoder for
 * the rows. The connectors have no datasheet, so the timing is that of the usual chips, recalled:
 * an MBI5024 for HUB75, and a 74HC595 for the others. The latches wake dark.
 */
#include "parts/pins.h"

/* A panel lights one row in each of its `bands` at a time, and ignores spare address lines. */
static bool check_scan(const struct part *part, int bands, GError **error)
{
    int rows = part_count(part, "rows");
    int lines = part_bus(part, "A")->width;
    if (rows < 2 * bands || (rows & (rows - 1)) != 0)
        return node_fail(part->node, error, "%s has %d rows; such a panel has %d, %d, %d or so on",
                         part->name, rows, 4 * bands, 8 * bands, 16 * bands);
    int needed = g_bit_nth_msf((gulong)(rows / bands), -1);
    return lines >= needed ||
           node_fail(part->node, error,
                     "%s has %d address lines on A, and its %d rows need %d; panels that fold "
                     "several rows into one scan line are not modelled",
                     part->name, lines, rows, needed);
}

static bool check_hub75(struct part *part, GError **error)
{
    return check_scan(part, 2, error);
}

static struct placement place_hub75(const struct part *part)
{
    return place_sized(part, RGB_COLOURS);
}

#define ADDRESS_PINS(most)                                                                   \
    {                                                                                        \
        "A", 1, most, NULL, "Row address, least significant first. Spare lines are ignored." \
    }

const struct part_type type_hub75 = {
    .name = "hub75",
    .summary = "An RGB panel, or several side by side. The first bit shifted ends at the left.",
    .placement = place_hub75,
    .finish = check_hub75,
    .pins = {ADDRESS_PINS(5), ONE_PIN("R1", NULL, "Red, for the upper half."),
             ONE_PIN("G1", NULL, "Green."), ONE_PIN("B1", NULL, "Blue."),
             ONE_PIN("R2", NULL, "Red, for the lower half."), ONE_PIN("G2", NULL, "Green."),
             ONE_PIN("B2", NULL, "Blue."), ONE_PIN("CLK", NULL, "Shifts on its rising edge."),
             ONE_PIN("LAT", NULL, "The latches are transparent while it is high."),
             ONE_PIN("OE", NULL, "Output enable, active low.")},
    .parameters = {SIZE_PARAMETERS(NULL, NULL), BUILTIN_LED_PARAMETERS},
};

static bool check_hub12(struct part *part, GError **error)
{
    int rows = part_count(part, "rows");
    int columns = part_count(part, "columns");
    return (rows % 16 == 0 && columns % 32 == 0) ||
           node_fail(part->node, error,
                     "%s has %d columns by %d rows, which panels of 32 by 16 do not make",
                     part->name, columns, rows);
}

static struct placement place_hub12(const struct part *part)
{
    return place_sized(part, 1U << part_count(part, "colour"));
}

const struct part_type type_hub12 = {
    .name = "hub12",
    .summary = "One-colour P10 panels of 32 by 16, at 1/4 scan. The first bits shifted end in the "
               "top left panel, and the rest follow in reading order.",
    .placement = place_hub12,
    .finish = check_hub12,
    .pins = {{"A", 2, 2, NULL, "Row address: A, then B."},
             ONE_PIN("R", NULL, "Data. A low lights its LED."),
             ONE_PIN("CLK", NULL, "Shifts on its rising edge."),
             ONE_PIN("LAT", NULL, "Latches on its rising edge. Often marked SCLK."),
             ONE_PIN("OE", NULL, "Output enable, active high.")},
    .parameters = {SIZE_PARAMETERS("16", "32"),
                   CHOICE("colour", colour_names, "red", "Of its LEDs."), BUILTIN_LED_PARAMETERS},
};

static bool check_hub08(struct part *part, GError **error)
{
    int rows = part_count(part, "rows");
    bool two_bands = rows == 32;
    if (rows > 32)
        return node_fail(part->node, error, "%s has %d rows; such a panel has up to 32", part->name,
                         rows);
    if (two_bands && part_net(part, "R2") == NETLIST_UNCONNECTED)
        return node_fail(part->node, error, "%s has 32 rows, so its lower half needs R2",
                         part->name);
    if (two_bands && (part_net(part, "G1") == NETLIST_UNCONNECTED) !=
                         (part_net(part, "G2") == NETLIST_UNCONNECTED))
        return node_fail(part->node, error,
                         "%s has 32 rows, so it needs both G1 and G2, or neither", part->name);
    return check_scan(part, two_bands ? 2 : 1, error);
}

static struct placement place_hub08(const struct part *part)
{
    bool green = part_net(part, "G1") != NETLIST_UNCONNECTED;
    return place_sized(part, 1U << COLOUR_RED | (green ? 1U << COLOUR_GREEN : 0));
}

static const char *const levels[] = {"low", "high", NULL};

const struct part_type type_hub08 = {
    .name = "hub08",
    .summary = "A red or a red and green panel, at up to 1/16 scan. The first bit shifted ends at "
               "the left.",
    .placement = place_hub08,
    .finish = check_hub08,
    .pins = {ADDRESS_PINS(4), ONE_PIN("R1", NULL, "Red, for the first 16 rows."),
             ONE_PIN("G1", "nc", "Green. Left out, the panel is red."),
             ONE_PIN("R2", "nc", "Red, for the second 16 rows."), ONE_PIN("G2", "nc", "Green."),
             ONE_PIN("CLK", NULL, "Shifts on its rising edge."),
             ONE_PIN("LAT", NULL, "Latches on its rising edge. Often marked STB."),
             ONE_PIN("OE", NULL, "Output enable, active low. Often marked EN.")},
    .parameters = {SIZE_PARAMETERS("16", "64"),
                   CHOICE("lit_by", levels, "low", "The data level that lights an LED."),
                   BUILTIN_LED_PARAMETERS},
};

#ifndef PINS_ONLY
#include <string.h>

#include "bench/parts/builtin_leds.h"
#include "bench/parts/bus_monitor.h"
#include "bench/parts/logic.h"

/* The decoder and its row switches. An address that lasts less than this never shows (assumed). */
#define ROW_DELAY_PS NS(50)
#define LATCH_HIGH_PS NS(20)

enum {
    MOST_LANES = 6,
    MOST_STAGES = DISPLAY_MAX_ROWS * DISPLAY_MAX_COLUMNS / 4,
    P10_ROWS = 16,
    P10_COLUMNS = 32,
    P10_SCAN_ROWS = 4,
    P10_STAGES = P10_ROWS * P10_COLUMNS / P10_SCAN_ROWS,
};

/* A data pin, and the shift register behind it. */
struct lane {
    const char *pin;
    enum led_colour colour;
    int band; /* which group of scanned rows it feeds, from the top */
};

struct design {
    struct lane lanes[MOST_LANES];
    int lane_count, scan_rows, stages;
    bool lit_by_low, enabled_by_high, transparent_latch, folded;
    const struct clocked_timing *timing;
};

struct panel {
    struct design design;
    struct events *events;
    struct builtin_leds leds;
    struct bus_monitor monitor;
    struct clocked_input input;

    /* A byte is a stage, with a bit for each lane that lights. Stage 0 was shifted in first. */
    uint8_t ring[MOST_STAGES], latched[MOST_STAGES], shown[MOST_STAGES];
    int oldest;
    long clocks; /* since the last latch */
    int64_t latch_rise_ps;
    bool powered, latch_high, enable_high;

    unsigned address_pins;
    int row, shown_row; /* the second is -1 while the panel is dark */
    struct event row_switch;

    int first_row_line, first_column_line;
    struct die *dies[]; /* by scanned row, stage and lane */
};

static struct die **dies_at(struct panel *panel, int row, int stage)
{
    return &panel->dies[(ptrdiff_t)(row * panel->design.stages + stage) * panel->design.lane_count];
}

/* Takes the column lines, and the dies of the row that is shown, to `wanted`; NULL is all off. */
static void show_columns(struct panel *panel, const uint8_t *wanted)
{
    for (int stage = 0; stage < panel->design.stages; stage++) {
        unsigned lanes = wanted ? wanted[stage] : 0;
        unsigned changed = lanes ^ panel->shown[stage];
        if (!changed)
            continue;
        panel->shown[stage] = (uint8_t)lanes;
        struct die **dies = dies_at(panel, panel->shown_row, stage);
        int first_line = panel->first_column_line + stage * panel->design.lane_count;
        for (; changed; changed &= changed - 1) {
            int lane = __builtin_ctz(changed);
            display_set_line(panel->leds.display, first_line + lane, lanes >> lane & 1);
            builtin_leds_switch(&panel->leds, dies[lane], lanes >> lane & 1);
        }
    }
}

/* A row that changes under lit columns hands them on: their lines stay as they are. */
static void show_row(struct panel *panel, int row, bool on)
{
    display_set_line(panel->leds.display, panel->first_row_line + row, on);
    for (int stage = 0; stage < panel->design.stages; stage++)
        for (unsigned lanes = panel->shown[stage]; lanes; lanes &= lanes - 1)
            builtin_leds_switch(&panel->leds, dies_at(panel, row, stage)[__builtin_ctz(lanes)], on);
}

static void refresh(struct panel *panel)
{
    bool enabled = panel->powered && panel->enable_high == panel->design.enabled_by_high;
    int row = enabled ? panel->row : -1;
    if (row < 0 && panel->shown_row < 0)
        return;
    if (row < 0)
        show_columns(panel, NULL);
    if (row != panel->shown_row && panel->shown_row >= 0)
        show_row(panel, panel->shown_row, false);
    if (row != panel->shown_row && row >= 0)
        show_row(panel, row, true);
    panel->shown_row = row;
    if (row >= 0)
        show_columns(panel, panel->latched);
    display_settle(panel->leds.display);
}

static void latch(struct panel *panel)
{
    size_t older = (size_t)(panel->design.stages - panel->oldest);
    memcpy(panel->latched, panel->ring + panel->oldest, older);
    memcpy(panel->latched + older, panel->ring, (size_t)panel->oldest);
    refresh(panel);
}

static void shift_in(struct panel *panel, unsigned data)
{
    const struct design *design = &panel->design;
    panel->ring[panel->oldest] =
        (uint8_t)(design->lit_by_low ? ~data & ((1U << design->lane_count) - 1) : data);
    panel->oldest = panel->oldest + 1 < design->stages ? panel->oldest + 1 : 0;
    panel->clocks++;
}

static void clock_changed(void *owner, int index, bool high)
{
    (void)index;
    struct panel *panel = owner;
    unsigned data = 0;
    if (!clocked_take_edge(&panel->input, high, &data))
        return;
    shift_in(panel, data);
    if (panel->latch_high && panel->design.transparent_latch)
        latch(panel);
}

/* For a panel with one lane and no transparent latch. It has no output. */
static uint8_t take_byte(void *state, uint8_t bits, const struct clock_pulses *pulses)
{
    struct panel *panel = state;
    for (int bit = 7; bit >= 0; bit--)
        shift_in(panel, bits >> bit & 1U);
    clocked_note_pulses(&panel->input, pulses);
    return 0;
}

static void latch_changed(void *owner, int index, bool high)
{
    (void)index;
    struct panel *panel = owner;
    panel->latch_high = high;
    if (!high) {
        bus_check_least(&panel->monitor, "LAT", "high time", panel->latch_rise_ps, LATCH_HIGH_PS);
        return;
    }
    /* The first frame may hold stray clocks from setting up the pins. */
    if (panel->latch_rise_ps != LONG_AGO_PS && panel->clocks > 1 &&
        panel->clocks != panel->design.stages)
        bus_report_length(&panel->monitor, "LAT", panel->clocks, panel->design.stages, "bits");
    panel->latch_rise_ps = panel->events->now_ps;
    panel->clocks = 0;
    latch(panel);
}

static void enable_changed(void *owner, int index, bool high)
{
    (void)index;
    ((struct panel *)owner)->enable_high = high;
    refresh(owner);
}

static void switch_row(void *owner)
{
    struct panel *panel = owner;
    panel->row = (int)(panel->address_pins % (unsigned)panel->design.scan_rows);
    refresh(panel);
}

static void address_changed(void *owner, int index, bool high)
{
    (void)high;
    struct panel *panel = owner;
    panel->address_pins ^= 1U << index;
    events_schedule(panel->events, &panel->row_switch, panel->events->now_ps + ROW_DELAY_PS);
}

static void power_changed(void *owner, int index, bool on)
{
    (void)index;
    struct panel *panel = owner;
    panel->powered = on;
    panel->latch_rise_ps = LONG_AGO_PS;
    memset(panel->ring, 0, sizeof panel->ring);
    latch(panel);
}

/* A P10's register snakes: a byte in each of its four bands from the bottom, then the next 8. */
static struct place place_of(const struct panel *panel, int row, int stage, int band)
{
    if (!panel->design.folded)
        return (struct place){band * panel->design.scan_rows + row, stage};
    int across = panel->leds.placement.columns / P10_COLUMNS;
    int module = stage / P10_STAGES;
    int byte = stage % P10_STAGES / 8;
    return (struct place){module / across * P10_ROWS + (3 - byte % 4) * P10_SCAN_ROWS + row,
                          module % across * P10_COLUMNS + byte / 4 * 8 + stage % 8};
}

static void add_lines(struct panel *panel, struct part_site *site)
{
    const struct design *design = &panel->design;
    for (int row = 0; row < design->scan_rows; row++) {
        g_autofree char *name = g_strdup_printf("%s row %d", site->part->name, row);
        panel->first_row_line = display_add_line(site->display, name) - row;
    }
    for (int i = 0; i < design->stages * design->lane_count; i++) {
        g_autofree char *name =
            g_strdup_printf("%s %s bit %d", site->part->name,
                            design->lanes[i % design->lane_count].pin, i / design->lane_count);
        panel->first_column_line = display_add_line(site->display, name) - i;
    }
}

static void add_dies(struct panel *panel, struct part_site *site)
{
    const struct design *design = &panel->design;
    for (int row = 0; row < design->scan_rows; row++)
        for (int stage = 0; stage < design->stages; stage++)
            for (int i = 0; i < design->lane_count; i++) {
                const int lines[2] = {panel->first_row_line + row,
                                      panel->first_column_line + stage * design->lane_count + i};
                dies_at(panel, row, stage)[i] = builtin_leds_add(
                    &panel->leds, site, place_of(panel, row, stage, design->lanes[i].band),
                    design->lanes[i].colour, lines);
            }
}

static void *build(struct part_site *site, const struct design *design)
{
    size_t dies = (size_t)design->scan_rows * (size_t)design->stages * (size_t)design->lane_count;
    struct panel *panel = g_malloc0(sizeof *panel + dies * sizeof(struct die *));
    panel->design = *design;
    panel->events = site->events;
    panel->monitor = bus_monitor_at(site);
    panel->input = clocked_input_of(&panel->monitor, design->timing);
    panel->shown_row = -1;
    panel->row_switch = (struct event){.fire = switch_row, .owner = panel};
    builtin_leds_init(&panel->leds, site, power_changed, panel);
    add_lines(panel, site);
    add_dies(panel, site);
    for (int i = 0; i < design->lane_count; i++)
        logic_listen(site, design->lanes[i].pin, &cmos_input, clocked_data_changed, &panel->input,
                     i);
    logic_listen(site, "A", &cmos_input, address_changed, panel, 0);
    logic_listen(site, "CLK", &cmos_input, clock_changed, panel, 0);
    logic_listen(site, "LAT", &cmos_input, latch_changed, panel, 0);
    logic_listen(site, "OE", &cmos_input, enable_changed, panel, 0);
    return panel;
}

static void *build_hub75(struct part_site *site)
{
    static const struct clocked_timing timing = {"CLK", "R1..B2", NS(20), NS(20), NS(40), NS(5)};
    const struct design design = {
        .lanes = {{"R1", COLOUR_RED, 0},
                  {"G1", COLOUR_GREEN, 0},
                  {"B1", COLOUR_BLUE, 0},
                  {"R2", COLOUR_RED, 1},
                  {"G2", COLOUR_GREEN, 1},
                  {"B2", COLOUR_BLUE, 1}},
        .lane_count = MOST_LANES,
        .scan_rows = part_count(site->part, "rows") / 2,
        .stages = part_count(site->part, "columns"),
        .transparent_latch = true,
        .timing = &timing,
    };
    return build(site, &design);
}

static void *build_hub12(struct part_site *site)
{
    static const struct clocked_timing timing = {"CLK", "R", NS(15), NS(15), NS(33), NS(10)};
    const struct part *part = site->part;
    const struct design design = {
        .lanes = {{"R", (enum led_colour)part_count(part, "colour"), 0}},
        .lane_count = 1,
        .scan_rows = P10_SCAN_ROWS,
        .stages = part_count(part, "rows") * part_count(part, "columns") / P10_SCAN_ROWS,
        .lit_by_low = true,
        .enabled_by_high = true,
        .folded = true,
        .timing = &timing,
    };
    struct panel *panel = build(site, &design);
    struct shift_stage stage = clocked_shift_stage(&panel->input);
    stage.control_nets[0] = part_net(part, "LAT");
    stage.take_byte = take_byte;
    stage.chip = panel;
    circuit_add_shift_stage(site->circuit, &stage);
    return panel;
}

static void *build_hub08(struct part_site *site)
{
    static const struct clocked_timing timing = {"CLK", "R1..G2", NS(15), NS(15), NS(33), NS(10)};
    static const struct lane lanes[] = {{"R1", COLOUR_RED, 0},
                                        {"G1", COLOUR_GREEN, 0},
                                        {"R2", COLOUR_RED, 1},
                                        {"G2", COLOUR_GREEN, 1}};
    const struct part *part = site->part;
    int rows = part_count(part, "rows");
    struct design design = {.scan_rows = MIN(rows, 16),
                            .stages = part_count(part, "columns"),
                            .lit_by_low = part_count(part, "lit_by") == 0,
                            .timing = &timing};
    for (size_t i = 0; i < G_N_ELEMENTS(lanes); i++)
        if (lanes[i].band * design.scan_rows < rows &&
            (i == 0 || part_net(part, lanes[i].pin) != NETLIST_UNCONNECTED))
            design.lanes[design.lane_count++] = lanes[i];
    return build(site, &design);
}

static double supply_a(const void *state)
{
    return builtin_leds_supply_a(&((const struct panel *)state)->leds);
}

const struct part_model model_hub75 = {.build = build_hub75, .supply_a = supply_a};
const struct part_model model_hub12 = {.build = build_hub12, .supply_a = supply_a};
const struct part_model model_hub08 = {.build = build_hub08, .supply_a = supply_a};
#endif
