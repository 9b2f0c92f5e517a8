/* What the survey with all lit shows by itself: dark lines, dark LEDs and dim LEDs. */
#include "calibrate/diagnosis.h"

#include "calibrate/findings.h"

/*
 * An LED is dim when it is this far below its row's median, as a natural logarithm (15%), and also
 * so many of this display's own deviations: a widely spread display has no leaky LEDs for that.
 */
#define LEAST_DIMMING 0.16
#define LEAST_DIMMING_DEVIATIONS 5.0
#define DEVIATIONS_PER_MEDIAN_DEVIATION 1.4826

#define SURE_DEVIATIONS 3.0

enum {
    SECOND_LOOKS = 2,
    MOST_DIM_LEDS = 16, /* more than these are left to the limit on brightness */
};

/* The LEDs on one pin of one module, from its first. */
static void check_pin(struct survey *survey, size_t first, enum matrix_axis axis)
{
    const struct part *part = survey->leds[first].part;
    size_t count = (size_t)part_bus(part, matrix_pin_names[!axis])->width;
    size_t stride = axis == MATRIX_ROWS ? 1 : (size_t)survey->board->columns;
    for (size_t i = 0; i < count; i++)
        if (count < 2 || !survey_is_dark(survey, first + i * stride))
            return;
    findings_report(survey, axis == MATRIX_ROWS ? BOARD_FAULT_OPEN_ROW : BOARD_FAULT_OPEN_COLUMN,
                    first, "every LED on the pin is dark");
    for (size_t i = 0; i < count; i++)
        survey->explained[first + i * stride] = survey->open[first + i * stride] = true;
}

static void find_open_lines(struct survey *survey)
{
    for (int axis = 0; axis < MATRIX_AXES; axis++)
        for (size_t i = 0; i < board_pixels(survey->board); i++)
            if (survey->leds[i].part && survey->leds[i].lines[!axis] == 0)
                check_pin(survey, i, (enum matrix_axis)axis);
}

/* A short makes others glow only through a line that is held firmly while it is off. */
static bool name_dark_led(struct survey *survey, size_t pixel, GError **error)
{
    const int *nets = survey->leds[pixel].nets;
    double percent = 100 * fmax(survey->shares[pixel], 0);
    bool slack = findings_line_is_slack(survey->board, nets[MATRIX_ROWS]) &&
                 findings_line_is_slack(survey->board, nets[MATRIX_COLUMNS]);
    struct estimate leds = estimate_none(NULL);
    if (slack && !diagnosis_weigh(survey, pixel, &leds, error))
        return false;
    /* An open die draws nothing, and a short more than an LED. */
    if (fabs(leds.value - 1) > SURE_DEVIATIONS * leds.uncertainty) {
        findings_report(survey, leds.value > 1 ? BOARD_FAULT_SHORTED_LED : BOARD_FAULT_DEAD_LED,
                        pixel, "%.0f%% of the usual light, and it loads its row like %.1f LEDs",
                        percent, fmax(leds.value, 0));
        return true;
    }
    struct finding *finding =
        findings_report(survey, BOARD_FAULT_DEAD_LED, pixel,
                        "%.0f%% of the usual light, and no other LED glows for it", percent);
    if (slack)
        set_text(&finding->alternative, board_fault_types[BOARD_FAULT_SHORTED_LED].name);
    return true;
}

static bool find_dark_leds(struct survey *survey, GError **error)
{
    for (size_t i = 0; i < board_pixels(survey->board); i++) {
        if (!survey_is_dark(survey, i) || survey->explained[i])
            continue;
        if (!name_dark_led(survey, i, error))
            return false;
        survey->explained[i] = true;
    }
    return true;
}

/* Firmware may light its rows unequally, so each LED is held against its own row. */
static void take_row_medians(const struct survey *survey, double *medians)
{
    const struct board *board = survey->board;
    for (int row = 0; row < board->rows; row++) {
        double shares[MATRIX_MAX_SIDE];
        for (int column = 0; column < board->columns; column++) {
            size_t pixel = pixel_index(board, (struct pixel){row, column});
            shares[column] = survey_is_sound(survey, pixel) ? survey->shares[pixel] : NAN;
        }
        medians[row] = median_of(shares, (size_t)board->columns);
    }
}

/* A frame that the firmware cuts short or draws out spoils a reading, so the median of three
 * counts. */
static bool look_again(struct survey *survey, size_t pixel, GError **error)
{
    double shares[1 + SECOND_LOOKS] = {survey->shares[pixel]};
    if (!survey_show(survey, PATTERN_ALL, 0, error) ||
        !survey_read(survey, (size_t[SECOND_LOOKS]){pixel, pixel}, SECOND_LOOKS, &shares[1], error))
        return false;
    survey->shares[pixel] = median_of(shares, G_N_ELEMENTS(shares));
    return true;
}

static bool find_dim_leds(struct survey *survey, GError **error)
{
    const struct board *board = survey->board;
    double medians[MATRIX_MAX_SIDE] = {0};
    double offsets[SURVEY_MOST_PIXELS] = {0};
    take_row_medians(survey, medians);
    for (size_t i = 0; i < board_pixels(board); i++)
        offsets[i] = survey_is_sound(survey, i)
                         ? fabs(log(survey->shares[i] / medians[pixel_at(board, i).row]))
                         : NAN;
    double deviation = DEVIATIONS_PER_MEDIAN_DEVIATION * median_of(offsets, board_pixels(board));
    double dim = exp(-fmax(LEAST_DIMMING, LEAST_DIMMING_DEVIATIONS * deviation));

    for (size_t i = 0, looked = 0; i < board_pixels(board) && looked < MOST_DIM_LEDS; i++) {
        double median = medians[pixel_at(board, i).row];
        if (!survey_is_sound(survey, i) || survey->shares[i] > dim * median)
            continue;
        looked++;
        if (!look_again(survey, i, error))
            return false;
        if (survey->shares[i] > dim * median)
            continue;
        findings_report(survey, BOARD_FAULT_LEAKY_LED, i,
                        "%.0f%% of its row's light, where LEDs differ by %.1f%%",
                        100 * survey->shares[i] / median, 100 * deviation);
        survey->explained[i] = true;
    }
    return true;
}

bool diagnosis_run(struct survey *survey, GError **error)
{
    bool any_lit = false;
    for (size_t i = 0; i < board_pixels(survey->board); i++)
        any_lit = any_lit || survey_is_sound(survey, i);
    if (!any_lit) {
        inspect_report_darkness(survey->job, survey->plane);
        return true;
    }
    find_open_lines(survey);
    return diagnosis_check_columns(survey, error) && diagnosis_check_rows(survey, error) &&
           find_dark_leds(survey, error) && find_dim_leds(survey, error);
}
