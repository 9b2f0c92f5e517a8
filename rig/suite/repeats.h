/* Running one sweep point several times, and making one result of them. */
#pragma once

#include "suite/session.h"

enum {
    MOST_REPEATS = 1000
};

/*
 * Each measurement is the mean of its repeats, which it keeps. The first repeat that does not run
 * to its end is the result.
 */
struct result *repeats_run(const struct session_setup *setup, const struct session *session,
                           int count);
