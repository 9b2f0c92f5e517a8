/* Steps for a light pen. `tap`, `stroke` and the response steps draw with it too. */
#include "measure/pen_flash.h"
#include "step/job.h"

static bool run_pen(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    light_pen_choose(job->rig, step_argument(step, "at")->pixel);
    light_pen_couple(job->rig, step_number(step, "coupling"));
    timeline_wait(job->rig->timeline, step_number(step, "for"));
    light_pen_couple(job->rig, 0);
    return true;
}

const struct step_type step_pen = {
    .name = "pen",
    .needs = INSTRUMENT_PEN,
    .summary = "Holds the light pen over one pixel, and lifts it.",
    .features = FEATURE_PEN,
    .arguments = {ARGUMENT("at", ARGUMENT_PIXEL, NULL, "Which."),
                  TIME_ARGUMENT("for", "100 ms", "How long."),
                  QUANTITY_ARGUMENT("coupling", UNIT_RATIO, 0, PEN_FULL_COUPLING, "100%",
                                    "How much of the pixel's light arrives.")},
    .run = run_pen,
};

static bool run_stray_light(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    light_pen_stray(job->rig, step_number(step, "level"), step_number(step, "ripple"),
                    step_number(step, "frequency"));
    return true;
}

const struct step_type step_stray_light = {
    .name = "stray light",
    .needs = INSTRUMENT_PEN,
    .summary = "Lets light from the room into the pen. It goes on while later steps run.",
    .features = FEATURE_PEN,
    .arguments = {QUANTITY_ARGUMENT("level", UNIT_AMPERE, 0, PEN_STRAY_FULL_SCALE_A / 2, NULL,
                                    "The mean, as the current of a pixel that is as bright."),
                  QUANTITY_ARGUMENT("ripple", UNIT_RATIO, 0, 1, "0%", "The depth of a sine."),
                  QUANTITY_ARGUMENT("frequency", UNIT_HERTZ, 0.1, 400, "100 Hz", "Of the ripple.")},
    .run = run_stray_light,
};

static bool run_measure(struct job *job, const struct step *step, GError **error)
{
    const double count_us =
        1; /* the firmware's own instructions around the flash, and its timer's step */
    struct pixel pixel = step_argument(step, "at")->pixel;
    double flash_s = step_number(step, "flash");
    struct pen_answer answer;
    light_pen_choose(job->rig, pixel);
    light_pen_couple(job->rig, 1);
    if (!pen_flash(job->rig, pixel, flash_s, &answer, error))
        return false;
    light_pen_couple(job->rig, 0);
    job_measure(job, "pen_lag_us",
                isnan(answer.lag_us) ? estimate_none("the pen did not see the flash")
                                     : (struct estimate){answer.lag_us, count_us, NULL});
    job_measure(job, "pen_recovery_us",
                isnan(answer.release_us)
                    ? estimate_none("the pen did not let go within 30 ms")
                    : (struct estimate){answer.release_us - 1e6 * flash_s, count_us, NULL});
    return true;
}

const struct step_type step_measure_pen = {
    .name = "measure pen",
    .needs = INSTRUMENT_PEN,
    .summary = "Has the firmware flash one pixel under the pen, and time its answer.",
    .features = FEATURE_PEN,
    .arguments = {ARGUMENT("at", ARGUMENT_PIXEL, "centre", "Which."),
                  QUANTITY_ARGUMENT("flash", UNIT_SECOND, 0.25e-6, 16e-3, "300 us",
                                    "At full brightness.")},
    .measurements = {{"pen_lag_us", "us", "From the flash's start until the comparator answers."},
                     {"pen_recovery_us", "us", "From its end until the comparator lets go."}},
    .run = run_measure,
};
