/* A production station: calibrating one unit after another into a lot's folder. */
#pragma once

#include "cli/calibrate_unit.h"

/* Reads serial numbers until its input ends. Returns the worst of the units' exit codes. */
int station_run(const struct target_options *target_options,
                const struct calibrate_options *options, GError **error);
