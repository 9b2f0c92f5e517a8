/* The stretch of one pixel's light that holds still, while the picture moves or the scan pauses. */
#pragma once

#include "waveform/waveform.h"

enum stretch_kind {
    STRETCH_DARK,
    STRETCH_IRREGULAR, /* there are flashes, and nothing that lasts */
    STRETCH_STEADY,    /* the light stays on, though it may ripple */
    STRETCH_PULSED,
};

struct stretch {
    enum stretch_kind kind;
    size_t from, to; /* samples; whole periods, unless it is the whole waveform */
    bool whole;
    bool flashes; /* somewhere in the waveform */
    double period_s, periods;
    double pulse_s; /* the longest pulse of a period */
    double height;
};

/* Zero is dark, and light counts from `least`. */
struct stretch stretch_find(const struct waveform *waveform, double least);
