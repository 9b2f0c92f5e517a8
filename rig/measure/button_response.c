/* From a button's press to the first light of a pixel that the press turns on. */
#include "measure/response.h"
#include "observe/view.h"
#include "step/needs.h"

static void hold(struct job *job, const char *button, bool down, double seconds)
{
    rig_set_contact(job->rig, (int)step_number(job->step, button), down);
    timeline_wait_frames(job->rig->timeline, 1);
    timeline_wait(job->rig->timeline, seconds);
}

static bool undo(struct job *job, GError **error)
{
    double rest_s = step_number(job->step, "rest");
    hold(job, "button", false, rest_s);
    if (!step_argument(job->step, "undo")->given)
        return job_boot(job, error) && lit_pixel_learn(job, error);
    hold(job, "undo", true, rest_s);
    hold(job, "undo", false, rest_s);
    return true;
}

/* *fault says why the trial gives no time, or stays NULL. */
static bool time_trial(struct job *job, struct pixel pixel, double phase, double *time_s,
                       const char **fault, GError **error)
{
    char letter = '.';
    if (!view_pixels(job, &pixel, 1, &letter, error))
        return false;
    *time_s = INFINITY;
    if (letter != '.') {
        *fault = "was lit before the press";
        return true;
    }
    /* Firmware that reads its buttons once in `rest` is met at every phase of that. */
    detector_choose(job->rig, (struct cell){pixel, false});
    timeline_wait(job->rig->timeline,
                  phase * fmax(step_number(job->step, "rest"), job->lit_pixel.period_s));
    hold(job, "button", true, 0);
    if (!response_await_light(job, step_number(job->step, "timeout"), time_s, error))
        return false;
    if (!isfinite(*time_s))
        *fault = "did not light before the timeout";
    return undo(job, error);
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    const struct argument *at = step_argument(step, "at");
    size_t trials = at->list->len * (size_t)step_number(step, "phases");
    g_autofree double *times_s = g_new(double, trials);
    size_t done = 0, count = 0;
    const struct pixel *pixels = job_sample_pixels(job, at, &count);
    for (const char *fault = NULL; done < trials && !fault; done++) {
        struct pixel pixel = pixels[job->rig->head ? done * count / trials : done % count];
        if (!time_trial(job, pixel, job_phase(job, done), &times_s[done], &fault, error))
            return false;
        if (fault)
            result_note(job->result, "pixel [%d, %d] %s", pixel.row, pixel.column, fault);
    }
    response_report(job, times_s, done);
    return true;
}

const struct step_type step_measure_button_response = {
    .name = "measure button response",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "From a button's first contact to the first light of the picture that it brings.",
    .features = FEATURE_BUTTONS,
    .arguments = {ARGUMENT("button", ARGUMENT_CONTACT, NULL, "Its label in the fixture file."),
                  ARGUMENT("at", ARGUMENT_PIXELS, NULL,
                           "Pixels that stay dark until the press, and then light."),
                  ARGUMENT("undo", ARGUMENT_CONTACT, OPTIONAL,
                           "A button that brings the first picture back. Left out, a power cycle."),
                  COUNT_ARGUMENT("phases", 1, 1000, "5", "Trials for each pixel."),
                  TIME_ARGUMENT("timeout", "1 s", "The longest wait for light."),
                  TIME_ARGUMENT("rest", "50 ms",
                                "Long enough for the firmware to see a press or a release.")},
    .measurements = RESPONSE_MEASUREMENTS,
    .run = run,
};
