/*
 * How long one row's columns show in another row, from a single lit pixel; or with no link, from
 * the worst ghost of the firmware's own picture.
 *
 * A ghost of a microsecond in a row of two milliseconds is fainter than what leaks through the
 * shroud's walls. A pixel beside the lit one gets the same leak and no ghost, and so tells them
 * apart.
 */
#include "observe/head_view.h"
#include "observe/still_picture.h"
#include "observe/view.h"
#include "statistics/noise_bias.h"
#include "step/model_view.h"

/* Each cell's light is the mean of at least so long. */
#define LEAST_DWELL_S 0.03

/* How much one wall may leak more than another (assumed). */
#define LEAK_UNCERTAINTY 0.2

/* Such flashes are shorter than a sample's time, and their area depends a little on its phase. */
#define SAMPLING_UNCERTAINTY 0.05

static bool survey(struct job *job, struct pattern pattern, const struct cell *cells, size_t count,
                   struct reading *readings, GError **error)
{
    return job_show_pattern(job, pattern, error) &&
           detector_survey(job->rig, cells, count, lit_pixel_dwell_s(job, LEAST_DWELL_S), readings,
                           error);
}

/*
 * The lit pixel's column, with the pixel beside it in its own place. The gain stays that of a lit
 * pixel: a ghost is as bright, and would clip in the amplifier before the filter spreads it out.
 */
static bool read_column(struct job *job, struct pixel lit, double height_v,
                        struct estimate *light_v, bool *leaky, GError **error)
{
    size_t rows = (size_t)job->rig->board->rows;
    struct cell cells[MATRIX_MAX_SIDE] = {0};
    struct reading shown[MATRIX_MAX_SIDE];
    struct reading blank[MATRIX_MAX_SIDE];
    for (size_t row = 0; row < rows; row++)
        cells[row].pixel = (struct pixel){(int)row, lit.column};
    cells[lit.row].pixel.column += lit.column > 0 ? -1 : 1;

    if (!survey(job, (struct pattern){PATTERN_PIXEL, LINK_PLANE_GREEN, lit}, cells, rows, shown,
                error) ||
        !survey(job, (struct pattern){PATTERN_BLANK, 0, {0, 0}}, cells, rows, blank, error))
        return false;
    for (size_t row = 0; row < rows; row++)
        light_v[row] = (struct estimate){shown[row].mean_v - blank[row].mean_v,
                                         hypot(shown[row].noise_v, blank[row].noise_v), NULL};
    /* The probe's leak is larger and less even, so a ghost that stands above it is read alone. */
    for (int row = MAX(lit.row - 1, 0); row <= lit.row + 1 && row < (int)rows; row++) {
        double most_leak_v = HEAD_MOST_LEAK_SHARE * height_v;
        leaky[row] = !job->rig->head || row == lit.row || shown[row].peak_v < 3 * most_leak_v ||
                     blank[row].peak_v > most_leak_v;
        if (!leaky[row] &&
            !(job_show_pattern(job, (struct pattern){PATTERN_PIXEL, LINK_PLANE_GREEN, lit},
                               error) &&
              head_view_ghost_flashes(job, cells[row].pixel, height_v, &light_v[row], error)))
            return false;
    }
    return true;
}

/* The lit pixel alone, whose flash is the measure of a microsecond of light. */
static bool read_height(struct job *job, struct pixel lit, double *height_v, GError **error)
{
    struct reading reading;
    if (!survey(job, (struct pattern){PATTERN_PIXEL, LINK_PLANE_GREEN, lit},
                &(struct cell){lit, false}, 1, &reading, error))
        return false;
    *height_v = reading.peak_v;
    return reading.mean_v > 0.1 * job->lit_pixel.mean_v ||
           fail(error, ERROR_BOARD, "pixel [%d, %d] gives no light", lit.row, lit.column);
}

