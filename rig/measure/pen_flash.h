/* One flash of one pixel under the light pen, timed by the firmware (sensing/pen_format.h). */
#pragma once

#include "instruments/light_pen.h"
#include "instruments/link.h"

/* From the flash's start, by the board's clock; NAN for what did not happen. */
struct pen_answer {
    double lag_us, release_us;
};

/* The pen must be on the pixel. A `flash_s` of 0 is the one that the firmware uses itself. */
bool pen_flash(struct rig *rig, struct pixel pixel, double flash_s, struct pen_answer *answer,
               GError **error);

/*
 * The detection margin: how many times weaker the firmware's own flash could reach the pen and
 * still be seen. Below 1 it is not seen as it is; the least that this gives is 0.5.
 */
bool pen_margin(struct rig *rig, struct pixel pixel, double guess, double *margin, GError **error);
#define PEN_MARGIN_UNCERTAINTY 0.012

/* Of the light that the pen's stand-in repeats, against its setting (assumed). */
#define PEN_REPEATER_UNCERTAINTY 0.02
