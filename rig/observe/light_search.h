/* Finding a pixel that is lit, in a picture that the rig does not control. */
#pragma once

#include "instruments/detector.h"

struct found_light {
    struct pixel pixel;
    double level_v; /* roughly; 0 for a dark display */
    double dark_s;  /* how long the hopping saw nothing */
};

/*
 * The brightest pixel of those that are lit now. It hops over the display for
 * `quick_s` at most; if that shows nothing, it rests on each pixel for the slowest frame, which
 * misses no flash however short.
 */
bool find_lit_pixel(struct rig *rig, double quick_s, struct found_light *found, GError **error);
