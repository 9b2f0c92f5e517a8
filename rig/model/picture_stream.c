#include "model/picture_stream.h"

/* The longest pause, and then enough to see the scan go on. */
#define LOOK_AHEAD_S (SCAN_LONGEST_PAUSE_S + 0.1)

/* Each stretch is analysed with its past and its future, so longer ones waste less. */
#define LONGEST_STRETCH_S 4.0

void picture_stream_start(struct picture_stream *stream, struct recording *recording,
                          enum palette palette, double from_s)
{
    from_s = fmax(from_s, recording->from_s);
    *stream = (struct picture_stream){recording, palette, from_s, pictures_new(), NULL, from_s};
    recording->keep_from_s = from_s;
}

void picture_stream_clear(struct picture_stream *stream)
{
    g_clear_pointer(&stream->pictures, g_array_unref);
    g_clear_pointer(&stream->brief, g_array_unref);
    g_clear_pointer(&stream->scan, scan_free);
}

/* A display that changes millions of times a second leaves room for less. */
static double look_ahead_s(const struct picture_stream *stream)
{
    return fmin(LOOK_AHEAD_S, recording_room_s(stream->recording) / 4);
}

double picture_stream_wait_s(const struct picture_stream *stream, double until_s)
{
    const struct recording *recording = stream->recording;
    double stretch_s = fmin(LONGEST_STRETCH_S, recording_room_s(recording) / 3);
    double end_s = fmin(until_s, stream->done_s + stretch_s) + look_ahead_s(stream);
    /* The rate of change is known only from what has been seen, so it goes by parts. */
    return CLAMP(end_s - recording->to_s, 0, fmax(recording->to_s - recording->from_s, 0.05));
}

void picture_stream_advance(struct picture_stream *stream, bool last)
{
    struct recording *recording = stream->recording;
    double until_s = recording->to_s - (last ? 0 : look_ahead_s(stream));
    g_array_set_size(stream->pictures, 0);
    if (stream->brief)
        g_array_set_size(stream->brief, 0);
    g_clear_pointer(&stream->scan, scan_free);
    stream->scan = scan_new(recording);
    stream->stretch_from_s = stream->done_s;
    g_autoptr(GArray) all = pictures_split(stream->scan, stream->palette, stream->brief);
    for (guint i = 0; i < all->len; i++) {
        struct picture *picture = &g_array_index(all, struct picture, i);
        if (picture->to_s <= stream->done_s || picture->from_s >= until_s)
            continue;
        struct picture part = *picture;
        part.letters = g_steal_pointer(&picture->letters);
        part.from_s = fmax(part.from_s, stream->done_s);
        part.to_s = fmin(part.to_s, until_s);
        g_array_append_val(stream->pictures, part);
    }
    recording->keep_from_s = stream->done_s = fmax(stream->done_s, until_s);
}

bool picture_stream_is_full(const struct picture_stream *stream)
{
    double stretch_s = fmin(LONGEST_STRETCH_S, 0.6 * recording_room_s(stream->recording));
    return stream->recording->to_s - stream->done_s >= stretch_s + look_ahead_s(stream);
}

void picture_stream_forget(struct picture_stream *stream)
{
    g_clear_pointer(&stream->scan, scan_free);
    double busy_s = recording_room_s(stream->recording) / 4;
    recording_forget(stream->recording, stream->done_s - fmin(2 * LOOK_AHEAD_S, busy_s));
}
