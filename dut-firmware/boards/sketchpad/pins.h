/* The sketchpad's registers. Ports B and D are the display's, which an interrupt may be writing. */
#pragma once

#include <avr/io.h>
#include <stdbool.h>
#include <util/delay_basic.h>

#include "core/inline.h"
#include "sensing/adc.h"

#define COLUMN_DATA (1U << PD0)
#define COLUMN_SHIFT (1U << PD1)
#define COLUMN_LATCH (1U << PD2)

/* The same bits of port D for the upper decoder, and of port B for the lower. */
#define DECODER_ADDRESS_SHIFT 3
#define DECODER_ENABLE (1U << 6)
#define DECODER_PINS (7U << DECODER_ADDRESS_SHIFT | DECODER_ENABLE)

#define WRITE_BUTTON (1U << PB1)
#define ERASE_BUTTON (1U << PB2)
#define CLEAR_BUTTON (1U << PB7)

#define LCD_SELECT (1U << PC0)
#define LCD_ENABLE (1U << PC2)
#define LCD_DATA 0xf0U

/* Bits of port A, and so channels of the ADC. */
enum screen_wire {
    WIRE_X_PLUS,
    WIRE_Y_PLUS,
    WIRE_X_MINUS,
    WIRE_Y_MINUS,
};

ALWAYS_INLINE void pins_init(void)
{
    DDRD = COLUMN_DATA | COLUMN_SHIFT | COLUMN_LATCH | DECODER_PINS;
    DDRB = DECODER_PINS;
    PORTB = WRITE_BUTTON | ERASE_BUTTON | CLEAR_BUTTON;
    DDRC = LCD_SELECT | LCD_ENABLE | LCD_DATA;
    DIDR0 = 0x0f;
    ADCSRA = 1 << ADEN | 7 << ADPS0; /* 125 kHz: 104 us a conversion */
    TCCR0B = 1 << CS01;              /* 0.5 us a count */
    TCCR1B = 1 << CS12 | 1 << CS10;  /* 64 us a count */
}

/*
 * Shifts one bit in four cycles. The clock falls as the data changes, and a one written to PIN then
 * toggles it high.
 */
#define COLUMNS_SHIFT_BIT(levels, bits, bit)                                                \
    __asm__ volatile("bst %[from], %[number]\n bld %[to], %[data]\n"                        \
                     "out %[port], %[to]\n out %[pins], %[shift]"                           \
                     : [to] "+&r"(levels)                                                   \
                     : [from] "r"(bits), [number] "I"(bit), [data] "I"(PD0),                \
                       [shift] "r"((uint8_t)COLUMN_SHIFT), [port] "I"(_SFR_IO_ADDR(PORTD)), \
                       [pins] "I"(_SFR_IO_ADDR(PIND)))

ALWAYS_INLINE void columns_shift_byte(uint8_t bits)
{
    uint8_t levels = PORTD & (uint8_t)~COLUMN_SHIFT;
    COLUMNS_SHIFT_BIT(levels, bits, 7);
    COLUMNS_SHIFT_BIT(levels, bits, 6);
    COLUMNS_SHIFT_BIT(levels, bits, 5);
    COLUMNS_SHIFT_BIT(levels, bits, 4);
    COLUMNS_SHIFT_BIT(levels, bits, 3);
    COLUMNS_SHIFT_BIT(levels, bits, 2);
    COLUMNS_SHIFT_BIT(levels, bits, 1);
    COLUMNS_SHIFT_BIT(levels, bits, 0);
}

ALWAYS_INLINE void decoders_disable(void)
{
    PORTD &= (uint8_t)~DECODER_ENABLE;
    PORTB &= (uint8_t)~DECODER_ENABLE;
}

/*
 * Both decoders go off, and get the address and the latched columns before either comes on. So no
 * other row flashes, and every row is dark for the same ROW_CHANGE_CYCLES.
 */
#define ROW_CHANGE_CYCLES 4

