#include "flicker/depth.h"

#include <glib.h>

#include "statistics/noise_bias.h"

enum {
    MOST_PARTS = 7,     /* the record is measured in parts, whose scatter is the uncertainty */
    WIDEST_FILTER = 16, /* as a divisor of the period */
    WIDEST_AVERAGE =
        24, /* the same for the extremes; a wider one blunts a rectified sine's trough */
    RIPPLE_DIVISOR = 128,
    LEAST_FOLDED_PERIODS = 8,
    CLEAR_SIGMAS = 4,
};

/* Equal runs of whole periods. */
struct parts {
    const struct waveform *waveform;
    size_t count;
    double period, length; /* in samples */
    double noise;
};

/* What one filter leaves of each part. */
struct trial {
    double highs[MOST_PARTS], lows[MOST_PARTS];
    struct extreme filter;
};

static struct waveform part_at(const struct parts *parts, size_t index)
{
    return waveform_part(parts->waveform, (size_t)round((double)index * parts->length),
                         (size_t)round((double)(index + 1) * parts->length));
}

/* About the highest of `draws` readings of noise that are each averaged over `width` samples. */
static double noise_peak(const struct parts *parts, double width, double draws)
{
    return parts->noise * expected_maximum(fmax(draws, 2)) / sqrt(width);
}

static struct trial try_average(const struct parts *parts, size_t width)
{
    struct trial trial = {
        .filter = {.filter_s = width > 1 ? (double)width / parts->waveform->rate_hz : 0,
                   .noise = noise_peak(parts, (double)width, 4 * parts->length / (double)width)}};
    for (size_t p = 0; p < parts->count; p++) {
        struct waveform part = part_at(parts, p);
        double sum = 0;
        for (size_t i = 0; i < width; i++)
            sum += part.samples[i];
        double high = sum, low = sum;
        /* Two steps a turn, which halves the chain of additions that wait for each other. */
        for (size_t i = width; i < part.count; i += 2) {
            const float *in = part.samples + i, *out = in - width;
            double step = (double)in[0] - out[0], between = sum + step;
            sum += i + 1 < part.count ? step + ((double)in[1] - out[1]) : step;
            high = MAX(high, MAX(between, sum));
            low = MIN(low, MIN(between, sum));
        }
        trial.highs[p] = high / (double)width;
        trial.lows[p] = low / (double)width;
    }
    return trial;
}

static struct trial try_folding(const struct parts *parts, const double *means, double *areas)
{
    struct trial trial = {
        .filter = {.folded = true,
                   .noise = noise_peak(parts, parts->length / FOLD_BINS, FOLD_BINS)}};
    for (size_t p = 0; p < parts->count; p++) {
        struct waveform part = part_at(parts, p);
        double sums[FOLD_BINS] = {0}, counts[FOLD_BINS] = {0}, phase = 0;
        for (size_t i = 0; i < part.count; i++) {
            sums[(int)(phase * FOLD_BINS)] += part.samples[i];
            counts[(int)(phase * FOLD_BINS)]++;
            phase += 1 / parts->period;
            phase -= phase >= 1;
        }
        trial.highs[p] = trial.lows[p] = means[p];
        areas[p] = 0;
        for (size_t bin = 0; bin < FOLD_BINS; bin++) {
            areas[p] += fmax(0, sums[bin] - means[p] * counts[bin]) / (double)part.count;
            if (counts[bin] < parts->length / FOLD_BINS / 2)
                continue; /* too few samples to have averaged the noise out */
            trial.highs[p] = fmax(trial.highs[p], sums[bin] / counts[bin]);
            trial.lows[p] = fmin(trial.lows[p], sums[bin] / counts[bin]);
        }
    }
    return trial;
}

/* `sign` is 1 for the crest and -1 for the trough. The median ignores a glitch in one part. */
static void keep_if_clearer(struct extreme *best, struct extreme filter, double *levels,
                            size_t count, double sign)
{
    filter.level = estimate_median(levels, count);
    if (isnan(best->level.value) ||
        sign * filter.level.value - filter.noise > sign * best->level.value - best->noise)
        *best = filter;
}

static void judge(struct trial trial, size_t count, struct depth *depth)
{
    keep_if_clearer(&depth->crest, trial.filter, trial.highs, count, 1);
    keep_if_clearer(&depth->trough, trial.filter, trial.lows, count, -1);
}

/*
 * Adds up the samples that lie above the mean. Where noise leaves that in doubt the neighbours
 * decide, so that the noise cancels instead of being rectified.
 */
static double area_above(const struct waveform *part, double mean, double noise, size_t reach)
{
    const float *x = part->samples;
    double clear = CLEAR_SIGMAS * noise, votes = 0, area = 0;
    for (size_t i = 0; i < reach; i++)
        votes += CLAMP(x[i] - mean, -clear, clear);
    for (size_t i = 0; i < part->count; i++) {
        if (i + reach < part->count)
            votes += CLAMP(x[i + reach] - mean, -clear, clear);
        if (i > reach)
            votes -= CLAMP(x[i - reach - 1] - mean, -clear, clear);
        double excess = x[i] - mean;
        if (fabs(excess) >= clear ? excess > 0 : votes > 0)
            area += excess;
    }
    return fmax(area, 0) / (double)part->count;
}

static struct parts divide(const struct waveform *waveform, double period)
{
    size_t periods = (size_t)((double)waveform->count / period + 1e-3);
    /* Two periods a part where there are enough, for lamps whose half-cycles differ. */
    size_t count = periods < 6 ? periods : MIN(periods / 2, (size_t)MOST_PARTS);
    size_t each = periods / count;
    struct parts parts = {waveform, count, period, (double)each * period,
                          waveform_noise(waveform, 1)};
    /* Ripple far faster than the flicker, as from a ballast, is noise to it too. */
    for (size_t lag = 3; (double)lag <= period / RIPPLE_DIVISOR; lag *= 3)
        parts.noise = fmax(parts.noise, waveform_noise(waveform, lag));
    /* With few samples a period, the waveform's own bends would pass for noise. */
    for (int n = 1; period < FOLD_BINS && n <= 8; n++)
        parts.noise = fmin(parts.noise, waveform_noise(waveform, (size_t)round(n * period)));
    return parts;
}

void depth_measure(const struct waveform *waveform, double period, struct depth *depth)
{
    struct parts parts = divide(waveform, period);
    size_t widest = (size_t)fmax(1, period / WIDEST_FILTER);
    double means[MOST_PARTS], areas[MOST_PARTS], folded_areas[MOST_PARTS];
    for (size_t p = 0; p < parts.count; p++) {
        struct waveform part = part_at(&parts, p);
        means[p] =
            waveform_mean(waveform, (double)p * parts.length, (double)(p + 1) * parts.length);
        areas[p] = area_above(&part, means[p], parts.noise, widest / 4);
    }

    depth->crest = depth->trough = (struct extreme){.level = estimate_none(NULL)};
    for (size_t width = 1; width == 1 || (double)width <= period / WIDEST_AVERAGE; width *= 2)
        judge(try_average(&parts, width), parts.count, depth);
    if (parts.length >= LEAST_FOLDED_PERIODS * period)
        judge(try_folding(&parts, means, folded_areas), parts.count, depth);

    depth->mean = estimate_mean(means, parts.count);
    double swing = depth->crest.level.value - depth->trough.level.value;
    bool noisy = parts.noise > swing / 24 * sqrt((double)widest);
    bool folded = noisy && depth->crest.folded && depth->trough.folded;
    depth->area_above = estimate_mean(folded ? folded_areas : areas, parts.count);
}
