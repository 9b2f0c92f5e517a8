/* Tells a waveform that an instrument cut off from one that is flat by nature, as PWM is. */
#pragma once

#include "waveform/waveform.h"

/* Static text that says where it seems clipped, or NULL. */
const char *clipping_find(const struct waveform *waveform);
