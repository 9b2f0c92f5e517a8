/* An instrument's zero is seldom exact, and narrow pulses have so little mean that it matters. */
#pragma once

#include "flicker/flicker.h"

/*
 * The level of a repeating waveform's darkest part, if that lies a little below zero, where no
 * light can; else 0. It is also 0 for a waveform that may be AC-coupled.
 *
 * A converter places a level only to within one of its steps, which for an 8-bit scope may be a
 * large share of the mean light. The uncertainty includes step / sqrt(12).
 */
struct estimate zero_find(const struct waveform *waveform, const struct flicker *flicker);
