/*
 * The settle delay that a spot needs, and how that depends on the light.
 *
 * No rig gives exactly the light that is asked of it, and the delay does not follow the light one
 * for one. It grows as the light falls, and then drops to nothing within a few percent, where the
 * light no longer charges a dark pixel's column before the timeout. So the delay D is also found at
 * the levels light * exp(k * u), for the light's relative uncertainty u and k from -3 to 3, and
 *
 *     the light's part of the uncertainty = the largest |D(k) - D(0)| / |k|
 */
#pragma once

#include "measure/settle.h"

enum {
    SETTLE_DEVIATIONS = 3,
    SETTLE_LEVELS = 2 * SETTLE_DEVIATIONS + 1,
};

struct settle_need {
    struct settle_interval interval; /* at the level that was asked for */
    double safe_s[SETTLE_LEVELS];    /* from the least light to the most */
    double spill_pixels[SETTLE_LEVELS];
};

/* What settle_need_keep_worst() starts from. */
#define SETTLE_NEED_NONE ((struct settle_need){.interval = {NAN, 0}})

/*
 * Searches between two delays, at the spot's level and at those around it. It takes a spot that has
 * begun, and ends it. A spot that is not seen needs no more than `from_s`.
 */
bool settle_need_find(struct settle_spot *spot, double from_s, double to_s,
                      struct settle_need *need, GError **error);

/* No safe delay, for any one spot, stays no safe delay. */
void settle_need_keep_worst(struct settle_need *worst, const struct settle_need *need);

/* The uncertainty has the light's part, the search's last interval, and the probe's supply. */
struct estimate settle_need_delay_us(const struct rig *rig, const struct settle_need *need);
struct estimate settle_need_spill(const struct settle_need *need);

/* The longest delay at any of the levels, if blooming sets in among them; or else NAN. */
double settle_need_peak_s(const struct settle_need *need);
