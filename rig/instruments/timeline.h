/*
 * The one stream in which all stimulus and all sampling travel, frame by frame (wiring/frame.h).
 *
 * Calls append frames. None leaves until 120 ms of them have piled up, or until a sync; from then
 * on that much stays queued in the kernel. So work between two calls either finds the stream not
 * yet started, or has over 100 ms in hand. Longer work belongs after a sync.
 *
 * Nothing is certain to have happened until timeline_sync(), which also reports any error since the
 * last one; after an error the other calls only count frames. Between two syncs the frames follow
 * each other without a gap, or the timebase counter has seen the gap and the sync fails with
 * ERROR_STALL.
 */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "wiring/frame.h"
#include "wiring/rig_file.h"

struct timeline;

/* What came back in one frame. */
struct sample {
    uint16_t code; /* the ADC's, from the frame's start */
    bool link_high;
    bool cut_off; /* the light cut-off had lapsed when the frame came */
    /* How long the adapter paused before it, which it does between two commands; mostly 0. */
    float pause_frames;
};

/* Gets the samples in order, up to 120 ms after their frames were appended. */
typedef void timeline_listener(void *owner, const struct sample *samples, size_t count);

/* Stimulus that goes on by itself during waits, such as a rippling lamp. */
typedef void timeline_motion(void *owner, double now_s);

/* Opens the adapter and arms the rig. `selector` is as for transport_open(). */
struct timeline *timeline_open(const char *selector, GError **error);

/* The same for either type of rig; the first is for the shroud's. */
struct timeline *timeline_open_as(enum rig_type type, const char *selector, GError **error);
enum rig_type timeline_rig_type(const struct timeline *timeline);

/* The one way out: light off, contacts open, every output released. Takes NULL. */
void timeline_close(struct timeline *timeline);

const char *timeline_adapter(const struct timeline *timeline);

/* For opening the serial port beside the stream. */
struct transport *timeline_transport(struct timeline *timeline);

/* Sets or clears bits of the control word. They act as the next frame ends. */
void timeline_switch(struct timeline *timeline, unsigned bits, bool on);
bool timeline_is_on(const struct timeline *timeline, unsigned bits);

/* Takes TIMELINE_WRITE_FRAMES; the chip acts in the middle of the last. */
void timeline_write(struct timeline *timeline, enum frame_chip chip, uint16_t word);
enum {
    TIMELINE_WRITE_FRAMES = 2
};

/* Sets a channel (0 or 1) of an MCP4922 to a share of its reference. */
void timeline_write_dac(struct timeline *timeline, enum frame_chip chip, int channel, double share);

/* Appends exactly so many frames. */
void timeline_wait_frames(struct timeline *timeline, uint64_t frames);
void timeline_wait(struct timeline *timeline, double seconds);

/* How many frames have been appended, and that as a time, for pacing stimulus. */
uint64_t timeline_frames(const struct timeline *timeline);
double timeline_now_s(const struct timeline *timeline);

/* `motion` is called every 256 us of longer waits, and may write to up to four chips. */
void timeline_start_motion(struct timeline *timeline, timeline_motion *motion, void *owner);
void timeline_stop_motion(struct timeline *timeline, timeline_motion *motion);

/* Passes on the sample of every frame from the next one until the next sync. */
void timeline_listen(struct timeline *timeline, timeline_listener *listener, void *owner);

/* The same for a loop that acts on what it hears: samples come within 21 ms, and so must the host.
 */
void timeline_listen_promptly(struct timeline *timeline, timeline_listener *listener, void *owner);

/* From now on a gap is no error: for watching, where no time is measured. */
void timeline_tolerate_gaps(struct timeline *timeline);

/* The same until the next sync. */
void timeline_excuse_gaps(struct timeline *timeline);

bool timeline_is_listening(const struct timeline *timeline);

/* Takes an instrument's error, for the next sync to report unless there is an earlier one. */
void timeline_fail(struct timeline *timeline, GError *error);

/* True after an error; a loop that waits for a listener must end on it. */
bool timeline_failed(const struct timeline *timeline);

/* Sends what is left and receives everything. A light that is on stays on for up to 140 ms. */
bool timeline_sync(struct timeline *timeline, GError **error);

/* From now on it is no ERROR_STALL if a pause after a sync lets the cut-off put a light out. */
void timeline_allow_pauses(struct timeline *timeline);

/* Syncs, and then lets at least this long pass with no frame, as a stalled host would. */
bool timeline_pause(struct timeline *timeline, double seconds, GError **error);

/* Frames a second between the last two syncs. It counts the adapter's pauses between chunks. */
double timeline_rate_hz(const struct timeline *timeline);

/* Bench time since the opening, by the timebase counter. A pause past the cut-off counts as the
 * cut-off. */
double timeline_elapsed_s(const struct timeline *timeline);

/* The longest pause at a sync since this was last asked: how long the host kept the bench waiting.
 */
double timeline_take_longest_pause_s(struct timeline *timeline);

/* How well both crystals are known (assumed: 50 ppm parts), as a relative standard uncertainty. */
#define TIMEBASE_UNCERTAINTY 30e-6
