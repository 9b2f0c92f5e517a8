/* Steps that wait, power the board, or speak to its firmware. */
#include "step/model_view.h"

static bool run_wait(struct job *job, const struct step *step, GError **error)
{
    if (job->resume_s > 0) {
        job->resume_s += step_number(step, "for");
        return model_view_run_until(job, job->resume_s, error);
    }
    timeline_wait(job->rig->timeline, step_number(step, "for"));
    return true;
}

const struct step_type step_wait = {
    .name = "wait",
    .view = STEP_CONTINUES,
    .summary = "Lets bench time pass.",
    .arguments = {TIME_ARGUMENT("for", NULL, "How long.")},
    .run = run_wait,
};

static bool run_set(struct job *job, const struct step *step, GError **error)
{
    return job_send_settings(job, step_argument(step, "parameters")->list, error);
}

const struct step_type step_set = {
    .name = "set",
    .summary = "Sets firmware parameters over the link, until the next power cycle.",
    .arguments = {ARGUMENT("parameters", ARGUMENT_SETTINGS, NULL,
                           "NAME: VALUE pairs, of those that the fixture file declares.")},
    .run = run_set,
};

static const char *const pattern_names[] = {"off", "blank",  "all",   "checker", "diagonal",
                                            "row", "column", "pixel", NULL};
static const char *const colour_names[] = {"green", "red", "amber", NULL}; /* plane bits, less 1 */

static bool run_pattern(struct job *job, const struct step *step, GError **error)
{
    unsigned planes = (unsigned)step_number(step, "colour") + 1;
    job->pattern = (struct pattern){(enum link_pattern)step_number(step, "show"),
                                    job->rig->board->bicolour ? planes : LINK_PLANE_GREEN,
                                    step_argument(step, "at")->pixel};
    return job_show_pattern(job, job->pattern, error);
}

const struct step_type step_pattern = {
    .name = "pattern",
    .summary = "Has the firmware show a test pattern in place of the drawing.",
    .arguments = {CHOICE_ARGUMENT("show", pattern_names, NULL,
                                  "Which; \"off\" shows the drawing again."),
                  ARGUMENT("at", ARGUMENT_PIXEL, "[0, 0]",
                           "A pixel that the pattern goes through."),
                  CHOICE_ARGUMENT("colour", colour_names, "green", "On a bicolour board.")},
    .run = run_pattern,
};

static bool run_clear(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    return job_clear(job, error);
}

const struct step_type step_clear = {
    .name = "clear",
    .summary = "Erases the drawing: over the link, or else with a power cycle.",
    .run = run_clear,
};

static bool run_supply(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    rig_set_supply(job->rig, step_number(step, "voltage"));
    job->lit_pixel.known = false;
    return true;
}

const struct step_type step_supply = {
    .name = "supply",
    .needs = INSTRUMENT_SUPPLY,
    .summary = "Sets the board's supply.",
    .arguments = {QUANTITY_ARGUMENT("voltage", UNIT_VOLT, 2.7, 5.5, NULL,
                                    "Within the AVR's rating.")},
    .run = run_supply,
};

static bool run_power_cycle(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    return job_boot(job, error);
}

const struct step_type step_power_cycle = {
    .name = "power cycle",
    .summary = "Switches the board off and on, and waits for it to boot. Stimulus stays as it is.",
    .run = run_power_cycle,
};
