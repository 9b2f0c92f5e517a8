/* Response time on the probe. */
#pragma once

#include "step/job.h"

/*
 * The time from the emitter's light on a pixel to the pixel's own, at that phase
 * of a whole scan; INFINITY if none comes. *guess_s is 0 at first, and speeds up the later trials.
 */
bool head_response_trial(struct job *job, struct pixel pixel, double phase, double *guess_s,
                         double *time_s, GError **error);
