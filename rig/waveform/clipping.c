#include "waveform/clipping.h"

#define LEAST_SHARE 0.005
#define BAND_SHARE 0.01
#define LEAST_PILE 4.0  /* a rounded sine dwells at most 2.4 times as long on its last step */
#define LEAST_RUN 6.0   /* samples between the extremes, on average: more than an edge takes */
#define DARK_SHARE 0.02 /* of the crest: a flat trough down here is just darkness */

/* Whether samples dwell on exactly this value, as noise or a curve would not let them. */
static bool piles_up(const struct waveform *waveform, double extreme, double swing)
{
    double dwelling = 0, on_nearest = 0, nearest = INFINITY, bands[2] = {0, 0};
    for (size_t i = 1; i < waveform->count; i++) {
        double distance = fabs(waveform->samples[i] - extreme);
        if (distance == 0) {
            dwelling += waveform->samples[i - 1] == extreme;
            continue;
        }
        if (distance <= nearest) {
            on_nearest = distance < nearest ? 1 : on_nearest + 1;
            nearest = distance;
        }
        if (distance < 2 * BAND_SHARE * swing)
            bands[distance >= BAND_SHARE * swing]++;
    }
    /* A signal that settles creeps up to its level; one that is cut off runs into it. */
    bool settles = nearest < BAND_SHARE * swing / 4 && bands[0] > LEAST_PILE * bands[1];
    return !settles &&
           dwelling >= fmax(LEAST_SHARE * (double)waveform->count, LEAST_PILE * on_nearest + 4);
}

/* Clean steps between a few levels repeat each value; noise and curves keep moving. */
static bool moves_between(const struct waveform *waveform, struct range range)
{
    double moves = 0, runs = 0;
    bool was_between = false;
    for (size_t i = 1; i < waveform->count; i++) {
        float x = waveform->samples[i];
        bool between = x > range.low && x < range.high;
        moves += between && x != waveform->samples[i - 1];
        runs += between && !was_between;
        was_between = between;
    }
    return runs > 0 && moves >= LEAST_RUN * runs;
}

const char *clipping_find(const struct waveform *waveform)
{
    struct range range = waveform_range(waveform);
    if (!moves_between(waveform, range))
        return NULL;
    if (piles_up(waveform, range.high, range.high - range.low))
        return "the crests look clipped, so the true flicker may be deeper; lower the gain";
    if (fabs(range.low) > DARK_SHARE * range.high &&
        piles_up(waveform, range.low, range.high - range.low))
        return "the troughs look clipped, so the true flicker may be deeper; bring zero on screen";
    return NULL;
}
