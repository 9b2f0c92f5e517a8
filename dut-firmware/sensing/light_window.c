#include "sensing/light_window.h"

#include <avr/interrupt.h>

#include "display/latch_matrix.h"
#include "pins.h"

/* A line that crosses with another waits for the loop's next lap, 5 us later. */
static uint8_t lowest_bit(uint8_t bits)
{
    return bits & (uint8_t)-bits;
}

/* Turns each line's bit, which was quicker to note, into its number, and fills the unused ranks. */
static __attribute__((noinline)) void finish_axis(struct crossing *crossing, uint8_t count,
                                                  uint8_t length)
{
    for (uint8_t rank = 0; rank < LIGHT_WINDOW_RANKS; rank++, crossing++) {
        uint8_t line = 0;
        for (uint8_t bit = crossing->line; bit >>= 1;)
            line++;
        crossing->line = line;
        if (rank >= count)
            crossing->time = length;
    }
}

void light_window_watch(struct light_window *window)
{
    struct crossing *next_column = window->crossings[AXIS_COLUMNS];
    struct crossing *next_row = window->crossings[AXIS_ROWS];
    uint8_t columns = 0;
    uint8_t rows = 0;
    latch_matrix_blank();
    window_clock_restart();
    bus_drive(false);
    rows_drive(0);
    rows_write(0); /* or they would keep their pull-ups */
    while (frame_is_dark()) {
        uint8_t column = bus_read();
        uint8_t row = (uint8_t)~rows_read();
        if (!(column | row))
            continue;
        uint8_t time = window_clock();
        row = lowest_bit(row);
        rows_pull_high(row);
        column = lowest_bit(column);
        bus_pull_low(column);
        if (row && rows < LIGHT_WINDOW_RANKS) {
            *next_row++ = (struct crossing){row, time};
            rows++;
        }
        if (column && columns < LIGHT_WINDOW_RANKS) {
            *next_column++ = (struct crossing){column, time};
            columns++;
        }
    }
    uint8_t length = window_clock();
    latch_matrix_blank();
    sei();
    finish_axis(window->crossings[AXIS_COLUMNS], columns, length);
    finish_axis(window->crossings[AXIS_ROWS], rows, length);
}
