#include "observe/view.h"

#include "observe/head_view.h"
#include "step/model_view.h"
#include "waveform/lit.h"

/* Of the red filter's sheet; the two detectors are compared through it. */
#define RED_FILTER_PASSES 0.9

#define PICTURE_DWELL_S 0.5e-3
#define SURVEY_DWELL_S 2e-3
#define SURVEY_NOISE_SHARE 6e-4

/* A lit pixel this far from the usual light is read again, and must then be within the second. */
#define ODD_SHARE 0.15
#define AGREEING_SHARE 0.05

/* A dim display needs longer for the same share of noise, within a second for the whole survey. */
double view_survey_dwell_s(const struct job *job)
{
    double samples =
        pow(detector_noise_v(job->rig) / (SURVEY_NOISE_SHARE * job->lit_pixel.mean_v), 2);
    double most_s = 1.0 / (double)board_pixels(job->rig->board);
    return lit_pixel_dwell_s(job, fmax(SURVEY_DWELL_S, fmin(samples / FRAME_RATE_HZ, most_s)));
}

static bool survey_model(struct job *job, struct reading *readings, GError **error)
{
    g_auto(PictureStream) stream = {0};
    model_view_start_stream(job, &stream);
    if (!model_view_advance(job, &stream, stream.done_s + VIEW_CAPTURE_S, error))
        return false;
    struct picture *last =
        &g_array_index(stream.pictures, struct picture, stream.pictures->len - 1);
    g_autofree struct pixel_level *levels = picture_levels(stream.scan, last);
    for (size_t i = 0; i < board_pixels(job->rig->board); i++) {
        double mean_a = levels[i].meant_a + levels[i].ghost_a;
        readings[i] = (struct reading){.mean_v = mean_a,
                                       .peak_v = levels[i].height_a,
                                       .noise_v = mean_a * picture_level_uncertainty(last)};
    }
    return true;
}

/* A pause of the scan makes a lit pixel read too dark or too bright, and only once. */
static bool check_odd_pixels(struct job *job, struct pattern pattern, struct reading *readings,
                             GError **error)
{
    const struct board *board = job->rig->board;
    g_autofree double *lit_v = g_new(double, board_pixels(board));
    size_t lit = 0;
    for (size_t i = 0; i < board_pixels(board); i++)
        if (pattern_lights(pattern, pixel_at(board, i)))
            lit_v[lit++] = readings[i].mean_v;
    double usual_v = lit ? estimate_median(lit_v, lit).value : 0;
    for (size_t i = 0; i < board_pixels(board); i++) {
        struct cell cell = {pixel_at(board, i), false};
        bool agreed = !pattern_lights(pattern, cell.pixel) ||
                      fabs(readings[i].mean_v - usual_v) < ODD_SHARE * usual_v;
        for (int again = 0; !agreed && again < 3; again++) {
            double last_v = readings[i].mean_v;
            if (!detector_survey(job->rig, &cell, 1, view_survey_dwell_s(job), &readings[i], error))
                return false;
            agreed = fabs(readings[i].mean_v - last_v) < AGREEING_SHARE * job->lit_pixel.mean_v;
        }
        if (!agreed)
            return fail(error, ERROR_BOARD,
                        "pixel [%d, %d] of a test pattern is not steady, so the scan pauses or "
                        "varies; see \"measure steadiness\"",
                        cell.pixel.row, cell.pixel.column);
    }
    return true;
}

bool view_survey_pattern(struct job *job, struct pattern pattern, struct reading *readings,
                         GError **error)
{
    bool model = job->source == SOURCE_MODEL;
    return link_require(job->rig, error) && (model || lit_pixel_learn(job, error)) &&
           job_show_pattern(job, pattern, error) &&
           (model ? survey_model(job, readings, error)
                  : detector_survey_all(job->rig, view_survey_dwell_s(job), readings, error) &&
                        check_odd_pixels(job, pattern, readings, error)) &&
           job_show_pattern(job, job->pattern, error);
}

