/* What the detector's two poles and its sampling do to a scan's pulses. */
#pragma once

#include "step/job.h"
#include "waveform/waveform.h"

/* The share of a ripple of that frequency that the filter passes. */
double sampling_passed(double frequency_hz);

/* The light at sample `index`, which is 2 or more, before the filter. */
double sampling_unfiltered(const struct waveform *seen, size_t index);

/*
 * An error that depends on where an edge falls between two samples averages out as the scan drifts
 * against them. This is the share of it that is left in a mean over so many periods.
 */
double sampling_share_left(const struct waveform *seen, double period_s, double periods);

/*
 * Samples catch a flash's edges early or late, which moves its area by up to that of this much
 * light. It too averages out.
 */
double sampling_area_error_s(const struct waveform *seen, double period_s, double periods);

/* What that does to a lit pixel's mean light over a dwell of whole periods. */
double sampling_dwell_error_v(const struct lit_pixel *lit, double dwell_s);

/* The scan's harmonic nearest to a multiple of the sample rate, as the samples show it. */
struct alias {
    double frequency_hz;
    double amplitude; /* at most, as a share of the pulses' height */
};
struct alias sampling_alias(const struct waveform *seen, double period_s, int multiple);
