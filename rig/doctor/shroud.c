/*
 * The shroud, with the board off. The lamp lights every cell alike, which gives each detector's
 * gain; a cell's detector then sees its own emitter's reflection, which gives that one's output.
 */
#include <stdlib.h>

#include "doctor/check.h"
#include "instruments/detector.h"
#include "instruments/light_sources.h"

#define DWELL_S 0.002
#define EMITTER_LEVEL_A 20e-6

/* Assumed: more than a sound cell's leakage, and 0.1% of a pixel lit at 15 mA. */
#define MOST_DARK_V 1e-3

/* 80 codes at the highest gain; less gives no gain to within a percent. */
#define FAINTEST_V 1e-3

enum {
    HIGHEST_GAIN = DETECTOR_GAINS - 1,
    MOST_NAMED_CELLS = 6,
};

static void set_lamp(struct rig *rig, double level_a)
{
    room_light_set(rig, &(struct room_light){.level_a = level_a, .final_a = level_a});
}

/* Of the first `count` cells: the dark level, and what the lamp adds to it. */
static bool survey_lamp(struct rig *rig, bool red, int gain, size_t count, double *dark_v,
                        double *lamp_v, GError **error)
{
    g_autofree struct cell *cells = g_new(struct cell, count);
    g_autofree struct reading *dark = g_new(struct reading, count);
    g_autofree struct reading *lit = g_new(struct reading, count);
    for (size_t i = 0; i < count; i++)
        cells[i] = (struct cell){pixel_at(rig->board, i), red};
    rig->detector.gain = gain;
    set_lamp(rig, ROOM_MOST_A);
    if (!detector_survey(rig, cells, count, DWELL_S, lit, error))
        return false;
    set_lamp(rig, 0);
    if (!detector_survey(rig, cells, count, DWELL_S, dark, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        dark_v[i] = dark[i].mean_v;
        lamp_v[i] = lit[i].mean_v - dark[i].mean_v;
    }
    return true;
}

bool check_amplifier(struct job *job, const void *context G_GNUC_UNUSED, GError **error)
{
    static const struct expectation lamp = {
        "lamp_signal_v", "V", FAINTEST_V, NAN,
        "the detectors do not see the lamp; check the shroud's cable J5, the lamp's current sink "
        "Q2, and the amplifier U32"};
    /* The lamp gives only 8 codes at gain 1, so one code is 12% of it. */
    static const struct expectation steps = {
        "gain_step_error", "", NAN, 0.2,
        "the amplifier's gains are not 1, 4, 16 and 64; check the switch U33 and R11 to R14"};
    enum {
        CELLS = 5
    };
    size_t count = MIN(board_pixels(job->rig->board), (size_t)CELLS);
    double seen_v[DETECTOR_GAINS];
    double worst = 0;
    for (int gain = 0; gain < DETECTOR_GAINS; gain++) {
        double dark_v[CELLS], lamp_v[CELLS];
        if (!survey_lamp(job->rig, false, gain, count, dark_v, lamp_v, error))
            return false;
        seen_v[gain] = median_of(lamp_v, count);
        if (gain > 0)
            worst = fmax(worst, fabs(seen_v[gain] / seen_v[gain - 1] - 1));
    }
    if (check_expect(job, &lamp, fmax(seen_v[0], seen_v[HIGHEST_GAIN])))
        check_expect(job, &steps, worst);
    return true;
}

/* Counts the cells whose value lies outside [least, most], and names the first few. */
static void expect_cells(struct job *job, const char *name, const double *values, double least,
                         double most, const char *advice)
{
    const struct board *board = job->rig->board;
    g_autoptr(GString) text = g_string_new("at row,column");
    int count = 0;
    for (size_t i = 0; i < board_pixels(board); i++)
        if (!(values[i] >= least && values[i] <= most) && count++ < MOST_NAMED_CELLS)
            g_string_append_printf(text, " %d,%d", pixel_at(board, i).row,
                                   pixel_at(board, i).column);
    g_string_append_printf(text, "%s: %s", count > MOST_NAMED_CELLS ? " and more" : "", advice);
    check_expect(job, &(struct expectation){name, "", NAN, 0, text->str}, count);
}

static void normalise(double *values, size_t count, double by)
{
    for (size_t i = 0; i < count; i++)
        values[i] /= by;
}

static bool check_plane(struct job *job, struct rig_calibration *calibration, bool red,
                        GError **error)
{
    const struct board *board = job->rig->board;
    size_t count = board_pixels(board);
    double *dark_v = calibration->tables[red ? RIG_CALIBRATION_RED_DARK_V : RIG_CALIBRATION_DARK_V];
    double *gain = calibration->tables[red ? RIG_CALIBRATION_RED_GAIN : RIG_CALIBRATION_GAIN];
    if (!survey_lamp(job->rig, red, HIGHEST_GAIN, count, dark_v, gain, error))
        return false;
    normalise(gain, count, median_of(gain, count));
    double usual_v = median_of(dark_v, count);
    expect_cells(job, red ? "leaking_red_cells" : "leaking_cells", dark_v, usual_v - MOST_DARK_V,
                 usual_v + MOST_DARK_V, "light gets in; seat the shroud, and look at its gasket");
    expect_cells(job, red ? "bad_red_detectors" : "bad_detectors", gain,
                 1 / RIG_CALIBRATION_MOST_FACTOR, RIG_CALIBRATION_MOST_FACTOR,
                 "check that cell's photodiode, and its row's multiplexer");
    result_plot_map(job->result, red ? "red-gain" : "gain",
                    red ? "Gain of the red detectors" : "Gain of the detectors",
                    "Against the median cell", gain, board->rows, board->columns);
    return true;
}

bool check_detectors(struct job *job, const void *context, GError **error)
{
    struct rig_calibration *calibration = *(struct rig_calibration *const *)context;
    return check_plane(job, calibration, false, error) &&
           (!job->rig->board->bicolour || check_plane(job, calibration, true, error));
}

/* A stuck address line loses just the cells on one side of it. Returns its bit, or -1. */
static int find_stuck_line(const struct board *board, const double *outputs)
{
    for (int bit = 0; 1 << bit < CELL_RED; bit++) {
        size_t lost[2] = {0}, cells[2] = {0};
        for (size_t i = 0; i < board_pixels(board); i++) {
            int side = cell_address(pixel_at(board, i)) >> bit & 1;
            cells[side]++;
            lost[side] += outputs[i] < 1 / RIG_CALIBRATION_MOST_FACTOR;
        }
        for (int side = 0; side < 2; side++)
            if (cells[side] > 1 && lost[side] == cells[side] && lost[!side] == 0)
                return bit;
    }
    return -1;
}

static bool read_reflection(struct rig *rig, struct pixel pixel, double *volts, GError **error)
{
    const struct cell cell = {pixel, false};
    struct reading dark, lit;
    emitter_choose(rig, pixel);
    emitter_shine(rig, EMITTER_LEVEL_A);
    if (!detector_survey(rig, &cell, 1, DWELL_S / 2, &lit, error))
        return false;
    emitter_shine(rig, 0);
    if (!detector_survey(rig, &cell, 1, DWELL_S / 2, &dark, error))
        return false;
    *volts = lit.mean_v - dark.mean_v;
    return true;
}

bool check_emitters(struct job *job, const void *context, GError **error)
{
    static const struct expectation seen = {
        "reflection_v", "V", 0.01, NAN,
        "no emitter shines; check the cable J6, the current sink Q1, and the register U40"};
    struct rig_calibration *calibration = *(struct rig_calibration *const *)context;
    const struct board *board = job->rig->board;
    if (!(board->features & FEATURE_LIGHT))
        return fail(error, ERROR_SKIP, "this board's shroud needs no emitters");
    size_t count = board_pixels(board);
    double *outputs = calibration->tables[RIG_CALIBRATION_EMITTER];
    for (size_t i = 0; i < count; i++) {
        if (!read_reflection(job->rig, pixel_at(board, i), &outputs[i], error))
            return false;
        outputs[i] /= calibration->tables[RIG_CALIBRATION_GAIN][i];
    }
    double usual_v = median_of(outputs, count);
    if (!check_expect(job, &seen, usual_v))
        return true;
    normalise(outputs, count, usual_v);
    int bit = find_stuck_line(board, outputs);
    g_autofree char *advice =
        bit < 0 ? g_strdup("check that cell's emitter, and its row's and column's transistors")
                : g_strdup_printf("an address line is stuck; check DETECTOR_A%d and EMITTER_A%d",
                                  bit, bit);
    expect_cells(job, "bad_emitters", outputs, 1 / RIG_CALIBRATION_MOST_FACTOR,
                 RIG_CALIBRATION_MOST_FACTOR, advice);
    result_plot_map(job->result, "emitters", "Output of the emitters", "Against the median cell",
                    outputs, board->rows, board->columns);
    return true;
}
