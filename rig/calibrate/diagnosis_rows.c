/*
 * Rows that float while they are off. An LED that conducts backward then ties its row to its
 * column's off level, and each other LED of that row lights whenever its own column is on.
 */
#include "calibrate/diagnosis.h"
#include "calibrate/findings.h"

/* A ghost follows one lamp and a guilty LED hides from one, so a row must glow for two of these. */
enum {
    LAMPS = 4
};

/* An LED that lights on the pixel's column, as near `wanted_row` as may be; or SIZE_MAX. */
static size_t lamp_for(const struct survey *survey, size_t pixel, int wanted_row, bool own_row)
{
    size_t line[SURVEY_MOST_PIXELS];
    size_t best = SIZE_MAX;
    int nearest = INT_MAX;
    for (size_t i = diagnosis_line_of(survey, pixel, MATRIX_COLUMNS, line); i-- > 0;) {
        const struct matrix_led *led = &survey->leds[line[i]];
        int distance = abs(led->lines[MATRIX_ROWS] - wanted_row);
        if (!survey_is_dark(survey, line[i]) && distance < nearest &&
            (own_row || led->nets[MATRIX_ROWS] != survey->leds[pixel].nets[MATRIX_ROWS])) {
            nearest = distance;
            best = line[i];
        }
    }
    return best;
}

static int width_of(const struct part *part, enum matrix_axis axis)
{
    return part_bus(part, matrix_pin_names[axis])->width;
}

/* The guilty LED is the one of the row that does not glow when its own column is on. */
static bool find_guilty(struct survey *survey, size_t pixel, double usual_glow, GError **error)
{
    size_t line[SURVEY_MOST_PIXELS];
    double glow[SURVEY_MOST_PIXELS];
    size_t count = diagnosis_line_of(survey, pixel, MATRIX_ROWS, line);
    size_t faintest = count;
    for (size_t i = 0; i < count; i++) {
        const struct matrix_led *led = &survey->leds[line[i]];
        int rows = width_of(led->part, MATRIX_ROWS);
        size_t lamp = lamp_for(survey, line[i], (led->lines[MATRIX_ROWS] + rows / 2) % rows, false);
        glow[i] = NAN;
        if (survey->explained[line[i]] || lamp == SIZE_MAX)
            continue;
        if (!survey_show(survey, PATTERN_PIXEL, lamp, error) ||
            !survey_read(survey, &line[i], 1, &glow[i], error))
            return false;
        if (faintest == count || glow[i] < glow[faintest])
            faintest = i;
    }
    double others = median_of(glow, count) - usual_glow;
    if (faintest < count && others > DIAGNOSIS_GLOW_SHARE &&
        glow[faintest] - usual_glow < others / 2)
        diagnosis_blame(survey, line[faintest], MATRIX_ROWS, others);
    return true;
}

/* Lights one LED of a column, and counts the other rows that glow for it. */
static bool try_lamp(const struct survey *survey, size_t top, int wanted_row, int *votes,
                     double *usual_glow, GError **error)
{
    size_t rows = (size_t)width_of(survey->leds[top].part, MATRIX_ROWS);
    size_t lamp = lamp_for(survey, top, wanted_row, true);
    size_t pixels[MATRIX_MAX_SIDE] = {0};
    double glow[MATRIX_MAX_SIDE];
    for (size_t row = 0; row < rows; row++)
        pixels[row] = top + row * (size_t)survey->board->columns;
    if (!survey_show(survey, PATTERN_PIXEL, lamp, error) ||
        !survey_read(survey, pixels, rows, glow, error))
        return false;
    *usual_glow = median_of(glow, rows);
    for (size_t row = 0; row < rows; row++)
        votes[row] += pixels[row] != lamp && glow[row] - *usual_glow > DIAGNOSIS_GLOW_SHARE;
    return true;
}

static bool column_is_usable(const struct survey *survey, size_t top)
{
    int sound = 0;
    int rows = width_of(survey->leds[top].part, MATRIX_ROWS);
    for (int row = 0; row < rows; row++)
        sound += survey_is_sound(survey, top + (size_t)(row * survey->board->columns));
    return 2 * sound > rows;
}

static bool check_module(struct survey *survey, size_t corner, GError **error)
{
    const struct part *part = survey->leds[corner].part;
    int rows = width_of(part, MATRIX_ROWS);
    int votes[MATRIX_MAX_SIDE] = {0};
    double usual_glow = 0;
    for (int column = 0, lamps = 0; column < width_of(part, MATRIX_COLUMNS) && lamps < LAMPS;
         column++)
        if (column_is_usable(survey, corner + (size_t)column) &&
            !try_lamp(survey, corner + (size_t)column, lamps++ * rows / LAMPS, votes, &usual_glow,
                      error))
            return false;
    for (int row = 0; row < rows; row++)
        if (votes[row] >= 2 && !find_guilty(survey, corner + (size_t)(row * survey->board->columns),
                                            usual_glow, error))
            return false;
    return true;
}

bool diagnosis_check_rows(struct survey *survey, GError **error)
{
    for (size_t i = 0; i < board_pixels(survey->board); i++) {
        const struct matrix_led *led = &survey->leds[i];
        if (led->part && led->lines[MATRIX_ROWS] == 0 && led->lines[MATRIX_COLUMNS] == 0 &&
            findings_line_is_slack(survey->board, led->nets[MATRIX_ROWS]) &&
            !findings_line_is_slack(survey->board, led->nets[MATRIX_COLUMNS]) &&
            !check_module(survey, i, error))
            return false;
    }
    return true;
}
