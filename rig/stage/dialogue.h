/* One command to a controller, and its lines back up to the "ok". docs/hardware/stage.md lists
 * them. */
#pragma once

#include "stage/line.h"
#include "wiring/rig_file.h"

/* Lets that much time pass on the rig, whose stream is the only clock of the virtual stage. */
typedef bool stage_idle(void *owner, double seconds, GError **error);

struct dialogue {
    struct line *line;
    bool is_virtual;
    stage_idle *idle; /* may be NULL with a port */
    void *owner;

    GString *input;
    double idled_s;
    enum stage_protocol heard;      /* by a greeting or an identity; STAGE_AUTO until then */
    double position_mm[STAGE_AXES]; /* in the last command's reply, or NAN */
};

/* Waits for the controller to start up, and finds out what it is if `heard` is still unknown. */
bool dialogue_greet(struct dialogue *dialogue, enum stage_protocol expected, GError **error);

/*
 * Sends a line and waits for its "ok", which should take about `expected_s` and may take `most_s`.
 * An error, an alarm, a reset and silence are each an ERROR_RIG.
 */
bool dialogue_command(struct dialogue *dialogue, const char *command, double expected_s,
                      double most_s, GError **error);

/* How long a command may take that does not wait for a move. */
#define DIALOGUE_ANSWER_S 5.0
