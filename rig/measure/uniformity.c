/* How evenly the rows are lit: with every pixel on, or with no link in the firmware's picture. */
#include "observe/detector_filter.h"
#include "observe/still_picture.h"
#include "observe/view.h"
#include "statistics/noise_bias.h"

/* Lit pixels of one row that differ by more than this factor are grey levels. */
#define GREY_FACTOR 1.5

/* `levels` are NAN where a pixel is dark; `share` is the relative uncertainty of one. */
static void report(struct job *job, double *levels, double share, const char *title)
{
    const struct board *board = job->rig->board;
    g_autofree double *sums = g_new0(double, (gsize)board->rows);
    g_autofree double *counts = g_new0(double, (gsize)board->rows);
    double sum = 0, count = 0;
    for (size_t i = 0; i < board_pixels(board); i++)
        if (!isnan(levels[i])) {
            sums[pixel_at(board, i).row] += levels[i];
            counts[pixel_at(board, i).row]++;
            sum += levels[i];
            count++;
        }
    g_autofree struct estimate *offsets = g_new(struct estimate, (gsize)board->rows);
    for (int row = 0; row < board->rows; row++) {
        double percent = 100 * fabs(sums[row] / counts[row] / (sum / count) - 1);
        offsets[row] =
            (struct estimate){percent, (100 + percent) * share / sqrt(counts[row]), NULL};
    }
    job_measure(job, "row_spread_percent", estimate_largest(offsets, (size_t)board->rows));
    for (size_t i = 0; i < board_pixels(board); i++)
        levels[i] /= sum / count;
    result_plot_map(job->result, "brightness", title, "Share of the mean", levels, board->rows,
                    board->columns);
}

static bool from_pattern(struct job *job, GError **error)
{
    size_t count = board_pixels(job->rig->board);
    g_autofree struct reading *readings = g_new(struct reading, count);
    g_autofree double *levels = g_new0(double, count);
    if (!view_survey_pattern(job, (struct pattern){PATTERN_ALL, LINK_PLANE_GREEN, {0, 0}}, readings,
                             error))
        return false;
    double noise = 0, mean = 0;
    for (size_t i = 0; i < count; i++) {
        levels[i] = readings[i].mean_v;
        noise += readings[i].noise_v;
        mean += readings[i].mean_v;
    }
    double share = noise / mean;
    if (job->source == SOURCE_DETECTOR) {
        double dwell_v = sampling_dwell_error_v(&job->lit_pixel, view_survey_dwell_s(job));
        share = hypot(hypot(share, dwell_v / job->lit_pixel.mean_v),
                      detector_gain_uncertainty(job->rig));
    }
    report(job, levels, share, "Brightness with every pixel lit");
    return true;
}

static bool from_picture(struct job *job, GError **error)
{
    const struct board *board = job->rig->board;
    g_auto(StillPicture) picture = {0};
    if (!still_picture_for_levels(job, &picture, error))
        return false;
    if (picture.why)
        return job_measure_none(job, picture.why);
    int lit_rows = 0;
    for (int row = 0; row < board->rows; row++) {
        struct range range = {INFINITY, 0};
        for (int column = 0; column < board->columns; column++) {
            size_t i = pixel_index(board, (struct pixel){row, column});
            picture.levels[i] = picture.letters[i] == '.' ? NAN : picture.levels[i];
            range = (struct range){fmin(range.low, picture.levels[i]),
                                   fmax(range.high, picture.levels[i])};
        }
        lit_rows += range.high > 0;
        if (range.high > GREY_FACTOR * range.low)
            return job_measure_none(job, "the picture has grey levels or colours, so its rows "
                                         "cannot be compared; show one of a single brightness");
    }
    if (lit_rows < 2)
        return fail(error, ERROR_SKIP, "needs the link or a picture with two lit rows");
    report(job, picture.levels, hypot(picture.share_uncertainty, picture.noise / picture.typical),
           "Brightness of the picture's lit pixels");
    return true;
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    bool linked = false;
    return link_try(job->rig, &linked, error) &&
           (linked ? from_pattern(job, error) : from_picture(job, error));
}

const struct step_type step_measure_uniformity = {
    .name = "measure uniformity",
    .needs = INSTRUMENT_EVERY_PIXEL,
    .summary =
        "Compares the rows: with every pixel lit over the link, or in the firmware's picture.",
    .view = STEP_EITHER_VIEW,
    .measurements = {{"row_spread_percent", "%",
                      "How far the worst row's mean light is from the display's."}},
    .run = run,
};
