/*
 * From a survey with all lit, and a few more patterns, to findings. Each search marks the pixels
 * that its findings explain, and the later ones keep away from them. docs/reference/calibration.md
 * gives each fault's symptoms.
 */
#pragma once

#include "calibrate/survey.h"

/* A pixel that should be dark glows from this share of the usual light, above its peers. */
#define DIAGNOSIS_GLOW_SHARE 0.03

/* Runs the searches below in order. */
bool diagnosis_run(struct survey *survey, GError **error);

/* Bridges, and LEDs that tie their column to a row that is driven while it is off. */
bool diagnosis_check_columns(struct survey *survey, GError **error);

/* LEDs through which a column feeds a row that floats while it is off. */
bool diagnosis_check_rows(struct survey *survey, GError **error);

/* How many sound LEDs' worth of current a dark pixel draws from its row; NAN if that cannot be
 * seen. */
bool diagnosis_weigh(const struct survey *survey, size_t pixel, struct estimate *leds,
                     GError **error);

/*
 * The other LEDs of a line glow at `glow`, and this one does not: it conducts. Reports it as
 * shorted or leaky, and marks the line as explained but for its dark pixels.
 */
void diagnosis_blame(struct survey *survey, size_t pixel, enum matrix_axis axis, double glow);

/* The pixels whose LEDs share a net of this axis with `pixel`'s, itself included. */
size_t diagnosis_line_of(const struct survey *survey, size_t pixel, enum matrix_axis axis,
                         size_t *pixels);
