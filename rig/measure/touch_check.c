#include "measure/touch_check.h"

#include <math.h>

#include "instruments/finger.h"

enum {
    BISECTIONS = 6
};

static void tap(struct rig *rig, struct tap_timing timing, struct pixel pixel, double pressure)
{
    pointer_travel(rig, &pointer_finger, point_of(pixel));
    pointer_press(rig, &pointer_finger, &(struct force){.pressure = pressure});
    timeline_wait(rig->timeline, timing.down_s);
    pointer_lift(rig, &pointer_finger);
    timeline_wait(rig->timeline, timing.up_s);
}

/* Of the lines that a pass taps, starting from `first`. */
static int nearest_tapped(int line, int first, int lines)
{
    int last = (lines - 1 - first) / TOUCH_CELL_SPACING;
    int nearest = (line - first + TOUCH_CELL_SPACING / 2) / TOUCH_CELL_SPACING;
    return first + TOUCH_CELL_SPACING * MIN(nearest, last);
}

/*
 * Sets `wrong` to 0 or 1 for each cell of the pass that starts at `first`. Firmware is apt to read
 * its screen just after it answers the link, so with no pause the first tap would land mid-reading.
 */
static bool run_pass(struct job *job, struct tap_timing timing, struct pixel first, double pause_s,
                     double *wrong, GError **error)
{
    const struct board *board = job->rig->board;
    if (!link_clear(job->rig, error))
        return false;
    timeline_wait(job->rig->timeline, pause_s);
    for (int row = first.row; row < board->rows; row += TOUCH_CELL_SPACING)
        for (int column = first.column; column < board->columns; column += TOUCH_CELL_SPACING) {
            struct pixel pixel = {row, column};
            tap(job->rig, timing, pixel, USUAL_FORCE.pressure);
            wrong[pixel_index(board, pixel)] = 0;
        }
    g_autofree uint8_t *drawn = g_malloc(board_pixels(board));
    if (!link_read_frame(job->rig, drawn, error))
        return false;
    for (size_t i = 0; i < board_pixels(board); i++) {
        struct pixel pixel = pixel_at(board, i);
        size_t tapped = pixel_index(
            board, (struct pixel){nearest_tapped(pixel.row, first.row, board->rows),
                                  nearest_tapped(pixel.column, first.column, board->columns)});
        if ((drawn[i] != 0) != (tapped == i))
            wrong[tapped] = 1;
    }
    return true;
}

static int count_wrong(const struct board *board, const double *wrong)
{
    int count = 0;
    for (size_t i = 0; i < board_pixels(board); i++)
        count += wrong[i] == 1;
    return count;
}

/* Runs a pass again, and adds up the cells that come out otherwise than in `wrong`. */
static bool repeat_pass(struct job *job, struct tap_timing timing, struct pixel first,
                        const double *wrong, int *changed, GError **error)
{
    size_t pixels = board_pixels(job->rig->board);
    g_autofree double *again = g_memdup2(wrong, pixels * sizeof *wrong);
    if (!run_pass(job, timing, first, timing.up_s + timing.down_s / 3, again, error))
        return false;
    for (size_t i = 0; i < pixels; i++)
        *changed += (again[i] == 1) != (wrong[i] == 1);
    return true;
}

bool touch_check_cells(struct job *job, struct tap_timing timing, int passes, const char *plot_name,
                       const char *plot_title, struct cell_count *count, GError **error)
{
    const struct board *board = job->rig->board;
    g_autofree double *wrong = g_new0(double, board_pixels(board));
    for (size_t i = 0; i < board_pixels(board); i++)
        wrong[i] = NAN;
    int found = 0, changed = 0;
    /* Along diagonals, so that the first few passes already reach every row and column. */
    for (int pass = 0; pass < passes; pass++) {
        struct pixel first = {pass % TOUCH_CELL_SPACING,
                              (pass + pass / TOUCH_CELL_SPACING) % TOUCH_CELL_SPACING};
        if (first.row >= board->rows || first.column >= board->columns)
            continue;
        int found_before = found;
        if (!run_pass(job, timing, first, timing.up_s, wrong, error))
            return false;
        found = count_wrong(board, wrong);
        if (found > found_before && !repeat_pass(job, timing, first, wrong, &changed, error))
            return false;
    }
    *count = (struct cell_count){.wrong = found, .uncertainty = sqrt(changed)};
    for (size_t i = 0; i < board_pixels(board); i++)
        count->tapped += !isnan(wrong[i]);
    result_plot_map(job->result, plot_name, plot_title, "1 for a wrong cell", wrong, board->rows,
                    board->columns);
    return link_clear(job->rig, error);
}

struct pressure_search {
    struct job *job;
    struct tap_timing timing;
    struct pixel pixel;
    int stray_pixels;
};

static bool try_pressure(struct pressure_search *search, double pressure, bool *draws,
                         GError **error)
{
    struct rig *rig = search->job->rig;
    g_autofree uint8_t *drawn = g_malloc(board_pixels(rig->board));
    tap(rig, search->timing, search->pixel, pressure);
    if (!link_read_frame(rig, drawn, error))
        return false;
    int lit = 0;
    for (size_t i = 0; i < board_pixels(rig->board); i++)
        lit += drawn[i] != 0;
    int stray = lit - (drawn[pixel_index(rig->board, search->pixel)] != 0);
    search->stray_pixels = MAX(search->stray_pixels, stray);
    *draws = lit > 0;
    return !*draws || link_clear(rig, error);
}

static bool find_end(struct pressure_search *search, double utmost, struct estimate *percent,
                     GError **error)
{
    bool draws = false;
    if (!try_pressure(search, utmost, &draws, error))
        return false;
    if (draws) {
        *percent = (struct estimate){100 * utmost, 0, "the end of the stand-in's range"};
        return true;
    }
    double inside = USUAL_FORCE.pressure;
    double outside = utmost;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (inside + outside) / 2;
        if (!try_pressure(search, middle, &draws, error))
            return false;
        *(draws ? &inside : &outside) = middle;
    }
    double width = hypot(inside - outside, finger_pressure_step(inside));
    *percent = (struct estimate){100 * (inside + outside) / 2, 100 * width / sqrt(12), NULL};
    return true;
}

bool touch_check_pressure(struct job *job, struct tap_timing timing, struct pixel pixel,
                          struct pressure_window *window, GError **error)
{
    struct pressure_search search = {job, timing, pixel, 0};
    bool draws = false;
    if (!link_clear(job->rig, error) || !try_pressure(&search, USUAL_FORCE.pressure, &draws, error))
        return false;
    window->lightest_percent = window->firmest_percent =
        estimate_none("a touch of the usual pressure draws nothing");
    if (draws && (!find_end(&search, 0, &window->lightest_percent, error) ||
                  !find_end(&search, 1, &window->firmest_percent, error)))
        return false;
    window->stray_pixels = search.stray_pixels;
    return true;
}

/* The longest that the firmware takes over a raw scan. */
#define SCAN_S 3e-3

bool touch_check_scan(struct rig *rig, struct point point, double pressure, struct touch_scan *scan,
                      GError **error)
{
    uint16_t words[2 * TOUCH_READING_WORDS];
    pointer_travel(rig, &pointer_finger, point);
    pointer_press(rig, &pointer_finger, &(struct force){.pressure = pressure});
    bool read = link_scan(rig, NULL, 0, SCAN_S, words, G_N_ELEMENTS(words), error);
    pointer_lift(rig, &pointer_finger);
    if (read)
        *scan = (struct touch_scan){{words[0], words[1], words[2], words[3]},
                                    {words[4], words[5], words[6], words[7]}};
    return read;
}
