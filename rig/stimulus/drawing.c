/* Steps that draw through the board's own input. */
#include "step/job.h"

static bool run_tap(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    const struct pointer *pointer = step_pointer(step);
    const struct argument *at = step_argument(step, "at");
    struct force force = step_force(step);
    for (guint i = 0; i < at->list->len; i++) {
        pointer_travel(job->rig, pointer, point_of(ARGUMENT_ITEMS(at, struct pixel)[i]));
        pointer_press(job->rig, pointer, &force);
        timeline_wait(job->rig->timeline, step_number(step, "for"));
        pointer_lift(job->rig, pointer);
        timeline_wait(job->rig->timeline, step_number(step, "then"));
    }
    return true;
}

const struct step_type step_tap = {
    .name = "tap",
    .summary = "Rests on each of some pixels in turn.",
    .arguments = {ARGUMENT("at", ARGUMENT_PIXELS, NULL, "Which."),
                  TIME_ARGUMENT("for", "300 ms", "On each."),
                  TIME_ARGUMENT("then", "10 ms", "Lifted, after each."), POINTER_ARGUMENTS},
    .run = run_tap,
};

static bool run_stroke(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    const struct argument *path = step_argument(step, "path");
    pointer_stroke(job->rig,
                   &(struct stroke){step_pointer(step), step_force(step),
                                    ARGUMENT_ITEMS(path, struct point), path->list->len,
                                    step_number(step, "speed"), step_number(step, "rest")});
    return true;
}

const struct step_type step_stroke = {
    .name = "stroke",
    .summary = "Draws straight lines through some places, at a steady speed.",
    .arguments = {ARGUMENT("path", ARGUMENT_PATH, NULL, "Two places or more."),
                  QUANTITY_ARGUMENT("speed", UNIT_PIXELS_PER_SECOND, 0.1, 1e4, "2 px/s",
                                    "Along the path."),
                  TIME_ARGUMENT("rest", "0", "At each end, on top of half a pixel's time."),
                  POINTER_ARGUMENTS},
    .run = run_stroke,
};
