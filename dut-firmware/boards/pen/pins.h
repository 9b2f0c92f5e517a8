/* The pen board's registers. */
#pragma once

#include <avr/io.h>
#include <stdbool.h>
#include <util/delay_basic.h>

#include "core/inline.h"

#define METRONOME_COUNT_US 64
#include "core/metronome.h"

#define PEN_INPUT (1U << PD2)       /* INT0; low while the pen sees light */
#define COLUMNS_DISABLE (1U << PD3) /* OC2B */
#define COLUMN_ADDRESS 0x70U        /* PD4 to PD6 */
#define ROW_ADDRESS_LOW (1U << PD7)
#define ROW_ADDRESS_HIGH 0x03U /* PB0 and PB1 */

ALWAYS_INLINE void pins_init(void)
{
    PORTD = COLUMNS_DISABLE;
    DDRD = COLUMNS_DISABLE | COLUMN_ADDRESS | ROW_ADDRESS_LOW;
    DDRB = ROW_ADDRESS_HIGH;
    EICRA = 1 << ISC01;             /* falling edges */
    TCCR0B = 1 << CS02 | 1 << CS00; /* METRONOME_COUNT_US */
    TCCR1B = 1 << CS11;             /* 0.5 us a count */
}

ALWAYS_INLINE void rows_address(uint8_t row)
{
    PORTD = (uint8_t)((PORTD & ~ROW_ADDRESS_LOW) | (row & 1U) << PD7);
    PORTB = row >> 1;
}

ALWAYS_INLINE void columns_address(uint8_t column)
{
    PORTD = (uint8_t)((PORTD & ~COLUMN_ADDRESS) | (unsigned)column << PD4);
}

ALWAYS_INLINE void columns_light(bool lit)
{
    if (lit)
        PORTD &= (uint8_t)~COLUMNS_DISABLE;
    else
        PORTD |= COLUMNS_DISABLE;
}

ALWAYS_INLINE bool columns_are_lit(void)
{
    return !(PORTD & COLUMNS_DISABLE);
}

/* Exactly four cycles, a quarter of a microsecond, for each step. There must be one at least. */
#define STEP_CYCLES 4

ALWAYS_INLINE void columns_flash(uint16_t steps)
{
    __asm__ volatile("   out %[pins], %[mask]\n" /* a one written to PIN toggles the output */
                     "1: sbiw %[steps], 1\n"
                     "   brne 1b\n"
                     "   out %[pins], %[mask]\n"
                     : [steps] "+w"(steps)
                     : [pins] "I"(_SFR_IO_ADDR(PIND)), [mask] "r"((uint8_t)COLUMNS_DISABLE));
}

/* Takes as long as columns_flash() with the same number of steps. */
ALWAYS_INLINE void wait_steps(uint16_t steps)
{
    _delay_loop_2(steps);
}

/* Hands the columns' enable to timer 2, which holds it high for `dark` + 1 cycles in every 101. */
ALWAYS_INLINE void pwm_start(uint8_t dark)
{
    OCR2A = 100;
    OCR2B = dark;
    TCCR2A = 1 << COM2B1 | 1 << WGM21 | 1 << WGM20;
    TCCR2B = 1 << WGM22 | 1 << CS20;
}

ALWAYS_INLINE void pwm_set(uint8_t dark)
{
    OCR2B = dark;
}

ALWAYS_INLINE void pwm_stop(void)
{
    TCCR2A = 1 << WGM21 | 1 << WGM20;
}

ALWAYS_INLINE bool pen_sees_light(void)
{
    return !(PIND & PEN_INPUT);
}

/* INT0's flag remembers an edge, whether or not its interrupt is on. */
ALWAYS_INLINE void pen_clear_edge(void)
{
    EIFR = 1 << INTF0;
}

ALWAYS_INLINE bool pen_has_answered(void)
{
    return EIFR & 1 << INTF0;
}

ALWAYS_INLINE void pen_interrupt(bool enabled)
{
    pen_clear_edge();
    EIMSK = enabled ? 1 << INT0 : 0;
}

/* Timer 1 runs free, and has two alarms of up to 32 ms: the stopwatch's and the frame's. */
#define CLOCK_COUNTS_PER_US 2

ALWAYS_INLINE uint16_t clock_counts(void)
{
    return TCNT1;
}

ALWAYS_INLINE void stopwatch_alarm_at(uint16_t counts)
{
    OCR1A = counts - 1;
    TIFR1 = 1 << OCF1A;
}

ALWAYS_INLINE bool stopwatch_rang(void)
{
    return TIFR1 & 1 << OCF1A;
}

ALWAYS_INLINE void frame_start(uint16_t counts)
{
    OCR1B = TCNT1 + counts;
    TIFR1 = 1 << OCF1B;
}

/* Waits for the frame's end, and starts the next. If the frame overran, the next begins now. */
ALWAYS_INLINE void frame_next(uint16_t counts)
{
    uint16_t end = TIFR1 & 1 << OCF1B ? TCNT1 : OCR1B;
    loop_until_bit_is_set(TIFR1, OCF1B);
    OCR1B = end + counts;
    TIFR1 = 1 << OCF1B;
}

ALWAYS_INLINE void metronome_interrupt(bool enabled)
{
    TIMSK0 = enabled ? 1 << OCIE0A : 0;
}
