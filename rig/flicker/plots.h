/* The pictures of a flicker measurement, the same for the rig and for a capture file. */
#pragma once

#include "flicker/ieee1789.h"
#include "record/result.h"

/*
 * Adds the plots "waveform", "spectrum" and "ieee1789" to a test's result, each thinned to a size
 * that a record can hold. `light_label` names the samples' axis, with its unit.
 */
void flicker_add_plots(struct result *result, const struct waveform *waveform,
                       const struct flicker *flicker, const struct ieee1789 *rating,
                       const char *light_label);
