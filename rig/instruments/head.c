#include "instruments/head.h"

#include "instruments/light_sources.h"

/* For the head to stop swaying (assumed). */
#define SETTLE_S 0.02

/* The search for a corner may stray this far from it, in pitches. */
#define SEARCH_PITCHES 0.85

static void place_mm(const struct head *head, struct point point, double mm[STAGE_AXES])
{
    matrix_place_to_mm(&head->matrix, point.row, point.column, mm);
    mm[STAGE_Z] = head->matrix.first_mm[STAGE_Z];
}

bool head_check_reach(const struct head *head, const struct board *board, GError **error)
{
    for (int corner = 0; head->stage && corner < 4; corner++) {
        double mm[STAGE_AXES];
        g_autoptr(GError) cause = NULL;
        place_mm(head,
                 (struct point){corner / 2 ? board->rows - 1 + SEARCH_PITCHES : -SEARCH_PITCHES,
                                corner % 2 ? board->columns - 1 + SEARCH_PITCHES : -SEARCH_PITCHES},
                 mm);
        if (!stage_check_reach(&head->file->stage, mm, &cause))
            return fail(error, ERROR_INPUT,
                        "%s: the stage cannot reach all of board %s, with room to find its "
                        "corners and to lift the head: %s",
                        head->file->path, board->name, cause->message);
    }
    return true;
}

bool head_keep_failure(struct head *head, GError *cause, GError **error)
{
    /* A stall or a board's fault says nothing against the head. */
    if (!head->failure && (error_is(cause, ERROR_RIG) || error_is(cause, ERROR_ABORTED)))
        head->failure = g_error_copy(cause);
    g_propagate_error(error, cause);
    return false;
}

/* Nothing is timed while the head moves, whatever contact is held. */
static bool let_time_pass(void *owner, double seconds, GError **error)
{
    struct timeline *timeline = owner;
    timeline_excuse_gaps(timeline);
    timeline_wait(timeline, seconds);
    return timeline_sync(timeline, error);
}

bool head_travel(struct rig *rig, struct point point, GError **error)
{
    struct head *head = rig->head;
    struct timeline *timeline = rig->timeline;
    double mm[STAGE_AXES];
    GError *cause = NULL;
    place_mm(head, point, mm);
    if (!timeline_sync(timeline, error))
        return false;
    head->at = (struct pixel){-1, -1};
    /* A real machine's pace must not reach the bench, or no two runs would be alike. */
    if (!stage_move(head->stage, mm, head->shadow ? NULL : let_time_pass, timeline, &cause) ||
        (head->shadow && !stage_move(head->shadow, mm, let_time_pass, timeline, &cause)))
        return head_keep_failure(head, cause, error);
    timeline_wait(timeline, SETTLE_S);
    return true;
}

static bool is_on(const struct head *head, struct pixel pixel)
{
    return head->placed && pixels_equal(head->at, pixel);
}

bool head_move(struct rig *rig, struct pixel pixel, GError **error)
{
    struct head *head = rig->head;
    if (is_on(head, pixel))
        return true;
    if (!head->placed || timeline_is_listening(rig->timeline))
        return fail(error, ERROR_SKIP, "needs %s", instrument_name(INSTRUMENT_MULTIPLEXER));
    double start_s = timeline_now_s(rig->timeline);
    double level_a = rig->emitter.level_a;
    emitter_shine(rig, 0);
    if (!(head->stage ? head_travel(rig, (struct point){pixel.row, pixel.column}, error)
                      : head->ask_operator(rig, pixel, error)))
        return false;
    head->at = pixel;
    emitter_shine(rig, level_a);
    rig->travel_s += timeline_now_s(rig->timeline) - start_s;
    return true;
}

void head_go(struct rig *rig, struct pixel pixel)
{
    GError *cause = NULL;
    if (!head_move(rig, pixel, &cause))
        timeline_fail(rig->timeline, cause);
}

/* Always to the nearest that is left; of two as near, along the row. */
size_t *head_order(const struct head *head, const struct cell *cells, size_t count)
{
    size_t *order = g_new(size_t, count + 1);
    for (size_t i = 0; i < count; i++)
        order[i] = i;
    struct pixel at = head->at;
    for (size_t done = 0; done < count; done++) {
        size_t best = done;
        double nearest = INFINITY;
        for (size_t i = done; i < count; i++) {
            struct pixel pixel = cells[order[i]].pixel;
            double distance = hypot(1.01 * (pixel.row - at.row), pixel.column - at.column);
            best = distance < nearest ? i : best;
            nearest = fmin(nearest, distance);
        }
        size_t chosen = order[best];
        order[best] = order[done];
        order[done] = chosen;
        at = cells[chosen].pixel;
    }
    return order;
}

double head_hop_s(const struct head *head)
{
    return head->stage
               ? stage_hop_s(&head->file->stage, matrix_place_pitch_mm(&head->matrix)) + SETTLE_S
               : INFINITY;
}
