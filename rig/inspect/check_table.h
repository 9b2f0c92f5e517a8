/* Every check of `pixelrig inspect`. docs/reference/inspect.md gives the reason for each threshold.
 */
#pragma once

#include "inspect/check.h"

/* NULL-terminated. */
extern const struct inspection_check *const inspection_checks[];

/* Adds the names of their thresholds, which are constants. */
void check_table_list_thresholds(GPtrArray *names);
