/* A test's `limits:`, and judging its measurements by them. */
#pragma once

#include "suite/suite.h"

/* The test's points must be read already: only what its steps measure can have a limit. */
bool limits_read(struct test *test, const struct node *map, const struct node *variables,
                 enum profile profile, GError **error);

/* One entry of `limits:`, for a limit whose measurement is set. It may leave this profile out. */
bool limit_read_bounds(struct limit *limit, const struct node *entry, const struct node *variables,
                       enum profile profile, GError **error);

void limits_apply(const struct test *test, struct result *result);
