#include "waveform/repetition.h"

#include <complex.h>
#include <glib.h>
#include <string.h>

#include "waveform/fundamental.h"
#include "waveform/phase.h"
#include "waveform/spectrum.h"

enum {
    CYCLE_POINTS = 16,
    SMOOTHING_DIVISOR = 6, /* of a cycle; wide enough to forgive jitter and the sampling's phase */
    MOST_POINTS = 1 << 17,
};
#define LEAST_DIP 0.06 /* in likeness: alternate cycles that differ by about a third */
#define LEAST_LIKENESS 0.5
#define RECOVERY 0.75
#define SAMPLING_DIP 0.6
#define LEAST_ENVELOPE 0.1
#define MOST_SLIP_CYCLES 0.15
#define QUIET_SHARE 0.05
#define BURST_QUIET_CYCLES 0.4

/* The start of the waveform, smoothed and less its mean. */
struct outline {
    float *points;
    size_t count;
    double rate_hz;
    double cycle;    /* of the line, in points */
    double step_dip; /* how unlike its next sample each sample was, before smoothing */
};

static void smooth(struct outline *outline, size_t width)
{
    double sum = 0;
    for (size_t i = 0; i + 1 < width; i++)
        sum += outline->points[i];
    outline->count -= width - 1;
    for (size_t i = 0; i < outline->count; i++) {
        float first = outline->points[i];
        sum += outline->points[i + width - 1];
        outline->points[i] = (float)(sum / (double)width);
        sum -= first;
    }
}

static double step_dip(const struct waveform *waveform)
{
    struct waveform start = waveform_part(waveform, 0, MOST_POINTS);
    double mean = waveform_mean(&start, 0, (double)start.count), steps = 0, squares = 0;
    for (size_t i = 1; i < start.count; i++) {
        double step = (double)start.samples[i] - start.samples[i - 1];
        steps += step * step;
        squares += (start.samples[i] - mean) * (start.samples[i] - mean);
    }
    return squares > 0 ? steps / (2 * squares) : 0;
}

static struct outline make_outline(const struct waveform *waveform, double line_hz)
{
    size_t factor = (size_t)fmax(1, waveform->rate_hz / line_hz / CYCLE_POINTS);
    struct waveform start = waveform_part(waveform, 0, factor * MOST_POINTS);
    float *storage = NULL;
    struct waveform coarse = waveform_decimate(&start, factor, &storage);
    struct outline outline = {
        storage ? storage : g_memdup2(coarse.samples, coarse.count * sizeof(float)), coarse.count,
        coarse.rate_hz, coarse.rate_hz / line_hz,
        /* Pulses many samples wide have none to speak of, and the start may hold only noise. */
        factor > MOST_POINTS / CYCLE_POINTS / 4 ? 0 : step_dip(waveform)};
    double mean = waveform_mean(&coarse, 0, (double)coarse.count);
    for (size_t i = 0; i < outline.count; i++)
        outline.points[i] = (float)(outline.points[i] - mean);
    for (int pass = 0; pass < 2; pass++)
        smooth(&outline, (size_t)fmax(1, round(outline.cycle / SMOOTHING_DIVISOR)));
    return outline;
}

/* For each lag, 2 sum(x y) / sum(x^2 + y^2) over the overlap: 1 where the outline repeats. */
static double *likeness_by_lag(const struct outline *outline, size_t lags)
{
    double *likeness = spectrum_autocorrelation(outline->points, outline->count, lags);
    double energy = 2 * likeness[0], least = 1e-6 * energy;
    for (size_t lag = 0; lag < lags; lag++) {
        likeness[lag] = energy > least ? 2 * likeness[lag] / energy : 0;
        double first = outline->points[lag], last = outline->points[outline->count - 1 - lag];
        energy -= first * first + last * last;
    }
    return likeness;
}

struct match {
    double lag, likeness;
};

/* The best match within half a cycle of that many cycles. */
static struct match match_near(const double *likeness, double cycle, size_t cycles)
{
    size_t best = (size_t)ceil(((double)cycles - 0.5) * cycle);
    for (size_t lag = best; (double)lag < ((double)cycles + 0.5) * cycle; lag++)
        best = likeness[lag] > likeness[best] ? lag : best;
    const double *at = likeness + best;
    if (!(at[0] > at[-1] && at[0] >= at[1]))
        return (struct match){(double)best, at[0]};
    double offset = (at[1] - at[-1]) / (2 * (2 * at[0] - at[-1] - at[1]));
    return (struct match){(double)best + offset, at[0] + (at[1] - at[-1]) * offset / 4};
}

