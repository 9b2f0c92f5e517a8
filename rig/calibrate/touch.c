/* A touch screen: an affine fit from its readings to the pixels, and the lightest touch to trust.
 */
#include "calibrate/procedure.h"
#include "core/calibration_format.h"
#include "instruments/finger.h"
#include "measure/touch_check.h"
#include "sensing/touch_format.h"

enum {
    GRID_SIDE = 5,
    GRID_POINTS = GRID_SIDE * GRID_SIDE,
    CLASSIC_PASSES = 2,
};

#define PRESSURE_STEP 0.03

/* Beyond these a light touch is not trusted: its place, and the current that measures it. */
#define MOST_SETTLING_ERROR_PIXELS 0.25
#define LEAST_Z1 16

/* Three of tuned's readings, or one of classic's frames. */
static const struct tap_timing tuned_taps = {3.5e-3, 3.5e-3};
static const struct tap_timing classic_taps = {20e-3, 1e-3};

static const struct quantity_type wrong_cells = {"wrong_cells", "", NAN, 0, true};
static const struct quantity_type right_cells = {"right_cells", "", NAN, NAN};
static const struct quantity_type lightest = {"lightest_touch_percent", "%", NAN, 40, true};
static const struct quantity_type firmest = {"firmest_touch_percent", "%", 95, NAN, true};
static const struct quantity_type strays = {"stray_pixels", "", NAN, 0, true};
static const struct quantity_type worst_residual = {"fit_residual_max_px", "px", NAN, 0.25};
static const struct quantity_type rms_residual = {"fit_residual_rms_px", "px", NAN, NAN};
static const struct quantity_type shift_right = {"screen_shift_right_px", "px", NAN, NAN};
static const struct quantity_type shift_down = {"screen_shift_down_px", "px", NAN, NAN};
static const struct quantity_type rotation = {"screen_rotation_deg", "deg", NAN, NAN};
static const struct quantity_type scale = {"screen_scale_percent", "%", NAN, NAN};

static struct pixel middle_pixel(const struct board *board)
{
    return (struct pixel){board->rows / 2, board->columns / 2};
}

static bool measure(struct calibration *calibration, GError **error)
{
    struct job *job = calibration->job;
    bool left = calibration->as_left;
    struct tap_timing timing = calibration->used ? tuned_taps : classic_taps;
    struct cell_count count;
    struct pressure_window window;
    if (!touch_check_cells(job, timing, calibration->used ? TOUCH_PASSES : CLASSIC_PASSES,
                           left ? "cells-as-left" : "cells-as-found",
                           left ? "Wrong cells, as left" : "Wrong cells, as found", &count,
                           error) ||
        !touch_check_pressure(job, timing, middle_pixel(job->rig->board), &window, error))
        return false;
    const char *note = calibration->used ? NULL : "of a sample: classic is too slow for all cells";
    calibration_measure(calibration, &right_cells,
                        (struct estimate){count.tapped - count.wrong, count.uncertainty, note});
    calibration_measure(calibration, &wrong_cells,
                        (struct estimate){count.wrong, count.uncertainty, NULL});
    calibration_measure(calibration, &lightest, window.lightest_percent);
    calibration_measure(calibration, &firmest, window.firmest_percent);
    calibration_measure(calibration, &strays, estimate_exact(window.stray_pixels));
    return true;
}

/* Readings count from TOUCH_MIDDLE, and places from the middle of pixel 0. */
struct grid {
    double x[GRID_POINTS], y[GRID_POINTS];
    double row[GRID_POINTS], column[GRID_POINTS];
    int untouched; /* points at which the firmware felt no contact */
};

static bool scan_grid(struct rig *rig, struct grid *grid, GError **error)
{
    for (int i = 0; i < GRID_POINTS; i++) {
        int down = i / GRID_SIDE;
        struct point point = {(rig->board->rows - 1.0) * down / (GRID_SIDE - 1),
                              (rig->board->columns - 1.0) * (i % GRID_SIDE) / (GRID_SIDE - 1)};
        struct touch_scan scan;
        if (!touch_check_scan(rig, point, USUAL_FORCE.pressure, &scan, error))
            return false;
        struct point reached = finger_reaches(rig->board, point);
        grid->row[i] = reached.row;
        grid->column[i] = reached.column;
        grid->x[i] = (scan.forward.x + scan.reversed.x) / 2.0 - TOUCH_MIDDLE;
        grid->y[i] = (scan.forward.y + scan.reversed.y) / 2.0 - TOUCH_MIDDLE;
        grid->untouched += touch_resistance(&scan.forward) > TOUCH_MOST_LIGHTEST;
    }
    return true;
}

