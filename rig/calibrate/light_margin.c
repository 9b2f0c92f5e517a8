#include "calibrate/light_margin.h"

#include <string.h>

#include "calibrate/tour.h"
#include "instruments/light_sources.h"

/* The search spans a factor of 16, and ends within 2.2% either way. */
#define FAINTEST_A (LIGHT_STRAY_A / 2)
enum {
    HALVINGS = 6
};

/* Five of the tuned firmware's frames; it needs three windows in a row. */
#define TAP_S 4e-3
#define GAP_S 1e-3

/* Both are ratios of light, so a pixel works from 1 on, and 2 is the most that both can be. */
#define LEAST_MARGIN 1.05
static const struct quantity_type lit_margin = {"lit_margin", "", LEAST_MARGIN, NAN, true};
static const struct quantity_type dark_margin = {"dark_margin", "", LEAST_MARGIN, NAN, true};
static const struct quantity_type worst_margin = {"worst_margin", "", LEAST_MARGIN, NAN, true};

void light_name_pixel(struct measurement *measurement, struct pixel pixel)
{
    g_autofree char *note = g_strdup_printf("row %d, column %d", pixel.row, pixel.column);
    result_explain(measurement, note);
}

/* Taps the pixels, each with its own light, and reads which of them drew. */
static bool tap_all(struct rig *rig, size_t first, size_t count, const double *levels_a,
                    uint8_t *drawn, GError **error)
{
    if (!link_clear(rig, error))
        return false;
    for (size_t i = first; i < first + count; i++) {
        emitter_choose(rig, pixel_at(rig->board, i));
        emitter_shine(rig, levels_a[i]);
        timeline_wait(rig->timeline, TAP_S);
        emitter_shine(rig, 0);
        timeline_wait(rig->timeline, GAP_S);
    }
    return link_read_frame(rig, drawn, error);
}

bool light_find_levels(struct rig *rig, size_t first, size_t count, double *levels_a, double *step,
                       GError **error)
{
    for (size_t i = first; i < first + count; i++)
        levels_a[i] = sqrt(FAINTEST_A * LIGHT_BRIGHTEST_A);
    *step = sqrt(LIGHT_BRIGHTEST_A / FAINTEST_A);
    for (int halving = 0; halving < HALVINGS; halving++) {
        uint8_t drawn[SURVEY_MOST_PIXELS];
        if (!tap_all(rig, first, count, levels_a, drawn, error))
            return false;
        *step = sqrt(*step);
        for (size_t i = first; i < first + count; i++)
            levels_a[i] *= drawn[i] ? 1 / *step : *step;
    }
    return link_clear(rig, error);
}

static void record_least(struct calibration *calibration, const struct quantity_type *type,
                         const double *margins, double uncertainty)
{
    const struct board *board = calibration->job->rig->board;
    size_t least = 0;
    for (size_t i = 0; i < board_pixels(board); i++)
        least = margins[i] < margins[least] ? i : least;
    light_name_pixel(
        calibration_measure(calibration, type,
                            (struct estimate){margins[least], uncertainty * margins[least], NULL}),
        pixel_at(board, least));
}

bool light_measure_margins(struct calibration *calibration, GError **error)
{
    struct job *job = calibration->job;
    const struct board *board = job->rig->board;
    if (!calibration->used) {
        if (calibration->as_left)
            result_note(job->result, "The margins are those of the tuned firmware's thresholds, so "
                                     "they are not measured with classic.");
        return true;
    }
    double levels_a[SURVEY_MOST_PIXELS] = {0};
    double step = 1;
    if (calibration->tour) {
        memcpy(levels_a, calibration->tour->draws_from_a, sizeof levels_a);
        step = calibration->tour->draws_step;
    } else if (!light_find_levels(job->rig, 0, board_pixels(board), levels_a, &step, error)) {
        return false;
    }

    double lit[SURVEY_MOST_PIXELS] = {0};
    double dark[SURVEY_MOST_PIXELS] = {0};
    double worst[SURVEY_MOST_PIXELS] = {0};
    for (size_t i = 0; i < board_pixels(board); i++) {
        lit[i] = LIGHT_DRAWS_A / levels_a[i];
        dark[i] = levels_a[i] / LIGHT_STRAY_A;
        worst[i] = fmin(lit[i], dark[i]);
    }
    double uncertainty =
        hypot((step - 1) / sqrt(3),
              hypot(LIGHT_EMITTER_UNCERTAINTY, emitter_uncertainty(job->rig, LIGHT_STRAY_A)));
    record_least(calibration, &lit_margin, lit, uncertainty);
    record_least(calibration, &dark_margin, dark, uncertainty);
    record_least(calibration, &worst_margin, worst, uncertainty);
    calibration_plot(calibration, "margin", "Margin", "Ratio of light", worst);
    return true;
}
