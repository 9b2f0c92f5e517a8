#include "observe/lit_pixel.h"

#include "flicker/flicker.h"
#include "observe/cell_light.h"
#include "observe/detector_reach.h"
#include "observe/pixel_light.h"

bool lit_pixel_learn(struct job *job, GError **error)
{
    if (job->lit_pixel.known)
        return true;
    if (!detector_can_see(job, error))
        return false;
    g_auto(PixelLight) light = {0};
    enum source source = job->source;
    job->source = SOURCE_DETECTOR;
    bool captured = pixel_light_capture(job, NULL, VIEW_CAPTURE_S, &light, error);
    job->source = source;
    if (!captured || light.why)
        return captured && fail(error, ERROR_BOARD, "%s", light.why);
    const struct waveform *waveform = &light.waveform;
    struct flicker flicker;
    flicker_analyse(waveform, &flicker);
    double mean_v = isnan(flicker.mean.value) ? waveform_mean(waveform, 0, (double)waveform->count)
                                              : flicker.mean.value;
    double period_s =
        isnan(flicker.refresh_hz.value) ? VIEW_STEADY_PERIOD_S : 1 / flicker.refresh_hz.value;
    job->lit_pixel =
        (struct lit_pixel){true, period_s, mean_v, light.stretch.height, waveform->rate_hz};
    if (!cell_own_light_is_on(job->rig))
        detector_range(job->rig, light.stretch.height);
    return true;
}

double lit_pixel_dwell_s(const struct job *job, double least_s)
{
    return job->lit_pixel.period_s * ceil(least_s / job->lit_pixel.period_s);
}