struct plane {
    double per_x, per_y, middle;
};

static double plane_at(struct plane plane, double x, double y)
{
    return plane.middle + plane.per_x * x + plane.per_y * y;
}

static double covariance(const double *a, const double *b)
{
    double mean_a = estimate_mean(a, GRID_POINTS).value;
    double sum = 0;
    for (int i = 0; i < GRID_POINTS; i++)
        sum += (a[i] - mean_a) * b[i];
    return sum / GRID_POINTS;
}

/* By least squares. It is not finite if the readings lie on one line. */
static struct plane fit_plane(const struct grid *grid, const double *places)
{
    double xx = covariance(grid->x, grid->x);
    double xy = covariance(grid->x, grid->y);
    double yy = covariance(grid->y, grid->y);
    double px = covariance(places, grid->x);
    double py = covariance(places, grid->y);
    double determinant = xx * yy - xy * xy;
    struct plane plane = {(px * yy - py * xy) / determinant, (py * xx - px * xy) / determinant, 0};
    plane.middle = estimate_mean(places, GRID_POINTS).value -
                   plane_at(plane, estimate_mean(grid->x, GRID_POINTS).value,
                            estimate_mean(grid->y, GRID_POINTS).value);
    return plane;
}

struct fit {
    struct plane column, row;
};

static double area_per_count(struct fit fit)
{
    return fabs(fit.column.per_x * fit.row.per_y - fit.column.per_y * fit.row.per_x);
}

static bool is_storable(struct fit fit)
{
    double parts = TOUCH_PIXEL_PARTS * TOUCH_GAIN_PARTS;
    return parts * sqrt(area_per_count(fit)) >= TOUCH_LEAST_GAIN &&
           parts * (fabs(fit.column.per_x) + fabs(fit.column.per_y)) <= TOUCH_MOST_GAIN &&
           parts * (fabs(fit.row.per_x) + fabs(fit.row.per_y)) <= TOUCH_MOST_GAIN;
}

/* Returns the scatter of one point along one axis, in pixels. */
static double judge_residuals(struct calibration *calibration, const struct grid *grid,
                              struct fit fit)
{
    double residuals[GRID_POINTS];
    double worst = 0;
    double squares = 0;
    for (int i = 0; i < GRID_POINTS; i++) {
        residuals[i] = hypot(plane_at(fit.row, grid->x[i], grid->y[i]) - grid->row[i],
                             plane_at(fit.column, grid->x[i], grid->y[i]) - grid->column[i]);
        worst = fmax(worst, residuals[i]);
        squares += residuals[i] * residuals[i];
    }
    double freedom = 2.0 * (GRID_POINTS - 3);
    double scatter = sqrt(squares / freedom);
    double rms = sqrt(squares / GRID_POINTS);
    calibration_judge(calibration, &worst_residual, (struct estimate){worst, scatter, NULL});
    calibration_judge(calibration, &rms_residual,
                      (struct estimate){rms, rms / sqrt(2 * freedom), NULL});
    result_plot_map(calibration->job->result, "residuals",
                    "What the fit leaves, on a grid over the display", "Pixels", residuals,
                    GRID_SIDE, GRID_SIDE);
    return scatter;
}

/* How the screen lies, against the readings that the fixture file gives for the display's edges. */
static void describe_screen(struct calibration *calibration, struct fit fit, double scatter)
{
    const struct board *board = calibration->job->rig->board;
    const struct part *screen = netlist_part_with(board->netlist, FEATURE_TOUCH);
    double left = part_number(screen, "left");
    double top = part_number(screen, "top");
    double width = part_number(screen, "right") - left;
    double height = part_number(screen, "bottom") - top;
    double x_pitch = width / board->columns;
    double y_pitch = height / board->rows;

    /* The converter rounds down, by half a count on average. */
    double x = left + width / 2 - 0.5 - TOUCH_MIDDLE;
    double y = top + height / 2 - 0.5 - TOUCH_MIDDLE;
    double pixels_per_count = sqrt(area_per_count(fit));
    double shift_uncertainty = hypot(scatter / GRID_SIDE, pixels_per_count / sqrt(12));
    /*
     * An offset of the readings leaves the slopes alone. The points of one grid line share their
     * rounding, so each axis counts as GRID_SIDE points, which lie this far from the middle (RMS).
     */
    double arm = hypot(board->rows - 1, board->columns - 1) / sqrt(8);
    double slope_uncertainty = scatter / (sqrt(GRID_SIDE) * arm);
    double turn = atan2(fit.row.per_x * x_pitch - fit.column.per_y * y_pitch,
                        fit.column.per_x * x_pitch + fit.row.per_y * y_pitch);
    const struct {
        const struct quantity_type *type;
        double value, uncertainty;
    } found[] = {
        {&shift_right, plane_at(fit.column, x, y) - (board->columns - 1) / 2.0, shift_uncertainty},
        {&shift_down, plane_at(fit.row, x, y) - (board->rows - 1) / 2.0, shift_uncertainty},
        {&rotation, turn * 180 / G_PI, slope_uncertainty * 180 / G_PI},
        {&scale, 100 * pixels_per_count * sqrt(fabs(x_pitch * y_pitch)), 100 * slope_uncertainty},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(found); i++)
        calibration_judge(calibration, found[i].type,
                          (struct estimate){found[i].value, found[i].uncertainty, NULL});
}

