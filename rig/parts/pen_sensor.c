/*
 * A phototransistor or a photoresistor. Stimulus: the light on it, as a nominal pixel's current.
 *
 * Either follows its light with one time constant, in closed form. The circuit sees that in steps,
 * each at the moment that it is reached, so fast PWM costs nothing while the pen looks elsewhere.
 */
#include "parts/pins.h"

const struct part_type type_phototransistor = {
    .name = "phototransistor",
    .summary =
        "A light pen's sensor, with its emitter on GND. The rig leads one cell's light to it.",
    .features = FEATURE_PEN,
    .pins = {ONE_PIN("C", NULL, "The collector.")},
    .parameters =
        {
            QUANTITY("gain", UNIT_NONE, 1e-3, 100, "1",
                     "Collector current over the pixel's current (assumed)."),
            QUANTITY("load", UNIT_OHM, 100, 1e6, "22 kohm",
                     "The resistor to VCC, which sets its speed and saturation."),
            QUANTITY("capacitance", UNIT_FARAD, 1e-11, 1e-7, "1.8 nF",
                     "Collector to base, times the current gain (assumed)."),
        },
};

const struct part_type type_photoresistor = {
    .name = "photoresistor",
    .summary = "A CdS cell to GND as a light pen's sensor.",
    .features = FEATURE_PEN,
    .pins = {ONE_PIN("A", NULL, "The other end.")},
    .parameters =
        {
            QUANTITY("lit", UNIT_OHM, 10, 1e7, "2.2 kohm",
                     "On a pixel that carries 1 mA (assumed)."),
            QUANTITY("dark", UNIT_OHM, 1e3, 1e9, "1 Mohm", "With no light (assumed)."),
            QUANTITY("response", UNIT_SECOND, 1e-5, 1, "20 ms", "Its time constant (assumed)."),
        },
};

#ifndef PINS_ONLY
#include "bench/parts/part_model.h"
#include "wiring/frame.h"

/* Assumed. */
#define GAIN_DEVIATION 0.12
#define SPEED_DEVIATION 0.08
#define SATURATED_V 0.2

/* Of a phototransistor's swing; a photoresistor's steps are as fine around the comparator's range.
 */
enum {
    STEPS = 96
};
#define BRIGHTEST_CELL_A 0.4e-3

struct pen_sensor {
    struct circuit *circuit;
    struct events *events;
    struct current_source *collector; /* or else... */
    struct resistor *cell;
    double dark_siemens;
    double steps_per_ampere, step_size; /* of light; and amperes or siemens for each */
    double lag_s;

    double level, target; /* in steps; past STEPS a transistor is saturated and stores charge */
    int64_t level_ps;
    int shown;
    struct event event;
};

static void follow(struct pen_sensor *sensor)
{
    int64_t now_ps = sensor->events->now_ps;
    sensor->level = sensor->target + (sensor->level - sensor->target) *
                                         exp(-s_from_ps(now_ps - sensor->level_ps) / sensor->lag_s);
    sensor->level_ps = now_ps;
}

/* The shown step changes once the level is a whole step away from it. */
static void schedule_step(struct pen_sensor *sensor)
{
    int next = sensor->shown + (sensor->target > sensor->level ? 1 : -1);
    double share = (next - sensor->target) / (sensor->level - sensor->target);
    if (next < 0 || next > STEPS || !(share > 0))
        events_cancel(sensor->events, &sensor->event);
    else
        events_schedule(sensor->events, &sensor->event,
                        sensor->level_ps + 1 + ps_from_s(-sensor->lag_s * log(MIN(share, 1))));
}

static void take_step(void *owner)
{
    struct pen_sensor *sensor = owner;
    follow(sensor);
    sensor->shown += sensor->target > sensor->shown ? 1 : -1;
    if (sensor->collector)
        current_source_set(sensor->collector, sensor->shown * sensor->step_size);
    else
        resistor_set(sensor->cell, 1 / (sensor->dark_siemens + sensor->shown * sensor->step_size));
    schedule_step(sensor);
    circuit_settle(sensor->circuit);
}

static void stimulate(void *state, int channel, double light_a)
{
    (void)channel;
    struct pen_sensor *sensor = state;
    follow(sensor);
    sensor->target = light_a * sensor->steps_per_ampere;
    schedule_step(sensor);
}

static struct pen_sensor *new_sensor(struct part_site *site, double lag_s)
{
    struct pen_sensor *sensor = g_new(struct pen_sensor, 1);
    *sensor = (struct pen_sensor){.circuit = site->circuit,
                                  .events = site->events,
                                  .lag_s = lag_s * spread_factor(&site->spread, SPEED_DEVIATION),
                                  .event = {.fire = take_step, .owner = sensor}};
    return sensor;
}

static void *build_phototransistor(struct part_site *site)
{
    double load_ohm = part_number(site->part, "load");
    struct pen_sensor *sensor = new_sensor(site, load_ohm * part_number(site->part, "capacitance"));
    sensor->collector = circuit_add_current_source(site->circuit, site_net(site, "C", 0), NET_GND);
    sensor->step_size = (SUPPLY_DEFAULT_V - SATURATED_V) / load_ohm / STEPS;
    sensor->steps_per_ampere = part_number(site->part, "gain") *
                               spread_factor(&site->spread, GAIN_DEVIATION) / sensor->step_size;
    return sensor;
}

static void *build_photoresistor(struct part_site *site)
{
    struct pen_sensor *sensor = new_sensor(site, part_number(site->part, "response"));
    double siemens_per_ampere =
        spread_factor(&site->spread, GAIN_DEVIATION) / part_number(site->part, "lit") / 1e-3;
    sensor->dark_siemens = 1 / part_number(site->part, "dark");
    sensor->cell = circuit_add_resistor(site->circuit, site_net(site, "A", 0), NET_GND,
                                        1 / sensor->dark_siemens);
    sensor->steps_per_ampere = STEPS / BRIGHTEST_CELL_A;
    sensor->step_size = siemens_per_ampere / sensor->steps_per_ampere;
    return sensor;
}

const struct part_model model_phototransistor = {.build = build_phototransistor,
                                                 .stimulate = stimulate};
const struct part_model model_photoresistor = {.build = build_photoresistor,
                                               .stimulate = stimulate};
#endif
