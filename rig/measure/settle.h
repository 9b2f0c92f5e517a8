/*
 * Blooming against settle delay for one spot of light, from raw scans.
 *
 * A pixel that still reads as lit after a very long delay has light spilling on it. One that reads
 * as lit only after a shorter delay blooms electrically, and waiting cures that.
 */
#pragma once

#include "measure/charge_time.h"

enum {
    SETTLE_MOST_PIXELS = MATRIX_MAX_SIDE * MATRIX_MAX_SIDE
};

struct settle_spot {
    struct rig *rig;
    struct pixel pixel;
    struct charge_timing own; /* the firmware's, whose timeout decides what reads as lit */
    double lit_s;             /* the spot's own charge time; own.timeout_s if it is not seen */
    int spill_pixels;
    bool victims[SETTLE_MOST_PIXELS]; /* by pixel_index(): those that can bloom electrically */
};

/* Lights the pixel and takes the long-delay scan. settle_end() puts everything back. */
bool settle_begin(struct settle_spot *spot, struct rig *rig, struct pixel pixel, double light_a,
                  GError **error);
bool settle_end(struct settle_spot *spot, GError **error);

bool settle_is_seen(const struct settle_spot *spot);

/* Every pixel's apparent light over the spot's at one delay; 0 where it reads as dark. */
bool settle_map(struct settle_spot *spot, double settle_s, double *ratios, GError **error);

/* The worst victim's apparent light over the spot's, timed for as long as the firmware can. */
bool settle_crosstalk(struct settle_spot *spot, double settle_s, double *ratio, GError **error);

/* The shortest safe delay lies above blooms_s, and at safe_s or below. */
struct settle_interval {
    double blooms_s; /* NAN if even the range's start is safe */
    double safe_s;   /* NAN if even its end blooms */
};

/* The true edge lies anywhere in the interval, which counts as its width over sqrt(3). */
double settle_interval_uncertainty_s(const struct settle_interval *interval);

/* Comes down from `to_s` in halves until a pixel blooms, and then bisects to 1%, or one step. */
bool settle_search(struct settle_spot *spot, double from_s, double to_s,
                   struct settle_interval *interval, GError **error);