/* The two directions of current err by as much to either side, so their distance shows the error.
 */
static bool find_lightest(struct rig *rig, struct fit fit, uint16_t *resistance, GError **error)
{
    *resistance = TOUCH_LEAST_LIGHTEST;
    for (int step = (int)(USUAL_FORCE.pressure / PRESSURE_STEP); step >= 0; step--) {
        struct touch_scan scan;
        if (!touch_check_scan(rig, point_of(middle_pixel(rig->board)), step * PRESSURE_STEP, &scan,
                              error))
            return false;
        double apart = hypot(scan.forward.x - scan.reversed.x, scan.forward.y - scan.reversed.y);
        uint16_t measured = touch_resistance(&scan.forward);
        if (apart / 2 * sqrt(area_per_count(fit)) > MOST_SETTLING_ERROR_PIXELS ||
            scan.forward.z1 < LEAST_Z1 || measured > TOUCH_MOST_LIGHTEST)
            break;
        *resistance = MAX(*resistance, measured);
    }
    return true;
}

static void store(struct calibration *calibration, struct fit fit, uint16_t lightest_parts)
{
    const struct plane planes[] = {fit.column, fit.row};
    double words[TOUCH_FIT_WORDS];
    for (size_t i = 0; i < G_N_ELEMENTS(planes); i++) {
        words[3 * i] = round(planes[i].per_x * TOUCH_PIXEL_PARTS * TOUCH_GAIN_PARTS);
        words[3 * i + 1] = round(planes[i].per_y * TOUCH_PIXEL_PARTS * TOUCH_GAIN_PARTS);
        words[3 * i + 2] = round((planes[i].middle + 0.5) * TOUCH_PIXEL_PARTS);
    }
    words[TOUCH_FIT_WORDS - 1] = lightest_parts;
    uint8_t section[2 * TOUCH_FIT_WORDS];
    for (size_t i = 0; i < TOUCH_FIT_WORDS; i++)
        link_put_word(&section[2 * i], (uint16_t)lround(words[i]));
    calibration_add_section(calibration, CALIBRATION_TOUCH, section, sizeof section);
    calibration_show_constant(calibration, "Column: per 256 counts of x, of y, and at mid-scale",
                              "1/256 pixel", &words[0], 3, 3);
    calibration_show_constant(calibration, "Row: per 256 counts of x, of y, and at mid-scale",
                              "1/256 pixel", &words[3], 3, 3);
    calibration_show_constant(calibration, "Highest contact resistance", "times the X plate's",
                              &(double){round(10.0 * lightest_parts / TOUCH_PLATE_PARTS) / 10}, 1,
                              1);
}

static bool adjust(struct calibration *calibration, GError **error)
{
    struct rig *rig = calibration->job->rig;
    struct grid grid = {0};
    if (!scan_grid(rig, &grid, error))
        return false;
    struct fit fit = {fit_plane(&grid, grid.column), fit_plane(&grid, grid.row)};
    if (grid.untouched > 0 || !is_storable(fit)) {
        calibration_judge(calibration, &worst_residual,
                          estimate_none("the readings do not follow the finger all over the "
                                        "display; inspect the screen's four wires"));
        return link_clear(rig, error);
    }
    describe_screen(calibration, fit, judge_residuals(calibration, &grid, fit));
    uint16_t lightest_parts = 0;
    if (!find_lightest(rig, fit, &lightest_parts, error))
        return false;
    store(calibration, fit, lightest_parts);
    return link_clear(rig, error);
}

const struct procedure procedure_touch = {.name = "touch",
                                          .needs = INSTRUMENT_TOUCH,
                                          .features = FEATURE_TOUCH,
                                          .measure = measure,
                                          .adjust = adjust};
