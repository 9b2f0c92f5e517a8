#include "core/frame.h"

#include <string.h>

#include "core/distance.h"

static bool holds(uint8_t plane, uint8_t row, uint8_t column)
{
    return plane < BOARD_PLANES && row < BOARD_ROWS && column < BOARD_COLUMNS;
}

void frame_clear(struct frame *frame)
{
    memset(frame, 0, sizeof *frame);
}

void frame_set(struct frame *frame, uint8_t plane, uint8_t row, uint8_t column, bool lit)
{
    if (!holds(plane, row, column))
        return;
    uint8_t *byte = &frame->bits[plane][row][column / 8];
    uint8_t mask = (uint8_t)(1U << column % 8);
    *byte = (uint8_t)(lit ? *byte | mask : *byte & ~mask);
}

bool frame_get(const struct frame *frame, uint8_t plane, uint8_t row, uint8_t column)
{
    return holds(plane, row, column) && (frame->bits[plane][row][column / 8] >> column % 8 & 1);
}

static uint8_t toward(uint8_t from, uint8_t to)
{
    return (uint8_t)(from < to ? from + 1 : from - 1);
}

/* Bresenham's method. */
void frame_line(struct frame *frame, uint8_t from_row, uint8_t from_column, uint8_t to_row,
                uint8_t to_column, bool lit)
{
    int across = distance(from_column, to_column);
    int down = distance(from_row, to_row);
    int error = across - down;
    frame_set(frame, 0, from_row, from_column, lit);
    while (from_row != to_row || from_column != to_column) {
        int twice = 2 * error;
        if (twice > -down) {
            error -= down;
            from_column = toward(from_column, to_column);
        }
        if (twice < across) {
            error += across;
            from_row = toward(from_row, to_row);
        }
        frame_set(frame, 0, from_row, from_column, lit);
    }
}
