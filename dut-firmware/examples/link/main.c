/* A 5x7 matrix whose dot follows a knob, with the link added. docs/reference/link.md walks through
 * it. */
#include <avr/io.h>

#include "core/board.h"
#include "core/calibration.h"
#include "core/pattern.h"

#define ROW_PINS 0x7f    /* PD0 to PD6, the cathodes */
#define COLUMN_PINS 0x1f /* PB0 to PB4 */
#define ROW_TICKS (F_CPU / 1000 / BOARD_ROWS)

static struct frame drawing;

static uint16_t read_knob(void)
{
    ADCSRA |= 1 << ADSC;
    loop_until_bit_is_clear(ADCSRA, ADSC);
    return ADC;
}

void board_blank(void)
{
    PORTD = ROW_PINS;
}

const struct frame *board_drawing(void)
{
    return &drawing;
}

void board_clear(void)
{
    frame_clear(&drawing);
}

/* This firmware has no parameters. */
bool board_set(uint8_t id, uint16_t value)
{
    (void)id;
    (void)value;
    return false;
}

bool board_get(uint8_t id, uint16_t *value)
{
    (void)id;
    (void)value;
    return false;
}

enum link_status board_scan(struct link_message *message)
{
    link_put_word(message->payload, read_knob());
    message->length = 2;
    return LINK_OK;
}

/* 1000 frames a second: nearly so on any unit, and closely on a calibrated one. */
static void start_row_timer(void)
{
    int16_t error_10ppm = 0;
    calibration_load(CALIBRATION_CLOCK, &error_10ppm, sizeof error_10ppm);
    OCR1A = (uint16_t)((int32_t)ROW_TICKS + (int32_t)ROW_TICKS * error_10ppm / 100000 - 1);
    TCCR1B = 1 << WGM12 | 1 << CS10;
}

static void await_row_timer(void)
{
    TIFR1 = 1 << OCF1A;
    loop_until_bit_is_set(TIFR1, OCF1A);
}

int main(void)
{
    board_blank();
    DDRD = ROW_PINS;
    DDRB = COLUMN_PINS;
    ADMUX = 1 << REFS0;
    ADCSRA = 1 << ADEN | 1 << ADPS2 | 1 << ADPS0;
    start_row_timer();
    link_init();
    for (;;) {
        for (uint8_t row = 0; row < BOARD_ROWS; row++) {
            uint8_t columns = pattern_or(&drawing)->bits[0][row][0];
            await_row_timer();
            board_blank();
            PORTB = columns;
            PORTD = (uint8_t)(ROW_PINS & ~(1 << row));
        }
        uint8_t column = (uint8_t)(read_knob() * BOARD_COLUMNS / 1024);
        frame_clear(&drawing);
        frame_set(&drawing, 0, BOARD_ROWS / 2, column, true);
        link_poll();
    }
}
