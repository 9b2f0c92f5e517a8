/* Sharpens a rough frequency by following the phase of its line through the record. */
#pragma once

#include "waveform/waveform.h"

/*
 * Cycles counted over the time that they took, in hertz. Each phase reading spans twice
 * `window_periods`. The uncertainty comes from the scatter between parts of the record, so it
 * holds jitter as well as noise. NAN if the record is not longer than two periods.
 */
struct estimate phase_track(const struct waveform *waveform, double rough_hz,
                            double window_periods);
