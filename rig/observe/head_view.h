/*
 * Looking at a display with the probe, which sees one pixel at a time and takes most of a second to
 * reach the next. So all that is wanted of a pixel is read while the head is on it.
 */
#pragma once

#include "instruments/head.h"
#include "instruments/head_detector.h"
#include "observe/cell_light.h"
#include "observe/detector_picture.h"

/* A neighbour's light that leaks in, where it has not been measured, and its uncertainty. */
#define HEAD_LEAK_SHARE 0.0025
#define HEAD_LEAK_UNCERTAINTY 0.0009
#define HEAD_MOST_LEAK_SHARE 0.012

/* Reads a pixel under each pattern, and leaves the last on show. job->lit_pixel must be known. */
bool head_view_patterns(struct job *job, struct pixel pixel, const struct pattern *patterns,
                        size_t count, struct reading *readings, GError **error);

/*
 * Reads every pixel under each pattern in one tour; `readings` go by pattern, and then by pixel.
 * The first pattern must be blank. What leaks into a dark pixel from its neighbours is measured and
 * taken off, to within *leak_uncertainty of a lit pixel's light.
 */
bool head_view_ghosts(struct job *job, const struct pattern *patterns, size_t count,
                      struct reading *readings, double *leak_uncertainty, GError **error);

/* As view_pixels(), from the firmware's frame where it has a link; *read says whether it has. */
bool head_view_frame(struct job *job, const struct pixel *pixels, size_t count, char *letters,
                     bool *read, GError **error);

/*
 * The share of a lit pixel's mean light that may be its neighbours', leaking in while its own row
 * is off, as a standard uncertainty. 0 unless the step looks through the probe.
 */
double head_view_leak_share(const struct job *job);

/* The mean of a pixel's flashes that are too high for the leak from pulses of `height_v`. */
bool head_view_ghost_flashes(struct job *job, struct pixel pixel, double height_v,
                             struct estimate *mean_v, GError **error);

/* head_picture.c: as detector_picture_read(), into a picture from still_picture_init(). */
bool head_picture_read(struct job *job, const struct picture_request *request,
                       struct still_picture *picture, GError **error);
