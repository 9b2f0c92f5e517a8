#include "flicker/zero.h"

#include <glib.h>

enum {
    MOST_BINS = 32,
    MOST_PERIODS = 64, /* few enough to stay in step */
    DARK_SIGMAS = 4,
};
#define MOST_OFFSET 0.1    /* of the crest */
#define LEAST_OFFSET 0.002 /* of the mean light */
#define AC_COUPLED 0.15    /* of the offset: a mean this near to zero is no chance */

struct bin {
    double count, sum, squares;
};

static double mean_of(const struct bin *bin)
{
    return bin->sum / bin->count;
}

static double error_of(const struct bin *bin)
{
    return sqrt(fmax(0, bin->squares / bin->count - pow(mean_of(bin), 2)) / bin->count);
}

/* Lays the periods over each other, and pools the phases that are as dark as the darkest. */
static struct bin darkest_phases(const struct waveform *waveform, double period)
{
    struct bin bins[MOST_BINS] = {0}, dark = {0};
    size_t count = (size_t)CLAMP(period / 2, 1, MOST_BINS);
    for (size_t i = 0; i < waveform->count && (double)i < MOST_PERIODS * period; i++) {
        double x = waveform->samples[i];
        struct bin *bin = &bins[(size_t)((double)i / period * (double)count) % count];
        *bin = (struct bin){bin->count + 1, bin->sum + x, bin->squares + x * x};
    }
    const struct bin *lowest = bins;
    for (size_t i = 0; i < count; i++)
        lowest = mean_of(&bins[i]) < mean_of(lowest) ? &bins[i] : lowest;
    for (const struct bin *bin = bins; bin < bins + count; bin++)
        if (mean_of(bin) <= mean_of(lowest) + DARK_SIGMAS * error_of(lowest))
            dark = (struct bin){dark.count + bin->count, dark.sum + bin->sum,
                                dark.squares + bin->squares};
    return dark;
}

/* The least difference between two neighbouring samples that are both below `dark`; or 0. */
static double converter_step(const struct waveform *waveform, double dark)
{
    double step = INFINITY;
    for (const float *x = waveform->samples + 1; x < waveform->samples + waveform->count; x++)
        if (x[0] != x[-1] && x[0] < dark && x[-1] < dark)
            step = fmin(step, fabs((double)x[0] - x[-1]));
    return isinf(step) ? 0 : step;
}

struct estimate zero_find(const struct waveform *waveform, const struct flicker *flicker)
{
    if (!(flicker->trough.level.value < 0))
        return (struct estimate){0};
    struct bin dark = darkest_phases(waveform, waveform->rate_hz / flicker->refresh_hz.value);
    double offset = -mean_of(&dark), mean = flicker->mean.value;
    double most_offset = MOST_OFFSET * flicker->crest.level.value;
    bool clear = offset > DARK_SIGMAS * error_of(&dark) && offset > LEAST_OFFSET * (mean + offset);
    if (!clear || offset > most_offset || !(fabs(mean) > AC_COUPLED * offset))
        return (struct estimate){0};
    double step = converter_step(waveform, most_offset);
    return (struct estimate){-offset, hypot(error_of(&dark), step / sqrt(12)), NULL};
}
