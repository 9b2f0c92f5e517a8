#include "flicker/depth.h"
#include "flicker/plots.h"
#include "observe/detector_filter.h"
#include "observe/head_view.h"
#include "observe/pixel_light.h"
#include "observe/view.h"
#include "waveform/pulses.h"

/*
 * The detector's filter draws a tail after each pulse, which lowers the index of a fast display.
 * Its two poles are known, so they are undone. What is left is an edge as wide as a sample or two.
 */
static struct estimate index_before_filter(const struct rig *rig, const struct waveform *seen,
                                           const struct flicker *flicker)
{
    if (isnan(flicker->refresh_hz.value) || isnan(flicker->flicker_index.value))
        return flicker->flicker_index;
    g_autofree float *samples = g_new(float, seen->count);
    for (size_t i = 2; i < seen->count; i++)
        samples[i - 2] = (float)sampling_unfiltered(seen, i);
    /* Only its areas are used: a late sample or a pole's tolerance makes it ring below zero. */
    struct depth sharp;
    double period = seen->rate_hz / flicker->refresh_hz.value;
    depth_measure(&(struct waveform){samples, seen->count - 2, seen->rate_hz}, period, &sharp);
    g_autoptr(GArray) pulses = pulses_find(seen, sharp.mean.value);
    double edges = 2 * fmax(1 / period, (double)pulses->len / (double)seen->count);
    /* It is a ratio to the mean light, and so no better known than the dark level under that. */
    double uncertainty_v = hypot(hypot(sharp.area_above.uncertainty, sharp.mean.uncertainty),
                                 view_dark_uncertainty_v(rig, sharp.mean.value));
    return (struct estimate){fmin(sharp.area_above.value / sharp.mean.value, 1),
                             hypot(uncertainty_v / sharp.mean.value, edges), NULL};
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    g_auto(PixelLight) light = {0};
    struct flicker flicker;
    if (!pixel_light_for_step(job, &light, &flicker, error))
        return false;
    if (light.why || light.saturated)
        return job_measure_none(job, light.why ? light.why : VIEW_SATURATED);
    bool model = job->source == SOURCE_MODEL;
    struct estimate index =
        model ? flicker.flicker_index : index_before_filter(job->rig, &light.waveform, &flicker);
    if (model && !isnan(flicker.refresh_hz.value))
        index.uncertainty =
            hypot(index.uncertainty,
                  hypot(light.jitter_s, 1 / light.waveform.rate_hz) * flicker.refresh_hz.value);
    index.uncertainty = hypot(index.uncertainty, index.value * head_view_leak_share(job));
    /* A period that is a little off takes in too much or too little dark. */
    if (!isnan(flicker.refresh_hz.value))
        index.uncertainty =
            hypot(index.uncertainty,
                  (1 - index.value) * flicker.refresh_hz.uncertainty / flicker.refresh_hz.value);
    job_measure(job, "percent_flicker", flicker.percent_flicker);
    job_measure(job, "flicker_index", index);
    struct ieee1789 rating = ieee1789_rate(&light.waveform, &flicker);
    struct measurement *class = job_measure(job, "ieee1789_class", rating.class);
    if (!rating.class.why)
        result_explain(class, ieee1789_name((enum ieee1789_class)rating.class.value));
    flicker_add_plots(job->result, &light.waveform, &flicker, &rating,
                      model ? "LED current (A), by the model" : "Light (V)");
    return true;
}

const struct step_type step_measure_flicker = {
    .name = "measure flicker",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "How deeply one pixel's light is modulated.",
    .view = STEP_EITHER_VIEW,
    .arguments = {PIXEL_ARGUMENTS("250 ms")},
    .measurements = {{"percent_flicker", "%", "100 (max - min) / (max + min)."},
                     {"flicker_index", "", "The area above the mean, over the whole area."},
                     {"ieee1789_class", "",
                      "0 no observable effect, 1 low risk, 2 above low risk."}},
    .run = run,
};
