#include "calibrate/display.h"

#include "calibrate/diagnosis.h"
#include "calibrate/findings.h"
#include "calibrate/tour.h"
#include "observe/head_view.h"
#include "statistics/noise_bias.h"

/* How one shroud's scale differs from another's: its photodiodes' batch and resistors (assumed). */
#define SHROUD_SCALE_UNCERTAINTY 0.02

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
                  const struct quantity_type *type, struct estimate estimate)
{
    struct measurement *measurement = calibration_judge(calibration, type, estimate);
    if (survey->board->bicolour)
        dictionary_set_text(&measurement->at, "colour", colour_of(survey));
}

/* The brightest LED for a sign of 1, and the dimmest for -1, in percent of the median. */
static struct estimate extreme_led(const double *shares, size_t count, double sign, double one)
{
    g_autofree struct estimate *leds = g_new(struct estimate, count);
    for (size_t i = 0; i < count; i++)
        leds[i] = (struct estimate){sign * 100 * shares[i], 100 * one, NULL};
    struct estimate extreme = estimate_largest(leds, count);
    extreme.value *= sign;
    return extreme;
}

static void record_spreads(struct calibration *calibration, const struct survey *survey,
                           struct estimate mean, size_t count)
{
    const struct board *board = survey->board;
    double one = survey_share_uncertainty(survey);
    /* The readings' own scatter adds to that of the LEDs. */
    double spread = mean.uncertainty * sqrt((double)count) / mean.value;
    double uncertainty = hypot(one / sqrt((double)count), due_to_floor(spread, one, 2));
    judge(calibration, survey, &led_spread,
          (struct estimate){100 * spread, 100 * uncertainty, NULL});

    double rows[MATRIX_MAX_SIDE];
    for (int row = 0; row < board->rows; row++)
        rows[row] = survey_row_share(survey, row) / mean.value;
    judge(calibration, survey, &row_spread, survey_worst_row(board, rows, one));
}

static void record_brightness(struct calibration *calibration, const struct survey *survey)
{
    const struct board *board = survey->board;
    double shares[SURVEY_MOST_PIXELS] = {0};
    double percents[SURVEY_MOST_PIXELS];
    size_t count = 0;
    for (size_t i = 0; i < board_pixels(board); i++) {
        percents[i] = 100 * survey->shares[i];
        if (!isnan(percents[i]))
            shares[count++] = survey->shares[i];
    }
    struct estimate mean = estimate_mean(shares, count);
    double one = survey_share_uncertainty(survey);
    const struct rig *rig = survey->job->rig;
    double usual_mv = 1e3 * survey->usual_v /
                      (survey->plane == MATRIX_RED_PLANE ? head_detector_red_factor(rig) : 1);
    double scale = rig->head ? HEAD_SCALE_UNCERTAINTY : SHROUD_SCALE_UNCERTAINTY;
    judge(calibration, survey, &brightness,
          (struct estimate){usual_mv * mean.value,
                            usual_mv * hypot(one / sqrt((double)count), scale), NULL});
    judge(calibration, survey, &dimmest, extreme_led(shares, count, -1, one));
    judge(calibration, survey, &brightest, extreme_led(shares, count, 1, one));
    if (mean.value > SURVEY_DARK_SHARE)
        record_spreads(calibration, survey, mean, count);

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
        calibration->share_uncertainty =
            fmax(calibration->share_uncertainty, survey_share_uncertainty(survey));
    }
    return job_show_pattern(job, job->pattern, error);
}
