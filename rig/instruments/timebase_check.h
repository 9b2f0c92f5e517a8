/* Checks each frame that comes back against the rig's free-running counter. */
#pragma once

#include "base/error.h"
#include "wiring/frame.h"
#include "wiring/rig_file.h"

struct timebase {
    enum rig_type type; /* for naming its parts */
    bool started;
    uint16_t count;
    uint64_t ticks; /* since the first frame */

    uint64_t unseen_frames; /* that went out before the next one, with no answer kept */

    /* The adapter's own pauses between two commands: how many were seen, and their sum. */
    uint64_t command_pauses;
    double command_pause_ticks;

    /* Of the run of frames since the last sync. */
    uint64_t run_frames, run_start_ticks;
    double gap_s;      /* the longest inside it, or 0 */
    double pause_s;    /* the longest before a run */
    const char *fault; /* why the rig cannot be believed, or NULL */
};

/* The host may now keep the stream waiting. */
void timebase_end_run(struct timebase *timebase);

void timebase_check_frame(struct timebase *timebase, uint16_t conversion, uint16_t status,
                          bool starts_command);

/* The adapter's mean pause between two commands so far, in frames. One is a few ticks at most. */
double timebase_command_pause_frames(const struct timebase *timebase);

/* Frames a second in the present run. */
double timebase_rate_hz(const struct timebase *timebase);
