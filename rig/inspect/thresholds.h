/* What counts as a finding. docs/reference/inspect.md gives the reason for each default. */
#pragma once

#include "base/document.h"

struct thresholds {
    double ghost_ratio, refresh_hz, row_difference, dimming, pause_s;
    double current_share, overload_s;
};

/* Takes those that `overrides`, the map from --set, names, and the defaults for the rest. */
bool thresholds_read(struct thresholds *thresholds, const struct node *overrides, GError **error);

/* Adds their names, which are constants. */
void thresholds_list(GPtrArray *names);
