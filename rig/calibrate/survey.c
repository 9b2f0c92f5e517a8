#include "calibrate/survey.h"

#include "observe/detector_filter.h"
#include "observe/detector_reach.h"
#include "observe/head_view.h"
#include "statistics/noise_bias.h"

enum {
    SAMPLE_PIXELS = 5 /* two faults can spoil two of them, and the middle one is still sound */
};

#define SAMPLE_DWELL_S 0.05 /* a period at the slowest refresh that the rig follows */
#define FAINTEST_PEAK_V 10e-3
#define STEADY_PERIOD_S 1e-3
#define LEAST_DWELL_S 2e-3

/* Of the sample pixels that light, the one of middling brightness; SCOUTS if none does. */
static size_t median_sample(const struct reading readings[SAMPLE_PIXELS])
{
    double peaks_v[SAMPLE_PIXELS];
    for (size_t i = 0; i < SAMPLE_PIXELS; i++)
        peaks_v[i] =
            readings[i].peak_v > FAINTEST_PEAK_V && !readings[i].clipped ? readings[i].peak_v : NAN;
    double median_v = median_of(peaks_v, SAMPLE_PIXELS);
    size_t best = SAMPLE_PIXELS;
    for (size_t i = 0; i < SAMPLE_PIXELS; i++)
        if (peaks_v[i] <= median_v && (best == SAMPLE_PIXELS || peaks_v[i] > peaks_v[best]))
            best = i;
    return best;
}

bool survey_learn(struct job *job, struct estimate *refresh_hz, GError **error)
{
    struct rig *rig = job->rig;
    struct cell cells[SAMPLE_PIXELS];
    struct reading readings[SAMPLE_PIXELS];
    for (int i = 0; i < SAMPLE_PIXELS; i++)
        cells[i] = (struct cell){{(2 * i + 1) * rig->board->rows / (2 * SAMPLE_PIXELS),
                                  (2 * i + 1) * rig->board->columns / (2 * SAMPLE_PIXELS)}};
    job->lit_pixel.known = false;
    /* The probe's head knows a pixel that lights, and so need not go looking. */
    for (int i = 0; rig->head && i < SAMPLE_PIXELS; i++)
        cells[i].pixel = head_usual_pixel(rig);
    detector_range(rig, rig->head ? 0 : INFINITY);
    if (!job_show_pattern(job, (struct pattern){PATTERN_ALL, LINK_PLANE_GREEN}, error) ||
        !detector_survey_once(rig, cells, SAMPLE_PIXELS, SAMPLE_DWELL_S, readings, error))
        return false;
    size_t sample = median_sample(readings);
    if (sample == SAMPLE_PIXELS)
        return true;

    detector_range(rig, readings[sample].peak_v);
    struct waveform waveform;
    g_autofree float *storage = NULL;
    if (!detector_capture(rig, cells[sample], VIEW_CAPTURE_S, &waveform, &storage, error))
        return false;
    struct flicker flicker;
    flicker_analyse(&waveform, &flicker);
    *refresh_hz = flicker.refresh_hz;
    refresh_hz->uncertainty =
        hypot(refresh_hz->uncertainty, refresh_hz->value * TIMEBASE_UNCERTAINTY);
    job->lit_pixel =
        (struct lit_pixel){true, isnan(refresh_hz->value) ? STEADY_PERIOD_S : 1 / refresh_hz->value,
                           isnan(flicker.mean.value) ? readings[sample].mean_v : flicker.mean.value,
                           readings[sample].peak_v};
    return true;
}

bool survey_show(const struct survey *survey, enum link_pattern pattern, size_t pixel,
                 GError **error)
{
    return job_show_pattern(
        survey->job, (struct pattern){pattern, 1U << survey->plane, pixel_at(survey->board, pixel)},
        error);
}

