/* Reading the rig's own test points with its ADC. */
#pragma once

#include "instruments/timeline.h"

/* The mean over a third of a millisecond, in volts at the ADC. The detector must be chosen anew. */
bool loopback_read(struct timeline *timeline, enum loopback which, double *volts, GError **error);

/*
 * Fails unless the rig takes words, converts, and is of the timeline's type: without that, any
 * cell reads like the first.
 */
bool loopback_check_rig(struct timeline *timeline, GError **error);