static bool from_pixel(struct job *job, struct pixel lit, GError **error)
{
    struct estimate light_v[MATRIX_MAX_SIDE] = {0};
    bool leaky[MATRIX_MAX_SIDE] = {0};
    double height_v = 0;
    if (!lit_pixel_learn(job, error) || !read_height(job, lit, &height_v, error) ||
        !read_column(job, lit, height_v, light_v, leaky, error))
        return false;

    double us_per_v = 1e6 * job->lit_pixel.period_s / height_v;
    struct estimate leak = light_v[lit.row];
    struct estimate worst = {-INFINITY, 0, NULL};
    double rows[MATRIX_MAX_SIDE];
    double overlaps_us[MATRIX_MAX_SIDE];
    size_t count = 0;
    for (int row = 0; row < job->rig->board->rows; row++) {
        if (row == lit.row)
            continue;
        double leak_error_v =
            leaky[row] ? hypot(leak.uncertainty, LEAK_UNCERTAINTY * leak.value) : 0;
        double us = us_per_v * (light_v[row].value - (leaky[row] ? leak.value : 0));
        if (us > worst.value)
            worst =
                (struct estimate){us,
                                  hypot(us_per_v * hypot(light_v[row].uncertainty, leak_error_v),
                                        SAMPLING_UNCERTAINTY * us),
                                  NULL};
        rows[count] = row;
        overlaps_us[count++] = us;
    }
    worst.uncertainty =
        hypot(worst.uncertainty, us_per_v * leak.uncertainty * expected_maximum((double)count));
    job_measure(job, "row_overlap_us", worst);
    struct plot *plot = result_plot_xy(
        job->result, "overlap", "One pixel's light in the other rows",
        (struct plot_axis){"Row", false}, (struct plot_axis){"Light in each scan (us)", false});
    plot_add_series(plot, "Its column", PLOT_POINTS, rows, overlaps_us, count);
    plot_add_marker(plot, "lit", lit.row);
    return job_show_pattern(job, job->pattern, error);
}

/* `blank` is NULL, or the light that a blank display has too, such as a glow that a pen needs. */
static bool from_picture(struct job *job, const struct reading *blank, GError **error)
{
    const struct board *board = job->rig->board;
    g_auto(StillPicture) picture = {0};
    if (!still_picture_for_ghosts(job, &picture, error))
        return false;
    if (picture.why)
        return job_measure_none(job, picture.why);
    double us_per_level = 1e6 * picture.period_s / picture.height;
    double worst_us = 0;
    for (size_t i = 0; i < board_pixels(board); i++) {
        if (blank && picture.letters[i] == '.') {
            picture.ghosts[i] = fmax(picture.levels[i] - blank[i].mean_v, 0);
            picture.noise = fmax(picture.noise, blank[i].noise_v);
        }
        picture.ghosts[i] *= us_per_level;
        worst_us = fmax(worst_us, picture.ghosts[i]);
    }
    double noise_us =
        us_per_level * hypot(picture.leak_uncertainty,
                             picture.noise * expected_maximum((double)board_pixels(board)));
    double share =
        hypot(picture.share_uncertainty, job->source == SOURCE_MODEL ? 0 : SAMPLING_UNCERTAINTY);
    job_measure(job, "row_overlap_us",
                (struct estimate){worst_us, hypot(noise_us, share * worst_us)});
    result_plot_map(job->result, "overlap", "Light in pixels that should be dark",
                    "Light in each scan (us)", picture.ghosts, board->rows, board->columns);
    return true;
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    struct pixel lit = step_argument(step, "at")->pixel;
    bool linked = false;
    if (!link_try(job->rig, &linked, error))
        return false;
    if (!linked)
        return from_picture(job, NULL, error);
    if (job->source == SOURCE_DETECTOR)
        return from_pixel(job, lit, error);
    g_autofree struct reading *blank = g_new(struct reading, board_pixels(job->rig->board));
    return view_survey_pattern(job, (struct pattern){PATTERN_BLANK, 0, {0, 0}}, blank, error) &&
           job_show_pattern(job, (struct pattern){PATTERN_PIXEL, LINK_PLANE_GREEN, lit}, error) &&
           model_view_sync(job, &job->step_start_s, error) && from_picture(job, blank, error) &&
           job_show_pattern(job, job->pattern, error);
}

static bool check(const struct step *step, const struct board *board, GError **error)
{
    (void)step;
    return (board->rows > 1 && board->columns > 1) ||
           fail(error, ERROR_INPUT, "row overlap needs two rows and two columns; board %s is %dx%d",
                board->name, board->rows, board->columns);
}

const struct step_type step_measure_row_overlap = {
    .name = "measure row overlap",
    .needs = INSTRUMENT_EVERY_PIXEL,
    .summary =
        "Times a ghost: that of one pixel lit over the link, or the firmware picture's worst.",
    .view = STEP_EITHER_VIEW,
    .arguments = {ARGUMENT("at", ARGUMENT_PIXEL, "centre", "Which, with the link.")},
    .measurements = {{"row_overlap_us", "us",
                      "The worst row's light in each scan, as a time at full brightness."}},
    .check = check,
    .run = run,
};
