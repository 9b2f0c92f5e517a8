/*
 * How often a waveform repeats. The search starts from the lowest spectral line that has at least
 * FUNDAMENTAL_LEAST_SHARE of the strongest one's amplitude, so that slightly unequal pulses count
 * as equal. If the waveform repeats only over several cycles of that line, that period decides.
 */
#pragma once

#include "waveform/waveform.h"

#define FUNDAMENTAL_LEAST_SHARE 0.3
#define FUNDAMENTAL_LEAST_PERIODS 2.4

/* In hertz: the mean over the record. NAN when nothing repeats often enough. */
struct estimate fundamental_find(const struct waveform *waveform);
