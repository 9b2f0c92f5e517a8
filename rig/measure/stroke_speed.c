/* The fastest stroke that misses no pixel: halve the speed until it is clean, then bisect. */
#include <string.h>

#include "observe/view.h"

enum {
    BISECTIONS = 3,
    MOST_SPEEDS = 32,
};

struct search {
    struct job *job;
    struct stroke stroke;
    GArray *pixels; /* that the path goes through */
    int strokes;    /* at each speed */
    size_t tried;
    double speeds[MOST_SPEEDS], missed[MOST_SPEEDS];
};

static GArray *pixels_on(const struct board *board, const struct point *path, size_t count)
{
    GArray *pixels = g_array_new(FALSE, FALSE, sizeof(struct pixel));
    for (size_t leg = 1; leg < count; leg++) {
        double down = path[leg].row - path[leg - 1].row;
        double across = path[leg].column - path[leg - 1].column;
        int steps = (int)fmax(round(fmax(fabs(down), fabs(across))), 1);
        for (int i = leg > 1; i <= steps; i++) {
            struct pixel pixel =
                pixel_nearest(board, (struct point){path[leg - 1].row + down * i / steps,
                                                    path[leg - 1].column + across * i / steps});
            g_array_append_val(pixels, pixel);
        }
    }
    return pixels;
}

static bool try_speed(struct search *search, double speed, bool *clean, GError **error)
{
    struct job *job = search->job;
    struct rig *rig = job->rig;
    g_autofree char *letters = g_malloc0(search->pixels->len);
    int missed = 0;
    search->stroke.pixels_per_s = speed;
    for (int i = 0; i < search->strokes && missed == 0; i++) {
        pointer_travel(rig, search->stroke.pointer, search->stroke.path[0]);
        if (!job_clear(job, error))
            return false;
        timeline_wait(rig->timeline,
                      job->lit_pixel.period_s * (1 + rig->board->rows * job_phase(job, (size_t)i)));
        pointer_stroke(rig, &search->stroke);
        timeline_wait(rig->timeline, 2 * job->lit_pixel.period_s);
        if (!view_pixels(job, (const struct pixel *)(void *)search->pixels->data,
                         search->pixels->len, letters, error))
            return false;
        for (guint p = 0; p < search->pixels->len; p++)
            missed += letters[p] == '.';
    }
    search->speeds[search->tried] = speed;
    search->missed[search->tried++] = missed;
    *clean = missed == 0;
    return true;
}

static bool find_fastest(struct search *search, double slowest, double fastest,
                         struct estimate *estimate, GError **error)
{
    double good = fastest;
    double bad = NAN;
    for (bool clean = false;;) {
        if (!try_speed(search, good, &clean, error))
            return false;
        if (clean)
            break;
        if (good <= slowest) {
            *estimate = estimate_none("even the slowest stroke misses pixels");
            return true;
        }
        bad = good;
        good = fmax(good / 2, slowest);
    }
    if (isnan(bad)) {
        *estimate = (struct estimate){good, 0, "a lower bound: the fastest stroke tried was clean"};
        return true;
    }
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = sqrt(good * bad);
        bool clean = false;
        if (!try_speed(search, middle, &clean, error))
            return false;
        *(clean ? &good : &bad) = middle;
    }
    *estimate = (struct estimate){good, bad - good, NULL};
    return true;
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    const struct board *board = job->rig->board;
    const struct argument *path = step_argument(step, "path");
    int row = (board->rows - 1) / 2;
    const struct point across[] = {{row, 0}, {row, board->columns - 1}};
    struct stroke stroke = {step_pointer(step),
                            step_force(step),
                            path->given ? ARGUMENT_ITEMS(path, struct point) : across,
                            path->given ? path->list->len : G_N_ELEMENTS(across),
                            0,
                            step_number(step, "rest")};
    g_autoptr(GArray) pixels = pixels_on(board, stroke.path, stroke.count);
    struct search search = {.job = job,
                            .stroke = stroke,
                            .pixels = pixels,
                            .strokes = (int)step_number(step, "strokes")};
    struct estimate fastest;
    if (!lit_pixel_learn(job, error) ||
        !find_fastest(&search, step_number(step, "slowest"), step_number(step, "fastest"), &fastest,
                      error))
        return false;

    job_measure(job, "fastest_stroke_px_s", fastest);
    struct plot *plot = result_plot_xy(job->result, "strokes", "Missed pixels against stroke speed",
                                       (struct plot_axis){"Speed (pixels/s)", true},
                                       (struct plot_axis){"Missed pixels", false});
    plot_add_series(plot, "Strokes tried", PLOT_POINTS, search.speeds, search.missed, search.tried);
    if (!isnan(fastest.value))
        plot_add_marker(plot, "fastest clean", fastest.value);
    return true;
}

static bool check(const struct step *step, const struct board *board, GError **error)
{
    (void)board;
    return step_number(step, "slowest") < step_number(step, "fastest") ||
           fail(error, ERROR_INPUT, "slowest must be below fastest");
}

const struct step_type step_measure_stroke_speed = {
    .name = "measure stroke speed",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "Finds the fastest stroke that misses no pixel.",
    .arguments = {ARGUMENT("path", ARGUMENT_PATH, OPTIONAL, "Left out, the middle row."),
                  QUANTITY_ARGUMENT("slowest", UNIT_PIXELS_PER_SECOND, 0.1, 1e4, "1 px/s",
                                    "Where the search gives up."),
                  QUANTITY_ARGUMENT("fastest", UNIT_PIXELS_PER_SECOND, 0.1, 1e4, "2000 px/s",
                                    "Where it starts."),
                  COUNT_ARGUMENT("strokes", 1, 100, "3",
                                 "How many must be clean, each at another scan phase."),
                  TIME_ARGUMENT("rest", "0", "At each end, on top of half a pixel's time."),
                  POINTER_ARGUMENTS},
    .measurements = {{"fastest_stroke_px_s", "px/s",
                      "The fastest speed at which every stroke was clean."}},
    .check = check,
    .run = run,
};
