#include "calibrate/tour.h"

#include <string.h>

#include "calibrate/light_margin.h"
#include "measure/charge_time.h"
#include "observe/head_view.h"

struct plan {
    const struct parameter *even_rows; /* if the firmware has it on; else NULL */
    bool looks, looks_untrimmed, finds_levels, times_charge;
    struct charge_timing own;
};

static bool make_plan(struct calibration *calibration, struct plan *plan, GError **error)
{
    struct rig *rig = calibration->job->rig;
    uint16_t on = 0;
    if (!calibration_parameter(calibration, "even_rows", &plan->even_rows, &on, error))
        return false;
    bool senses = procedure_is_for(&procedure_light, rig->board);
    plan->even_rows = on ? plan->even_rows : NULL;
    plan->looks = !calibration->as_left || plan->even_rows;
    plan->looks_untrimmed = !calibration->as_left && plan->even_rows && calibration->had_constants;
    plan->finds_levels = senses && calibration->used;
    plan->times_charge = senses && !calibration->as_left;
    return !plan->times_charge || charge_time_get_timing(rig, &plan->own, error);
}

static bool look(struct job *job, size_t index, struct reading (*planes)[SURVEY_MOST_PIXELS],
                 GError **error)
{
    const struct board *board = job->rig->board;
    for (int plane = 0; plane < matrix_planes(board); plane++)
        if (!head_view_patterns(job, pixel_at(board, index),
                                &(struct pattern){PATTERN_ALL, 1U << plane}, 1,
                                &planes[plane][index], error))
            return false;
    return true;
}

static bool visit(struct calibration *calibration, const struct plan *plan, size_t index,
                  GError **error)
{
    struct job *job = calibration->job;
    struct rig *rig = job->rig;
    struct tour *tour = calibration->tour;
    if ((plan->looks && !look(job, index, tour->lit, error)) ||
        (plan->looks_untrimmed &&
         !(link_set(rig, plan->even_rows, 0, error) && look(job, index, tour->untrimmed, error) &&
           link_set(rig, plan->even_rows, 1, error))))
        return false;
    return (!plan->looks || job_show_pattern(job, job->pattern, error)) &&
           (!plan->finds_levels ||
            light_find_levels(rig, index, 1, tour->draws_from_a, &tour->draws_step, error)) &&
           (!plan->times_charge ||
            light_read_lit(rig, plan->own, index, 1, tour->charge_s, &tour->settle, error));
}

bool tour_take(struct calibration *calibration, GError **error)
{
    struct job *job = calibration->job;
    struct rig *rig = job->rig;
    struct tour *tour = calibration->tour;
    struct plan plan;
    if (!tour)
        return true;
    if (!make_plan(calibration, &plan, error))
        return false;
    if (!plan.looks && !plan.finds_levels)
        return true;
    if (!job->lit_pixel.known && !survey_learn(job, &(struct estimate){0}, error))
        return false;
    if (!job->lit_pixel.known)
        return fail(error, ERROR_BOARD, "the display has gone dark");
    if (!job_show_pattern(job, job->pattern, error))
        return false;

    g_autofree struct cell *cells = cells_of_display(rig->board);
    g_autofree size_t *order = head_order(rig->head, cells, board_pixels(rig->board));
    for (size_t i = 0; i < board_pixels(rig->board); i++)
        if (!visit(calibration, &plan, order[i], error))
            return false;
    if (!calibration->as_left && !plan.looks_untrimmed)
        memcpy(tour->untrimmed, tour->lit, sizeof tour->lit);

    /* Nothing may be stored on the word of a head that has slipped. */
    struct lit_pixel lit_pixel = job->lit_pixel;
    if (!head_check(rig, error) || !job_boot(job, error))
        return false;
    job->lit_pixel = lit_pixel;
    detector_range(rig, lit_pixel.peak_v);
    return true;
}
