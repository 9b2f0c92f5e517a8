/* The doodler's registers. In every mask, bit n is row or column n. */
#pragma once

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>

#include "core/inline.h"

/* PC2 carries bit 6 of the bus, which leaves PB6 to the link. */
#define BUS_ON_PORT_B 0xbfU
#define BUS_BIT_6 (1U << PC2)
#define LATCH_DISABLE (1U << PC0)
#define LATCH_STROBE (1U << PC1)
#define CLEAR_BUTTON (1U << PC3)
#define RED_BUTTON (1U << PC4)

#define SET_BITS(reg, mask) ((reg) = (uint8_t)((reg) | (mask)))
#define CLEAR_BITS(reg, mask) ((reg) = (uint8_t)((reg) & ~(mask)))

/* Timer 1 is either the stopwatch or the frame timer. This makes it the stopwatch. */
ALWAYS_INLINE void stopwatch_init(void)
{
    TIMSK1 = 0;
    TCCR1B = 1 << CS11; /* 1 us a count */
}

ALWAYS_INLINE void pins_init(void)
{
    PORTC = LATCH_DISABLE | CLEAR_BUTTON | RED_BUTTON;
    DDRC = LATCH_DISABLE | LATCH_STROBE;
    TCCR2B = 1 << CS21 | 1 << CS20; /* LIGHT_WINDOW_COUNT_US */
    stopwatch_init();
}

ALWAYS_INLINE void rows_write(uint8_t levels)
{
    PORTD = levels;
}

ALWAYS_INLINE void rows_drive(uint8_t driven)
{
    DDRD = driven;
}

/* Drives these rows high, and leaves the others as they are. */
ALWAYS_INLINE void rows_pull_high(uint8_t rows)
{
    SET_BITS(PORTD, rows);
    SET_BITS(DDRD, rows);
}

ALWAYS_INLINE uint8_t rows_read(void)
{
    return PIND;
}

ALWAYS_INLINE void bus_write(uint8_t levels)
{
    PORTB = levels & BUS_ON_PORT_B;
    if (levels & ~BUS_ON_PORT_B)
        SET_BITS(PORTC, BUS_BIT_6);
    else
        CLEAR_BITS(PORTC, BUS_BIT_6);
}

/* Never called while the link holds its reply line low. */
ALWAYS_INLINE void bus_drive(bool driven)
{
    DDRB = driven ? BUS_ON_PORT_B : 0;
    if (driven)
        SET_BITS(DDRC, BUS_BIT_6);
    else
        CLEAR_BITS(DDRC, BUS_BIT_6);
}

/* Drives these lines low, and leaves the others as they are. The bus must have been written 0. */
ALWAYS_INLINE void bus_pull_low(uint8_t lines)
{
    SET_BITS(DDRB, lines & BUS_ON_PORT_B);
    if (lines & ~BUS_ON_PORT_B)
        SET_BITS(DDRC, BUS_BIT_6);
}

ALWAYS_INLINE uint8_t bus_read(void)
{
    uint8_t levels = PINB & BUS_ON_PORT_B;
    if (PINC & BUS_BIT_6)
        levels |= (uint8_t)~BUS_ON_PORT_B;
    return levels;
}

ALWAYS_INLINE void latch_strobe(void)
{
    SET_BITS(PORTC, LATCH_STROBE);
    CLEAR_BITS(PORTC, LATCH_STROBE);
}

ALWAYS_INLINE void latch_drive(bool driven)
{
    if (driven)
        CLEAR_BITS(PORTC, LATCH_DISABLE);
    else
        SET_BITS(PORTC, LATCH_DISABLE);
}

ALWAYS_INLINE bool button_is_down(uint8_t button)
{
    return !(PINC & button);
}

/* The shortest alarm. Clearing timer 1 blocks a compare match at its next count. */
#define STOPWATCH_LEAST_US 2

ALWAYS_INLINE void stopwatch_start(uint16_t alarm_us)
{
    OCR1A = (uint16_t)(alarm_us - 1);
    TCNT1 = 0;
    TIFR1 = 1 << OCF1A;
}

ALWAYS_INLINE bool stopwatch_rang(void)
{
    return TIFR1 & 1 << OCF1A;
}

ALWAYS_INLINE uint16_t stopwatch_us(void)
{
    return TCNT1;
}

/* Timer 1 counts each frame's cycles, and interrupts at the count given to row_interrupt_at(). */
#define ROW_TIMER_VECTOR TIMER1_COMPB_vect

ALWAYS_INLINE void row_interrupt_at(uint16_t cycles)
{
    OCR1B = cycles;
}

/* Starts the timer just before the end of a frame, and enables interrupts. Times are in cycles. */
ALWAYS_INLINE void frame_start(uint16_t length, uint16_t first_row)
{
    TCCR1B = 0;
    OCR1A = length - 1;
    TCNT1 = length - 3;
    row_interrupt_at(first_row);
    TIFR1 = 1 << OCF1B;
    __asm__ volatile("" ::: "memory"); /* what the interrupt reads is written by now */
    TIMSK1 = 1 << OCIE1B;
    TCCR1B = 1 << WGM12 | 1 << CS10;
    sei();
}

/* A frame is dark from this call until the timer ends it. */
ALWAYS_INLINE void frame_mark_dark(void)
{
    TIFR1 = 1 << OCF1A;
}

ALWAYS_INLINE bool frame_is_dark(void)
{
    return !(TIFR1 & 1 << OCF1A);
}

/* Timer 2 times the sensing window. */
ALWAYS_INLINE void window_clock_restart(void)
{
    TCNT2 = 0;
}

ALWAYS_INLINE uint8_t window_clock(void)
{
    return TCNT2;
}
