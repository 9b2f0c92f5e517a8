/*
 * A uniformly sampled light waveform, and the small tools that the metrics share.
 * Zero means dark. Single precision keeps long captures small.
 */
#pragma once

#include <stdbool.h>

#include "statistics/estimate.h"

struct waveform {
    const float *samples;
    size_t count;
    double rate_hz;
};

static inline double waveform_duration_s(const struct waveform *waveform)
{
    return (double)waveform->count / waveform->rate_hz;
}

/* Samples [from, to), borrowed. */
struct waveform waveform_part(const struct waveform *waveform, size_t from, size_t to);

struct range {
    double low, high;
};

struct range waveform_range(const struct waveform *waveform);

/* The mean between two positions, where sample i holds from i to i + 1. */
double waveform_mean(const struct waveform *waveform, double from, double to);

/*
 * One sample for every `factor`, under a triangular kernel, which keeps the area and the timing
 * of a flash however short. *storage is for g_free(); it is NULL when `factor` is below 2.
 */
struct waveform waveform_decimate(const struct waveform *waveform, size_t factor, float **storage);

/*
 * The standard deviation of the noise, from second differences of samples `lag` apart.
 * The largest differences are left out, so that edges and flashes do not count.
 */
double waveform_noise(const struct waveform *waveform, size_t lag);
