#include "waveform/fundamental.h"

#include <glib.h>

#include "waveform/phase.h"
#include "waveform/repetition.h"
#include "waveform/spectrum.h"

#define BAND_RATIO 1.25  /* one candidate from each band of this width */
#define LEAST_CONTRAST 7 /* over the median nearby; the highest peak of noise reaches about 4.5 */
#define FEW_PERIODS 32   /* below this, lines crowd each other and the waveform itself is asked */
#define CONTRAST_PERIODS 10 /* below this, too few bins lie nearby to give a median */
#define PICKUP                                                                         \
    0.0025 /* of the mean: a line below this and below the noise is electrical pick-up \
            */
#define SLOW_BINS 2.5
#define DRIFT 0.005 /* of the mean: slow change that any lamp shows as it warms up */
#define MOST_MISMATCH 0.3
#define MISMATCH_POINTS 8 /* a period; coarse enough to forgive jitter */
#define ROUNDING 1e-6     /* of the mean: lines below this are single-precision rounding */

#define FLASH_SIGMAS 20
#define GATE_SIGMAS 5
enum {
    BASELINE_PROBES = 201
};

struct candidate {
    struct spectral_line line;
    double contrast;
    double periods; /* in the part of the record where the contrast was found */
};

struct search {
    const struct waveform *waveform;
    GArray *candidates;
    double noise;
    double slow_amplitude;          /* of change that is too slow to repeat within the record */
    struct spectral_line strongest; /* candidate or not */
};

static double squared_difference(const struct waveform *waveform, double lag)
{
    size_t whole = (size_t)lag, count = waveform->count - whole - 1;
    double part = lag - (double)whole, sum = 0;
    for (const float *x = waveform->samples; x < waveform->samples + count; x++) {
        double difference = (1 - part) * x[whole] + part * x[whole + 1] - x[0];
        sum += difference * difference;
    }
    return sum / (double)count;
}

/* Whether the waveform differs far less from itself one period later than at shorter lags. */
static bool repeats(const struct waveform *waveform, double frequency_hz)
{
    g_autofree float *storage = NULL;
    struct waveform coarse = waveform_decimate(
        waveform, (size_t)(waveform->rate_hz / frequency_hz / MISMATCH_POINTS), &storage);
    double period = coarse.rate_hz / frequency_hz, typical = 0;
    if (2 * period > (double)coarse.count)
        return false;
    for (int i = 1; i < MISMATCH_POINTS; i++)
        typical += squared_difference(&coarse, period * i / MISMATCH_POINTS) / MISMATCH_POINTS;
    return squared_difference(&coarse, period) < MOST_MISMATCH * typical;
}

static void consider(struct search *search, const struct spectrum *spectrum, size_t index,
                     const struct waveform *overview)
{
    struct candidate found = {.line = spectrum_line(spectrum, index)};
    if (found.line.amplitude <=
        fmax(ROUNDING * fabs(spectrum->mean), fmin(search->noise, PICKUP * spectrum->mean)))
        return;
    if (found.line.amplitude > search->strongest.amplitude)
        search->strongest = found.line;
    found.periods = found.line.frequency_hz / spectrum->resolution_hz;
    found.contrast = found.line.amplitude / spectrum_floor(spectrum, index / 2, index + index / 2);
    if (found.periods < CONTRAST_PERIODS || found.contrast < LEAST_CONTRAST) {
        if (!overview || found.periods > FEW_PERIODS)
            return;
        found.contrast = INFINITY;
        double tracked_hz = phase_track(overview, found.line.frequency_hz, 1).value;
        if (!(fabs(tracked_hz - found.line.frequency_hz) < spectrum->resolution_hz) ||
            !repeats(overview, tracked_hz))
            return;
        found.line.frequency_hz = tracked_hz;
    }
    g_array_append_val(search->candidates, found);
}

static void scan(struct search *search, const struct spectrum *spectrum, double from_hz,
                 double to_hz, const struct waveform *overview)
{
    size_t last = spectrum_index(spectrum, to_hz);
    for (size_t from = spectrum_index(spectrum, from_hz), to; from < last; from = to + 1) {
        to = MIN((size_t)((double)from * BAND_RATIO), last - 1);
        size_t index = spectrum_highest(spectrum, from, to);
        /* The flank of a line that jitter has widened is no line of its own. */
        if (spectrum_highest(spectrum, index - index / 8 - 1, index + index / 8 + 1) == index)
            consider(search, spectrum, index, overview);
    }
}

/* A long record is searched twice: all of it coarsely, and its start at the full rate. */
static void find_candidates(struct search *search)
{
    const struct waveform *waveform = search->waveform;
    size_t factor = (waveform->count - 1) / SPECTRUM_MAX_SAMPLES + 1;
    g_autofree float *coarse_storage = NULL;
    g_autofree float *overview_storage = NULL;
    struct waveform coarse = waveform_decimate(waveform, factor, &coarse_storage);
    struct waveform overview = waveform_decimate(&coarse, coarse.count / 2048, &overview_storage);
    double split_hz = coarse.rate_hz / (factor > 1 ? 4 : 2);

    struct spectrum spectrum;
    spectrum_init(&spectrum, &coarse);
    scan(search, &spectrum, 2 * spectrum.resolution_hz, split_hz, &overview);
    size_t slow = spectrum_index(&spectrum, SLOW_BINS * spectrum.resolution_hz);
    search->slow_amplitude = spectrum.amplitudes[spectrum_highest(&spectrum, 0, slow)];
    if (search->slow_amplitude <
        fmax(DRIFT * spectrum.mean, LEAST_CONTRAST * spectrum_floor(&spectrum, 0, spectrum.count)))
        search->slow_amplitude = 0;
    spectrum_clear(&spectrum);

    if (factor > 1) {
        struct waveform start = waveform_part(waveform, 0, SPECTRUM_MAX_SAMPLES);
        spectrum_init(&spectrum, &start);
        scan(search, &spectrum, split_hz / BAND_RATIO, start.rate_hz / 2, NULL);
        spectrum_clear(&spectrum);
    }
}

