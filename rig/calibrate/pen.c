/* A light pen: a flash that the dimmest pixel gets across with room to spare, and a wait for the
 * slowest. */
#include "calibrate/procedure.h"
#include "core/calibration_format.h"
#include "measure/pen_flash.h"
#include "sensing/pen_format.h"

/* A brighter flash only makes the glow stronger and the pen slower to let go. */
#define WANTED_MARGIN 2.5

/* For a pen that is held askew, and so answers later (assumed). */
#define LISTEN_RESERVE_US 6

static const struct quantity_type least_margin = {"pen_margin", "", 2, NAN, true};
static const struct quantity_type longest_lag = {"pen_lag_us", "us", NAN, PEN_LONGEST_LISTEN_US};

struct worst {
    double margin, lag_us;
};

static bool measure(struct calibration *calibration, GError **error)
{
    struct rig *rig = calibration->job->rig;
    const struct board *board = rig->board;
    struct worst *worst = calibration->state;
    g_autofree double *margins = g_new0(double, board_pixels(board));
    g_autofree double *lags_us = g_new0(double, board_pixels(board));
    *worst = (struct worst){INFINITY, 0};
    for (size_t i = 0; i < board_pixels(board); i++) {
        struct pen_answer answer;
        if (!pen_margin(rig, pixel_at(board, i), i ? margins[i - 1] : WANTED_MARGIN, &margins[i],
                        error))
            return false;
        /* Just strong enough, where it is not seen as it is: the calibration will make it so. */
        light_pen_couple(rig, fmax(1, 1.1 / margins[i]));
        if (!pen_flash(rig, pixel_at(board, i), 0, &answer, error))
            return false;
        lags_us[i] = answer.lag_us;
        worst->margin = fmin(worst->margin, margins[i]);
        worst->lag_us = fmax(worst->lag_us, answer.lag_us);
    }
    light_pen_couple(rig, 0);

    calibration_measure(
        calibration, &least_margin,
        (struct estimate){worst->margin,
                          worst->margin * hypot(PEN_MARGIN_UNCERTAINTY, PEN_REPEATER_UNCERTAINTY),
                          NULL});
    calibration_measure(
        calibration, &longest_lag,
        worst->lag_us > 0
            ? (struct estimate){worst->lag_us, 0.5, NULL}
            : estimate_none("the pen sees no pixel; check its sensor and comparator"));
    calibration_plot(calibration, "pen-margin", "Detection margin", "Times the least light",
                     margins);
    calibration_plot(calibration, "pen-lag", "The pen's lag", "µs", lags_us);
    return job_clear(calibration->job, error);
}

static bool adjust(struct calibration *calibration, GError **error)
{
    struct rig *rig = calibration->job->rig;
    const struct worst *worst = calibration->state;
    const struct parameter *flash = board_parameter(rig->board, "flash");
    uint16_t steps = 0;
    if (!link_get(rig, flash, &steps, error))
        return false;

    /* The pen adds up a short flash's light, so the margin goes with its length. */
    double wanted = ceil(steps * WANTED_MARGIN / worst->margin);
    struct pen_calibration section = {
        (uint8_t)CLAMP(wanted, 1, PEN_LONGEST_FLASH_STEPS),
        (uint8_t)MIN(worst->lag_us + LISTEN_RESERVE_US, PEN_LONGEST_LISTEN_US)};
    calibration_add_section(calibration, CALIBRATION_PEN, &section, sizeof section);
    calibration_show_constant(calibration, "Flash", "us",
                              &(double){section.flash_steps * PEN_FLASH_STEP_NS * 1e-3}, 1, 1);
    calibration_show_constant(calibration, "Wait for the pen", "us", &(double){section.listen_us},
                              1, 1);
    return true;
}

static bool applies(const struct board *board)
{
    return board_parameter(board, "flash");
}

const struct procedure procedure_pen = {
    .name = "light pen",
    .needs = INSTRUMENT_PEN,
    .features = FEATURE_PEN,
    .state_bytes = sizeof(struct worst),
    .applies = applies,
    .measure = measure,
    .adjust = adjust,
};
