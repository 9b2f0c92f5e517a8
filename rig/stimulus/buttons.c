/* Steps that work the board's buttons. */
#include "step/job.h"

enum {
    CHATTER_BOUNCES = 3
};

/* The rig's relays are cleaner than most switches, so it can act out a worse one. */
static void move_contact(struct job *job, const struct step *step, bool closed, double chatter_s)
{
    int contact = (int)step_number(step, "button");
    for (int i = 0; chatter_s > 0 && i < 2 * CHATTER_BOUNCES; i++) {
        rig_set_contact(job->rig, contact, closed == (i % 2 == 0));
        timeline_wait(job->rig->timeline, chatter_s / (2 * CHATTER_BOUNCES));
    }
    rig_set_contact(job->rig, contact, closed);
    timeline_wait_frames(job->rig->timeline, 1);
}

static bool run_press(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    for (int closed = 1; closed >= 0; closed--) {
        move_contact(job, step, closed, step_number(step, "chatter"));
        timeline_wait(job->rig->timeline, step_number(step, closed ? "for" : "then"));
    }
    return true;
}

#define BUTTON_ARGUMENT ARGUMENT("button", ARGUMENT_CONTACT, NULL, "Its label in the fixture file.")

const struct step_type step_press = {
    .name = "press",
    .summary = "Presses a button and lets it go.",
    .features = FEATURE_BUTTONS,
    .arguments = {BUTTON_ARGUMENT, TIME_ARGUMENT("for", "80 ms", "How long it is down."),
                  TIME_ARGUMENT("then", "40 ms", "The wait after it."),
                  QUANTITY_ARGUMENT("chatter", UNIT_SECOND, 0, 0.1, "0",
                                    "Three bounces over this time, at each end.")},
    .run = run_press,
};

static bool run_hold(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    move_contact(job, step, true, 0);
    return true;
}

const struct step_type step_hold = {
    .name = "hold",
    .summary = "Holds a button down.",
    .features = FEATURE_BUTTONS,
    .arguments = {BUTTON_ARGUMENT},
    .run = run_hold,
};

static bool run_release(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    move_contact(job, step, false, 0);
    return true;
}

const struct step_type step_release = {
    .name = "release",
    .summary = "Lets a held button go.",
    .features = FEATURE_BUTTONS,
    .arguments = {BUTTON_ARGUMENT},
    .run = run_release,
};