static const struct candidate *choose(const GArray *candidates)
{
    const struct candidate *all = (const struct candidate *)candidates->data, *lowest = NULL;
    double strongest = 0;
    for (guint i = 0; i < candidates->len; i++)
        strongest = fmax(strongest, all[i].line.amplitude);
    for (guint i = 0; i < candidates->len; i++)
        if (all[i].line.amplitude >= FUNDAMENTAL_LEAST_SHARE * strongest &&
            (!lowest || all[i].line.frequency_hz < lowest->line.frequency_hz))
            lowest = &all[i];
    return lowest;
}

/* Strong lines at 200 and 300 Hz repeat at 100 Hz, however weak the line there is. */
static int common_divisor(const GArray *candidates, const struct candidate *lowest)
{
    const struct candidate *all = (const struct candidate *)candidates->data;
    for (guint i = 0; lowest->periods >= CONTRAST_PERIODS && i < candidates->len; i++) {
        double ratio = all[i].line.frequency_hz / lowest->line.frequency_hz;
        if (ratio < 1.2 || ratio > 1.8 || all[i].line.amplitude < lowest->line.amplitude / 2)
            continue;
        for (int divisor = 2; divisor <= 3; divisor++)
            if (fabs(ratio - round(ratio * divisor) / divisor) < 0.25 / lowest->periods)
                return divisor;
    }
    return 1;
}

static struct estimate find_line(struct search *search)
{
    static const char too_short[] =
        "nothing repeats: the record is too short or the light irregular; capture three periods";
    const struct waveform *waveform = search->waveform;
    const GArray *candidates = search->candidates;
    find_candidates(search);
    const struct candidate *best = choose(candidates);
    if (!best)
        return estimate_none(too_short);
    double slow_share =
        best->periods > 2 * SLOW_BINS ? search->slow_amplitude / best->line.amplitude : 0;
    if (slow_share > 1)
        return estimate_none(too_short);

    /* A weak line needs more periods for each phase reading to stand clear of the noise. */
    double window = ceil(best->periods * 16 / (best->contrast * best->contrast));
    int divisor = common_divisor(candidates, best);
    struct estimate found = phase_track(waveform, best->line.frequency_hz, window * divisor);
    found.value /= divisor;
    found.uncertainty /= divisor;
    if (!(found.value * waveform_duration_s(waveform) >= FUNDAMENTAL_LEAST_PERIODS))
        return estimate_none(too_short);
    if (slow_share > FUNDAMENTAL_LEAST_SHARE)
        found.why = "the light also changes too slowly to repeat within this short record";
    else if (found.value > waveform->rate_hz / 5)
        found.why = "a period has under five samples, so this may be an alias; sample faster";
    return found;
}

/* A few ringing pulses have lines too close to stand out, so the strongest is tried as well. */
static struct estimate find(const struct waveform *waveform)
{
    g_autoptr(GArray) candidates = g_array_new(FALSE, FALSE, sizeof(struct candidate));
    struct search search = {waveform, candidates, waveform_noise(waveform, 1)};
    struct estimate line = find_line(&search);
    struct estimate longer =
        repetition_find(waveform, isnan(line.value) ? search.strongest.frequency_hz : line.value);
    if (!isnan(longer.value))
        return longer;
    if (!line.why)
        line.why = longer.why;
    return line;
}

/*
 * A flash of microseconds can hold less energy than the noise of the darkness around it. For
 * flashes in the dark, returns a copy whose darkness is silent; else NULL.
 */
static float *gate_darkness(const struct waveform *waveform)
{
    double probes[BASELINE_PROBES];
    for (size_t i = 0; i < BASELINE_PROBES; i++)
        probes[i] = waveform->samples[i * waveform->count / BASELINE_PROBES];
    double baseline = estimate_median(probes, BASELINE_PROBES).value;
    double noise = waveform_noise(waveform, 1), gate = baseline + GATE_SIGMAS * noise;
    if (probes[BASELINE_PROBES * 19 / 20] > gate || fabs(baseline) > FLASH_SIGMAS * noise ||
        waveform_range(waveform).high <= baseline + FLASH_SIGMAS * noise)
        return NULL;
    float *gated = g_new(float, waveform->count);
    for (size_t i = 0; i < waveform->count; i++)
        gated[i] = waveform->samples[i] > gate ? (float)(waveform->samples[i] - baseline) : 0;
    return gated;
}

struct estimate fundamental_find(const struct waveform *waveform)
{
    g_autofree float *gated = gate_darkness(waveform);
    return find(gated ? &(struct waveform){gated, waveform->count, waveform->rate_hz} : waveform);
}
