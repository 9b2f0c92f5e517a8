#include "inspect/watch.h"
#include "observe/run_step.h"

/* A signal is noticed after at most this much bench time. */
#define WAIT_S 0.5

struct watch {
    struct inspection *inspection;
    const GPtrArray *suites;
    double length_s;
};

/* The inspection has the model view, and does the looking itself. */
static bool is_stimulus(const struct step *step)
{
    return step->type->view == STEP_DETECTOR_ONLY || step->type->view == STEP_CONTINUES;
}

static bool run_test(struct job *job, const struct test *test, GError **error)
{
    for (guint p = 0; p < test->points->len; p++) {
        const struct test_point *point = test->points->pdata[p];
        job->at = &point->at;
        for (guint i = 0; i < point->steps->len; i++)
            if (is_stimulus(point->steps->pdata[i]) &&
                !job_run_step(job, point->steps->pdata[i], error))
                return false;
    }
    return true;
}

static bool run_steps(struct job *job, const struct watch *watch, GError **error)
{
    struct timeline *timeline = job->rig->timeline;
    double start_s = timeline_now_s(timeline);
    rig_power(job->rig, true);
    if (watch->suites->len > 0 || (job->settings && job->settings->len > 0)) {
        timeline_wait(timeline, job->rig->board->boot_s);
        if (!timeline_sync(timeline, error) || !job_send_settings(job, job->settings, error))
            return false;
    }
    for (guint s = 0; s < watch->suites->len; s++) {
        const struct suite *suite = watch->suites->pdata[s];
        for (guint t = 0; t < suite->tests->len; t++)
            if (!run_test(job, suite->tests->pdata[t], error))
                return false;
    }
    double end_s = isnan(watch->length_s) ? fmax(start_s + WATCH_USUAL_S,
                                                 timeline_now_s(timeline) + WATCH_AFTER_STEPS_S)
                                          : start_s + watch->length_s;
    while (end_s - timeline_now_s(timeline) > 1 / FRAME_RATE_HZ && !timeline_failed(timeline))
        timeline_wait(timeline, fmin(end_s - timeline_now_s(timeline), WAIT_S));
    return timeline_sync(timeline, error);
}

static bool work(struct job *job, const void *context, GError **error)
{
    const struct watch *watch = context;
    if (!timeline_sync(job->rig->timeline, error))
        return false;
    /* The model view has the bench's own time, so a gap in the stream costs nothing. */
    timeline_tolerate_gaps(job->rig->timeline);
    inspection_start(watch->inspection, job->result);
    bool ran = run_steps(job, watch, error);
    inspection_finish(watch->inspection, ran);
    return ran;
}

struct result *watch_firmware(struct inspection *inspection, const struct session_setup *setup,
                              const GPtrArray *suites, double length_s)
{
    struct watch watch = {inspection, suites, length_s};
    pin_log_init_mcu(&inspection->pins, inspection->board);
    return session_run(setup, &(struct session){.suite = "inspect",
                                                .name = "display",
                                                .work = work,
                                                .context = &watch,
                                                .unbooted = true,
                                                .view = VIEW_DETECTOR});
}
