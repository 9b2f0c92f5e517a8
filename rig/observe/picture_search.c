#include "observe/picture_search.h"

#include <string.h>

#include "observe/detector_picture.h"
#include "observe/detector_reach.h"
#include "step/model_view.h"

/*
 * Firmware may finish its frame before it shows what an earlier step caused. So a picture counts
 * as there from the start if it begins within this many frames.
 */
#define GRACE_FRAMES 1.25

/* A scan that stops, dark, for this long is seen as a blank picture too: a way to blink. */
#define DARK_PAUSE_LEAST_S 0.05

/* How far the picture stream is developed at a time, at first: a step should end soon after its
 * picture. */
#define FIRST_STRIDE_S 0.25

void picture_search_clear(struct picture_search *search)
{
    g_clear_pointer(&search->nearest, g_free);
    g_clear_pointer(&search->last, g_free);
    g_clear_pointer(&search->why, g_free);
    *search = (struct picture_search){search->expected, search->count, search->within_s};
}

static bool is_done(const struct picture_search *search)
{
    return search->found == search->count;
}

static const char *next_expected(const struct picture_search *search, const struct board *board)
{
    return search->expected + search->found * board_pixels(board);
}

static int faults_of(struct picture_difference difference)
{
    return difference.missed + difference.stray;
}

/* One picture that was seen can stand for one that is expected. */
static void offer(struct picture_search *search, const struct board *board, const char *letters,
                  double time_s)
{
    if (is_done(search) || g_strcmp0(search->last, letters) == 0)
        return;
    g_free(search->last);
    search->last = g_strdup(letters);
    struct picture_difference difference =
        picture_compare(board, next_expected(search, board), letters);
    if (!search->nearest || faults_of(difference) < faults_of(search->difference)) {
        g_free(search->nearest);
        search->nearest = g_strdup(letters);
        search->nearest_s = time_s;
        search->difference = difference;
    }
    if (faults_of(difference) > 0)
        return;
    search->found++;
    search->found_s = time_s;
    if (!is_done(search))
        g_clear_pointer(&search->nearest, g_free);
}

/*
 * The shroud's detector now and then takes a still picture for a moving one, by the chance of its
 * sampling. A test pattern stays for as long as the rig likes, so that is read once more.
 */
static bool read_picture(struct job *job, const struct picture_request *request,
                         struct still_picture *picture, GError **error)
{
    bool may_repeat = !job->rig->head && job->pattern.kind != PATTERN_OFF;
    return detector_picture_read(job, request, picture, error) &&
           (!picture->why || !may_repeat || detector_picture_read(job, request, picture, error));
}

/* Reads again and again until the time is up. */
static bool search_with_detector(struct job *job, struct picture_search *search, bool once,
                                 GError **error)
{
    const struct board *board = job->rig->board;
    double start_s = timeline_now_s(job->rig->timeline);
    for (double time_s = 0; !is_done(search) && (time_s == 0 || time_s <= search->within_s);
         time_s = once ? INFINITY : timeline_now_s(job->rig->timeline) - start_s) {
        g_autofree char *expected = g_strndup(next_expected(search, board), board_pixels(board));
        g_auto(StillPicture) picture = {0};
        if (!read_picture(job, &(struct picture_request){expected, false, isnan(search->within_s)},
                          &picture, error))
            return false;
        bool changed = search->last && strcmp(search->last, picture.letters) != 0;
        if (!search->why && (picture.why || changed))
            search->why = g_strdup(picture.why ? picture.why
                                               : "the picture changed between two reads, so the "
                                                 "detector may have missed one; use --view model "
                                                 "on the virtual bench");
        if (!picture.why)
            offer(search, board, picture.letters, time_s);
        if (timeline_now_s(job->rig->timeline) == start_s)
            break; /* it declined without looking, and would again */
    }
    if (is_done(search))
        g_clear_pointer(&search->why, g_free);
    else if (job->rig->head && !search->why && !isnan(search->within_s))
        search->why =
            g_strdup("the head reads one picture at its own pace, and may have missed this one; "
                     "wait until it holds still, and expect it without \"within\"");
    return true;
}

static double grace_s(const struct scan *scan)
{
    return isnan(scan->frame_s) ? 0 : GRACE_FRAMES * scan->frame_s;
}

/* Offers the picture, and each dark pause within it as a blank one followed by it again. */
static void offer_with_pauses(struct picture_search *search, const struct job *job,
                              const struct picture_stream *stream, const struct picture *picture)
{
    const struct board *board = job->rig->board;
    double end_s = job->step_start_s + search->within_s;
    offer(search, board, picture->letters, picture->from_s - job->step_start_s);
    g_autofree char *blank = g_strnfill(board_pixels(board), '.');
    for (guint i = 0; i < stream->scan->pauses->len; i++) {
        const struct pause *pause = &g_array_index(stream->scan->pauses, struct pause, i);
        if (!pause->dark || pause->cut_s < DARK_PAUSE_LEAST_S ||
            strcmp(picture->letters, blank) == 0)
            continue;
        if (pause->start_s >= picture->from_s && pause->start_s < fmin(picture->to_s, end_s) &&
            !is_done(search) &&
            faults_of(picture_compare(board, next_expected(search, board), blank)) == 0) {
            offer(search, board, blank, pause->start_s - job->step_start_s);
            if (pause->end_s + grace_s(stream->scan) < fmin(picture->to_s, end_s))
                offer(search, board, picture->letters, pause->end_s - job->step_start_s);
        }
    }
}

