/*
 * A matrix that senses light. Each pixel gets a threshold of its own, so that all of them begin to
 * draw at the same light however their sensitivities differ.
 */
#include <string.h>

#include "calibrate/findings.h"
#include "calibrate/light_margin.h"
#include "calibrate/tour.h"
#include "core/calibration_format.h"
#include "instruments/head_detector.h"
#include "instruments/light_sources.h"
#include "measure/settle.h"
#include "sensing/light_calibration.h"

enum {
    PIXELS = LIGHT_SIDE * LIGHT_SIDE
};

/* Long enough for any light that the firmware could use; the dark read takes all that it can. */
#define LIT_TIMEOUT_S 1e-3

/* Sensitivities differ by tens of percent, so a pixel this much faster in the dark has a leak. */
#define LEAKY_SPEED 4.0

/* For light, supply and temperature that differ from the rig's (assumed). */
#define SETTLE_RESERVE 1.25
#define LONGEST_SETTLE_S 4e-3

/* Pixels whose needs are closer than this ratio are not told apart. */
#define SETTLE_STEP 1.02

/* The first delay to try, over the charge time. The worst pixel needs about as long as that time.
 */
#define LEAST_SETTLE_SHARE 0.75

static const struct quantity_type quickest_dark = {"quickest_dark_ms", "ms", NAN, NAN};
static const struct quantity_type slowest_lit = {"slowest_lit_us", "us", NAN,
                                                 LIGHT_MOST_THRESHOLD_US};
static const struct quantity_type min_settle = {"min_settle_us", "us", NAN, NAN};

static bool applies(const struct board *board)
{
    return board->rows == LIGHT_SIDE && board->columns == LIGHT_SIDE &&
           charge_time_check_board(board, NULL);
}

static void plot_times(struct job *job, const char *name, const char *title, const char *label,
                       const double *times_s, double scale)
{
    double values[PIXELS];
    for (size_t i = 0; i < PIXELS; i++)
        values[i] = scale * times_s[i];
    result_plot_map(job->result, name, title, label, values, LIGHT_SIDE, LIGHT_SIDE);
}

/* A count of the board's stopwatch, as a standard uncertainty. */
static double count_uncertainty_s(const struct board *board)
{
    return charge_time_step_s(board) / sqrt(12);
}

static bool read_dark(struct calibration *calibration, struct charge_timing own, bool *leaks,
                      GError **error)
{
    struct job *job = calibration->job;
    const struct board *board = job->rig->board;
    struct charge_timing timing = {own.settle_s, charge_time_limits(board).timeout_s};
    double times_s[PIXELS];
    if (!charge_time_set_timing(job->rig, &timing, error) ||
        !charge_time_read(job->rig, &timing, NULL, times_s, error))
        return false;
    plot_times(job, "dark-response", "Charge time in the dark", "ms", times_s, 1e3);

    double usual_s = median_of(times_s, PIXELS);
    double quickest_s = INFINITY;
    for (size_t i = 0; i < PIXELS; i++) {
        quickest_s = fmin(quickest_s, times_s[i]);
        if (times_s[i] * LEAKY_SPEED >= usual_s)
            continue;
        g_autofree char *evidence =
            g_strdup_printf("it charges in %.3g ms in the dark, and most take %.3g ms",
                            1e3 * times_s[i], 1e3 * usual_s);
        inspect_report_led(job, BOARD_FAULT_LEAKY_LED, MATRIX_FIRST_PLANE, pixel_at(board, i),
                           evidence);
        *leaks = true;
    }
    calibration_judge(
        calibration, &quickest_dark,
        (struct estimate){1e3 * quickest_s,
                          1e3 * hypot(count_uncertainty_s(board),
                                      job->rig->head ? HEAD_SUPPLY_UNCERTAINTY * quickest_s : 0),
                          quickest_s < timing.timeout_s ? NULL : "the longest that it can time"});
    return true;
}

/*
 * Raises the worst delay, which the firmware has been set to, until the lit pixel no longer blooms
 * half its column away. The weakest pixel need not be the worst: a column whose pin switches low
 * blooms for longer.
 */
static bool raise_settle(struct rig *rig, size_t index, double lit_s, double timeout_s,
                         struct settle_worst *worst, GError **error)
{
    size_t victim = (index + PIXELS / 2) % PIXELS;
    bool wanted[PIXELS] = {false};
    double times_s[PIXELS];
    struct charge_timing timing = {worst->delay_s, LIT_TIMEOUT_S};
    wanted[victim] = true;
    while (charge_time_read(rig, &timing, wanted, times_s, error)) {
        if (times_s[victim] >= timeout_s || worst->delay_s >= LONGEST_SETTLE_S)
            return true;
        double step_s = fmax((SETTLE_STEP - 1) * worst->delay_s, charge_time_step_s(rig->board));
        timing.settle_s = fmax(worst->delay_s + step_s, LEAST_SETTLE_SHARE * lit_s);
        *worst = (struct settle_worst){index, timing.settle_s};
        if (!charge_time_set_timing(rig, &timing, error))
            return false;
    }
    return false;
}

