/*
 * Whether a spectral line is only a harmonic. Pulses that ring have next to no line at their own
 * rate, so the waveform is compared with itself at longer and longer lags.
 */
#pragma once

#include "waveform/waveform.h"

/*
 * The lower frequency at which the waveform repeats, where it does not repeat with each cycle of
 * the line; else NAN. With NAN, `why` is NULL or a caution for the line's own frequency.
 */
struct estimate repetition_find(const struct waveform *waveform, double line_hz);
