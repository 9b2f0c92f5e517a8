/* Columns that do not go on and off by themselves, seen along one row under both checkerboards. */
#include "calibrate/diagnosis.h"
#include "calibrate/findings.h"

/* A bridged column that is lit shares its current, which leaves it half or less. */
#define SHARING_SHARE 0.7

/* It gives the same light whichever of the two is lit. */
#define ALIKE_SHARE 0.4

/* One row's pixels with their own column on and off, as shares of their light with all lit. */
struct crossing {
    size_t count;
    size_t pixels[MATRIX_MAX_SIDE];
    double on[MATRIX_MAX_SIDE], off[MATRIX_MAX_SIDE];
};

/* The one with the most sound pixels among the rows from `first` to before `end`. */
static int soundest_row(const struct survey *survey, int first, int end)
{
    int best = first;
    for (int row = first, most = 0; row < end; row++) {
        int sound = 0;
        for (int column = 0; column < survey->board->columns; column++)
            sound +=
                survey_is_sound(survey, pixel_index(survey->board, (struct pixel){row, column}));
        if (sound > most) {
            most = sound;
            best = row;
        }
    }
    return best;
}

static bool cross(const struct survey *survey, int row, struct crossing *crossing, GError **error)
{
    size_t count = crossing->count = (size_t)survey->board->columns;
    for (size_t i = 0; i < count; i++)
        crossing->pixels[i] = pixel_index(survey->board, (struct pixel){row, (int)i});
    for (size_t phase = 0; phase < 2; phase++) {
        double shares[MATRIX_MAX_SIDE];
        if (!survey_show(survey, PATTERN_CHECKER, crossing->pixels[phase], error) ||
            !survey_read(survey, crossing->pixels, count, shares, error))
            return false;
        for (size_t i = 0; i < count; i++) {
            size_t pixel = crossing->pixels[i];
            (i % 2 == phase ? crossing->on : crossing->off)[i] =
                survey_is_sound(survey, pixel) ? shares[i] / survey->shares[pixel] : NAN;
        }
    }
    /* All columns gain when half the load is gone, and all may ghost or glow by design. */
    double usual_on = median_of(crossing->on, count);
    double usual_off = median_of(crossing->off, count);
    for (size_t i = 0; i < count; i++) {
        crossing->on[i] /= usual_on;
        crossing->off[i] = (crossing->off[i] - usual_off) / usual_on;
    }
    return true;
}

static bool glows(const struct crossing *crossing, size_t column)
{
    return crossing->off[column] > DIAGNOSIS_GLOW_SHARE;
}

static bool is_odd(const struct crossing *crossing, size_t column)
{
    return (glows(crossing, column) || crossing->on[column] < SHARING_SHARE) &&
           crossing->on[column] - crossing->off[column] < ALIKE_SHARE;
}

static void explain_column(struct survey *survey, size_t pixel)
{
    size_t line[SURVEY_MOST_PIXELS];
    for (size_t i = diagnosis_line_of(survey, pixel, MATRIX_COLUMNS, line); i-- > 0;)
        survey->explained[line[i]] |= !survey_is_dark(survey, line[i]);
}

/* A bicolour cell sees both dies, and the red filter tells which of them glows. */
static bool glow_is_own(const struct survey *survey, size_t pixel, double glow, bool *own,
                        GError **error)
{
    struct reading red = {0};
    if (survey->board->bicolour &&
        !detector_survey_once(survey->job->rig,
                              &(struct cell){pixel_at(survey->board, pixel), true}, 1,
                              survey->job->lit_pixel.period_s, &red, error))
        return false;
    *own = (red.mean_v / survey->usual_v > glow / 2) == (survey->plane == MATRIX_RED_PLANE);
    return true;
}

/* With nothing lit, a bridge shows nothing. A column that still glows is fed through an LED. */
static bool check_if_fed(struct survey *survey, size_t pixel, double usual_glow, GError **error)
{
    size_t line[SURVEY_MOST_PIXELS];
    double glow[SURVEY_MOST_PIXELS];
    size_t count = diagnosis_line_of(survey, pixel, MATRIX_COLUMNS, line);
    if (!survey_read(survey, line, count, glow, error))
        return false;
    double others = median_of(glow, count) - usual_glow;
    bool own = true;
    if (!glow_is_own(survey, pixel, others, &own, error))
        return false;
    if (!own) {
        explain_column(survey, pixel);
        return true;
    }
    size_t faintest = count;
    for (size_t i = 0; i < count; i++)
        if (!survey->explained[line[i]] && (faintest == count || glow[i] < glow[faintest]))
            faintest = i;
    if (others > DIAGNOSIS_GLOW_SHARE && faintest < count &&
        glow[faintest] - usual_glow < others / 2)
        diagnosis_blame(survey, line[faintest], MATRIX_COLUMNS, others);
    return true;
}

static bool find_fed_columns(struct survey *survey, const struct crossing *crossing, GError **error)
{
    double blank[MATRIX_MAX_SIDE];
    bool shown = false;
    for (size_t i = 0; i < crossing->count; i++) {
        if (!glows(crossing, i))
            continue;
        if (!shown && (!survey_show(survey, PATTERN_BLANK, 0, error) ||
                       !survey_read(survey, crossing->pixels, crossing->count, blank, error)))
            return false;
        shown = true;
        double usual = median_of(blank, crossing->count);
        if (blank[i] - usual > DIAGNOSIS_GLOW_SHARE &&
            !check_if_fed(survey, crossing->pixels[i], usual, error))
            return false;
    }
    return true;
}

static void find_bridges(struct survey *survey, const struct crossing *crossing)
{
    for (size_t i = 0; i + 1 < crossing->count; i++) {
        const size_t *pair = &crossing->pixels[i];
        if (!is_odd(crossing, i) || !is_odd(crossing, i + 1) || survey->explained[pair[0]] ||
            survey->explained[pair[1]])
            continue;
        findings_report(survey, BOARD_FAULT_BRIDGED_COLUMNS, pair[0],
                        "lit alone, it gives %.0f%% of its light and the next column %.0f%%",
                        100 * crossing->on[i], 100 * fmax(crossing->off[i + 1], 0));
        explain_column(survey, pair[0]);
        explain_column(survey, pair[1]);
    }
}

static bool starts_band(const struct survey *survey, int row)
{
    const struct matrix_led *led =
        &survey->leds[pixel_index(survey->board, (struct pixel){row, 0})];
    return led->part && led->lines[MATRIX_ROWS] == 0;
}

bool diagnosis_check_columns(struct survey *survey, GError **error)
{
    /* Modules that stand one above another each have their own columns. */
    for (int first = 0, end = 1; survey->board->columns > 1 && end <= survey->board->rows; end++) {
        if (end < survey->board->rows && !starts_band(survey, end))
            continue;
        struct crossing crossing;
        if (!cross(survey, soundest_row(survey, first, end), &crossing, error) ||
            !find_fed_columns(survey, &crossing, error))
            return false;
        find_bridges(survey, &crossing);
        first = end;
    }
    return true;
}
