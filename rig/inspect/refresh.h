/* How often the scan repeats, for the other checks and for the measurements. */
#pragma once

#include "inspect/inspection.h"

/* The scan's usual period so far; NAN if there is none. */
double refresh_period_s(const struct inspection *inspection);

/* How many scan lines take turns in the present stretch. */
size_t refresh_count_lines(const struct scan *scan);

/* Adds refresh_hz to the measurements. */
void refresh_measure(struct inspection *inspection);
