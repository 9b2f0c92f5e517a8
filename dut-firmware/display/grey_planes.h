/*
 * The pixels' grey levels, as bit planes that a row interrupt can send as they are. A plane stands
 * for some units of light, and a set bit turns them off, so all zeros is a display at full light.
 */
#pragma once

#include "core/frame.h"
#include "core/grey_format.h"

/* Named by their units. No square needs a plane of 2, and together they make GREY_UNITS(15). */
enum grey_plane {
    GREY_PLANE_1,
    GREY_PLANE_4,
    GREY_PLANE_8,
    GREY_PLANE_16,
    GREY_PLANE_32,
    GREY_PLANE_64,
    GREY_PLANE_100,
    GREY_PLANES,
};

extern struct frame grey_off_masks[GREY_PLANES];

void grey_planes_set(uint8_t row, uint8_t column, uint8_t level);

/* Whether any pixel is below GREY_FULL, so that the display needs the slower, grey scan. */
bool grey_planes_in_use(void);
