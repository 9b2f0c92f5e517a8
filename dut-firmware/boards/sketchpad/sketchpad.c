#include "sketchpad.h"

#include <string.h>

#include "display/decoded_rows.h"
#include "display/lcd.h"
#include "display/scan_timing.h"
#include "pins.h"

#define PARAMETER_READOUT 1 /* as fixtures/sketchpad/board.yaml declares it */
#define READOUT_TICKS ((uint16_t)(200000UL / CLOCK_TICK_US))

struct sketchpad sketchpad;

void sketchpad_init(void)
{
    pins_init();
    link_init();
    lcd_init();
}

uint16_t sketchpad_pressure(const struct touch_reading *reading)
{
    return TOUCH_FULL_SCALE - (reading->z2 > reading->z1 ? reading->z2 - reading->z1 : 0);
}

static void write_number(char *last_digit, uint16_t number)
{
    do
        *last_digit-- = (char)('0' + number % 10);
    while (number /= 10);
}

bool sketchpad_readout_due(const struct touch_reading *reading,
                           char text[READOUT_LINES][READOUT_WIDTH])
{
    static uint16_t last_ticks;
    uint16_t late = (uint16_t)(clock_ticks() - last_ticks);
    if (late < READOUT_TICKS)
        return false;
    last_ticks += late - late % READOUT_TICKS;
    if (!sketchpad.readout)
        return false;
    memcpy(text[0], "x       y       ", READOUT_WIDTH);
    memcpy(text[1], "pressure        ", READOUT_WIDTH);
    write_number(&text[0][5], reading->x);
    write_number(&text[0][13], reading->y);
    write_number(&text[1][13], sketchpad_pressure(reading));
    return true;
}

void board_blank(void)
{
    if (FIRMWARE_TUNED)
        row_timer_stop();
    decoded_rows_blank();
}

const struct frame *board_drawing(void)
{
    return &sketchpad.drawing;
}

void board_clear(void)
{
    frame_clear(&sketchpad.drawing);
}

bool board_get(uint8_t id, uint16_t *value)
{
    *value = sketchpad.readout;
    return id == PARAMETER_READOUT || (FIRMWARE_TUNED && scan_timing_get(id, value));
}

bool board_set(uint8_t id, uint16_t value)
{
    if (id != PARAMETER_READOUT || value > 1)
        return FIRMWARE_TUNED && scan_timing_set(id, value);
    sketchpad.readout = value;
    return true;
}

/*
 * sensing/touch_format.h has the layout. Both profiles read the screen here as the tuned firmware
 * does, because the calibration is for that firmware.
 */
enum link_status board_scan(struct link_message *message)
{
    if (message->length != 0)
        return LINK_BAD_ARGUMENT;
    struct touch_reading readings[2];
    for (uint8_t reversed = 0; reversed < 2; reversed++) {
        four_wire_sense_contact(&readings[reversed], reversed);
        four_wire_finish_reading(&readings[reversed], reversed);
    }
    memcpy(message->payload, readings, sizeof readings);
    message->length = sizeof readings;
    return LINK_OK;
}
