/* Darlington arrays, and bipolar and MOSFET switches. A saturated transistor stays on for its
 * storage time. */
#include "parts/pins.h"

const struct part_type type_uln2803 = {
    .name = "uln2803",
    .summary = "Eight Darlington sinks: a high input pulls its output low.",
    .paired_pins = true,
    .output = {"OUT", 0.5, 1, 0.8, .slack = true},
    .ratings = {.package_a = 2.5},
    .pins = {{"IN", 1, 8, NULL, "Inputs."}, {"OUT", 1, 8, NULL, "Open collectors."}},
    .parameters = {QUANTITY("turn_off", UNIT_SECOND, 0, 1e-3, "250 ns", "Storage time.")},
};

const struct part_type type_udn2981 = {
    .name = "udn2981",
    .summary = "Eight Darlington sources: a high input pulls its output high.",
    .paired_pins = true,
    .output = {"OUT", 0.5, 0.8, 1.52, .slack = true},
    .pins = {{"IN", 1, 8, NULL, "Inputs."}, {"OUT", 1, 8, NULL, "Open emitters."}},
    .parameters = {QUANTITY("turn_off", UNIT_SECOND, 0, 1e-3, "5 us", "Storage time.")},
};

const struct part_type type_pnp_driver = {
    .name = "pnp-driver",
    .summary = "PNP switches with their base resistors: a low input pulls its output high.",
    .paired_pins = true,
    .output = {"OUT", 0.2, 2, 0.08, .slack = true},
    .pins = {{"IN", 1, BUS_MAX_NETS, NULL, "To each base."},
             {"OUT", 1, BUS_MAX_NETS, NULL, "Collectors."}},
    .parameters = {QUANTITY("turn_off", UNIT_SECOND, 0, 1e-3, "1 us", "Storage time (assumed).")},
};

const struct part_type type_npn_driver = {
    .name = "npn-driver",
    .summary = "NPN switches with their base resistors: a high input pulls its output low.",
    .paired_pins = true,
    .output = {"OUT", 0.2, 2, 0.05, .slack = true},
    .pins = {{"IN", 1, BUS_MAX_NETS, NULL, "To each base resistor."},
             {"OUT", 1, BUS_MAX_NETS, NULL, "Collectors."}},
    .parameters = {QUANTITY("turn_off", UNIT_SECOND, 0, 1e-3, "1 us", "Storage time (assumed)."),
                   QUANTITY("base_resistor", UNIT_OHM, 10, 1e6, "1 kohm", "Of each."),
                   QUANTITY("gain", UNIT_NONE, 1, 1e5, "100",
                            "A collector sinks no more than this times its base current.")},
};

#define MOSFET(name_, summary_)                                                                   \
    {                                                                                             \
        .name = (name_), .summary = (summary_), .paired_pins = true,                              \
        .output = {"OUT", 2, 0.1, 0, .slack = true},                                              \
        .pins = {{"IN", 1, BUS_MAX_NETS, NULL, "Gates."},                                         \
                 {"OUT", 1, BUS_MAX_NETS, NULL, "Drains."}},                                      \
        .parameters = {                                                                           \
            QUANTITY("turn_off", UNIT_SECOND, 0, 1e-3, "100 ns", "To empty the gate (assumed)."), \
            QUANTITY("on_resistance", UNIT_OHM, 1e-3, 100, "0.1 ohm", "From drain to source.")},  \
    }

const struct part_type type_nmos_driver =
    MOSFET("nmos-driver", "Logic-level N-channel switches: a high input pulls its output low.");
const struct part_type type_pmos_driver =
    MOSFET("pmos-driver", "Logic-level P-channel switches: a low input pulls its output high.");

#ifndef PINS_ONLY
#include "bench/parts/logic.h"

#define DROP_DEVIATION 0.01
#define TURN_OFF_DEVIATION 0.08

struct kind {
    struct input_model input;
    bool active_high;
    enum drive on;
    double drop_v, ohm; /* a line through the datasheet's typical saturation voltages */
    double turn_on_s;
    double limit_a; /* 0 where the base drive is ample */
};

/*
 * 0.9 V at 100 mA and 1.0 V at 200 mA, recalled. Toshiba's datasheet of the ULN2003APG, the same
 * circuit seven times, gives 0.9 V and 1.1 V, 0.1 us to turn on and 0.2 us to turn off.
 */
static const struct kind uln2803 = {
    {.rising_v = 1.9, .falling_v = 1.8}, true, DRIVE_LOW, 0.8, 1.0, 130e-9};

