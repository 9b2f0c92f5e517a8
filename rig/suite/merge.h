/* Puts the results of a test's sweep points together into the test's entry in the record. */
#pragma once

#include "suite/suite.h"

/*
 * `results` has one for each point, NULL for those that have not run, which then count as
 * `not_yet_run` does: a result with only an outcome and a message. The caller owns what comes back.
 */
struct result *merge_points(const struct test *test, struct result *const *results,
                            const struct result *not_yet_run);
