/*
 * Reading the photodetectors, one cell at a time; with the probe, choosing a cell moves the head.
 * Light is in the shroud's volts at gain 1, with the dark level taken off. The gain drops by itself
 * when a reading clips.
 */
#pragma once

#include "instruments/rig.h"
#include "waveform/waveform.h"

/* Ten filter constants: what a step leaves after this is below half a code. */
enum {
    DETECTOR_SETTLE_FRAMES = 10,
    DETECTOR_CLIPPED_CODE = ADC_CODES - 8,
};

/* What an LED's current gives at gain 1 (assumed). Only the floors of "lit" rest on it. */
#define DETECTOR_VOLTS_PER_AMPERE 66.0

/* A cell's photodiode: the plain one, or the one behind the red filter. */
struct cell {
    struct pixel pixel;
    bool red;
};

/* The board must be dark. */
bool detector_take_dark(struct rig *rig, GError **error);

/* Sets the highest gain at which `peak_v` fits. */
void detector_range(struct rig *rig, double peak_v);

/* Switches to the cell, and waits for the filter. */
void detector_choose(struct rig *rig, struct cell cell);

/* Only switches: it takes TIMELINE_WRITE_FRAMES. */
void detector_hop(struct rig *rig, struct cell cell);

/* Makes detector_volts() that of this cell; switching to a cell does so too. */
void detector_calibration_for(struct rig *rig, struct cell cell);

/* volts = (code - dark_code) * volts_per_code, for the chosen cell at the present gain. */
double detector_volts(const struct rig *rig, double code);
double detector_dark_code(const struct rig *rig);
double detector_volts_per_code(const struct rig *rig);

/* The noise of one sample, never less than the ADC's rounding. */
double detector_noise_v(const struct rig *rig);

/* How well the dark level that is taken off is known. */
double detector_dark_uncertainty_v(const struct rig *rig);

/* How one cell's reading differs from another's, as a relative standard uncertainty. */
double detector_gain_uncertainty(const struct rig *rig);

/* One cell's light through time. The caller frees *storage with g_free(). */
bool detector_capture(struct rig *rig, struct cell cell, double seconds, struct waveform *waveform,
                      float **storage, GError **error);

/* The same, but light that fills the lowest gain is no error: its tops are then cut off. */
bool detector_capture_saturating(struct rig *rig, struct cell cell, double seconds,
                                 struct waveform *waveform, float **storage, bool *saturated,
                                 GError **error);

/* Gets the blocks in order. Each is good only during the call. */
typedef void detector_sink(void *owner, const struct waveform *block);

/* Watches the chosen cell at the present gain, in constant memory. */
bool detector_stream(struct rig *rig, double seconds, bool may_clip, detector_sink *sink,
                     void *owner, GError **error);

struct reading {
    double mean_v, peak_v, floor_v;
    double noise_v; /* of the mean */
    bool clipped;   /* then the mean and the peak are too low */
};

/* Dwells on each cell in turn. */
bool detector_survey(struct rig *rig, const struct cell *cells, size_t count, double dwell_s,
                     struct reading *readings, GError **error);

/* As detector_survey(), at the present gain whatever clips. */
bool detector_survey_once(struct rig *rig, const struct cell *cells, size_t count, double dwell_s,
                          struct reading *readings, GError **error);

/* As detector_survey(), over the whole display, in the order of pixel_index(). */
bool detector_survey_all(struct rig *rig, double dwell_s, struct reading *readings, GError **error);
