/*
 * Reading several cells as if at once, by hopping between them as fast as the multiplexer allows.
 *
 * A hop takes three frames, which is too short for the detector's two poles to settle. They are
 * known, so three samples y of one cell give its light whatever came before:
 *     x = (y[n] - 2 p y[n-1] + p^2 y[n-2]) / (1 - p)^2,   p = exp(-1 / (rate * pole))
 */
#pragma once

#include "instruments/detector.h"

enum {
    HOP_SAMPLE_FRAMES = 3
};
#define HOP_SAMPLE_S (HOP_SAMPLE_FRAMES / FRAME_RATE_HZ)

/* How much noisier a hop sample is than a sample. */
#define HOP_SAMPLE_NOISE 2.1

/* How much of the cell before it may stay in a hop sample, for poles that are 10% off. */
#define HOP_SAMPLE_CARRY_SHARE 0.08

struct hop_plan {
    const struct cell *cells;
    size_t count;
    size_t group;   /* so many share the time, and then the next. With 1, every sample is kept. */
    double group_s; /* the time for each group */
    bool shuffled;  /* a new order in each round, so that no scan can keep step with it */
};

struct hop_samples {
    size_t rounds;
    double round_s, group_s; /* as they came out; the second includes the hop to the group */
    float *volts;            /* by cell, then by round */
    bool *clipped;           /* by cell */
};

bool hop_samples_take(struct rig *rig, const struct hop_plan *plan, struct hop_samples *hop_samples,
                      GError **error);
void hop_samples_clear(struct hop_samples *hop_samples);
typedef struct hop_samples HopSamples;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(HopSamples, hop_samples_clear)

static inline struct waveform hop_samples_of(const struct hop_samples *hop_samples, size_t cell)
{
    return (struct waveform){&hop_samples->volts[cell * hop_samples->rounds], hop_samples->rounds,
                             1 / hop_samples->round_s};
}
