/* One lit pixel's light through time, from job->source, cut to a stretch that holds still. */
#pragma once

#include "flicker/flicker.h"
#include "step/job.h"
#include "waveform/stretch.h"

/* The arguments of a step that measures one lit pixel. */
#define PIXEL_AT_ARGUMENT                                                                       \
    ARGUMENT("at", ARGUMENT_PIXEL, OPTIONAL,                                                    \
             "A pixel that is lit now. Left out, the rig lights the display over the link, or " \
             "finds the brightest pixel.")
#define PIXEL_ARGUMENTS(seconds) \
    PIXEL_AT_ARGUMENT,           \
        QUANTITY_ARGUMENT("for", UNIT_SECOND, 0.01, 60, seconds, "How long to capture.")

struct pixel_light {
    const char *why; /* the cause and the cure, if nothing held still; then there is no waveform */
    struct pixel pixel;
    struct waveform waveform; /* in volts from the detector, and in amperes from the model view */
    float *storage;
    struct stretch stretch;
    double floor;   /* the rig's own light in that cell, which has been taken off */
    bool saturated; /* its tops are cut off, so only its timing holds */
    bool linked;    /* the rig lit it, and so knows that the picture holds still */
    int scan_line;  /* the model view's signal for it, or -1 */

    /* Where one frame was repeated to make the waveform: how much another's times might differ. */
    double jitter_s;
};

/* Of `at`, or with NULL of a pixel that the rig lights or finds. No light is an ERROR_BOARD. */
bool pixel_light_capture(struct job *job, const struct pixel *at, double seconds,
                         struct pixel_light *light, GError **error);

/* The same with no word to the firmware. `light` must be cleared, but for `linked`. */
bool pixel_light_capture_as_shown(struct job *job, const struct pixel *at, double seconds,
                                  struct pixel_light *light, GError **error);

/* The same by the step's `at` and `for`, with the waveform's flicker metrics if wanted. */
bool pixel_light_for_step(struct job *job, struct pixel_light *light, struct flicker *flicker,
                          GError **error);

/* Repeats a stretch's whole periods, so that the waveform lasts at least that long. */
void pixel_light_lengthen(struct pixel_light *light, double seconds);

static inline void pixel_light_clear(struct pixel_light *light)
{
    g_clear_pointer(&light->storage, g_free);
}
typedef struct pixel_light PixelLight;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PixelLight, pixel_light_clear)

/* Gets the blocks in order. Each is good only during the call. */
typedef void light_sink(void *owner, const struct waveform *block);

/*
 * Watches the step's pixel for the step's time, uncut and in constant memory. With `of_scan` the
 * model view gives the pixel's scan line instead, which a change of picture leaves alone.
 * light->why is set if the pixel went dark, or stayed on, for another cause than a pause.
 */
bool pixel_light_watch(struct job *job, bool of_scan, light_sink *sink, void *owner,
                       struct pixel_light *light, GError **error);

/* One pixel of the model view, or that signal, from the bench's present time on. */
bool pixel_light_stream_model(struct job *job, struct pixel pixel, int signal, double seconds,
                              light_sink *sink, void *owner, GError **error);