/* Offers the expected picture if it may have been shown briefly just as this one began. */
static void offer_brief(struct picture_search *search, const struct job *job,
                        const struct picture_stream *stream, const struct picture *picture)
{
    const struct board *board = job->rig->board;
    for (guint i = 0; i < stream->brief->len; i++) {
        const struct picture *brief = &g_array_index(stream->brief, struct picture, i);
        if (brief->from_s == picture->from_s &&
            faults_of(picture_compare(board, next_expected(search, board), brief->letters)) == 0) {
            offer(search, board, brief->letters, brief->from_s - job->step_start_s);
            return;
        }
    }
}

static void offer_first_pictures(struct picture_search *search, const struct job *job,
                                 const struct picture_stream *stream)
{
    const struct scan *scan = stream->scan;
    double latest_s = scan_real_s(scan, scan_time_s(scan, job->step_start_s) + grace_s(scan));
    bool guessed = false;
    for (guint i = 0; i < stream->pictures->len; i++) {
        const struct picture *picture = &g_array_index(stream->pictures, struct picture, i);
        if (i > 0 && picture->from_s > latest_s)
            break;
        offer(search, job->rig->board, picture->letters, picture->from_s - job->step_start_s);
        guessed = guessed || picture->fleeting;
    }
    if (guessed && !is_done(search))
        search->why = g_strdup("the picture changes in every frame, so none is shown for long "
                               "enough to be told from its neighbours; use \"within\"");
}

static bool search_with_model(struct job *job, struct picture_search *search, GError **error)
{
    g_auto(PictureStream) stream = {0};
    model_view_start_stream(job, &stream);
    if (isnan(search->within_s)) {
        if (!model_view_advance(job, &stream, stream.done_s + 0.1, error))
            return false;
        offer_first_pictures(search, job, &stream);
        return true;
    }
    double end_s = job->step_start_s + search->within_s;
    stream.brief = pictures_new();
    do {
        double stride_s = fmax(FIRST_STRIDE_S, (stream.done_s - job->step_start_s) / 4);
        if (!model_view_advance(job, &stream, fmin(stream.done_s + stride_s, end_s + 0.01), error))
            return false;
        for (guint i = 0; i < stream.pictures->len && !is_done(search); i++) {
            const struct picture *picture = &g_array_index(stream.pictures, struct picture, i);
            if (picture->from_s > end_s)
                break;
            offer_brief(search, job, &stream, picture);
            if (!is_done(search))
                offer_with_pauses(search, job, &stream, picture);
        }
    } while (!is_done(search) && stream.done_s <= end_s);
    return true;
}

/* Whether the model view, too, has the detector's picture from the step's start until now. */
static bool model_agrees(struct job *job, const struct picture_search *search, bool *agrees,
                         GError **error)
{
    const struct board *board = job->rig->board;
    g_auto(PictureStream) stream = {0};
    if (!model_view_sync(job, &(double){0}, error))
        return false;
    model_view_start_stream(job, &stream);
    picture_stream_advance(&stream, true);
    job->recording->keep_from_s = job->step_start_s;
    *agrees = true;
    for (guint i = 0; i < stream.pictures->len; i++) {
        const struct picture *picture = &g_array_index(stream.pictures, struct picture, i);
        if (picture->to_s < job->step_start_s + grace_s(stream.scan))
            continue;
        for (size_t p = 0; p < board_pixels(board); p++)
            *agrees = *agrees && (search->expected[p] == '?' ||
                                  (picture->letters[p] == '.') == (search->nearest[p] == '.'));
        if (job->rig->link.state == LINK_PRESENT)
            break; /* the rig's own test pattern may come next */
    }
    return true;
}

/* The detector has one try, at a picture that is there now and holds still. */
static bool detector_answers(struct job *job, struct picture_search *search, bool *answers,
                             GError **error)
{
    double now_s = 0;
    if (!model_view_sync(job, &now_s, error))
        return false;
    if (search->count > 1 || !board_fits_shroud(job->rig->board) ||
        now_s > job->step_start_s + 0.01)
        return true;
    g_autoptr(GError) cause = NULL;
    if (!search_with_detector(job, search, true, &cause)) {
        if (!error_is(cause, ERROR_BOARD) || job->rig->link.unanswered)
            g_propagate_error(error, g_error_copy(cause));
        return error_is(cause, ERROR_BOARD) && !job->rig->link.unanswered;
    }
    if (search->why || (!is_done(search) && !isnan(search->within_s)))
        return true;
    return model_agrees(job, search, answers, error);
}

bool picture_search_run(struct job *job, struct picture_search *search, GError **error)
{
    if (job->choice == VIEW_DETECTOR)
        return detector_can_see(job, error) && search_with_detector(job, search, false, error);
    bool answers = false;
    if (job->choice == VIEW_AUTO && !detector_answers(job, search, &answers, error))
        return false;
    if (answers)
        return true;
    picture_search_clear(search);
    job->source = SOURCE_MODEL;
    if (!search_with_model(job, search, error))
        return false;
    job->resume_s =
        job->step_start_s + (is_done(search) ? search->found_s : fmax(search->within_s, 0));
    return true;
}
