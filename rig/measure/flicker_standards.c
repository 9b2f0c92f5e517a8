/* SVM and PstLM of one pixel. They need longer captures than `measure flicker` does. */
#include "flicker/pstlm.h"
#include "flicker/svm.h"
#include "observe/detector_filter.h"
#include "observe/head_view.h"
#include "observe/pixel_light.h"
#include "observe/view.h"
#include "statistics/noise_bias.h"

#define LONGEST_SVM_S 60

/* The depth at which a ripple of 100 or 120 Hz just shows, and so gives an SVM of 1. */
#define MAINS_THRESHOLD 0.25

/* The RMS ripple near 9 Hz, over the mean, that gives a PstLM of 1. */
#define PSTLM_RMS 0.0025

/* The band of white noise that counts as such ripple, from feeding noise to the meter. */
#define EYE_BAND_HZ 13.2

/* The noise is known from 512 samples, and the meter's answer to it varies by as much again. */
#define NOISE_FLOOR_UNCERTAINTY 0.045

/* A floor of half the usual limit could fail a display that does not flicker. */
#define HIGH_FLOOR 0.5

/* Harmonics near the next multiple of the sample rate are under a hundredth of the first's. */
enum {
    ALIAS_MULTIPLES = 4
};

/* Repeating a few frames leaves out the scan's jitter, which lowers its harmonics a little. */
#define REPEATED_SHARE 0.005

static void allow_for_sampling(const struct pixel_light *light, double mean_v, struct estimate *svm)
{
    double refresh_hz = 1 / light->stretch.period_s;
    struct alias alias = sampling_alias(&light->waveform, light->stretch.period_s, 1);
    double floor =
        alias.amplitude * light->stretch.height / mean_v / svm_threshold(alias.frequency_hz);
    /* Above the band only the scan's jitter counts, and the samples weigh that by where it falls.
     */
    double share =
        refresh_hz > SVM_HIGHEST_HZ ? M_SQRT2 * sampling_passed(light->waveform.rate_hz) : 0;
    svm->value /= sampling_passed(fmin(refresh_hz, SVM_HIGHEST_HZ));
    svm->uncertainty = hypot(svm->uncertainty, share * svm->value);
    if (alias.frequency_hz <= SVM_HIGHEST_HZ)
        svm->uncertainty = hypot(svm->uncertainty, due_to_floor(svm->value, floor, SVM_EXPONENT));
}

static bool run_svm(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    g_auto(PixelLight) light = {0};
    if (!pixel_light_for_step(job, &light, NULL, error))
        return false;
    if (light.why || light.saturated)
        return job_measure_none(job, light.why ? light.why : VIEW_SATURATED);
    bool repeated = waveform_duration_s(&light.waveform) < 0.999 * SVM_LEAST_S;
    pixel_light_lengthen(&light, SVM_LEAST_S);
    struct estimate svm = svm_measure(&light.waveform);
    /* SVM is a ratio to the mean light, and so no better known than the dark level under it. */
    double mean = waveform_mean(&light.waveform, 0, (double)light.waveform.count);
    double share = job->source == SOURCE_MODEL ? 0 : view_dark_uncertainty_v(job->rig, mean) / mean;
    share = hypot(share, head_view_leak_share(job));
    svm.uncertainty = hypot(svm.uncertainty, svm.value * hypot(share, repeated * REPEATED_SHARE));
    if (job->rig->head && job->source == SOURCE_DETECTOR)
        svm.uncertainty = hypot(svm.uncertainty, M_SQRT2 * head_detector_ripple_v(job->rig) / mean /
                                                     MAINS_THRESHOLD);
    if (job->source == SOURCE_DETECTOR && light.stretch.kind == STRETCH_PULSED && !isnan(svm.value))
        allow_for_sampling(&light, mean, &svm);
    if (repeated && !svm.why)
        svm.why = "of the frames that held still, repeated to fill a second";
    job_measure(job, "svm", svm);
    return true;
}

const struct step_type step_measure_svm = {
    .name = "measure svm",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "How visible one pixel's stroboscopic effect is, computed as in CIE TN 006.",
    .view = STEP_EITHER_VIEW,
    .arguments = {PIXEL_AT_ARGUMENT,
                  QUANTITY_ARGUMENT("for", UNIT_SECOND, SVM_LEAST_S, LONGEST_SVM_S, "1 s",
                                    "How long to capture.")},
    .measurements = {{"svm", "",
                      "The stroboscopic visibility measure; at 1 the effect is just seen."}},
    .run = run_svm,
};

static void feed(void *owner, const struct waveform *block)
{
    struct pstlm **meter = owner;
    if (!*meter)
        *meter = pstlm_new(block->rate_hz);
    pstlm_feed(*meter, block->samples, block->count);
}

/*
 * The most that the meter shows for light that does not flicker: the detector's noise, and the
 * harmonics of the scan that the sampling folds down to the frequencies that the eye sees.
 */
static double pstlm_floor(const struct job *job, const struct pixel_light *light)
{
    double mean_v = waveform_mean(&light->waveform, 0, (double)light->waveform.count);
    double ripple_v = (1 + 2 * NOISE_FLOOR_UNCERTAINTY) * detector_noise_v(job->rig) *
                      sqrt(2 * EYE_BAND_HZ / light->waveform.rate_hz);
    for (int multiple = 1; light->stretch.kind == STRETCH_PULSED && multiple <= ALIAS_MULTIPLES;
         multiple++) {
        struct alias alias = sampling_alias(&light->waveform, light->stretch.period_s, multiple);
        double seen = 1 / (1 + pow(alias.frequency_hz / (2 * EYE_BAND_HZ), 3));
        ripple_v = hypot(ripple_v, seen * alias.amplitude * light->stretch.height / M_SQRT2);
    }
    return ripple_v / mean_v / PSTLM_RMS;
}

static bool run_pstlm(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    g_autoptr(Pstlm) meter = NULL;
    g_auto(PixelLight) light = {0};
    if (!pixel_light_watch(job, false, feed, &meter, &light, error))
        return false;
    if (light.why || light.saturated)
        return job_measure_none(job, light.why ? light.why : VIEW_SATURATED);
    struct estimate pst = pstlm_result(meter);
    double floor = job->source == SOURCE_MODEL ? 0 : pstlm_floor(job, &light);
    pst.uncertainty = hypot(pst.uncertainty, due_to_floor(pst.value, floor, 2));
    if (floor > fmax(HIGH_FLOOR, pst.value / 2))
        job->limitation = pst.why =
            "an upper bound: the detector's noise, or a harmonic of the scan "
            "at the rig's sample rate, may give most of this";
    job_measure(job, "pst_lm", pst);
    return true;
}

const struct step_type step_measure_pstlm = {
    .name = "measure pstlm",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "How severe one pixel's visible flicker is, computed as in IEC TR 61547-1.",
    .view = STEP_EITHER_VIEW,
    .arguments = {PIXEL_AT_ARGUMENT,
                  QUANTITY_ARGUMENT("for", UNIT_SECOND, PSTLM_LEAST_S, LONGEST_STEP_S, "180 s",
                                    "How long to watch. The first 20 s only settle the filters.")},
    .measurements = {{"pst_lm", "",
                      "Short-term flicker severity; at 1 half of all observers see it."}},
    .run = run_pstlm,
};
