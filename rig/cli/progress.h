/* A run's progress on standard error: one live line on a terminal, or else a line for each test. */
#pragma once

#include "suite/suite.h"

/* As struct runner's `progress`; `owner` is unused. */
void progress_show(void *owner, const struct test *test, const struct result *result, size_t done,
                   size_t all);

/* Takes the live line away. */
void progress_end(void);
