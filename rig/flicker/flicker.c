#include "flicker/flicker.h"

#include <glib.h>

#include "waveform/fundamental.h"

enum {
    LEAST_SAMPLES = 32,
    AMPLE_PERIOD_SAMPLES = 16,
    STEADY_BLOCKS = 32,
    STEADY_BLOCK_SIGMAS = 8,
    STEADY_SAMPLE_SIGMAS = 20, /* wide, because oscilloscope noise has spikes */
};
#define STEADY_SWING 0.01   /* of the mean: drift that a steady lamp may show */
#define STEADY_LEAST_S 0.02 /* one cycle of the mains */
#define MOST_UNDERSHOOT 0.1 /* of the crest: how far below zero an offset may put darkness */
#define LEAST_UNDERSHOOT 0.001
#define NOISY_PERCENT 3.0

static const char below_zero[] = "the signal goes well below zero, so it is AC-coupled, inverted "
                                 "or offset; light needs DC coupling, with zero as dark";
static const char no_light[] = "there is no light: the mean is not above the dark level";

static void withhold_depth(struct flicker *flicker, const char *why)
{
    flicker->percent_flicker = flicker->flicker_index = estimate_none(why);
}

/* Nothing repeats: the light is steady, or the record is too short to tell. */
static void analyse_unrepeated(const struct waveform *waveform, struct flicker *flicker)
{
    double count = (double)waveform->count, block = count / STEADY_BLOCKS;
    double means[STEADY_BLOCKS], squares = 0;
    for (size_t i = 0; i < STEADY_BLOCKS; i++)
        means[i] = waveform_mean(waveform, (double)i * block, (double)(i + 1) * block);
    for (size_t i = 1; i < waveform->count; i++)
        squares += pow((double)waveform->samples[i] - waveform->samples[i - 1], 2);
    flicker->mean = estimate_mean(means, STEADY_BLOCKS);
    (void)estimate_median(means, STEADY_BLOCKS);

    struct range range = waveform_range(waveform);
    double mean = flicker->mean.value, noise = sqrt(squares / (2 * count));
    double drift = STEADY_SWING * fabs(mean), swing = means[STEADY_BLOCKS - 1] - means[0];
    bool flat = swing <= fmax(drift, STEADY_BLOCK_SIGMAS * noise / sqrt(block)) &&
                range.high - range.low <= fmax(4 * drift, STEADY_SAMPLE_SIGMAS * noise);
    if (mean <= 4 * flicker->mean.uncertainty &&
        (flat || range.low < -MOST_UNDERSHOOT * range.high))
        flicker->unlit = flat && mean >= -noise ? no_light : below_zero;

    if (flat && waveform_duration_s(waveform) < STEADY_LEAST_S) {
        flicker->refresh_hz.why = "the record is too short to call the light steady; capture "
                                  "20 ms or more";
    } else if (flat) {
        flicker->steady = true;
        flicker->refresh_hz.why = flicker->unlit ? flicker->unlit : "the light is steady";
    }
    if (flicker->unlit || !flicker->steady) {
        withhold_depth(flicker, flicker->unlit ? flicker->unlit : flicker->refresh_hz.why);
        return;
    }
    /* A modulation as large as the blocks' own swing could have gone unseen. */
    flicker->percent_flicker = (struct estimate){0, 100 * swing / (2 * mean), NULL};
    flicker->flicker_index = (struct estimate){0, swing / (2 * mean) / G_PI, NULL};
}

static struct estimate percent_flicker(const struct extreme *crest, const struct extreme *trough)
{
    double high = crest->level.value, low = fmax(trough->level.value, 0);
    double scale = 200 / ((high + low) * (high + low));
    double scatter =
        scale * hypot(low * crest->level.uncertainty, high * trough->level.uncertainty);
    double bias = scale * (low * crest->noise + high * trough->noise);
    return (struct estimate){100 * (high - low) / (high + low), hypot(scatter, bias / 2),
                             bias > NOISY_PERCENT && low > 0
                                 ? "noise may have raised this; capture more periods"
                                 : NULL};
}

/* Even a sine's crest may fall half a sample from the nearest reading. */
static void allow_for_coarseness(struct estimate *percent, double period)
{
    percent->uncertainty =
        hypot(percent->uncertainty, percent->value * (1 - cos(G_PI / period)) / 2);
    if (period < AMPLE_PERIOD_SAMPLES)
        percent->why = "a period has so few samples that its crest may be missed; sample faster";
}

/* A fold flattens a sine by 1/6 to 2/3 of (pi / bins)^2, by where its crest falls in a bin. */
static void allow_for_folding(struct estimate *percent, const struct depth *depth)
{
    if (depth->crest.folded || depth->trough.folded)
        percent->uncertainty =
            hypot(percent->uncertainty, percent->value * pow(G_PI / FOLD_BINS, 2) / 3);
}

static bool hangs_below_zero(const struct depth *depth)
{
    double crest = depth->crest.level.value;
    double under = -(depth->trough.level.value + 2 * depth->trough.noise);
    /* AC coupling takes narrow pulses only just below zero, but it leaves them no mean. */
    bool meanless = depth->mean.value < depth->area_above.value / 2;
    return crest <= 0 || under > (meanless ? LEAST_UNDERSHOOT : MOST_UNDERSHOOT) * crest;
}

static void analyse_repeated(const struct waveform *waveform, struct flicker *flicker)
{
    struct depth depth;
    double period = waveform->rate_hz / flicker->refresh_hz.value;
    depth_measure(waveform, period, &depth);
    flicker->mean = depth.mean;
    flicker->crest = depth.crest;
    flicker->trough = depth.trough;

    double mean = depth.mean.value;
    if (hangs_below_zero(&depth)) {
        withhold_depth(flicker, flicker->unlit = below_zero);
        return;
    }
    flicker->percent_flicker = percent_flicker(&depth.crest, &depth.trough);
    if (depth.trough.level.value > depth.trough.noise) {
        allow_for_coarseness(&flicker->percent_flicker, period);
        allow_for_folding(&flicker->percent_flicker, &depth);
    }
    double index = depth.area_above.value / mean;
    double scatter = hypot(depth.area_above.uncertainty, index * depth.mean.uncertainty) / mean;
    /* Light cannot have more area above its mean than it has in all. */
    if (fabs(mean) < 4 * depth.mean.uncertainty)
        flicker->flicker_index = estimate_none("the mean light is lost in the noise");
    else if (mean <= 0 || index > 1 + fmax(3 * scatter, 0.05))
        flicker->flicker_index = estimate_none(flicker->unlit = below_zero);
    else
        flicker->flicker_index = (struct estimate){fmin(index, 1), scatter, NULL};
}

void flicker_analyse(const struct waveform *waveform, struct flicker *flicker)
{
    struct estimate none = estimate_none("the record is too short: it has under 32 samples");
    *flicker =
        (struct flicker){false, none, none, none, none, {.level = none}, {.level = none}, NULL};
    if (waveform->count < LEAST_SAMPLES)
        return;
    flicker->refresh_hz = fundamental_find(waveform);
    if (isnan(flicker->refresh_hz.value))
        analyse_unrepeated(waveform, flicker);
    else
        analyse_repeated(waveform, flicker);
}
