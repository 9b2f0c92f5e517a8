#include "observe/pixel_light.h"

static bool run(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    g_auto(PixelLight) light = {0};
    struct flicker flicker;
    if (!pixel_light_for_step(job, &light, &flicker, error))
        return false;
    struct estimate refresh = flicker.refresh_hz;
    double share = hypot(TIMEBASE_UNCERTAINTY, light.jitter_s * refresh.value);
    refresh.uncertainty = hypot(refresh.uncertainty, refresh.value * share);
    if (flicker.steady && !flicker.unlit)
        refresh.why =
            "the light is steady, so either the scan has stopped or the firmware does not "
            "scan at all; if it is not meant to, leave this step out";
    job_measure(job, "refresh_hz", refresh);
    return true;
}

const struct step_type step_measure_refresh = {
    .name = "measure refresh",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "How often one pixel's light repeats.",
    .view = STEP_EITHER_VIEW,
    .arguments = {PIXEL_ARGUMENTS("250 ms")},
    .measurements = {{"refresh_hz", "Hz", "The fundamental of the pixel's light."}},
    .run = run,
};
