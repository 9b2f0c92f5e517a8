/*
 * The pictures of a recording as it grows, in bounded memory. What a moment shows is certain only
 * once some more has been seen, since a standstill may turn out to be a pause.
 */
#pragma once

#include "model/pictures.h"

struct picture_stream {
    struct recording *recording;
    enum palette palette;
    double done_s;     /* the pictures are certain up to here */
    GArray *pictures;  /* struct picture, of the latest stretch: from the last done_s to this one */
    struct scan *scan; /* that they came from, for picture_levels() */
    double stretch_from_s;
    GArray *
        brief; /* set it to a pictures_new() to get those of pictures_split(), for the whole scan */
};

/* It starts at `from_s`, which may be in the recording's past, and keeps that from being dropped.
 */
void picture_stream_start(struct picture_stream *stream, struct recording *recording,
                          enum palette palette, double from_s);
void picture_stream_clear(struct picture_stream *stream);
typedef struct picture_stream PictureStream;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PictureStream, picture_stream_clear)

/* How much longer the bench should run before picture_stream_advance(), to get toward `until_s`. */
double picture_stream_wait_s(const struct picture_stream *stream, double until_s);

/* Replaces the pictures by those of the next stretch. `last` takes all that there is as certain. */
void picture_stream_advance(struct picture_stream *stream, bool last);

/*
 * For a picture stream that only goes forward, and has the recording to itself. It takes stretches
 * as long as there is room for, and keeps no more of the past than it looks ahead.
 */
bool picture_stream_is_full(const struct picture_stream *stream);
void picture_stream_forget(struct picture_stream *stream);
