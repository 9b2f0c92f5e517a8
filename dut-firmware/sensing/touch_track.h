/*
 * From a touch screen's readings to the pixels of a stroke.
 *
 * A place counts only when two readings in a row are firm enough and agree. Take them with the
 * current reversed for every other one (four_wire.h): their errors then have opposite signs, so two
 * bad ones cannot agree, and what error is left in two good ones cancels in their mean.
 */
#pragma once

#include <stdbool.h>

#include "sensing/touch_format.h"

struct touch_cell {
    uint8_t row, column;
};

/* All zeros is a finger that is lifted. */
struct touch_tracker {
    bool has_last;
    int16_t last_row, last_column; /* the reading before, in TOUCH_PIXEL_PARTS */
    uint8_t readings_left;         /* until the stroke counts as ended */
    struct touch_cell from, to;
};

/* True if the finger is on the display: then draw the line between `from` and `to`. */
bool touch_track(struct touch_tracker *tracker, const struct touch_fit *fit,
                 const struct touch_reading *reading);

/* Whether a stored fit could be a screen's, and puts some place on it in the display's middle. */
bool touch_fit_is_valid(const struct touch_fit *fit);

/* The fit for a screen that lies square, from its readings at the display's edges. */
#define TOUCH_GAIN(first, last, pixels) \
    (int16_t)(1L * TOUCH_PIXEL_PARTS * TOUCH_GAIN_PARTS * (pixels) / ((last) - (first)))
#define TOUCH_PLACE_OF_MIDDLE(first, last, pixels)                                 \
    (int16_t)((2L * (TOUCH_MIDDLE - (first)) + 1) * TOUCH_PIXEL_PARTS * (pixels) / \
              (2L * ((last) - (first))))
