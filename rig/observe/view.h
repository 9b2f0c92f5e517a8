/*
 * Looking at a display whose picture the rig controls: over the link, or by drawing on it. For the
 * firmware's own pictures, which may move, see pixel_light.h and still_picture.h.
 */
#pragma once

#include "flicker/flicker.h"
#include "instruments/detector.h"
#include "step/job.h"

/* Five periods at 20 Hz, the slowest refresh that the rig follows. */
#define VIEW_CAPTURE_S 0.25

/* What stands for the period of light that does not pulse. */
#define VIEW_STEADY_PERIOD_S 1e-3

/* A drawn pixel counts as lit from this share of a lit pixel's mean light. */
#define VIEW_LIT_SHARE 0.25

/* How one cell may differ from another, as standard uncertainties (assumed). */
#define VIEW_GAIN_UNCERTAINTY 0.005
#define VIEW_DARK_UNCERTAINTY_V 20e-6

/* The share of a neighbour's light that comes through a wall, and its relative uncertainty
 * (assumed). */
#define VIEW_LEAK_SHARE 5e-4
#define VIEW_LEAK_UNCERTAINTY 0.5

#define VIEW_SATURATED                                                                            \
    "the light fills the detector at its lowest gain, so only its timing can be measured; is an " \
    "LED driven with no series resistor?"

/* What the walls let through to a pixel from its four neighbours, of light by pixel_index(). */
double view_leak_v(const struct board *board, const double *levels_v, size_t pixel);

/* The sum of those neighbours' own light. */
double view_neighbours_v(const struct board *board, const double *levels_v, size_t pixel);

/*
 * The uncertainty of the dark between the pulses of a pixel with that mean light. Its cell's dark
 * level is its own, and its neighbours in the scan flash through the walls.
 */
double view_dark_uncertainty_v(const struct rig *rig, double mean_v);

/* Where the firmware has a link, has it light every pixel. job->pattern puts its picture back. */
bool view_light_all(struct job *job, bool *linked, GError **error);

/* Makes job->lit_pixel known, and ranges the detector for it. */
bool view_learn_lit_pixel(struct job *job, GError **error);

/* Whole refresh periods that last at least `least_s`. The view must be known. */
double view_dwell_s(const struct job *job, double least_s);

/*
 * Shows a pattern, reads every pixel from job->source into `readings`, and puts the test's own
 * pattern back. The model view's readings are in amperes.
 */
bool view_survey_pattern(struct job *job, struct pattern pattern, struct reading *readings,
                         GError **error);

/* A letter for each of the pixels: "." dark, "#" lit, or on a bicolour board R, G or A. */
bool view_pixels(struct job *job, const struct pixel *pixels, size_t count, char *letters,
                 GError **error);

/* The same, read twice. A pixel that does not hold still is an ERROR_BOARD. */
bool view_still_pixels(struct job *job, const struct pixel *pixels, size_t count, char *letters,
                       GError **error);

/* The whole display, by pixel_index(), as a string for g_free(). NULL on an error. */
char *view_picture(struct job *job, GError **error);
char *view_still_picture(struct job *job, GError **error);

/* From a lit pixel's light, and what the detector behind the red filter saw of it. */
char view_bicolour_letter(double all_v, double filtered_v);
