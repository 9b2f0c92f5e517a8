/* Steps that work the board's tilt switches. */
#include "stimulus/tilt.h"

#include "step/job.h"

/* Of one jolt's time (assumed): each ball lies on its contacts so long, and after the last one. */
#define CLOSED_SHARE 0.4
#define LAG_SHARE 0.08

#define SHAKE_STEP_S 0.5e-3

enum {
    RATTLE_BOUNCES = 3
};

static bool is_moved(const struct board *board, int contact, int only)
{
    return board->contacts[contact]->type->features & FEATURE_TILT && (only < 0 || only == contact);
}

void shaking_move(struct rig *rig, const struct shaking *shaking, double since_s)
{
    double jolts = since_s * shaking->rate_hz;
    for (int contact = 0; contact < rig->board->contact_count; contact++)
        if (is_moved(rig->board, contact, shaking->only)) {
            rig_set_contact(rig, contact,
                            jolts >= 0 && jolts < shaking->jolts && fmod(jolts, 1) < CLOSED_SHARE);
            jolts -= LAG_SHARE;
        }
}

static int only_switch(const struct step *step)
{
    const struct argument *only = step_argument(step, "switch");
    return only->given ? (int)only->number : -1;
}

static bool check_switch(const struct step *step, const struct board *board, GError **error)
{
    int only = only_switch(step);
    return only < 0 || is_moved(board, only, only) ||
           fail(error, ERROR_INPUT, "\"%s\" is a button, not a tilt switch; use the step \"press\"",
                board->contacts[only]->label);
}

#define SWITCH_ARGUMENT \
    ARGUMENT("switch", ARGUMENT_CONTACT, OPTIONAL, "One switch's label. Left out, all of them.")

static bool run_shake(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    struct timeline *timeline = job->rig->timeline;
    struct shaking shaking = {(int)step_number(step, "times"), step_number(step, "rate"),
                              only_switch(step)};
    double start_s = timeline_now_s(timeline);
    do {
        shaking_move(job->rig, &shaking, timeline_now_s(timeline) - start_s);
        timeline_wait(timeline, SHAKE_STEP_S);
    } while (timeline_now_s(timeline) - start_s < shaking_duration_s(&shaking));
    shaking_move(job->rig, &shaking, -1);
    return true;
}

const struct step_type step_shake = {
    .name = "shake",
    .summary = "Closes and opens the tilt switches in a rhythm, each a little after the last.",
    .features = FEATURE_TILT,
    .arguments = {COUNT_ARGUMENT("times", 1, 1000, "4", "How often they close."),
                  QUANTITY_ARGUMENT("rate", UNIT_HERTZ, 0.5, 50, "5 Hz", "Of the closings."),
                  SWITCH_ARGUMENT},
    .check = check_switch,
    .run = run_shake,
};

static void hold_switches(struct rig *rig, int only, bool closed, double seconds)
{
    for (int contact = 0; contact < rig->board->contact_count; contact++)
        if (is_moved(rig->board, contact, only))
            rig_set_contact(rig, contact, closed);
    timeline_wait(rig->timeline, fmax(seconds, 1 / FRAME_RATE_HZ));
}

static bool run_tilt(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    int only = only_switch(step);
    double rattle_s = step_number(step, "rattle");
    hold_switches(job->rig, only, true, step_number(step, "for"));
    for (int i = 0; rattle_s > 0 && i < 2 * RATTLE_BOUNCES; i++)
        hold_switches(job->rig, only, i % 2, rattle_s / (2 * RATTLE_BOUNCES));
    hold_switches(job->rig, only, false, step_number(step, "then"));
    return true;
}

const struct step_type step_tilt = {
    .name = "tilt",
    .summary = "Closes the tilt switches once: for long as in a tilt, or briefly as in a knock.",
    .features = FEATURE_TILT,
    .arguments = {TIME_ARGUMENT("for", "500 ms", "How long they stay closed."),
                  QUANTITY_ARGUMENT("rattle", UNIT_SECOND, 0, 1, "0",
                                    "After that, three bounces over this time."),
                  TIME_ARGUMENT("then", "40 ms", "The wait after it."), SWITCH_ARGUMENT},
    .check = check_switch,
    .run = run_tilt,
};
