/* The two things that can be inspected: firmware on the virtual bench, and a logic capture. */
#pragma once

#include "inspect/inspection.h"
#include "suite/session.h"
#include "suite/suite.h"

/* How long firmware is watched, unless the user says; and at least, after a suite's last step. */
#define WATCH_USUAL_S 3.0
#define WATCH_AFTER_STEPS_S 0.5

/* With less, a display that moves and does not repeat may just be one frame of a scan. */
#define WATCH_LEAST_S 0.05

/*
 * Powers the board, runs the steps of `suites`, and watches until `length_s` (or NAN). Returns the
 * test result, whose outcome says whether it got to the end.
 */
struct result *watch_firmware(struct inspection *inspection, const struct session_setup *setup,
                              const GPtrArray *suites, double length_s);

struct capture_request {
    const char *path;
    char *const *channels; /* NAME=NET; or NULL */
    double length_s;       /* or NAN, for all of it */
};

struct replay;

/* Opens the capture and matches its channels, which go into the inspection's details. */
struct replay *replay_open(struct inspection *inspection, const struct capture_request *request,
                           GError **error);
void replay_close(struct replay *replay);
typedef struct replay Replay;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Replay, replay_close)

/* Returns the test result; or NULL for a capture that cannot be used. A signal ends it early. */
struct result *replay_run(struct replay *replay, GError **error);
