/*
 * Rows differ in brightness with their LEDs and their drivers. Firmware that times each row on its
 * own gives the dim ones longer and the bright ones less.
 */
#include "calibrate/procedure.h"
#include "calibrate/tour.h"
#include "core/calibration_format.h"
#include "core/row_trim_format.h"

#define PARAMETER "even_rows"

/* As left, on top of what the trims should leave: the timer's steps, and two surveys' noise. */
#define ALLOWANCE_PERCENT 1.5

struct rows {
    double expected_percent; /* of the worst row, once it is trimmed */
};

static bool applies(const struct board *board)
{
    return board_parameter(board, PARAMETER);
}

/* As left, or as found with the trims off. */
static bool survey_rows(struct calibration *calibration, double *shares, GError **error)
{
    struct job *job = calibration->job;
    const struct tour *tour = calibration->tour;
    if (!job->lit_pixel.known && !survey_learn(job, &(struct estimate){0}, error))
        return false;
    if (!job->lit_pixel.known)
        return fail(error, ERROR_BOARD, "the display has gone dark");
    g_autofree struct survey *survey = g_new(struct survey, 1);
    for (int plane = 0; plane < matrix_planes(job->rig->board); plane++) {
        const struct reading *toured = !tour                  ? NULL
                                       : calibration->as_left ? tour->lit[plane]
                                                              : tour->untrimmed[plane];
        if (!survey_take(survey, job, plane, toured, error))
            return false;
        survey_add_rows(survey, shares);
    }
    return job_show_pattern(job, job->pattern, error);
}

static void plot_rows(struct calibration *calibration, const double *as_left)
{
    struct job *job = calibration->job;
    size_t count = (size_t)job->rig->board->rows;
    double rows[MATRIX_MAX_SIDE];
    double percents[2][MATRIX_MAX_SIDE];
    for (size_t row = 0; row < count; row++) {
        rows[row] = (double)row;
        percents[0][row] = 100 * (calibration->row_shares[row] - 1);
        percents[1][row] = 100 * (as_left[row] - 1);
    }
    struct plot *plot =
        result_plot_xy(job->result, "rows", "Each row's light", (struct plot_axis){"Row", false},
                       (struct plot_axis){"Over the mean row's (%)", false});
    plot_add_series(plot, "As found", PLOT_LINES_AND_POINTS, rows, percents[0], count);
    plot_add_series(plot, "As left", PLOT_LINES_AND_POINTS, rows, percents[1], count);
}

static bool measure(struct calibration *calibration, GError **error)
{
    const struct board *board = calibration->job->rig->board;
    const struct rows *state = calibration->state;
    const struct parameter *even_rows = NULL;
    uint16_t on = 0;
    if (!calibration_parameter(calibration, PARAMETER, &even_rows, &on, error))
        return false;
    if (!even_rows || !on || isnan(calibration->row_shares[0]))
        return true;
    double as_left[MATRIX_MAX_SIDE] = {0};
    if (calibration->as_left) {
        if (!survey_rows(calibration, as_left, error))
            return false;
        plot_rows(calibration, as_left);
    }
    double most = calibration->as_left ? state->expected_percent + ALLOWANCE_PERCENT : NAN;
    calibration_measure(
        calibration, &(struct quantity_type){"worst_row_percent", "%", NAN, most, true},
        survey_worst_row(board, calibration->as_left ? as_left : calibration->row_shares,
                         calibration->share_uncertainty));
    return true;
}

/* The trim that brings a row to that share of the mean row's light, as far as a trim can. */
static double trim_for(double share, double target)
{
    return CLAMP(ROW_TRIM_PARTS * (target / share - 1), ROW_TRIM_LEAST, ROW_TRIM_MOST);
}

/* They add up to 0: the target is bisected for that, and each rounding is carried to the next. */
static void find_trims(const double *shares, int rows, double *trims)
{
    double low = 0.5;
    double high = 2;
    for (int halving = 0; halving < 30; halving++) {
        double sum = 0;
        for (int row = 0; row < rows; row++)
            sum += trim_for(shares[row], (low + high) / 2);
        *(sum < 0 ? &low : &high) = (low + high) / 2;
    }
    double carried = 0;
    for (int row = 0; row < rows; row++) {
        double wanted = trim_for(shares[row], high) + carried;
        trims[row] = CLAMP(round(wanted), ROW_TRIM_LEAST, ROW_TRIM_MOST);
        carried = wanted - trims[row];
    }
}

/* As found, the rows may have had an earlier calibration's trims. */
static bool read_untrimmed(struct calibration *calibration, double *shares, GError **error)
{
    struct job *job = calibration->job;
    const struct parameter *even_rows = NULL;
    uint16_t on = 0;
    if (!calibration_parameter(calibration, PARAMETER, &even_rows, &on, error))
        return false;
    if (even_rows && on)
        return link_set(job->rig, even_rows, 0, error) && survey_rows(calibration, shares, error) &&
               link_set(job->rig, even_rows, on, error);
    for (int row = 0; row < job->rig->board->rows; row++)
        shares[row] = calibration->row_shares[row];
    return true;
}

static bool adjust(struct calibration *calibration, GError **error)
{
    int rows = calibration->job->rig->board->rows;
    struct rows *state = calibration->state;
    double shares[MATRIX_MAX_SIDE] = {0};
    if (!read_untrimmed(calibration, shares, error))
        return false;
    if (isnan(shares[0])) {
        result_note(calibration->job->result, "A row has no LEDs, so the rows are not trimmed.");
        return true;
    }
    double trims[MATRIX_MAX_SIDE] = {0};
    int8_t section[MATRIX_MAX_SIDE];
    double percents[MATRIX_MAX_SIDE];
    find_trims(shares, rows, trims);
    for (int row = 0; row < rows; row++) {
        section[row] = (int8_t)trims[row];
        percents[row] = round(1000 * trims[row] / ROW_TRIM_PARTS) / 10;
        shares[row] *= 1 + trims[row] / ROW_TRIM_PARTS;
    }
    state->expected_percent = survey_worst_row(calibration->job->rig->board, shares, 0).value;
    calibration_add_section(calibration, CALIBRATION_ROWS, section, (size_t)rows);
    calibration_show_constant(calibration, "Row times", "%", percents, (size_t)rows, MIN(rows, 8));
    return true;
}

const struct procedure procedure_rows = {
    .name = "rows",
    .state_bytes = sizeof(struct rows),
    .applies = applies,
    .measure = measure,
    .adjust = adjust,
};
