/* Timing a stimulus to a pixel's first light. Any kind of stimulus can use these. */
#pragma once

#include "step/job.h"

#define RESPONSE_MEASUREMENTS                                                     \
    {                                                                             \
        {"response_p50_ms", "ms", "The median time to the pixel's first light."}, \
            {"response_p95_ms", "ms", "Its 95th percentile."},                    \
        {                                                                         \
            "response_max_ms", "ms", "The longest."                               \
        }                                                                         \
    }

/* Fails if the pixel stays lit, since it would then pass for one that answered at once. */
bool response_wait_for_dark(struct job *job, struct pixel pixel, GError **error);

/*
 * Call it right after the stimulus, with the detector on the pixel and job->lit_pixel known.
 * *time_s is INFINITY if no light came in `timeout_s`.
 */
bool response_await_light(struct job *job, double timeout_s, double *time_s, GError **error);

/* Records RESPONSE_MEASUREMENTS and a histogram. It sorts the times. */
void response_report(struct job *job, double *times_s, size_t count);
