#include "sensing/touch_track.h"

#include <stdlib.h>

#include "board_config.h"

/* The mean of two that agree is within half of this. It also bounds a stroke's speed. */
#define AGREEMENT (TOUCH_PIXEL_PARTS * 3 / 4)

/* A finger on a boundary stays with the pixel that it has. */
#define HYSTERESIS (TOUCH_PIXEL_PARTS / 8)

/* A touch this far outside the display still belongs to the pixel at its edge. */
#define BORDER (TOUCH_PIXEL_PARTS / 2)

/* A stroke is joined across one lost reading, which spoils two pairs. */
#define STROKE_TIMEOUT_READINGS 3

#define FAR_OFF (64L * TOUCH_PIXEL_PARTS)

/* On an AVR a division of 32 bits takes 40 us, and a reading would need five. So these avoid it. */
static int16_t place_on(const struct touch_axis *axis, int16_t x, int16_t y)
{
    int32_t gained = (int32_t)axis->per_x * (int16_t)(x - TOUCH_MIDDLE) +
                     (int32_t)axis->per_y * (int16_t)(y - TOUCH_MIDDLE);
    int32_t size = (int32_t)((uint32_t)labs(gained) / TOUCH_GAIN_PARTS);
    int32_t place = axis->middle + (gained < 0 ? -size : size);
    return (int16_t)(labs(place) < FAR_OFF ? place : -FAR_OFF);
}

/* touch_resistance(reading) <= lightest */
static bool is_firm(const struct touch_reading *reading, uint16_t lightest)
{
    if (reading->z1 == 0 || reading->z2 <= reading->z1)
        return reading->z1 != 0;
    uint16_t scaled_z1 = (uint16_t)(reading->z1 * ((TOUCH_FULL_SCALE + 1) / TOUCH_PLATE_PARTS));
    return (uint32_t)reading->x * (uint16_t)(reading->z2 - reading->z1) <
           (uint32_t)scaled_z1 * (uint16_t)(lightest + 1);
}

/* The mean of two places that are close, with no overflow. */
static int16_t mean(int16_t a, int16_t b)
{
    return (int16_t)((a < b ? a : b) + (int16_t)((unsigned)abs(a - b) / 2));
}

static bool is_on(int16_t place, uint8_t pixels)
{
    return place >= -BORDER && place < pixels * TOUCH_PIXEL_PARTS + BORDER;
}

static uint8_t pixel_at(int16_t place, uint8_t pixels, bool stroking, uint8_t held)
{
    int from_middle = place - (held * TOUCH_PIXEL_PARTS + TOUCH_PIXEL_PARTS / 2);
    if (stroking && abs(from_middle) < TOUCH_PIXEL_PARTS / 2 + HYSTERESIS)
        return held;
    int pixel = place < 0 ? 0 : (int)((unsigned)place / TOUCH_PIXEL_PARTS);
    return (uint8_t)(pixel < pixels ? pixel : pixels - 1);
}

bool touch_track(struct touch_tracker *tracker, const struct touch_fit *fit,
                 const struct touch_reading *reading)
{
    bool stroking = tracker->readings_left > 0;
    tracker->readings_left = (uint8_t)(tracker->readings_left - stroking);
    bool had_last = tracker->has_last;
    tracker->has_last = is_firm(reading, fit->lightest);
    if (!tracker->has_last)
        return false;

    int16_t last_row = tracker->last_row;
    int16_t last_column = tracker->last_column;
    tracker->last_row = place_on(&fit->row, (int16_t)reading->x, (int16_t)reading->y);
    tracker->last_column = place_on(&fit->column, (int16_t)reading->x, (int16_t)reading->y);
    if (!had_last || abs(tracker->last_row - last_row) > AGREEMENT ||
        abs(tracker->last_column - last_column) > AGREEMENT)
        return false;
    int16_t row = mean(tracker->last_row, last_row);
    int16_t column = mean(tracker->last_column, last_column);
    if (!is_on(row, BOARD_ROWS) || !is_on(column, BOARD_COLUMNS))
        return false;

    struct touch_cell cell = {pixel_at(row, BOARD_ROWS, stroking, tracker->to.row),
                              pixel_at(column, BOARD_COLUMNS, stroking, tracker->to.column)};
    tracker->from = stroking ? tracker->to : cell;
    tracker->to = cell;
    tracker->readings_left = STROKE_TIMEOUT_READINGS;
    return true;
}

/* The plates' corners must lie on both sides of the display's middle. */
static bool axis_is_valid(const struct touch_axis *axis, uint8_t pixels)
{
    int32_t gain = labs(axis->per_x) + labs(axis->per_y);
    return gain <= TOUCH_MOST_GAIN && labs(axis->middle - pixels * (TOUCH_PIXEL_PARTS / 2L)) <
                                          gain * TOUCH_MIDDLE / TOUCH_GAIN_PARTS;
}

bool touch_fit_is_valid(const struct touch_fit *fit)
{
    if (!axis_is_valid(&fit->row, BOARD_ROWS) || !axis_is_valid(&fit->column, BOARD_COLUMNS))
        return false;
    int32_t area =
        (int32_t)fit->column.per_x * fit->row.per_y - (int32_t)fit->column.per_y * fit->row.per_x;
    return labs(area) >= TOUCH_LEAST_GAIN * TOUCH_LEAST_GAIN &&
           fit->lightest >= TOUCH_LEAST_LIGHTEST && fit->lightest <= TOUCH_MOST_LIGHTEST;
}