/* A scan with no arguments opens one window on each axis. The slower of the two decides. */
bool light_read_lit(struct rig *rig, struct charge_timing own, size_t first, size_t count,
                    double *times_s, struct settle_worst *worst, GError **error)
{
    struct charge_timing timing = {worst->delay_s, LIT_TIMEOUT_S};
    bool read = charge_time_set_timing(rig, &timing, error);
    for (size_t i = first; read && i < first + count; i++) {
        uint16_t counts[2] = {0};
        emitter_choose(rig, pixel_at(rig->board, i));
        emitter_shine(rig, LIGHT_DRAWS_A);
        read = link_scan(rig, NULL, 0, 4 * LIT_TIMEOUT_S, counts, 2, error);
        times_s[i] = MAX(counts[0], counts[1]) * charge_time_step_s(rig->board);
        read = read &&
               raise_settle(rig, i, times_s[i], fmin(own.timeout_s, LIT_TIMEOUT_S), worst, error);
    }
    emitter_shine(rig, 0);
    return read && charge_time_set_timing(rig, &own, error);
}

/*
 * A pixel that passes charges in half the usual timeout, far from the light at which blooming sets
 * in. So here the delay follows the light at most in proportion, and has its relative uncertainty.
 */
static bool find_settle(struct calibration *calibration, size_t pixel, double light_uncertainty,
                        double *settle_s, GError **error)
{
    struct rig *rig = calibration->job->rig;
    g_autofree struct settle_spot *spot = g_new(struct settle_spot, 1);
    struct settle_interval interval;
    if (!settle_begin(spot, rig, pixel_at(rig->board, pixel), LIGHT_DRAWS_A, error) ||
        !settle_search(spot, 0, LONGEST_SETTLE_S, &interval, error) || !settle_end(spot, error))
        return false;
    double uncertainty_s =
        hypot(settle_interval_uncertainty_s(&interval), light_uncertainty * interval.safe_s);
    calibration_judge(calibration, &min_settle,
                      isnan(interval.safe_s)
                          ? estimate_none("it still blooms after the longest delay")
                          : (struct estimate){1e6 * interval.safe_s, 1e6 * uncertainty_s, NULL});
    *settle_s = fmin(SETTLE_RESERVE * interval.safe_s, LONGEST_SETTLE_S);
    return true;
}

static void add_constants(struct calibration *calibration, const double *lit_s, double settle_s)
{
    struct light_calibration section;
    double settle_us = ceil(1e6 * settle_s);
    link_put_word(section.settle_us, (uint16_t)settle_us);
    /* Charge time goes inversely with light: this puts the threshold midway between the two levels.
     */
    double stretch = sqrt(LIGHT_DRAWS_A / LIGHT_STRAY_A);
    double thresholds_us[PIXELS];
    for (size_t i = 0; i < PIXELS; i++) {
        thresholds_us[i] = CLAMP(round(1e6 * stretch * lit_s[i]), 1, LIGHT_MOST_THRESHOLD_US);
        section.thresholds_us[i / LIGHT_SIDE][i % LIGHT_SIDE] = (uint8_t)thresholds_us[i];
    }
    calibration_add_section(calibration, CALIBRATION_LIGHT, &section, sizeof section);
    calibration_show_constant(calibration, "Settle delay", "us", &settle_us, 1, 1);
    calibration_show_constant(calibration, "Thresholds", "us", thresholds_us, PIXELS, LIGHT_SIDE);
}

static bool adjust(struct calibration *calibration, GError **error)
{
    struct job *job = calibration->job;
    struct charge_timing own;
    bool leaks = false;
    if (!charge_time_get_timing(job->rig, &own, error) ||
        !read_dark(calibration, own, &leaks, error))
        return false;
    if (leaks)
        return charge_time_set_timing(job->rig, &own, error);

    double lit_s[PIXELS];
    struct settle_worst worst =
        calibration->tour ? calibration->tour->settle : (struct settle_worst){0};
    if (calibration->tour)
        memcpy(lit_s, calibration->tour->charge_s, sizeof lit_s);
    if (calibration->tour ? !charge_time_set_timing(job->rig, &own, error)
                          : !light_read_lit(job->rig, own, 0, PIXELS, lit_s, &worst, error))
        return false;
    plot_times(job, "lit-response", "Charge time at 2 µA", "µs", lit_s, 1e6);
    size_t weakest = 0;
    for (size_t i = 0; i < PIXELS; i++)
        weakest = lit_s[i] > lit_s[weakest] ? i : weakest;
    double uncertainty =
        hypot(LIGHT_EMITTER_UNCERTAINTY, emitter_uncertainty(job->rig, LIGHT_DRAWS_A));
    light_name_pixel(calibration_judge(calibration, &slowest_lit,
                                       (struct estimate){1e6 * lit_s[weakest],
                                                         1e6 * uncertainty * lit_s[weakest], NULL}),
                     pixel_at(job->rig->board, weakest));

    double settle_s = 0;
    if (!find_settle(calibration, worst.delay_s > 0 ? worst.pixel : weakest, uncertainty, &settle_s,
                     error))
        return false;
    add_constants(calibration, lit_s, settle_s);
    return job_clear(job, error);
}

const struct procedure procedure_light = {
    .name = "light",
    .needs = INSTRUMENT_EMITTER,
    .features = FEATURE_LIGHT,
    .applies = applies,
    .measure = light_measure_margins,
    .adjust = adjust,
};
