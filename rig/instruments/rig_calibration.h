/*
 * The rig's own calibration: how each cell of one shroud differs from the median cell.
 * `pixelrig doctor` measures it, and the detector and the emitters correct by it.
 */
#pragma once

#include "board/board.h"

#define RIG_CALIBRATION_FORMAT 1
#define RIG_CALIBRATION_FILE "rig-calibration.json"

/* A cell further than this factor from the median is broken, and not merely different. */
#define RIG_CALIBRATION_MOST_FACTOR 2.0

/* Each table is in the order of pixel_index(). */
enum rig_calibration_table {
    RIG_CALIBRATION_DARK_V, /* at gain 1, above the first cell's, which every run measures afresh */
    RIG_CALIBRATION_GAIN,
    RIG_CALIBRATION_RED_DARK_V,
    RIG_CALIBRATION_RED_GAIN,
    RIG_CALIBRATION_EMITTER,
    RIG_CALIBRATION_TABLES,
};

struct rig_calibration {
    int rows, columns;
    char date[32];
    char sha256[65]; /* of the file that it was read from */
    double tables[RIG_CALIBRATION_TABLES][MATRIX_MAX_SIDE * MATRIX_MAX_SIDE];
};

/* One that changes nothing. Free with g_free(). */
struct rig_calibration *rig_calibration_new(const struct board *board);

/* `bench` is "virtual" or "hardware": what one measured is refused for the other. */
struct rig_calibration *rig_calibration_load(const char *path, const struct board *board,
                                             const char *bench, GError **error);
bool rig_calibration_save(const struct rig_calibration *calibration, const char *path,
                          const char *bench, GError **error);
