/* Waiting for a pixel's first flash, and telling it from a ghost. */
#include "measure/response.h"
#include "observe/view.h"

/* Light counts from this share of a lit pixel's pulse, above whatever else the detector sees. */
#define FIRST_LIGHT_SHARE 0.4

/* A ghost shares its current with the row that is meant, and stays below this. */
#define NO_GHOST_SHARE 0.75

/* How long the detector's two poles take to bring a step to that share. */
#define FILTER_DELAY_S (1.38 * DETECTOR_POLE_S)

/* Firmware may take so long to show that its drawing has been erased. */
#define LONGEST_ERASE_S 0.05

struct watch {
    const struct job *job;
    double floor_v;
    size_t frames, flash_frame; /* so far, and before the present flash */
    double flash_area;
    bool seen;
};

/* A flash is the pixel's own once it is too bright or has lasted too long for a ghost. */
static void follow_flash(struct watch *watch, double volts)
{
    const struct lit_pixel *lit_pixel = &watch->job->lit_pixel;
    if (volts <= FIRST_LIGHT_SHARE * lit_pixel->peak_v) {
        watch->flash_frame = watch->frames + 1;
        watch->flash_area = 0;
        return;
    }
    watch->flash_area += volts;
    watch->seen = volts > NO_GHOST_SHARE * lit_pixel->peak_v ||
                  watch->flash_area >
                      VIEW_LIT_SHARE * lit_pixel->mean_v * lit_pixel->period_s * lit_pixel->rate_hz;
}

/*
 * The cell's own emitter shines on the detector too. It comes on at once and the pixel cannot, so
 * the lowest level after the filter has settled is the floor that the pixel's pulse stands on.
 */
static void watch_for_light(void *owner, const struct sample *samples, size_t count)
{
    struct watch *watch = owner;
    for (size_t i = 0; i < count && !watch->seen; i++, watch->frames++) {
        if (watch->frames < DETECTOR_SETTLE_FRAMES)
            continue;
        double volts = detector_volts(watch->job->rig, samples[i].code);
        watch->floor_v = fmin(watch->floor_v, volts);
        follow_flash(watch, volts - watch->floor_v);
    }
}

bool response_await_light(struct job *job, double timeout_s, double *time_s, GError **error)
{
    struct timeline *timeline = job->rig->timeline;
    struct watch watch = {.job = job, .floor_v = INFINITY};
    double end_s = timeline_now_s(timeline) + timeout_s;
    timeline_listen_promptly(timeline, watch_for_light, &watch);
    while (!watch.seen && timeline_now_s(timeline) < end_s && !timeline_failed(timeline))
        timeline_wait(timeline, 1e-3);
    if (!timeline_sync(timeline, error))
        return false;
    *time_s = watch.seen
                  ? ((double)watch.flash_frame - 0.5) / timeline_rate_hz(timeline) - FILTER_DELAY_S
                  : INFINITY;
    return true;
}

bool response_wait_for_dark(struct job *job, struct pixel pixel, GError **error)
{
    struct timeline *timeline = job->rig->timeline;
    double end_s = timeline_now_s(timeline) + LONGEST_ERASE_S;
    do {
        struct watch watch = {.job = job, .floor_v = INFINITY};
        timeline_wait(timeline, job->lit_pixel.period_s);
        timeline_listen(timeline, watch_for_light, &watch);
        timeline_wait(timeline, job->lit_pixel.period_s);
        if (!timeline_sync(timeline, error))
            return false;
        if (!watch.seen)
            return true;
    } while (timeline_now_s(timeline) < end_s);
    return fail(error, ERROR_BOARD,
                "pixel [%d, %d] is lit before its stimulus; this needs a display that stays dark "
                "until it is drawn on",
                pixel.row, pixel.column);
}
