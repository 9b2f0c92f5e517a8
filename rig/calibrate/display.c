#include "calibrate/display.h"

#include "calibrate/diagnosis.h"
#include "calibrate/findings.h"
#include "calibrate/tour.h"
#include "observe/head_view.h"

/* Assumed: an LED may be half or twice as bright as the median before the eye objects. */
static const struct quantity_type dimmest = {"dimmest_led_percent", "%", 50, NAN};
static const struct quantity_type brightest = {"brightest_led_percent", "%", NAN, 200};
static const struct quantity_type brightness = {"brightness_mv", "mV", NAN, NAN};
static const struct quantity_type led_spread = {"led_spread_percent", "%", NAN, NAN};
static const struct quantity_type row_spread = {"row_spread_percent", "%", NAN, NAN};

static const char *colour_of(const struct survey *survey)
{
    return survey->plane == MATRIX_RED_PLANE ? "red" : "green";
}

static void judge(struct calibration *calibration, const struct survey *survey,
                  const struct quantity_type *type, double value, double uncertainty)
{
    struct measurement *measurement =
        calibration_judge(calibration, type, (struct estimate){value, uncertainty, NULL});
    if (survey->board->bicolour)
        dictionary_set_text(&measurement->at, "colour", colour_of(survey));
}

static double worst_row_offset(const struct survey *survey, double mean)
{
    double worst = 0;
    for (int row = 0; row < survey->board->rows; row++)
        worst = fmax(worst, fabs(survey_row_share(survey, row) / mean - 1));
    return worst;
}

static void record_brightness(struct calibration *calibration, const struct survey *survey)
{
    const struct board *board = survey->board;
    double shares[SURVEY_MOST_PIXELS] = {0};
    double percents[SURVEY_MOST_PIXELS];
    size_t count = 0;
    double least = INFINITY;
    double most = 0;
    for (size_t i = 0; i < board_pixels(board); i++) {
        percents[i] = 100 * survey->shares[i];
        least = fmin(least, percents[i]);
        most = fmax(most, percents[i]);
        if (!isnan(percents[i]))
            shares[count++] = survey->shares[i];
    }
    struct estimate mean = estimate_mean(shares, count);
    double one = hypot(hypot(survey->noise_v, survey->edge_v) / survey->usual_v,
                       detector_gain_uncertainty(survey->job->rig));
    double all = one / sqrt((double)count);
    const struct rig *rig = survey->job->rig;
    double usual_mv = 1e3 * survey->usual_v /
                      (survey->plane == MATRIX_RED_PLANE ? head_detector_red_factor(rig) : 1);
    judge(calibration, survey, &brightness, usual_mv * mean.value,
          usual_mv * hypot(all, rig->head ? HEAD_SCALE_UNCERTAINTY : 0));
    judge(calibration, survey, &dimmest, least, 100 * one);
    judge(calibration, survey, &brightest, most, 100 * one);
    if (mean.value > SURVEY_DARK_SHARE) {
        judge(calibration, survey, &led_spread,
              100 * mean.uncertainty * sqrt((double)count) / mean.value, 100 * all);
        judge(calibration, survey, &row_spread, 100 * worst_row_offset(survey, mean.value),
              100 * one / sqrt(board->columns));
    }

    const char *colour = board->bicolour ? colour_of(survey) : NULL;
    g_autofree char *name = g_strjoin("-", "brightness", colour, NULL);
    g_autofree char *title = g_strjoin(", ", "Brightness with all lit", colour, NULL);
    result_plot_map(calibration->job->result, name, title, "% of the median", percents, board->rows,
                    board->columns);
}

bool display_check(struct calibration *calibration, struct bounds refresh_hz, GError **error)
{
    struct job *job = calibration->job;
    struct estimate refresh;
    if (!survey_learn(job, &refresh, error))
        return false;
    if (!job->lit_pixel.known) {
        inspect_report_darkness(job, MATRIX_FIRST_PLANE);
        return true;
    }
    calibration_judge(calibration,
                      &(struct quantity_type){"refresh_hz", "Hz", refresh_hz.min, refresh_hz.max},
                      refresh);
    if (!tour_take(calibration, error))
        return false;
    g_autofree struct survey *survey = g_new(struct survey, 1);
    for (int plane = 0; plane < matrix_planes(job->rig->board); plane++) {
        const struct reading *toured = calibration->tour ? calibration->tour->lit[plane] : NULL;
        if (!survey_take(survey, job, plane, toured, error) || !diagnosis_run(survey, error))
            return false;
        record_brightness(calibration, survey);
        survey_add_rows(survey, calibration->row_shares);
    }
    return job_show_pattern(job, job->pattern, error);
}
