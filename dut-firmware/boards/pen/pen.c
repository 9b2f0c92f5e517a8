#include "pen.h"

#include <util/atomic.h>

#include "core/pattern.h"
#include "display/scan_timing.h"
#include "pins.h"
#include "sensing/light_pen.h"

/* As fixtures/pen/board.yaml declares them. */
enum parameter {
    PARAMETER_TOOL = 1,
    PARAMETER_FLASH = 2,
};

struct pen pen = {.timing = PEN_DEFAULTS};

void pen_init(void)
{
    pins_init();
    link_init();
}

void pen_touch(uint8_t row, uint8_t column)
{
    frame_set(&pen.drawing, 0, row, column, pen.tool == TOOL_WRITE);
}

uint8_t pen_row_bits(uint8_t row)
{
    return pattern_or(&pen.drawing)->bits[0][row][0];
}

void board_blank(void)
{
    pen_interrupt(false);
    pwm_stop();
    columns_light(false);
}

const struct frame *board_drawing(void)
{
    return &pen.drawing;
}

void board_clear(void)
{
    frame_clear(&pen.drawing);
}

bool board_get(uint8_t id, uint16_t *value)
{
    *value = id == PARAMETER_TOOL ? pen.tool : pen.timing.flash_steps;
    return id == PARAMETER_TOOL || id == PARAMETER_FLASH ||
           (FIRMWARE_TUNED && scan_timing_get(id, value));
}

bool board_set(uint8_t id, uint16_t value)
{
    if (id == PARAMETER_TOOL && value <= TOOL_ERASE)
        pen.tool = (uint8_t)value;
    else if (id == PARAMETER_FLASH && value >= 1 && value <= PEN_LONGEST_FLASH_STEPS)
        pen.timing.flash_steps = (uint8_t)value;
    else
        return FIRMWARE_TUNED && scan_timing_set(id, value);
    return true;
}

enum link_status board_scan(struct link_message *message)
{
    uint8_t *bytes = message->payload;
    if (message->length != 4 || bytes[0] >= BOARD_ROWS || bytes[1] >= BOARD_COLUMNS)
        return LINK_BAD_ARGUMENT;
    uint16_t steps = link_get_word(&bytes[2]);
    uint16_t times_us[2] = {0};
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        light_pen_time(bytes[0], bytes[1], steps ? steps : pen.timing.flash_steps, times_us);
    }
    link_put_word(&bytes[0], times_us[0]);
    link_put_word(&bytes[2], times_us[1]);
    return LINK_OK;
}