/* 1.6 V at 100 mA and 1.7 V at 225 mA. These and the times are recalled, and not checked. */
static const struct kind udn2981 = {
    {.rising_v = 1.9, .falling_v = 1.8}, true, DRIVE_HIGH, 1.52, 0.8, 1e-6};

/* Assumed: a small-signal PNP, well saturated. */
static const struct kind pnp = {
    {.rising_share = 0.51, .falling_share = 0.49}, false, DRIVE_HIGH, 0.08, 2.0, 100e-9};

/* Assumed likewise. Its base takes 0.7 V of the 5 V that drive it. */
#define BASE_DRIVE_V 4.3
static const struct kind npn = {
    {.rising_v = 0.75, .falling_v = 0.65}, true, DRIVE_LOW, 0.05, 2.0, 100e-9};

/* Assumed: logic-level parts, which switch 1.5 V from their source. */
static const struct kind nmos = {{.rising_v = 1.6, .falling_v = 1.4}, true, DRIVE_LOW, 0, 0, 50e-9};
static const struct kind pmos = {{1, -1.4, 1, -1.6}, false, DRIVE_HIGH, 0, 0, 50e-9};

struct channel {
    struct transistor_array *array;
    struct driver *driver;
    bool input_high;
    int64_t turn_off_ps;
    struct event event;
};

struct transistor_array {
    struct kind kind;
    struct circuit *circuit;
    struct events *events;
    int count;
    struct channel channels[BUS_MAX_NETS];
};

static bool is_wanted(const struct channel *channel)
{
    return channel->input_high == channel->array->kind.active_high;
}

static void follow(void *owner)
{
    struct channel *channel = owner;
    driver_set(channel->driver, is_wanted(channel) ? channel->array->kind.on : DRIVE_FLOAT);
    circuit_settle(channel->array->circuit);
}

static void input_changed(void *owner, int index, bool high)
{
    struct transistor_array *array = owner;
    struct channel *channel = &array->channels[index];
    channel->input_high = high;
    int64_t delay_ps = is_wanted(channel) ? ps_from_s(array->kind.turn_on_s) : channel->turn_off_ps;
    events_schedule(array->events, &channel->event, array->events->now_ps + delay_ps);
}

static void power_on(void *state)
{
    struct transistor_array *array = state;
    for (int i = 0; i < array->count; i++)
        input_changed(array, i, array->channels[i].input_high);
}

static void *build(struct part_site *site, const struct kind *kind)
{
    struct transistor_array *array = g_new(struct transistor_array, 1);
    *array = (struct transistor_array){.kind = *kind,
                                       .circuit = site->circuit,
                                       .events = site->events,
                                       .count = part_bus(site->part, "OUT")->width};
    for (int i = 0; i < array->count; i++) {
        struct driver_model model = {0};
        model.ohm[kind->on] = kind->ohm;
        model.limit_a[kind->on] = kind->limit_a;
        model.drop_v[kind->on] = kind->drop_v * spread_factor(&site->spread, DROP_DEVIATION);
        array->channels[i] = (struct channel){
            .array = array,
            .driver = circuit_add_driver(site->circuit, site_net(site, "OUT", i), &model),
            .turn_off_ps = ps_from_s(part_number(site->part, "turn_off") *
                                     spread_factor(&site->spread, TURN_OFF_DEVIATION)),
            .event = {.fire = follow, .owner = &array->channels[i]},
        };
    }
    logic_listen(site, "IN", &kind->input, input_changed, array, 0);
    return array;
}

static void *build_uln2803(struct part_site *site)
{
    return build(site, &uln2803);
}

static void *build_udn2981(struct part_site *site)
{
    return build(site, &udn2981);
}

static void *build_pnp(struct part_site *site)
{
    return build(site, &pnp);
}

static void *build_npn(struct part_site *site)
{
    struct kind kind = npn;
    kind.limit_a =
        part_number(site->part, "gain") * BASE_DRIVE_V / part_number(site->part, "base_resistor");
    return build(site, &kind);
}

static void *build_mosfet(struct part_site *site)
{
    struct kind kind = part_is(site->part, "nmos-driver") ? nmos : pmos;
    kind.ohm = part_number(site->part, "on_resistance");
    return build(site, &kind);
}

const struct part_model model_uln2803 = {.build = build_uln2803, .power_on = power_on};
const struct part_model model_udn2981 = {.build = build_udn2981, .power_on = power_on};
const struct part_model model_pnp_driver = {.build = build_pnp, .power_on = power_on};
const struct part_model model_npn_driver = {.build = build_npn, .power_on = power_on};
const struct part_model model_nmos_driver = {.build = build_mosfet, .power_on = power_on};
const struct part_model model_pmos_driver = {.build = build_mosfet, .power_on = power_on};
#endif
