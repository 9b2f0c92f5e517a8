#include "parts/pins.h"

const struct part_type type_resistor = {
    .name = "resistor",
    .summary = "One resistor, or several of one value.",
    .paired_pins = true,
    .pins = {{"A", 1, BUS_MAX_NETS, NULL, "One end of each."},
             {"B", 1, BUS_MAX_NETS, NULL, "The other end."}},
    .parameters = {QUANTITY("value", UNIT_OHM, 0.1, 1e9, NULL, "Of each.")},
};

#ifndef PINS_ONLY
#include "bench/parts/part_model.h"

#define DEVIATION 0.0033 /* 1% parts */

static void *build(struct part_site *site)
{
    for (int i = 0; i < part_bus(site->part, "A")->width; i++) {
        int a = site_net(site, "A", i);
        circuit_add_resistor(site->circuit, a, site_net(site, "B", i),
                             part_number(site->part, "value") *
                                 spread_factor(&site->spread, DEVIATION));
    }
    return NULL;
}

const struct part_model model_resistor = {.build = build};
#endif
