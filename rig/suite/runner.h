/* Runs suites, and keeps the record on disk up to date as their tests finish. */
#pragma once

#include "suite/baseline.h"

struct runner {
    struct session_setup setup;
    int workers;
    const struct plan *plan;
    struct record *record;
    const char *folder;
    int repeats; /* of each sweep point */
    bool guard_band, stop_on_fail;
    const struct baseline *baseline; /* or NULL */
    const struct record *earlier; /* or NULL: the record of this very run, up to an interruption */

    /* Optional: opens the rig and identifies the board. If that fails, no test runs. */
    session_work *first_contact;

    /* Optional: told as each sweep point starts (`result` is NULL) and as each test ends. */
    void (*progress)(void *owner, const struct test *test, const struct result *result, size_t done,
                     size_t all);
    void *owner;
};

/* Fails only if the record cannot be saved; whatever else goes wrong is in the record. */
bool runner_run(const struct runner *runner, GError **error);
