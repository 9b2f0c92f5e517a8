/*
 * How far each pixel is from missing a spot, and from drawing for stray light. It is found from
 * what the running firmware draws, so it shows the thresholds that are really in force.
 */
#pragma once

#include "calibrate/procedure.h"
#include "measure/charge_time.h"

/* The faintest spot that must draw, and the brightest stray light that must not (assumed). */
#define LIGHT_DRAWS_A 2e-6
#define LIGHT_STRAY_A 0.5e-6

/* The most that the search for a pixel's threshold shines. */
#define LIGHT_BRIGHTEST_A (LIGHT_DRAWS_A * 2)

/* Of the pixels so far, the one that needs the longest settle delay. It starts zeroed. */
struct settle_worst {
    size_t pixel;
    double delay_s; /* 0 while none has bloomed */
};

/*
 * These two take `count` pixels from `first` on, and fill those places of an array that goes by
 * pixel_index(). The first bisects the light from which each draws, to within a factor of *step.
 * The second times each at LIGHT_DRAWS_A, updates *worst, and puts the firmware's `own` timing
 * back.
 */
bool light_find_levels(struct rig *rig, size_t first, size_t count, double *levels_a, double *step,
                       GError **error);
bool light_read_lit(struct rig *rig, struct charge_timing own, size_t first, size_t count,
                    double *times_s, struct settle_worst *worst, GError **error);

bool light_measure_margins(struct calibration *calibration, GError **error);

/* Notes which pixel a worst value belongs to. */
void light_name_pixel(struct measurement *measurement, struct pixel pixel);
