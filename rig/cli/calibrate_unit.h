/* Calibrating one unit, and publishing its record. */
#pragma once

#include "cli/target.h"

struct calibrate_options {
    char *out;
    gboolean force, guard_band, station;
};

/* Whether the board can be calibrated on this rig. */
bool calibrate_check(const struct target *target, GError **error);

/* Returns the exit code. */
int calibrate_unit(struct target *target, const struct calibrate_options *options, GError **error);
