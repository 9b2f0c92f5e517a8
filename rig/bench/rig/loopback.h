/* The test points that the ADC can read in place of a detector cell. */
#pragma once

#include "bench/rig/instruments.h"

/* The voltage at the loop-back multiplexer's output now. */
double loopback_v(const struct instruments *self, enum loopback which);
