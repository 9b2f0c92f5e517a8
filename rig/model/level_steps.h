/*
 * Each pulse of a die is held until the next is due, as the eye holds it. That gives every die a
 * level at every moment.
 */
#pragma once

#include "model/scan.h"

struct level_step {
    double time_s; /* in scan time */
    double hold_s; /* the period of the die's pulses */
    uint32_t die;
    float level_a;
};

/* Every change of a die's level, as struct level_step, in order of time. */
GArray *level_steps_find(const struct scan *scan);

static inline const struct level_step *level_step_at(const GArray *steps, size_t index)
{
    return &g_array_index(steps, struct level_step, index);
}
