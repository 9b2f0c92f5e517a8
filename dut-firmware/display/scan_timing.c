#include "display/scan_timing.h"

#include <string.h>

#include "core/calibration.h"
#include "core/row_trim_format.h"

/* The stored error counts 10 ppm, and calibration passes no unit beyond 10%. */
#define CYCLES_PER_ERROR_STEP ((int16_t)(F_CPU / 100000))
#define MOST_CLOCK_ERROR 10500

static uint16_t rate_hz = BOARD_RATE_HZ;
static bool even_rows = true;
static int16_t clock_error;
static int8_t trims[BOARD_ROWS];

void scan_timing_load(void)
{
    calibration_load(CALIBRATION_CLOCK, &clock_error, sizeof clock_error);
    if (clock_error < -MOST_CLOCK_ERROR || clock_error > MOST_CLOCK_ERROR)
        clock_error = 0;
    calibration_load(CALIBRATION_ROWS, trims, sizeof trims);
    for (uint8_t row = 0; row < BOARD_ROWS; row++)
        if (trims[row] < ROW_TRIM_LEAST || trims[row] > ROW_TRIM_MOST)
            memset(trims, 0, sizeof trims);
}

uint16_t scan_frame_cycles(void)
{
    uint32_t clock_hz = (uint32_t)((int32_t)F_CPU + (int32_t)clock_error * CYCLES_PER_ERROR_STEP);
    return (uint16_t)(clock_hz / rate_hz);
}

uint16_t scan_row_time(uint8_t row, uint16_t usual)
{
    if (!even_rows)
        return usual;
    /* From a quarter of it, so that 16 bits hold the product. GCC's shift keeps the sign. */
    _Static_assert(ROW_TRIM_PARTS == 4 << 6, "the shift divides by a quarter of the parts");
    int16_t product = (int16_t)((int16_t)(usual / 4) * trims[row]);
    return (uint16_t)(usual + (uint16_t)((product + (1 << 5)) >> 6));
}

bool scan_timing_get(uint8_t id, uint16_t *value)
{
    *value = id == SCAN_PARAMETER_RATE ? rate_hz : even_rows;
    return id == SCAN_PARAMETER_RATE || id == SCAN_PARAMETER_EVEN_ROWS;
}

bool scan_timing_set(uint8_t id, uint16_t value)
{
    if (id == SCAN_PARAMETER_RATE && value >= BOARD_LEAST_RATE_HZ && value <= BOARD_MOST_RATE_HZ)
        rate_hz = value;
    else if (id == SCAN_PARAMETER_EVEN_ROWS && value <= 1)
        even_rows = value;
    else
        return false;
    return true;
}
