/* The etch's registers. */
#pragma once

#include <util/delay.h>

#include "core/frame.h"
#include "core/inline.h"
#include "display/spi_chain.h"
#include "sensing/adc.h"
#include "sensing/knob_format.h"

/* Each row line lights a row of the top half and one of the bottom half. */
#define ROW_LINES 8

#define TILT_SWITCHES (1U << PC0 | 1U << PC1)
#define ROW_POT_CHANNEL 4 /* and the column's is the next */

ALWAYS_INLINE void pins_init(void)
{
    DDRD = 0xff;
    PORTC = TILT_SWITCHES;
    DIDR0 = 1 << ADC4D | 1 << ADC5D;
    ADCSRA = 1 << ADEN | 1 << ADPS2 | 1 << ADPS1 | 1 << ADPS0; /* 104 us a reading */
    spi_chain_init();
}

/* Bit n lights row line n. */
ALWAYS_INLINE void rows_write(uint8_t lines)
{
    PORTD = lines;
}

/* Call it after turning the rows off. It waits three times a ULN2803's typical turn-off time. */
ALWAYS_INLINE void rows_await_dark(void)
{
    _delay_us(0.75);
}

/* Nothing shows until spi_chain_latch(). */
ALWAYS_INLINE void columns_send(const struct frame *frame, uint8_t line)
{
    spi_chain_send(frame->bits[0][line][0]);
    spi_chain_send(frame->bits[0][line][1]);
    spi_chain_send(frame->bits[0][line + ROW_LINES][0]);
    spi_chain_send(frame->bits[0][line + ROW_LINES][1]);
}

/* For display/grey_scan.h. A ULN2803 typically turns on in 0.13 us, and off in 0.25 us. */
#define GREY_LIGHT_PIN PIND
#define GREY_TURN_ON_CYCLES 2
#define GREY_TURN_OFF_CYCLES 4

ALWAYS_INLINE void grey_blank(void)
{
    rows_write(0);
}

/* Gives the bit of GREY_LIGHT_PIN that lights the line. */
ALWAYS_INLINE uint8_t grey_choose_line(uint8_t line)
{
    static const uint8_t bits[ROW_LINES] = {0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80};
    rows_await_dark();
    return bits[line];
}

/* Both arguments point at the line's row in the top half of a frame. */
ALWAYS_INLINE void grey_columns_send(const uint8_t *lit, const uint8_t *off_mask)
{
    const uint8_t below = ROW_LINES * FRAME_ROW_BYTES;
    spi_chain_send(lit[0] & (uint8_t)~off_mask[0]);
    spi_chain_send(lit[1] & (uint8_t)~off_mask[1]);
    spi_chain_send(lit[below] & (uint8_t)~off_mask[below]);
    spi_chain_send(lit[below + 1] & (uint8_t)~off_mask[below + 1]);
}

ALWAYS_INLINE bool tilt_switches_both_closed(void)
{
    return !(PINC & TILT_SWITCHES);
}

/* The pots and the ADC's reference share the supply, so a sag in it changes no reading. */
static inline uint16_t pot_read(uint8_t axis)
{
    return adc_read((uint8_t)(ROW_POT_CHANNEL + axis));
}

/* TIMER0_OVF_vect every 128 us. */
ALWAYS_INLINE void timer_start_overflowing(void)
{
    TIMSK0 = 1 << TOIE0;
    TCCR0B = 1 << CS01;
}

/* TIMER0_COMPA_vect, at most 128 us apart. */
ALWAYS_INLINE void timer_start_every(uint8_t period_us)
{
    OCR0A = (uint8_t)(2 * period_us - 1);
    TCCR0A = 1 << WGM01;
    TIMSK0 = 1 << OCIE0A;
    TCCR0B = 1 << CS01;
}

/* Neither timer 0 nor the grey scan's timer 1 interrupts from now on. */
ALWAYS_INLINE void timers_stop(void)
{
    TIMSK0 = 0;
    TIMSK1 = 0;
    TCCR0B = 0;
    TCCR1B = 0;
}

/* Timer 2 sets a flag every millisecond, and needs no interrupt. */
ALWAYS_INLINE void milliseconds_start(void)
{
    OCR2A = F_CPU / 64 / 1000 - 1;
    TCCR2A = 1 << WGM21;
    TCCR2B = 1 << CS22;
}

ALWAYS_INLINE bool millisecond_passed(void)
{
    if (!(TIFR2 & 1 << OCF2A))
        return false;
    TIFR2 = 1 << OCF2A;
    return true;
}