/* The first lag at which the likeness comes back after a dip, in points; or 0. */
static double find_return(const struct outline *outline, size_t cycles)
{
    g_autofree double *likeness =
        likeness_by_lag(outline, (size_t)(((double)cycles + 0.5) * outline->cycle) + 3);
    g_autofree struct match *matches = g_new0(struct match, cycles + 1);
    double best = -1, low = INFINITY;
    for (size_t k = 1; k <= cycles; k++) {
        matches[k] = match_near(likeness, outline->cycle, k);
        best = fmax(best, matches[k].likeness);
    }
    /* A pulse that is n samples wide gains or loses one as the sampling's phase turns. */
    double least_dip = LEAST_DIP + SAMPLING_DIP * pow(outline->step_dip, 2);
    for (size_t k = 1; k <= cycles; k++) {
        struct match found = matches[k];
        low = fmin(low, found.likeness);
        double needed = fmax(low + least_dip, low + RECOVERY * (best - low));
        if (found.likeness < fmax(needed, fmax(LEAST_LIKENESS, (1 + low) / 2)))
            continue;
        for (size_t next = k + 1; next <= MIN(cycles, k + k / 2); next++)
            found = matches[next].likeness > found.likeness ? matches[next] : found;
        return found.lag;
    }
    return 0;
}

/* The amplitude of the line with that period, over the mean. */
static double relative_line(const struct waveform *power, double period)
{
    size_t count = (size_t)(floor((double)power->count / period) * period);
    double complex turn = cexp(2 * G_PI * I / period), phasor = 1, line = 0;
    double sum = 0;
    for (size_t i = 0; i < MIN(count, power->count); i++, phasor *= turn) {
        line += power->samples[i] * phasor;
        sum += power->samples[i];
    }
    return 2 * cabs(line) / sum;
}

/*
 * Two unrelated tones also come into step now and then. A true period shows in the outline's
 * power, once a period, or twice where the two halves mirror each other.
 */
static struct estimate track_power(const struct waveform *power, double lag, double cycle)
{
    for (int harmonic = 1; harmonic <= 2; harmonic++) {
        if (!(relative_line(power, lag / harmonic) >= LEAST_ENVELOPE))
            continue;
        struct estimate found = phase_track(power, harmonic * power->rate_hz / lag, harmonic);
        found.value /= harmonic;
        found.uncertainty /= harmonic;
        if (fabs(power->rate_hz / found.value - lag) <
            MOST_SLIP_CYCLES * cycle + 2 * lag * found.uncertainty / found.value)
            return found;
    }
    return estimate_none(NULL);
}

static bool comes_in_bursts(const struct waveform *power, double cycle)
{
    size_t cycles = (size_t)((double)power->count / cycle), quiet = 0;
    double mean = waveform_mean(power, 0, (double)power->count);
    for (size_t k = 0; k < cycles; k++)
        quiet +=
            waveform_mean(power, (double)k * cycle, (double)(k + 1) * cycle) < QUIET_SHARE * mean;
    return (double)quiet > BURST_QUIET_CYCLES * (double)cycles;
}

struct estimate repetition_find(const struct waveform *waveform, double line_hz)
{
    if (!(line_hz * waveform_duration_s(waveform) >= 2 * FUNDAMENTAL_LEAST_PERIODS) ||
        line_hz > waveform->rate_hz / 3)
        return estimate_none(NULL);
    struct outline outline = make_outline(waveform, line_hz);
    g_autofree float *points = outline.points;
    size_t cycles = (size_t)((double)outline.count / outline.cycle / FUNDAMENTAL_LEAST_PERIODS);
    double lag = cycles >= 2 ? find_return(&outline, cycles) : 0;

    for (size_t i = 0; i < outline.count; i++)
        points[i] *= points[i];
    struct waveform power = {points, outline.count, outline.rate_hz};
    struct estimate found = lag > 0 ? track_power(&power, lag, outline.cycle) : estimate_none(NULL);
    if (isnan(found.value) && comes_in_bursts(&power, outline.cycle))
        found.why = "this is the frequency within bursts that do not repeat in the record; capture "
                    "three or more";
    return found;
}
