/* Currents past an absolute maximum, and lines that sag under their load. */
#pragma once

#include "inspect/inspection.h"

/* What the bench is to report as an overload, from the thresholds. */
struct overload_rule overloads_rule(const struct inspection *inspection);
