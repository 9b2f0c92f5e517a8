/* The share of the time that a pixel's light is above half its height. */
#include "observe/detector_filter.h"
#include "observe/pixel_light.h"
#include "waveform/pulses.h"

/* Through the detector's filter, all pulses that are shorter look much alike. */
#define SHORTEST_PULSE_S (3 * DETECTOR_POLE_S)

/* A longer pulse reaches its height, and keeps its width. */
#define LONGEST_WIDENED_S (40 * DETECTOR_POLE_S)

/* How well the widening is known, from the filter's parts (assumed). */
#define WIDENING_UNCERTAINTY 0.2

/*
 * A pulse's top slopes where the other pixels of its line switch one after another. The filter
 * hides that in a short pulse, and moves its edges by the slope's share of a pole. Where the pulse
 * is too short to show its slope, this much is assumed.
 */
#define SLOPE_UNCERTAINTY_S (0.25 * DETECTOR_POLE_S)

/* How well a half-height edge is placed between two samples, through that filter. */
#define EDGE_UNCERTAINTY_S 0.2e-6

/* What stays of that however many are averaged: a rise and a fall curve differently. */
#define EDGE_BIAS_S 0.02e-6

/* Light that fills the detector crosses the half height early, and falls through it late. */
#define SATURATED_EDGE_S (2 * DETECTOR_POLE_S)

/* Two rows that overlap share a column's current, and so give a step at about half the height. */
#define NEAR_LEVEL 0.1

static double plateau_v(const struct waveform *waveform)
{
    double least_v = 0.9 * waveform_range(waveform).high;
    double sum = 0;
    double count = 0;
    for (size_t i = 0; i < waveform->count; i++)
        if (waveform->samples[i] >= least_v) {
            sum += waveform->samples[i];
            count++;
        }
    return sum / count;
}

/* Over samples [from, to), with edges placed on the line between two samples. */
static double share_above(const struct waveform *waveform, size_t from, size_t to, double level_v)
{
    double above = 0;
    for (size_t i = from; i < to; i++) {
        double high = fmaxf(waveform->samples[i], waveform->samples[i + 1]);
        double low = fminf(waveform->samples[i], waveform->samples[i + 1]);
        above += low >= level_v ? 1 : high > level_v ? (high - level_v) / (high - low) : 0;
    }
    return above / (double)(to - from);
}

/* The share of the time that the light rests so near to the level that it may count either way. */
static double share_near(const struct waveform *waveform, double level_v)
{
    size_t count = 0;
    for (const float *light = waveform->samples + 1; light < waveform->samples + waveform->count;
         light++)
        count += fmax(fabs(light[0] - level_v), fabs(light[-1] - level_v)) < NEAR_LEVEL * level_v;
    return (double)count / (double)waveform->count;
}

static double step_response(double time_s)
{
    double poles = fmax(time_s / DETECTOR_POLE_S, 0);
    return 1 - (1 + poles) * exp(-poles);
}

/* What the two functions above make of a square pulse that has passed the filter. */
static double apparent_width_s(double width_s)
{
    enum {
        COUNT = 1024
    };
    float samples[COUNT];
    double length_s = width_s + 12 * DETECTOR_POLE_S;
    for (int i = 0; i < COUNT; i++) {
        double time_s = length_s * i / (COUNT - 1);
        samples[i] = (float)(step_response(time_s) - step_response(time_s - width_s));
    }
    struct waveform pulse = {.samples = samples, .count = COUNT};
    return length_s * share_above(&pulse, 0, COUNT - 1, plateau_v(&pulse) / 2);
}

/* A short pulse never reaches its height, so half of what it reaches is too low and too wide. */
static double true_width_s(double apparent_s)
{
    if (apparent_s > LONGEST_WIDENED_S)
        return apparent_s;
    double low_s = 0;
    double high_s = apparent_s;
    for (int halving = 0; halving < 16; halving++) {
        double middle_s = (low_s + high_s) / 2;
        *(apparent_width_s(middle_s) < apparent_s ? &low_s : &high_s) = middle_s;
    }
    return high_s;
}

