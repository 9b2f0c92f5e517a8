/* What a lit pixel of this display looks like, which sets the detector's range and dwell. */
#pragma once

#include "step/job.h"

/* Five periods at 20 Hz, the slowest refresh that the rig follows. */
#define VIEW_CAPTURE_S 0.25

/* What stands for the period of light that does not pulse. */
#define VIEW_STEADY_PERIOD_S 1e-3

/* Makes job->lit_pixel known, and ranges the detector for it. */
bool lit_pixel_learn(struct job *job, GError **error);

/* Whole refresh periods that last at least `least_s`. job->lit_pixel must be known. */
double lit_pixel_dwell_s(const struct job *job, double least_s);
