#include "step/model_view.h"

#include <string.h>

/* The pictures of this long are compared, and a dark display is waited on for that long. */
#define CHOICE_S 0.4
#define TIMEOUT_S 4.0

enum palette board_palette(const struct board *board)
{
    return board->rgb ? PALETTE_RGB : board->bicolour ? PALETTE_RED_GREEN : PALETTE_ONE_COLOUR;
}

bool model_view_sync(struct job *job, double *now_s, GError **error)
{
    if (!timeline_sync(job->rig->timeline, error))
        return false;
    *now_s = channel_catch_up(job->recording);
    return true;
}

bool model_view_run_until(struct job *job, double time_s, GError **error)
{
    double now_s = 0;
    if (!model_view_sync(job, &now_s, error))
        return false;
    timeline_wait(job->rig->timeline, time_s - now_s + 1 / FRAME_RATE_HZ);
    return model_view_sync(job, &now_s, error);
}

void model_view_start_stream(struct job *job, struct picture_stream *stream)
{
    picture_stream_start(stream, job->recording, board_palette(job->rig->board), job->step_start_s);
}

bool model_view_advance(struct job *job, struct picture_stream *stream, double until_s,
                        GError **error)
{
    for (double wait_s = 0; (wait_s = picture_stream_wait_s(stream, until_s)) > 0;)
        if (!model_view_run_until(job, job->recording->to_s + wait_s, error))
            return false;
    picture_stream_advance(stream, false);
    return true;
}

static double still_s(const struct picture *picture, double until_s)
{
    return picture->fleeting ? 0 : fmin(picture->to_s, until_s) - picture->from_s;
}

/* Of those soon after the first: the picture stream is longer where the detector has had its try.
 */
static const struct picture *longest_lit(const struct picture_stream *stream,
                                         const struct board *board, const struct pixel *lit)
{
    const struct picture *best = NULL;
    double until_s = INFINITY;
    for (guint i = 0; i < stream->pictures->len; i++) {
        const struct picture *picture = &g_array_index(stream->pictures, struct picture, i);
        bool has_light = lit ? picture->letters[pixel_index(board, *lit)] != '.'
                             : strspn(picture->letters, ".") < board_pixels(board);
        if (!has_light || picture->from_s >= until_s)
            continue;
        until_s = fmin(until_s, picture->from_s + CHOICE_S);
        if (!best || still_s(picture, until_s) > 1.2 * still_s(best, until_s))
            best = picture;
    }
    return best;
}

static void keep(const struct picture_stream *stream, const struct picture *best,
                 struct model_picture *found)
{
    const struct scan *scan = stream->scan;
    /* What came before the step is not what it is asked about. */
    struct picture part = *best;
    double begun_s = scan_time_s(scan, best->from_s) + part.period_s;
    if (begun_s + 2 * part.period_s < part.still_to_s)
        part.still_from_s = fmax(part.still_from_s, begun_s);
    *found = (struct model_picture){
        .letters = g_strdup(best->letters),
        .levels = picture_levels(scan, &part),
        .from_s = best->from_s,
        .to_s = best->to_s,
        .still_from_s = scan_real_s(scan, part.still_from_s),
        .period_s = best->period_s,
        .frame_s = scan->frame_s,
        .scatter_s = scan->scatter_s,
        .share_uncertainty = picture_level_uncertainty(&part),
        .scan_lines = g_new(int, layout_pixels(scan->layout)),
    };
    for (size_t die = scan->layout->die_count; die-- > 0;)
        found->scan_lines[layout_pixel_of(scan->layout, die)] = scan->scan_lines[die];
}

bool model_view_find_picture(struct job *job, const struct pixel *lit, struct model_picture *found,
                             GError **error)
{
    g_auto(PictureStream) stream = {0};
    model_view_start_stream(job, &stream);
    model_picture_clear(found);
    for (double end_s = stream.done_s + TIMEOUT_S; !found->levels && stream.done_s < end_s;) {
        if (!model_view_advance(job, &stream, stream.done_s + CHOICE_S, error))
            return false;
        const struct picture *best = longest_lit(&stream, job->rig->board, lit);
        if (best)
            keep(&stream, best, found);
    }
    if (found->levels)
        job->recording->keep_from_s = found->from_s;
    return true;
}
