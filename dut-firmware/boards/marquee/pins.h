/* The marquee's registers and wiring. */
#pragma once

#include <stdbool.h>

#include "core/inline.h"
#include "display/spi_chain.h"

#define COLUMNS_DISABLE (1U << PB1) /* the shift registers' G */
#define ROW_ADDRESS 0x0fU           /* of port C */
#define BUTTON_PINS (7U << PD2)
#define STATUS_PINS (7U << PD5)

ALWAYS_INLINE void pins_init(void)
{
    PORTB = COLUMNS_DISABLE;
    DDRB = COLUMNS_DISABLE;
    DDRC = ROW_ADDRESS;
    PORTD = BUTTON_PINS;
    DDRD = STATUS_PINS;
    SMCR = 1 << SE; /* sleep is idle, with the timers running */
    spi_chain_init();
}

/* The demultiplexer has no enable line, so some row is always on. */
ALWAYS_INLINE void row_select(uint8_t row)
{
    PORTC = row;
}

/* Eight columns of a frame, in the order in which their register's outputs are wired. */
ALWAYS_INLINE uint8_t columns_as_wired(uint8_t columns)
{
    static const uint8_t bit_of_column[] = {0x80, 0x01, 0x40, 0x02, 0x20, 0x04, 0x10, 0x08};
    uint8_t wired = 0;
    for (const uint8_t *bit = bit_of_column; columns; columns >>= 1, bit++)
        if (columns & 1)
            wired |= *bit;
    return wired;
}

/* A bit for each enum button. */
ALWAYS_INLINE uint8_t buttons_down(void)
{
    return (uint8_t)((~(unsigned)PIND & BUTTON_PINS) >> PD2);
}

ALWAYS_INLINE void status_write(uint8_t leds)
{
    PORTD = (uint8_t)((PORTD & ~STATUS_PINS) | (unsigned)leds << PD5);
}

/* TIMER1_COMPA_vect every `top` + 1 microseconds, with the columns always enabled. */
ALWAYS_INLINE void scan_start_unblanked(uint16_t top)
{
    OCR1A = top;
    TCNT1 = 0;
    TIMSK1 = 1 << OCIE1A;
    TCCR1B = 1 << WGM12 | 1 << CS11;
    PORTB &= (uint8_t)~COLUMNS_DISABLE;
}

/*
 * Changes the row and its three bytes of columns, in the dark. The Darlington of the row before
 * stays on for 5 us, give or take a quarter, and the chain loads meanwhile. The dark lasts
 * ROW_CHANGE_CYCLES, which is 6.4 us with the RC clock 10% fast.
 */
#define ROW_CHANGE_CYCLES 56

ALWAYS_INLINE void row_change(uint8_t row, const uint8_t *columns)
{
    uint8_t first = columns[0];
    uint8_t second = columns[1];
    uint8_t third = columns[2];
    __asm__ volatile("" : "+r"(first), "+r"(second), "+r"(third)); /* loads them before the dark */
    PORTB = COLUMNS_DISABLE;
    SPDR = first;
    row_select(row);
    __builtin_avr_delay_cycles(SPI_CHAIN_BYTE_CYCLES - 2);
    SPDR = second;
    __builtin_avr_delay_cycles(SPI_CHAIN_BYTE_CYCLES - 1);
    SPDR = third;
    __builtin_avr_delay_cycles(SPI_CHAIN_BYTE_CYCLES - 2);
    PORTB |= SPI_CHAIN_LATCH;
    PORTB = 0;
}

/* TIMER1_COMPA_vect at once, and then at the intervals that it sets with scan_time_row(). */
ALWAYS_INLINE void scan_start_timed(void)
{
    OCR1A = UINT8_MAX;
    TCNT1 = UINT8_MAX - 2;
    TIMSK1 = 1 << OCIE1A;
    TCCR1B = 1 << WGM12 | 1 << CS10;
}

ALWAYS_INLINE void scan_time_row(uint16_t cycles)
{
    OCR1A = cycles - 1;
}

/* The display stays dark until a scan is started again. */
ALWAYS_INLINE void scan_stop(void)
{
    PORTB |= COLUMNS_DISABLE;
    TCCR1B = 0;
    TIFR1 = 1 << OCF1A | 1 << OCF1B;
}

/* For display/grey_scan.h. The shift registers are as quick to follow G as to follow the latch. */
#define ROW_LINES 16
#define GREY_LIGHT_PIN PINB
#define GREY_TURN_ON_CYCLES 0
#define GREY_TURN_OFF_CYCLES 1

ALWAYS_INLINE void grey_blank(void)
{
    PORTB |= COLUMNS_DISABLE;
}

/*
 * Returns the bit of GREY_LIGHT_PIN that lights the line. It need not wait for the last row's
 * Darlington to turn off, because loading the shift registers takes longer.
 */
ALWAYS_INLINE uint8_t grey_choose_line(uint8_t line)
{
    row_select(line);
    return COLUMNS_DISABLE;
}

ALWAYS_INLINE void grey_columns_send(const uint8_t *lit, const uint8_t *off_mask)
{
    spi_chain_send(lit[0] & (uint8_t)~off_mask[0]);
    spi_chain_send(lit[1] & (uint8_t)~off_mask[1]);
    spi_chain_send(lit[2] & (uint8_t)~off_mask[2]);
}

/* Timer 2 runs free, and wraps after 33 ms. */
#define CLOCK_TICK_US 128

ALWAYS_INLINE void clock_start(void)
{
    TCCR2B = 1 << CS22 | 1 << CS21 | 1 << CS20;
}

ALWAYS_INLINE uint8_t clock_ticks(void)
{
    return TCNT2;
}
