/* The levels that the head is aimed and checked by. Private to the head_*.c files. */
#pragma once

#include "instruments/head.h"
#include "instruments/link.h"

/* A dot is lit from pulses of this height: more than leaks in from neighbours at 50 mA. */
#define HEAD_LEAST_PULSE_V (0.5e-3 * DETECTOR_VOLTS_PER_AMPERE)

/* Switches the board on. A board that should have a link and is silent counts as having none. */
bool head_level_boot(struct rig *rig, bool *linked, GError **error);

struct head_light {
    double top_v, bottom_v, mean_v;
};

/* Over the slowest frame, at the present gain or the first lower one that fits. */
bool head_level_light(struct rig *rig, struct head_light *light, GError **error);

/* The same, with that pattern through that pixel, which stays on show. */
bool head_level_pattern(struct rig *rig, enum link_pattern pattern, struct pixel pixel,
                        struct head_light *light, GError **error);

/* What the emitter adds to the detector's level. It switches the board off. */
bool head_level_reflection(struct rig *rig, double *volts, GError **error);

/* Switches the board off and takes the dark level. Fails if the room's light gets in. */
bool head_level_seal(struct rig *rig, GError **error);

/* Makes the pixel under the head its home. With `lit`, it must light over the link. */
bool head_level_take_reference(struct rig *rig, bool lit, GError **error);

/* The reference's level now, as a share of what it was. */
bool head_level_compare(struct rig *rig, double *share, GError **error);

/* Ranges the detector by the reference. */
void head_level_adopt(struct rig *rig);
