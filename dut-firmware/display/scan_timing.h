/*
 * A tuned image's frame and row times, from the rate that is wanted and the unit's calibration.
 * The board's board_config.h gives BOARD_RATE_HZ, the rate at power-on, between BOARD_LEAST_RATE_HZ
 * and BOARD_MOST_RATE_HZ. A frame's cycles must fit 16 bits.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "board_config.h"
#include "core/inline.h"

/* Parameter ids, as the boards' fixture files declare them. */
enum scan_parameter {
    SCAN_PARAMETER_RATE = 16,
    SCAN_PARAMETER_EVEN_ROWS = 17,
};

/* Takes the clock's error and the rows' trims from the calibration, where it has valid ones. */
void scan_timing_load(void);

/* CPU cycles in a frame: by the true clock on a calibrated unit, and else by the nominal one. */
uint16_t scan_frame_cycles(void);

/* How long to light this row, so that it is as bright as the mean row is when lit for `usual`. */
uint16_t scan_row_time(uint8_t row, uint16_t usual);

/*
 * Divides a whole frame among the rows, each of which is dark for `dark_cycles` of its time.
 * Returns the cycles for which the mean row is lit.
 */
ALWAYS_INLINE uint16_t scan_divide_frame(uint16_t row_cycles[BOARD_ROWS], uint16_t dark_cycles)
{
    uint16_t lit_cycles =
        (uint16_t)((scan_frame_cycles() + BOARD_ROWS / 2U) / BOARD_ROWS - dark_cycles);
    for (uint8_t row = 0; row < BOARD_ROWS; row++)
        row_cycles[row] = (uint16_t)(dark_cycles + scan_row_time(row, lit_cycles));
    return lit_cycles;
}

/* As board_get() and board_set(), for the parameters above. */
bool scan_timing_get(uint8_t id, uint16_t *value);
bool scan_timing_set(uint8_t id, uint16_t value);
