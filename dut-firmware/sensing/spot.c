#include "sensing/spot.h"

#include <string.h>

/* The window's loop may see a crossing 5 us late. */
#define SLACK_COUNTS 2

/* Two strong spots' four lines all cross before this time, and queue for the loop a count longer.
 */
#define CROWDED_COUNTS 8

/* A line that crosses after this time may have only room light and a strong spot's spill on it. */
#define FAINT_COUNTS 24

/* A line leads another if the other takes this much longer. Each value is a shift of the time. */
enum lead {
    TWICE = 0,
    HALF_AGAIN = 1,    /* room light charges all lines alike, however it drifts or flickers */
    QUARTER_AGAIN = 2, /* a row also has its red die's current, so it and its column differ by 8% */
};

/* What one window says about one corner. The upper bit means that the corner counts as lit. */
enum evidence {
    DARK,
    POSSIBLE, /* there are two spots, on either diagonal */
    INFERRED, /* likewise, but earlier windows point to this one */
    SEEN,     /* this window's times alone show it */
};

/* Four values of enum evidence in a byte: a window's corners, or a corner's latest windows. */
#define PACK(first, second, third, fourth) ((first) | (second) << 2 | (third) << 4 | (fourth) << 6)
#define LAST_TWO_WINDOWS PACK(SEEN, SEEN, DARK, DARK)
#define LAST_THREE_WINDOWS PACK(SEEN, SEEN, SEEN, DARK)
#define LIT_IN_ALL_FOUR PACK(INFERRED, INFERRED, INFERRED, INFERRED)

/* It is not inlined, so that the image fits a chip of 4 KB. */
static __attribute__((noinline)) bool leads(const struct crossing *early,
                                            const struct crossing *late, uint8_t lead)
{
    uint8_t slack = early->time < CROWDED_COUNTS ? SLACK_COUNTS + 1 : SLACK_COUNTS;
    if (lead == HALF_AGAIN && early->time > FAINT_COUNTS)
        lead = TWICE;
    return late->time > early->time + (uint8_t)(early->time >> lead) + slack;
}

/*
 * Chooses the diagonal for two spots of about equal strength. When one spot moves or comes on, the
 * other stays, so the right diagonal has a corner that was lit before. But a window in which the
 * change happens mixes the old lines with the new, and can point to any corner. So the other
 * diagonal must have been dark in both of the last two windows.
 */
static uint8_t infer_diagonal(const struct spot_corner *corners, bool one_axis_leads)
{
    uint8_t in_order = (corners[0].history | corners[3].history) & LAST_TWO_WINDOWS;
    uint8_t crossed = (corners[1].history | corners[2].history) & LAST_TWO_WINDOWS;
    if ((in_order & INFERRED) && !crossed)
        return PACK(INFERRED, DARK, DARK, INFERRED);
    if ((crossed & INFERRED) && !in_order && !one_axis_leads)
        return PACK(DARK, INFERRED, INFERRED, DARK);
    return PACK(POSSIBLE, POSSIBLE, POSSIBLE, POSSIBLE);
}

/* Returns the evidence for the window's four corners. */
static uint8_t judge_corners(const struct light_window *window, const struct spot_corner *corners)
{
    const struct crossing *rows = window->crossings[AXIS_ROWS];
    const struct crossing *columns = window->crossings[AXIS_COLUMNS];
    bool row_leads = leads(&rows[0], &rows[1], QUARTER_AGAIN);
    bool column_leads = leads(&columns[0], &columns[1], QUARTER_AGAIN);
    bool two_rows = leads(&rows[1], &rows[2], HALF_AGAIN);
    bool two_columns = leads(&columns[1], &columns[2], HALF_AGAIN);
    if (two_columns && row_leads && leads(&columns[1], &rows[1], TWICE))
        return PACK(SEEN, SEEN, DARK, DARK);
    if (two_rows && column_leads && leads(&rows[1], &columns[1], TWICE))
        return PACK(SEEN, DARK, SEEN, DARK);
    if (!two_rows || !two_columns)
        return row_leads && column_leads ? SEEN : DARK;
    if (row_leads && column_leads)
        return PACK(SEEN, DARK, DARK, SEEN);
    return infer_diagonal(corners, row_leads || column_leads);
}

static uint8_t history_of(const struct spot_tracker *tracker, uint8_t pixel)
{
    uint8_t history = DARK;
    for (uint8_t corner = 0; corner < SPOT_CORNERS; corner++)
        if (tracker->earlier[corner].pixel == pixel)
            history |= tracker->earlier[corner].history;
    return history;
}

/* Notes this window's corners. A pixel that was a corner of the last one keeps its history. */
static void take_corners(struct spot_tracker *tracker, const struct light_window *window)
{
    memcpy(tracker->earlier, tracker->corners, sizeof tracker->earlier);
    struct spot_corner *corner = tracker->corners;
    for (uint8_t i = 0; i < SPOT_CORNERS; i++, corner++) {
        const struct crossing *row = &window->crossings[AXIS_ROWS][0];
        const struct crossing *column = &window->crossings[AXIS_COLUMNS][0];
        if (i & 2)
            row++;
        if (i & 1)
            column++;
        corner->pixel = (uint8_t)(8 * row->line + column->line);
        corner->time = row->time > column->time ? row->time : column->time;
        corner->history = history_of(tracker, corner->pixel);
    }
}

static bool has_all(uint8_t history, uint8_t wanted)
{
    return (history & wanted) == wanted;
}

void spot_track(struct spot_tracker *tracker, const struct light_window *window)
{
    struct spot_corner *corner = tracker->corners;
    take_corners(tracker, window);
    uint8_t evidence = judge_corners(window, corner);

    /* Two changes at once can mislead the inference, but spots on the move soon leave it behind. */
    uint8_t rested = DARK;
    if (has_all(corner[0].history & corner[3].history, LIT_IN_ALL_FOUR))
        rested = evidence & PACK(INFERRED, DARK, DARK, INFERRED);
    if (has_all(corner[1].history & corner[2].history, LIT_IN_ALL_FOUR))
        rested = evidence & PACK(DARK, INFERRED, INFERRED, DARK);

    uint8_t needed = LAST_TWO_WINDOWS;
    for (uint8_t i = 0; i < SPOT_CORNERS; i++, corner++, evidence >>= 2, rested >>= 2) {
        corner->history = (uint8_t)(corner->history << 2 | (evidence & SEEN));
        if (has_all(corner->history, needed) || (rested & INFERRED))
            spot_found(corner->pixel, corner->time);
        needed = LAST_THREE_WINDOWS;
    }
}