static bool read_volts(const struct survey *survey, const size_t *pixels, size_t count,
                       double *volts, double *noise_v, GError **error)
{
    g_autofree struct cell *cells = g_new(struct cell, count);
    g_autofree struct reading *readings = g_new(struct reading, count);
    for (size_t i = 0; i < count; i++)
        cells[i] = (struct cell){pixel_at(survey->board, pixels[i]), false};
    if (!detector_survey_once(survey->job->rig, cells, count,
                              lit_pixel_dwell_s(survey->job, LEAST_DWELL_S), readings, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        volts[i] = readings[i].mean_v;
        *noise_v = readings[i].noise_v;
    }
    return true;
}

bool survey_read(const struct survey *survey, const size_t *pixels, size_t count, double *shares,
                 GError **error)
{
    if (!read_volts(survey, pixels, count, shares, &(double){0}, error))
        return false;
    for (size_t i = 0; i < count; i++)
        shares[i] /= survey->usual_v;
    return true;
}

bool survey_take(struct survey *survey, struct job *job, int plane, const struct reading *toured,
                 GError **error)
{
    const struct board *board = job->rig->board;
    *survey = (struct survey){.job = job, .board = board, .plane = plane};
    size_t count = board_pixels(board);
    size_t pixels[SURVEY_MOST_PIXELS] = {0};
    for (size_t i = 0; i < count; i++) {
        pixels[i] = i;
        survey->leds[i] =
            matrix_led_at(board, plane, pixel_at(board, i).row, pixel_at(board, i).column);
    }
    double *shares = survey->shares;
    for (size_t i = 0; toured && i < count; i++) {
        shares[i] = toured[i].mean_v;
        survey->noise_v = toured[i].noise_v;
    }
    if (!toured && (!survey_show(survey, PATTERN_ALL, 0, error) ||
                    !read_volts(survey, pixels, count, shares, &survey->noise_v, error)))
        return false;

    /* The usual light is that of the LEDs that work, however few they are. */
    double lit_v[SURVEY_MOST_PIXELS] = {0};
    for (size_t i = 0; i < count; i++)
        lit_v[i] = shares[i] > SURVEY_DARK_SHARE * job->lit_pixel.mean_v ? shares[i] : NAN;
    survey->usual_v = median_of(lit_v, count);
    if (isnan(survey->usual_v))
        survey->usual_v = job->lit_pixel.mean_v;
    for (size_t i = 0; i < count; i++)
        shares[i] = survey->leds[i].part ? shares[i] / survey->usual_v : NAN;
    return true;
}

double survey_share_uncertainty(const struct survey *survey)
{
    const struct job *job = survey->job;
    double sampling_v =
        sampling_dwell_error_v(&job->lit_pixel, lit_pixel_dwell_s(job, LEAST_DWELL_S));
    return hypot(hypot(survey->noise_v, sampling_v) / survey->usual_v,
                 detector_gain_uncertainty(job->rig));
}

struct estimate survey_worst_row(const struct board *board, const double *row_shares,
                                 double share_uncertainty)
{
    struct estimate offsets[MATRIX_MAX_SIDE];
    for (int row = 0; row < board->rows; row++)
        offsets[row] = (struct estimate){100 * fabs(row_shares[row] - 1),
                                         100 * share_uncertainty / sqrt(board->columns), NULL};
    return estimate_largest(offsets, (size_t)board->rows);
}

double survey_row_share(const struct survey *survey, int row)
{
    double sum = 0;
    int count = 0;
    for (int column = 0; column < survey->board->columns; column++) {
        double share = survey->shares[pixel_index(survey->board, (struct pixel){row, column})];
        sum += isnan(share) ? 0 : share;
        count += !isnan(share);
    }
    return count ? sum / count : NAN;
}

void survey_add_rows(const struct survey *survey, double *row_shares)
{
    const struct board *board = survey->board;
    double mean = 0;
    for (int row = 0; row < board->rows; row++)
        mean += survey_row_share(survey, row) / board->rows;
    for (int row = 0; row < board->rows; row++)
        row_shares[row] += survey_row_share(survey, row) / mean / matrix_planes(board);
}