char view_bicolour_letter(double all_v, double filtered_v)
{
    double red_v = filtered_v / RED_FILTER_PASSES;
    return lit_letter(PALETTE_RED_GREEN, (double[]){red_v, all_v - red_v, 0});
}

/* The detector also sees the rig's own light in the cell, as a floor under the LED's pulses. */
static bool read_leds(struct job *job, const struct cell *cells, size_t count, double *light_v,
                      GError **error)
{
    g_autofree struct reading *readings = g_new(struct reading, count);
    if (!detector_survey(job->rig, cells, count, lit_pixel_dwell_s(job, PICTURE_DWELL_S), readings,
                         error))
        return false;
    for (size_t i = 0; i < count; i++)
        light_v[i] =
            readings[i].mean_v - (cell_own_light_is_on(job->rig) ? readings[i].floor_v : 0);
    return true;
}

bool view_pixels(struct job *job, const struct pixel *pixels, size_t count, char *letters,
                 GError **error)
{
    bool read = false;
    if (job->rig->head && count > 1 && !head_view_frame(job, pixels, count, letters, &read, error))
        return false;
    if (read)
        return true;
    g_autofree struct cell *cells = g_new(struct cell, count);
    g_autofree double *all_v = g_new0(double, count);
    g_autofree double *red_v = g_new0(double, count);
    for (size_t i = 0; i < count; i++)
        cells[i] = (struct cell){pixels[i], false};
    if (!lit_pixel_learn(job, error) || !read_leds(job, cells, count, all_v, error))
        return false;

    double lit_v =
        fmax(VIEW_LIT_SHARE * job->lit_pixel.mean_v, LIT_LEAST_MEAN_A * DETECTOR_VOLTS_PER_AMPERE);
    size_t lit = 0;
    for (size_t i = 0; i < count; i++) {
        letters[i] = all_v[i] > lit_v ? '#' : '.';
        if (letters[i] == '#')
            cells[lit++] = (struct cell){pixels[i], true};
    }
    if (!job->rig->board->bicolour || lit == 0)
        return true;
    if (!read_leds(job, cells, lit, red_v, error))
        return false;
    for (size_t i = 0, next = 0; i < count; i++)
        if (letters[i] == '#')
            letters[i] = view_bicolour_letter(all_v[i], red_v[next++]);
    return true;
}

static bool view_still_pixels(struct job *job, const struct pixel *pixels, size_t count,
                              char *letters, GError **error)
{
    g_autofree char *again = g_malloc0(count);
    if (!view_pixels(job, pixels, count, letters, error) ||
        !view_pixels(job, pixels, count, again, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        /* One late frame can hide a pixel once. A pixel that blinks differs again, soon enough. */
        char first = 0;
        for (int look = 0; letters[i] != again[i] && look < 8; look++) {
            char letter = '.';
            if (!view_pixels(job, &pixels[i], 1, &letter, error))
                return false;
            if (look == 0)
                first = letter;
            if (letter != first || letter == '.')
                return fail(error, ERROR_BOARD,
                            "pixel [%d, %d] changed by itself while the drawing was read; this "
                            "needs a picture that holds still",
                            pixels[i].row, pixels[i].column);
        }
        if (first)
            letters[i] = first;
    }
    return true;
}

typedef bool pixel_reader(struct job *job, const struct pixel *pixels, size_t count, char *letters,
                          GError **error);

static char *read_all(struct job *job, pixel_reader *read, GError **error)
{
    const struct board *board = job->rig->board;
    size_t count = board_pixels(board);
    g_autofree struct pixel *pixels = g_new(struct pixel, count);
    g_autofree char *letters = g_malloc0(count + 1);
    for (size_t i = 0; i < count; i++)
        pixels[i] = pixel_at(board, i);
    return read(job, pixels, count, letters, error) ? g_steal_pointer(&letters) : NULL;
}

char *view_picture(struct job *job, GError **error)
{
    return read_all(job, view_pixels, error);
}

char *view_still_picture(struct job *job, GError **error)
{
    return read_all(job, view_still_pixels, error);
}
