#include "scope/resample.h"

#include <glib.h>
#include <string.h>

#include "statistics/estimate.h"

enum {
    STEP_PROBES = 1001
};
#define EVEN_WITHIN_STEPS 0.3
#define GAP_STEPS 4.5
#define LATEST_ARRIVAL_S 0.25

struct fit {
    double step;
    double worst; /* the furthest that a time lies from the line */
};

/* Least squares, so that rounded times still give a sharp rate. */
static struct fit fit_line(const double *times, size_t count)
{
    double n = (double)count, middle = (n - 1) / 2, chord = (times[count - 1] - times[0]) / (n - 1);
    double sum = 0, moment = 0;
    for (size_t i = 0; i < count; i++) {
        double rest = times[i] - times[0] - chord * (double)(long)i;
        sum += rest;
        moment += rest * ((double)(long)i - middle);
    }
    double tilt = moment / (n * (n * n - 1) / 12), start = sum / n - tilt * middle;
    struct fit fit = {chord + tilt, 0};
    for (size_t i = 0; i < count; i++) {
        double distance = fabs(times[i] - times[0] - start - fit.step * (double)(long)i);
        fit.worst = MAX(fit.worst, distance);
    }
    return fit;
}

/* Times have a fixed count of decimals or of digits; either way, this is their coarsest step. */
static double rounding(const struct time_stamps *time_stamps, size_t count)
{
    double largest = fmax(fabs(time_stamps->times[0]), fabs(time_stamps->times[count - 1]));
    return pow(10,
               fmax(time_stamps->finest_place, ceil(log10(largest)) - time_stamps->most_digits));
}

static double typical_step(const double *times, size_t count)
{
    double steps[STEP_PROBES];
    size_t probes = MIN(count - 1, (size_t)STEP_PROBES);
    for (size_t i = 0; i < probes; i++) {
        const double *at = times + i * (count - 1) / probes;
        steps[i] = at[1] - at[0];
    }
    return estimate_median(steps, probes).value;
}

/* Returns the count of samples in it, and sets where it starts. */
static size_t longest_stretch(const double *times, size_t count, double gap, size_t *start)
{
    size_t longest = 0;
    for (size_t from = 0, to = 1; to <= count; to++) {
        if (to < count && times[to] - times[to - 1] <= gap)
            continue;
        if (to - from > longest && times[to - 1] > times[from]) {
            longest = to - from;
            *start = from;
        }
        from = to;
    }
    return longest;
}

/* Returns the new step. `samples` may overlap `values`. */
static double interpolate(float *samples, const double *times, const float *values, size_t count)
{
    double step = (times[count - 1] - times[0]) / (double)(count - 1);
    g_autofree float *even = g_new(float, count);
    for (size_t i = 0, below = 0; i < count; i++) {
        double time = times[0] + step * (double)i;
        while (below + 2 < count && times[below + 1] <= time)
            below++;
        double width = times[below + 1] - times[below];
        double share = width > 0 ? CLAMP((time - times[below]) / width, 0, 1) : 0;
        even[i] = (float)((1 - share) * values[below] + share * values[below + 1]);
    }
    memcpy(samples, even, count * sizeof *even);
    return step;
}

struct evened resample_evenly(const struct time_stamps *time_stamps, float *samples, size_t count)
{
    const double *times = time_stamps->times;
    struct fit fit = fit_line(times, count);
    struct evened evened = {MENDED_NOTHING, 0, count, fit.step, fit.worst};
    double rounded = rounding(time_stamps, count), typical = typical_step(times, count);
    /* Rounding moves a time by half a unit at most, and blurs the fit a little more. */
    if (fit.worst <= fmax(EVEN_WITHIN_STEPS * fit.step, 0.75 * rounded))
        return evened;
    bool batched = time_stamps->of_day && typical < fit.step / 2;
    evened.mending = MENDED_ARRIVAL;
    if (batched && fit.worst < LATEST_ARRIVAL_S)
        return evened;

    double gap = fmax(batched ? LATEST_ARRIVAL_S : GAP_STEPS * typical, 1.5 * rounded);
    size_t kept = longest_stretch(times, count, gap, &evened.start);
    evened.mending = kept > 0 && kept < count ? MENDED_GAPS : MENDED_JITTER;
    evened.count = kept > 0 ? kept : count;
    if (batched) {
        memmove(samples, samples + evened.start, evened.count * sizeof *samples);
        evened.step = fit_line(times + evened.start, evened.count).step;
        evened.mending = evened.mending == MENDED_GAPS ? MENDED_GAPS : MENDED_ARRIVAL;
    } else {
        evened.step =
            interpolate(samples, times + evened.start, samples + evened.start, evened.count);
    }
    return evened;
}
