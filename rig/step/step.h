/*
 * A step is one line of a test: a stimulus, or a procedure that measures. Its type declares its
 * arguments and its measurements once; checking suites, the schema and `pixelrig list` all read
 * that declaration. To add one: a step_type in a file of stimulus/ or measure/, and a row in
 * suite/step_table.c.
 */
#pragma once

#include "step/argument.h"

struct job;

enum {
    STEP_MAX_ARGUMENTS = 10,
    STEP_MAX_MEASUREMENTS = 8,
};

struct measurement_type {
    const char *name;
    const char *unit; /* as the record shows it: "ms", "Hz", "" */
    const char *help;
    bool must_be_zero; /* unless the suite gives it other limits */
};

/* How a step looks at the display. */
enum step_view {
    STEP_DETECTOR_ONLY, /* or not at all */
    STEP_EITHER_VIEW,   /* through job->source, which job_run_step() chooses */
    STEP_OWN_CHOICE,    /* it follows job->choice itself, and may begin in the past */
    STEP_CONTINUES,     /* it only lets time pass, and so carries job->resume_s on */
};

struct step;

struct step_type {
    const char *name;
    const char *summary;
    unsigned features; /* what the board must have; the link is asked for when it is used */
    enum step_view view;

    /*
     * Of enum instrument: what the rig must have, beside the pointer's own. The emitter and the pen
     * count only on a board that takes them, and the detector not where the model view can answer.
     */
    unsigned needs;

    /* The first may be written bare, as in "wait: 10 ms". */
    struct argument_type arguments[STEP_MAX_ARGUMENTS];
    struct measurement_type measurements[STEP_MAX_MEASUREMENTS];

    /* Optional: what the arguments' types cannot check. It runs before anything is driven. */
    bool (*check)(const struct step *step, const struct board *board, GError **error);

    /* It need not sync the timeline: the runner does, after the last step. */
    bool (*run)(struct job *job, const struct step *step, GError **error);
};

struct step {
    const struct step_type *type;
    struct argument arguments[STEP_MAX_ARGUMENTS];
};

void step_free(struct step *step);

/* By name, which the step's type must have. */
const struct argument *step_argument(const struct step *step, const char *name);
double step_number(const struct step *step, const char *name);

/* Or NULL. */
const struct measurement_type *step_measurement_type(const struct step_type *type,
                                                     const char *name);

/* For steps that draw: these arguments, and what they come to. */
#define POINTER_ARGUMENTS                                                  \
    ARGUMENT("with", ARGUMENT_POINTER, "usual",                            \
             "What draws: the board's usual input, or a pointer's name."), \
        QUANTITY_ARGUMENT("light", UNIT_AMPERE, 10e-9, 40e-6, "2 uA",      \
                          "For the emitter or the laser."),                \
        QUANTITY_ARGUMENT("pressure", UNIT_RATIO, 0, 1, "60%", "For a finger.")

const struct pointer *step_pointer(const struct step *step);
struct force step_force(const struct step *step);
