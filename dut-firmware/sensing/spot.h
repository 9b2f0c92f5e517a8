/*
 * Finds up to two spots of light from the times at which rows and columns crossed in a window.
 *
 * A line's time gives its total photocurrent, but not which pixel it came from. Two spots in two
 * rows and two columns therefore fit either diagonal of a rectangle. If one spot is clearly the
 * stronger, its two lines cross first, and that decides it. Otherwise the diagonal is inferred from
 * where a spot was just before. docs/boards/doodler.md shows what no firmware can tell apart.
 */
#pragma once

#include <stdbool.h>

#include "sensing/light_window.h"

/* The first two rows and columns to cross meet at four corners: 2 * row's rank + column's rank. */
#define SPOT_CORNERS 4

/* The corners of the last two windows. All zeros is a tracker that has seen nothing. */
struct spot_tracker {
    struct spot_corner {
        uint8_t pixel;   /* 8 * row + column */
        uint8_t time;    /* the later of its two lines' crossing times */
        uint8_t history; /* two bits of evidence for each of four windows, the latest lowest */
    } corners[SPOT_CORNERS], earlier[SPOT_CORNERS];
};

static inline void spot_reset(struct spot_tracker *tracker)
{
    *tracker = (struct spot_tracker){0};
}

/*
 * Call it once for each window. A spot that moves during a window can pair its old column with its
 * new row, so one window proves nothing. spot_found() is called for the strongest spot once two
 * windows in a row have shown it, for a second spot after three, and for an inferred pair once it
 * has stayed in place for five.
 */
void spot_track(struct spot_tracker *tracker, const struct light_window *window);

/* The board supplies this. `time` is the later of the crossing times of the pixel's two lines. */
void spot_found(uint8_t pixel, uint8_t time);
