/* A pot across the supply. Stimulus: the wiper's place, from 0 at GND to 1 at VCC. */
#include "parts/pins.h"

const struct part_type type_pot = {
    .name = "pot",
    .summary = "A pot across the supply. A DAC, referred to that supply, stands in for its wiper.",
    .features = FEATURE_POTS,
    .pins = {ONE_PIN("W", NULL, "The wiper.")},
    .parameters = {LABEL("What suites call it. \"row\" and \"column\" move a cursor."),
                   QUANTITY("value", UNIT_OHM, 100, 1e6, "10 kohm", "End to end."),
                   QUANTITY("from", UNIT_RATIO, -1, 2, "0%",
                            "For a cursor: where in the travel the first pixel begins."),
                   QUANTITY("to", UNIT_RATIO, -1, 2, "100%", "And where the last one ends."),
                   QUANTITY("end_resistance", UNIT_RATIO, 1e-4, 0.5, "0.4%",
                            "What is left at each end stop, against the value.")},
};

#ifndef PINS_ONLY
#include "bench/parts/part_model.h"

/* What is left of the track at each end stop differs widely from unit to unit (assumed). */
#define END_DEVIATION 0.5

struct pot {
    struct resistor *upper, *lower;
    double track_ohm, lower_end_ohm, upper_end_ohm;
};

static void stimulate(void *state, int channel, double value)
{
    (void)channel;
    struct pot *pot = state;
    resistor_set(pot->lower, pot->lower_end_ohm + value * pot->track_ohm);
    resistor_set(pot->upper, pot->upper_end_ohm + (1 - value) * pot->track_ohm);
}

static void *build(struct part_site *site)
{
    int wiper = site_net(site, "W", 0);
    struct pot *pot = g_new(struct pot, 1);
    pot->track_ohm = part_number(site->part, "value");
    double end_ohm = pot->track_ohm * part_number(site->part, "end_resistance");
    pot->lower_end_ohm = end_ohm * spread_factor(&site->spread, END_DEVIATION);
    pot->upper_end_ohm = end_ohm * spread_factor(&site->spread, END_DEVIATION);
    pot->lower = circuit_add_resistor(site->circuit, wiper, NET_GND, pot->lower_end_ohm);
    pot->upper =
        circuit_add_resistor(site->circuit, wiper, NET_VCC, pot->upper_end_ohm + pot->track_ohm);
    return pot;
}

const struct part_model model_pot = {.build = build, .stimulate = stimulate};
#endif
