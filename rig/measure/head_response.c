/*
 * Response time on the probe, whose detector the emitter saturates.
 *
 * The stimulus is cut short, and the detector looks after it. A board does the same after every
 * power-on, so one trial is repeated with shorter and longer stimuli. The shortest that still draws
 * ends before the pixel's first flash, which is then seen; a longer one may hide it.
 */
#include "measure/head_response.h"
#include "instruments/light_sources.h"
#include "measure/response.h"
#include "observe/head_view.h"
#include "wiring/probe.h"

/* The search ends when the stimulus is known this well, in frames of the scan or in time. */
#define RESOLUTION_FRAMES (1.0 / 32)
#define RESOLUTION_S 15e-6

/* The first stimulus, and the least time to look after it. */
#define FIRST_FRAMES 4

/* No two flashes of a pixel come closer than this, and none is further from the next. */
#define LEAST_GAP_FRAMES 0.8
#define MOST_GAP_FRAMES 1.3

struct trial {
    struct job *job;
    struct pixel pixel;
    double phase;
};

/* *flash_s is that of the first flash that was seen, from the start of the stimulus; or INFINITY.
 */
static bool try_stimulus(const struct trial *trial, double on_s, double look_s, double *flash_s,
                         GError **error)
{
    struct job *job = trial->job;
    struct rig *rig = job->rig;
    double period_s = job->lit_pixel.period_s;
    if (!link_restart(rig, error))
        return false;
    detector_choose(rig, (struct cell){trial->pixel, false});
    timeline_wait(rig->timeline, period_s * (2 + trial->phase * rig->board->rows));
    emitter_shine(rig, step_number(job->step, "light"));
    uint64_t start = timeline_frames(rig->timeline);
    timeline_wait(rig->timeline, on_s);
    emitter_shine(rig, 0);
    double frames = (double)(timeline_frames(rig->timeline) - start);
    if (!response_await_light(job, look_s, flash_s, error))
        return false;
    *flash_s += frames / timeline_rate_hz(rig->timeline);
    return true;
}

/* A pixel that is lit before its stimulus would pass for one that answered at once. */
static bool check_dark(const struct trial *trial, double seconds, GError **error)
{
    struct job *job = trial->job;
    double flash_s = 0;
    if (!link_restart(job->rig, error))
        return false;
    detector_choose(job->rig, (struct cell){trial->pixel, false});
    return response_await_light(job, seconds, &flash_s, error) &&
           (isinf(flash_s) ||
            fail(error, ERROR_BOARD,
                 "pixel [%d, %d] is lit before its stimulus; this needs a display that stays dark "
                 "until it is drawn on",
                 trial->pixel.row, trial->pixel.column));
}

bool head_response_trial(struct job *job, struct pixel pixel, double phase, double *guess_s,
                         double *time_s, GError **error)
{
    const struct trial trial = {job, pixel, phase};
    double period_s = job->lit_pixel.period_s;
    double timeout_s = step_number(job->step, "timeout");
    double short_s = 0; /* too short to draw */
    double long_s = fmin(fmax(*guess_s, FIRST_FRAMES * period_s), timeout_s);
    bool is_new = *guess_s == 0 || !pixels_equal(job->rig->head->at, pixel);
    if (is_new && !check_dark(&trial, (job->rig->board->rows + 2) * period_s, error))
        return false;
    for (;; long_s = fmin(2 * long_s, timeout_s)) {
        if (!try_stimulus(&trial, long_s, fmax(long_s, FIRST_FRAMES * period_s), time_s, error))
            return false;
        if (isfinite(*time_s) || long_s >= timeout_s)
            break;
    }

    /* No flash can hide before the best once that is near a stimulus that draws nothing, nor once
     * a whole frame has been seen dark after one that draws. */
    while (isfinite(*time_s) && *time_s - short_s > LEAST_GAP_FRAMES * period_s &&
           *time_s - long_s < MOST_GAP_FRAMES * period_s + PROBE_RECOVERY_S &&
           long_s - short_s > fmax(RESOLUTION_FRAMES * period_s, RESOLUTION_S)) {
        double on_s = (short_s + long_s) / 2;
        double flash_s = 0;
        if (!try_stimulus(&trial, on_s, *time_s - on_s + period_s / 2, &flash_s, error))
            return false;
        *(flash_s < *time_s + period_s / 2 ? &long_s : &short_s) = on_s;
        *time_s = flash_s < *time_s - period_s / 2 ? flash_s : *time_s;
    }
    *time_s = *time_s > timeout_s ? INFINITY : *time_s;
    *guess_s = fmax(*guess_s, *time_s);
    return true;
}