ALWAYS_INLINE void decoders_change(uint8_t row)
{
    uint8_t address = (uint8_t)((row & 7U) << DECODER_ADDRESS_SHIFT);
    uint8_t upper_off = PORTD & (uint8_t)~DECODER_ENABLE;
    uint8_t lower_off = PORTB & (uint8_t)~DECODER_ENABLE;
    uint8_t upper = (uint8_t)((upper_off & ~DECODER_PINS) | address);
    uint8_t lower = (uint8_t)((lower_off & ~DECODER_PINS) | address);
    uint8_t upper_enable = row < 8 ? DECODER_ENABLE : 0;
    __asm__ volatile(
        "out %[d], %[d0]\n out %[b], %[b0]\n"
        "out %[d], %[d1]\n out %[b], %[b1]\n"
        "out %[d], %[d2]\n out %[b], %[b2]\n"
        :
        : [d] "I"(_SFR_IO_ADDR(PORTD)), [b] "I"(_SFR_IO_ADDR(PORTB)), [d0] "r"(upper_off),
          [b0] "r"(lower_off), [d1] "r"((uint8_t)(upper | COLUMN_LATCH)), [b1] "r"(lower),
          [d2] "r"((uint8_t)(upper | upper_enable)),
          [b2] "r"((uint8_t)(lower | (upper_enable ^ DECODER_ENABLE))));
}

ALWAYS_INLINE bool button_is_down(uint8_t button)
{
    return !(PINB & button);
}

/* Drives one wire high and one low. The other two float. */
ALWAYS_INLINE void screen_drive(enum screen_wire high, enum screen_wire low)
{
    DDRA = 0;
    PORTA = (uint8_t)(1U << high);
    DDRA = (uint8_t)(1U << high | 1U << low);
}

ALWAYS_INLINE uint16_t screen_convert(enum screen_wire wire)
{
    return adc_read((uint8_t)wire);
}

/* The upper four bits of `bits`. It leaves E low. */
ALWAYS_INLINE void lcd_bus_write(bool character, uint8_t bits)
{
    PORTC = (uint8_t)((bits & LCD_DATA) | (character ? LCD_SELECT : 0));
}

ALWAYS_INLINE void lcd_bus_enable(bool high)
{
    if (high)
        PORTC |= LCD_ENABLE;
    else
        PORTC &= (uint8_t)~LCD_ENABLE;
}

/* From 1 us to 16 ms, and longer by the time that interrupts take. */
ALWAYS_INLINE void wait_us(uint16_t microseconds)
{
    _delay_loop_2((uint16_t)(microseconds * (F_CPU / 4000000UL)));
}

/* Up to 128 us by timer 0, so that interrupts do not lengthen it. */
ALWAYS_INLINE void screen_settle_us(uint8_t microseconds)
{
    TCNT0 = (uint8_t)(-2 * microseconds);
    TIFR0 = 1 << TOV0;
    loop_until_bit_is_set(TIFR0, TOV0);
}

/* Timer 1 runs free, and wraps after 4.2 s. */
#define CLOCK_TICK_US 64

ALWAYS_INLINE uint16_t clock_ticks(void)
{
    return TCNT1;
}

/* Timer 3 raises ROW_TIMER_VECTOR, which sets the time until the next with row_timer_set(). */
#define ROW_TIMER_VECTOR TIMER3_COMPA_vect

ALWAYS_INLINE void row_timer_set(uint16_t cycles)
{
    OCR3A = cycles - 1;
}

ALWAYS_INLINE void row_timer_start(uint16_t cycles)
{
    row_timer_set(cycles);
    TCNT3 = 0;
    TIMSK3 = 1 << OCIE3A;
    TCCR3B = 1 << WGM32 | 1 << CS30;
}

ALWAYS_INLINE void row_timer_stop(void)
{
    TCCR3B = 0;
    TIFR3 = 1 << OCF3A;
}
