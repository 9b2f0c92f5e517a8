/* Shaking a board, as its tilt switches feel it. */
#pragma once

#include "instruments/rig.h"

struct shaking {
    int jolts;
    double rate_hz;
    int only; /* an index into board->contacts, or -1 for every tilt switch */
};

#define USUAL_SHAKING ((struct shaking){4, 5, -1})

static inline double shaking_duration_s(const struct shaking *shaking)
{
    return shaking->jolts / shaking->rate_hz;
}

/* Sets the switches as they are `since_s` into the shake: open before and after. It takes no frame.
 */
void shaking_move(struct rig *rig, const struct shaking *shaking, double since_s);
