/* Flicker metrics of a light waveform, for the rig and for capture files alike. */
#pragma once

#include "flicker/depth.h"
#include "waveform/waveform.h"

struct flicker {
    bool steady;                /* no modulation stands out of the noise */
    struct estimate refresh_hz; /* the fundamental */
    struct estimate percent_flicker;
    struct estimate flicker_index;
    struct estimate mean;         /* over whole periods */
    struct extreme crest, trough; /* what percent_flicker was taken from */
    const char *unlit;            /* why the samples cannot be light with zero as dark, or NULL */
};

/* Give it three periods or more. Steady light has no fundamental, and a depth of 0. */
void flicker_analyse(const struct waveform *waveform, struct flicker *flicker);
