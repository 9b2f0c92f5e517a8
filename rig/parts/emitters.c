/* The shroud's emitters. They touch no net; the virtual rig shines them on the display. */
#include "parts/pins.h"

const struct part_type type_emitters = {
    .name = "emitters",
    .summary = "For a matrix that senses light: the shroud's emitters, its lamp, and the laser.",
    .features = FEATURE_LIGHT,
    .attachment = true,
    .parameters =
        {
            QUANTITY("room_light", UNIT_AMPERE, 0, 1e-6, "5 nA",
                     "What leaks in with the lamp off."),
            QUANTITY("spill", UNIT_RATIO, 0, 0.5, "1%",
                     "The share of an emitter's light that reaches each of the four next pixels."),
            QUANTITY("laser_spot", UNIT_NONE, 0.1, 8, "0.5",
                     "The laser spot's 1/e^2 diameter, in pixel pitches."),
            QUANTITY("laser_gain", UNIT_NONE, 1, 1000, "1",
                     "On the virtual bench, a laser this many times as strong as its steps say."),
        },
};

#ifndef PINS_ONLY
#include "bench/parts/part_model.h"

const struct part_model model_emitters = {0};
#endif