/*
 * From the light just inside each edge, with the filter undone. That light is of the two sample
 * times before, and a filtered edge comes 1.26 samples late, which gives the margins.
 */
static double slope_uncertainty_s(const struct waveform *waveform, double level_v)
{
    const double after_start = 0.85, before_end = 1.4; /* in samples */
    g_autoptr(GArray) pulses = pulses_find(waveform, level_v);
    double first_v = 0, last_v = 0, seen = 0, whole = 0;
    for (guint i = 1; i + 1 < pulses->len; i++) {
        const struct pulse *pulse = &g_array_index(pulses, struct pulse, i);
        double first = ceil(pulse->start_s * waveform->rate_hz + after_start);
        double last = floor(pulse->end_s * waveform->rate_hz - before_end);
        if (last <= first)
            continue;
        first_v += sampling_unfiltered(waveform, (size_t)first);
        last_v += sampling_unfiltered(waveform, (size_t)last);
        seen += last - first;
        whole += pulse_length_s(pulse) * waveform->rate_hz;
    }
    return first_v > 0
               ? DETECTOR_POLE_S * fabs(first_v - last_v) / fmax(first_v, last_v) * whole / seen
               : SLOPE_UNCERTAINTY_S;
}

static struct estimate duty_of(struct job *job, const struct pixel_light *light,
                               struct estimate refresh)
{
    double refresh_hz = refresh.value;
    const struct waveform *waveform = &light->waveform;
    double period = waveform->rate_hz / refresh_hz;
    double level_v = plateau_v(waveform) / 2;
    size_t periods = (size_t)((double)(waveform->count - 1) / period);
    g_autofree double *shares = g_new(double, periods + 1);
    for (size_t i = 0; i < periods; i++)
        shares[i] = share_above(waveform, (size_t)((double)i * period),
                                (size_t)((double)(i + 1) * period), level_v);
    struct estimate duty = estimate_mean_in_time(shares, periods);
    double left = job->rig->head || job->source != SOURCE_DETECTOR
                      ? 1
                      : sampling_share_left(waveform, 1 / refresh_hz, (double)periods);
    double edge_s =
        light->saturated ? SATURATED_EDGE_S : hypot(left * EDGE_UNCERTAINTY_S, EDGE_BIAS_S);
    duty.uncertainty = hypot(hypot(duty.uncertainty, duty.value * refresh.uncertainty / refresh_hz),
                             hypot(edge_s, light->jitter_s) * refresh_hz);
    duty.uncertainty = hypot(duty.uncertainty, share_near(waveform, level_v) / 2);
    if (job->source != SOURCE_DETECTOR)
        return duty;
    double corrected = true_width_s(duty.value / refresh_hz) * refresh_hz;
    if (corrected / refresh_hz < SHORTEST_PULSE_S) {
        duty.uncertainty = duty.value;
        job->limitation = duty.why =
            "an upper bound: the flashes are shorter than the detector can follow";
        return duty;
    }
    if (corrected / refresh_hz < LONGEST_WIDENED_S)
        duty.uncertainty =
            hypot(duty.uncertainty,
                  (job->rig->head ? SLOPE_UNCERTAINTY_S : slope_uncertainty_s(waveform, level_v)) *
                      refresh_hz);
    return (struct estimate){
        corrected, hypot(duty.uncertainty, WIDENING_UNCERTAINTY * (duty.value - corrected)), NULL};
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    g_auto(PixelLight) light = {0};
    struct flicker flicker;
    if (!pixel_light_for_step(job, &light, &flicker, error))
        return false;
    double refresh_hz = flicker.refresh_hz.value;
    job_measure(job, "duty",
                flicker.steady      ? estimate_exact(1)
                : isnan(refresh_hz) ? estimate_none(flicker.refresh_hz.why)
                                    : duty_of(job, &light, flicker.refresh_hz));
    return true;
}

const struct step_type step_measure_duty = {
    .name = "measure duty",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "The share of the time that a lit pixel is on.",
    .view = STEP_EITHER_VIEW,
    .arguments = {PIXEL_ARGUMENTS("250 ms")},
    .measurements = {{"duty", "", "Time above half the pulse's height, over whole periods."}},
    .run = run,
};
