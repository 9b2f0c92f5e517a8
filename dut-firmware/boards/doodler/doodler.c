#include "doodler.h"

#include "display/latch_matrix.h"
#include "display/scan_timing.h"
#include "pins.h"

struct doodler doodler = {.timing = {.settle_us = 2000, .timeout_us = 500}, .margin_us = 1};

/* In the order of their ids, which start from 1 in fixtures/doodler/board.yaml. */
static const struct parameter {
    uint16_t *value;
    uint16_t least, most;
} parameters[] = {
    {&doodler.mode, 0, FIRMWARE_TUNED ? SEARCH_PIXEL : SEARCH_NEAREST},
    {&doodler.timing.settle_us, 0, 20000},
    {&doodler.timing.timeout_us, 10, 20000},
    {&doodler.margin_us, 0, 255},
#if !FIRMWARE_TUNED
    {&doodler.timing.idle_rows_low, 0, 1},
#endif
};

void doodler_init(void)
{
    pins_init();
    link_init();
    latch_matrix_blank();
}

void board_blank(void)
{
    stopwatch_init();
    latch_matrix_blank();
}

const struct frame *board_drawing(void)
{
    return &doodler.drawing;
}

void board_clear(void)
{
    frame_clear(&doodler.drawing);
}

bool board_get(uint8_t id, uint16_t *value)
{
    if (id < 1 || id > sizeof parameters / sizeof *parameters)
        return FIRMWARE_TUNED && scan_timing_get(id, value);
    *value = *parameters[id - 1].value;
    return true;
}

bool board_set(uint8_t id, uint16_t value)
{
    if (id < 1 || id > sizeof parameters / sizeof *parameters)
        return FIRMWARE_TUNED && scan_timing_set(id, value);
    if (value < parameters[id - 1].least || value > parameters[id - 1].most)
        return false;
    *parameters[id - 1].value = value;
    return true;
}

/* It is not inlined, so that the image fits the chip. */
static __attribute__((noinline)) void add_reading(struct link_message *message, uint16_t time_us)
{
    uint8_t *next = &message->payload[message->length];
    message->length = (uint8_t)(message->length + 2);
    link_put_word(next, time_us);
}

/*
 * Takes a row and a mask of columns, and gives the charge time of each of those pixels. With no
 * arguments it gives the time of the first crossing among the columns, and then among the rows.
 */
enum link_status board_scan(struct link_message *message)
{
    if (message->length == 0) {
        for (uint8_t axis = 0; axis < AXES; axis++)
            add_reading(message, reverse_bias_read_axis(axis, doodler.timing.timeout_us));
        return LINK_OK;
    }
    uint8_t row = message->payload[0];
    uint8_t columns = message->payload[1];
    if (message->length != 2 || row >= BOARD_ROWS)
        return LINK_BAD_ARGUMENT;
    message->length = 0;
    for (uint8_t column = 0; columns; column++, columns >>= 1)
        if (columns & 1)
            add_reading(message, reverse_bias_read_pixel(&doodler.timing, row, column));
    return LINK_OK;
}
