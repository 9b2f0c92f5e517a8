/*
 * Looking at a display whose picture the rig controls: over the link, or by drawing on it. For the
 * firmware's own pictures, which may move, see pixel_light.h and still_picture.h.
 */
#pragma once

#include "flicker/flicker.h"
#include "instruments/detector.h"
#include "observe/leak.h"
#include "observe/lit_pixel.h"
#include "step/job.h"

/* A drawn pixel counts as lit from this share of a lit pixel's mean light. */
#define VIEW_LIT_SHARE 0.25

#define VIEW_SATURATED                                                                             \
    "the light fills the detector at its lowest gain, so only its timing can be measured; show a " \
    "dimmer picture or one colour, or check the LEDs' current if they should not be so bright"

/* How long the detector stays on each pixel in view_survey_pattern(). */
double view_survey_dwell_s(const struct job *job);

/*
 * Shows a pattern, reads every pixel from job->source into `readings`, and puts the test's own
 * pattern back. The model view's readings are in amperes.
 */
bool view_survey_pattern(struct job *job, struct pattern pattern, struct reading *readings,
                         GError **error);

/* A letter for each of the pixels: "." dark, "#" lit, or on a bicolour board R, G or A. */
bool view_pixels(struct job *job, const struct pixel *pixels, size_t count, char *letters,
                 GError **error);

/* The whole display, by pixel_index(), as a string for g_free(). NULL on an error. */
char *view_picture(struct job *job, GError **error);

/* The same, read twice. A pixel that does not hold still is an ERROR_BOARD. */
char *view_still_picture(struct job *job, GError **error);

/* From a lit pixel's light, and what the detector behind the red filter saw of it. */
char view_bicolour_letter(double all_v, double filtered_v);
