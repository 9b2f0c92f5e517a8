/* One read of a picture by the detector, shared by detector_picture.c and its two judges alone. */
#pragma once

#include "observe/cell_light.h"
#include "observe/detector_picture.h"

/* An opening must last this many frames to vouch for a dark pixel. */
#define WHOLE_OPENING_FRAMES 1.1

enum shade {
    SHADE_DARK,
    SHADE_FAINT, /* a ghost, or a pixel that is dimmed on purpose */
    SHADE_BRIGHT,
    SHADE_UNSURE, /* on the edge between dark and faint */
};

struct reader {
    struct job *job;
    struct rig *rig;
    const struct picture_request *request;
    struct still_picture *picture;
    size_t count;
    struct cell *cells;

    struct hop_samples opening;
    GArray *opened;         /* struct cell, as in `opening`: every pixel, and some more than once */
    struct pixel brightest; /* in the opening, or found since: the one that gave the rhythm */
    double brightest_v;     /* its level then; 0 with the link */
    double dark_s;          /* how long it took to see any light, if the opening saw none */
    double period_s, pulse_s, height_v;
    bool steady, linked, opening_is_whole;
    bool sampled_whole; /* the careful look rested on each pixel, and so missed no flash */

    /* By pixel: the opening, a snapshot, the careful look and another snapshot. */
    struct cell_light *first, *before, *careful, *after;
    enum shade *shades;
    double typical_v;
    double scatter, scattered; /* the sum of the squared relative errors of levels, and how many */
};

/* Leaves no picture, for that cause. */
static inline void reader_give_up(struct reader *reader, const char *cause, const char *cure)
{
    if (!reader->picture->why)
        reader->picture->why =
            g_strdup_printf("%s; %s, or use --view model on the virtual bench", cause, cure);
}
#define READER_NOT_STEADY "the light is not steady: the picture moves, or its scan pauses"
#define READER_HOLD_STILL "hold the picture still for longer"

/* picture_judge.c: fills in the picture from the looks. */
bool reader_judge(struct reader *reader, GError **error);

/* picture_ghosts.c: whether the faint pixels are ghosts. It gives up where it cannot tell. */
bool reader_tell_ghosts(struct reader *reader, bool *ghosts, GError **error);

static inline double reader_flash_v(const struct reader *reader)
{
    return fmax(cell_least_flash_v(reader->rig), HOP_SAMPLE_CARRY_SHARE * reader->height_v);
}

/* The period was found on one pixel, and another chip's may be longer. */
static inline double reader_longest_period_s(const struct reader *reader)
{
    return reader->period_s * (reader->steady ? 1 : reader->rig->board->period_ratio);
}

/* Whole periods that last at least so long, and hold a frame of every pixel. */
static inline double reader_periods_s(const struct reader *reader, double least_s)
{
    return reader->period_s *
           ceil(fmax(least_s, reader_longest_period_s(reader)) / reader->period_s);
}

static inline bool reader_wants(const struct reader *reader, size_t pixel)
{
    return !reader->request->expected || reader->request->expected[pixel] != '?';
}
