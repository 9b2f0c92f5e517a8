/* Undoing the detector's filter, which is two poles of DETECTOR_POLE_S. */
#pragma once

#include <math.h>

#include "wiring/frame.h"

/* What one pole leaves of a step after one sample. */
static inline double detector_pole_decay(double rate_hz)
{
    return exp(-1 / (rate_hz * DETECTOR_POLE_S));
}

/* The light before the filter, from three samples in a row, whatever came before them. */
static inline double detector_poles_undo(double decay, double first, double second, double third)
{
    return (third - 2 * decay * second + decay * decay * first) / ((1 - decay) * (1 - decay));
}
