/* What a program must not do to the rig. A real one would misbehave in silence; this warns. */
#pragma once

#include "bench/rig/virtual_rig.h"

/* For channel B, while the stream is open. */
void rules_check_clocking(const struct clocking *clocking);

/* `levels` has a 1 for each pin that floats. */
void rules_check_pins(enum virtual_rig_channel channel, uint16_t levels, uint16_t driven);
