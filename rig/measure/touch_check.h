/*
 * What a touch screen draws, as the firmware's frame tells it over the link. Suites and calibration
 * share these. Each erases the drawing, and leaves the finger lifted.
 */
#pragma once

#include "sensing/touch_format.h"
#include "step/job.h"

struct tap_timing {
    double down_s, up_s;
};

/* Cells are tapped in passes, this far apart, so that each drawn pixel has one tap near it. */
enum {
    TOUCH_CELL_SPACING = 4,
    TOUCH_PASSES = TOUCH_CELL_SPACING * TOUCH_CELL_SPACING,
};

struct cell_count {
    int tapped, wrong;
    double uncertainty; /* of the number that are wrong, and so of those that are right */
};

/*
 * Taps the middle of each cell in the first `passes`, and plots which drew their own pixel alone.
 *
 * Noise at a cell's edge, or a tap that lands in the middle of a reading, makes a cell wrong by
 * chance. So a pass with a wrong cell is tapped again, at other moments. The count stays that of
 * the first taps, and its uncertainty is the square root of the number of cells that changed.
 */
bool touch_check_cells(struct job *job, struct tap_timing timing, int passes, const char *plot_name,
                       const char *plot_title, struct cell_count *count, GError **error);

struct pressure_window {
    struct estimate lightest_percent, firmest_percent; /* that draw anything */
    int stray_pixels;                                  /* the most that one of the taps drew */
};

/* Bisects from the usual pressure to each end. */
bool touch_check_pressure(struct job *job, struct tap_timing timing, struct pixel pixel,
                          struct pressure_window *window, GError **error);

/* One reading with each direction of current. */
struct touch_scan {
    struct touch_reading forward, reversed;
};

/* Presses there, asks the firmware for a raw scan, and lifts. */
bool touch_check_scan(struct rig *rig, struct point point, double pressure, struct touch_scan *scan,
                      GError **error);
