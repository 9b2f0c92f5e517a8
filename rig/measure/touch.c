/* Steps for a touch screen. `tap`, `stroke` and `measure response` work with a finger too. */
#include "instruments/finger.h"
#include "measure/touch_check.h"

#define CHATTER_ARGUMENT(help) QUANTITY_ARGUMENT("chatter", UNIT_SECOND, 0, 10, "0", help)

static bool run_touch(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    struct rig *rig = job->rig;
    pointer_finger.move(rig, step_argument(step, "at")->point);
    finger_ramp(rig, step_number(step, "pressure"), step_number(step, "over"));
    finger_chatter(rig, step_number(step, "chatter"));
    timeline_wait(rig->timeline, step_number(step, "for"));
    return true;
}

const struct step_type step_touch = {
    .name = "touch",
    .needs = INSTRUMENT_TOUCH,
    .summary = "Lands a finger, or moves one that is down, and leaves it there.",
    .features = FEATURE_TOUCH,
    .arguments = {ARGUMENT("at", ARGUMENT_POINT, NULL, "Where; it may be between pixels."),
                  QUANTITY_ARGUMENT("pressure", UNIT_RATIO, 0, 1, "60%",
                                    "From a contact of 100 kohm at 0% to one of 300 ohm at 100%."),
                  TIME_ARGUMENT("over", "0", "How long it takes to reach that pressure."),
                  CHATTER_ARGUMENT("How long the contact then makes and breaks."),
                  TIME_ARGUMENT("for", "50 ms", "The wait after that.")},
    .run = run_touch,
};

static bool run_lift(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    struct rig *rig = job->rig;
    if (timeline_is_on(rig->timeline, CONTROL_TOUCH)) {
        finger_chatter(rig, step_number(step, "chatter"));
        if (step_number(step, "over") > 0)
            finger_ramp(rig, 0, step_number(step, "over"));
        pointer_lift(rig, &pointer_finger);
    }
    timeline_wait(rig->timeline, step_number(step, "then"));
    return true;
}

const struct step_type step_lift = {
    .name = "lift",
    .needs = INSTRUMENT_TOUCH,
    .summary = "Takes the finger off the touch screen.",
    .features = FEATURE_TOUCH,
    .arguments = {TIME_ARGUMENT("over", "0", "How long the pressure takes to fade."),
                  CHATTER_ARGUMENT("How long the contact makes and breaks before that."),
                  TIME_ARGUMENT("then", "10 ms", "The wait after it.")},
    .run = run_lift,
};

#define TAP_ARGUMENTS                                    \
    TIME_ARGUMENT("for", "40 ms", "Down, at each tap."), \
        TIME_ARGUMENT("then", "10 ms", "Lifted, after each.")

static struct tap_timing timing_of(const struct step *step)
{
    return (struct tap_timing){step_number(step, "for"), step_number(step, "then")};
}

static bool run_cells(struct job *job, const struct step *step, GError **error)
{
    struct cell_count count;
    if (!touch_check_cells(job, timing_of(step), TOUCH_PASSES, "cells",
                           "Cells that do not draw their own pixel alone", &count, error))
        return false;
    job_measure(job, "right_cells",
                (struct estimate){count.tapped - count.wrong, count.uncertainty, NULL});
    job_measure(job, "wrong_cells", (struct estimate){count.wrong, count.uncertainty, NULL});
    return true;
}

const struct step_type step_measure_touch_cells = {
    .name = "measure touch cells",
    .needs = INSTRUMENT_TOUCH,
    .summary = "Taps the middle of every cell, and reads what that drew over the link.",
    .features = FEATURE_TOUCH,
    .arguments = {TAP_ARGUMENTS},
    .measurements = {{"right_cells", "", "Cells that draw their own pixel and no other."},
                     {"wrong_cells", "", "The rest.", true}},
    .run = run_cells,
};

static bool run_pressure(struct job *job, const struct step *step, GError **error)
{
    const struct board *board = job->rig->board;
    const struct argument *at = step_argument(step, "at");
    struct pixel middle = {board->rows / 2, board->columns / 2};
    struct pressure_window window;
    if (!touch_check_pressure(job, timing_of(step), at->given ? at->pixel : middle, &window, error))
        return false;
    job_measure(job, "lightest_touch_percent", window.lightest_percent);
    job_measure(job, "firmest_touch_percent", window.firmest_percent);
    job_measure(job, "stray_pixels", estimate_exact(window.stray_pixels));
    return true;
}

const struct step_type step_measure_touch_pressure = {
    .name = "measure touch pressure",
    .needs = INSTRUMENT_TOUCH,
    .summary = "Finds the range of pressures that draw, and reads the drawing over the link.",
    .features = FEATURE_TOUCH,
    .arguments = {ARGUMENT("at", ARGUMENT_PIXEL, OPTIONAL, "Left out, the display's middle."),
                  TAP_ARGUMENTS},
    .measurements = {{"lightest_touch_percent", "%", "The lightest pressure that draws anything."},
                     {"firmest_touch_percent", "%", "The firmest."},
                     {"stray_pixels", "", "The most that one tap drew, beside its own pixel.",
                      true}},
    .run = run_pressure,
};
