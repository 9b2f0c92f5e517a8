/*
 * How deeply a repeating waveform is modulated, over whole periods.
 *
 * No one filter suits every lamp: noise needs a wide one, and a narrow notch or flash needs none.
 * So the maximum and the minimum are found separately. Each uses the filter that gives it the best
 * signal-to-noise ratio. The filters are moving averages of 1, 2, 4, ... samples up to 1/24 of a
 * period, and the average of many periods laid over each other.
 */
#pragma once

#include "waveform/waveform.h"

struct extreme {
    struct estimate level;
    double filter_s; /* the moving average's length; 0 for none */
    bool folded;     /* periods were averaged instead */
    double noise;    /* how far the noise left by the filter may have pushed the level */
};

struct depth {
    struct extreme crest, trough;
    struct estimate mean;
    struct estimate area_above; /* the mean excess over the mean */
};

/* Folding averages many periods, each cut into so many bins. */
enum {
    FOLD_BINS = 64
};

/* `period` is in samples, and the waveform holds two or more. */
void depth_measure(const struct waveform *waveform, double period, struct depth *depth);
