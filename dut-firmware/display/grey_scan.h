/*
 * The scan that shows grey levels on a matrix whose columns are an SPI chain. It takes timer 1.
 *
 * The shortest plane is far shorter than the time that the chain needs for its columns. So planes
 * go in pairs: the short one waits in the latches and the long one behind them, the light comes on,
 * and after a counted number of cycles the latch changes to the long one. The timer ends that.
 *
 *     light   ___|-short-|--------long--------|___
 *     chain   long       |next short          |next long
 *
 * The board's pins.h supplies ROW_LINES, the GREY_ constants and the grey_ functions used here.
 */
#pragma once

#include "display/grey_planes.h"
#include "display/pages.h"
#include "pins.h"

#define GREY_UNIT_CYCLES 8

/* The interrupt comes this long before a plane ends and waits, so its latency adds no light. */
#define GREY_EARLY_CYCLES 64

/* The time from the latch to the timer's start, plus that from its match until the light is off. */
#define GREY_TIMER_LAG_CYCLES 10

#define GREY_SCAN_VECTOR TIMER1_COMPB_vect

#define GREY_PAIR(short_plane, short_units, long_plane, long_units)                      \
    {                                                                                    \
        grey_off_masks[short_plane].bits[0][0], grey_off_masks[long_plane].bits[0][0],   \
            short_units,                                                                 \
            (long_units)*GREY_UNIT_CYCLES - GREY_TIMER_LAG_CYCLES - GREY_TURN_OFF_CYCLES \
    }

static const struct grey_pair {
    const uint8_t *short_off_mask, *long_off_mask;
    uint8_t short_units;
    uint16_t long_cycles;
} grey_pairs[] = {
    GREY_PAIR(GREY_PLANE_16, 16, GREY_PLANE_32, 32),
    GREY_PAIR(GREY_PLANE_8, 8, GREY_PLANE_64, 64),
    GREY_PAIR(GREY_PLANE_4, 4, GREY_PLANE_100, 50),
    GREY_PAIR(GREY_PLANE_1, 1, GREY_PLANE_100, 50),
};

#define GREY_PAIRS_END (grey_pairs + sizeof grey_pairs / sizeof *grey_pairs)

static struct {
    const struct grey_pair *pair;
    const uint8_t *picture;
    uint8_t line;
} grey_scan;

ALWAYS_INLINE void grey_send(const uint8_t *off_mask)
{
    uint8_t offset = (uint8_t)(grey_scan.line * FRAME_ROW_BYTES);
    grey_columns_send(grey_scan.picture + offset, off_mask + offset);
}

/* Lights the line, and latches exactly `units` later. A one written to PIN toggles the output. */
ALWAYS_INLINE void grey_flash(uint8_t light_mask, uint8_t units)
{
    __asm__ volatile("   out %[light], %[light_mask]\n"
                     "   .rept %[turn_on]\n nop\n .endr\n"
                     "1: .rept %[padding]\n nop\n .endr\n"
                     "   dec %[units]\n"
                     "   brne 1b\n"
                     "   out %[latch], %[latch_mask]\n"
                     "   out %[latch], %[latch_mask]\n"
                     : [units] "+&r"(units)
                     : [light] "I"(_SFR_IO_ADDR(GREY_LIGHT_PIN)), [light_mask] "r"(light_mask),
                       [latch] "I"(_SFR_IO_ADDR(PINB)), [latch_mask] "r"((uint8_t)SPI_CHAIN_LATCH),
                       [turn_on] "n"(GREY_TURN_ON_CYCLES), [padding] "n"(GREY_UNIT_CYCLES - 3));
}

ALWAYS_INLINE void grey_time_plane(uint16_t cycles)
{
    TCNT1 = 0;
    OCR1A = cycles;
    OCR1B = cycles - GREY_EARLY_CYCLES;
    TIFR1 = 1 << OCF1A | 1 << OCF1B;
}

/* The body of GREY_SCAN_VECTOR. */
ALWAYS_INLINE void grey_scan_step(struct pages *pages)
{
    const struct grey_pair *pair = grey_scan.pair;
    loop_until_bit_is_set(TIFR1, OCF1A);
    grey_blank();
    uint8_t light_mask = grey_choose_line(grey_scan.line);
    spi_chain_latch();
    grey_send(pair->long_off_mask);
    grey_flash(light_mask, pair->short_units);
    grey_time_plane(pair->long_cycles);

    if (++pair == GREY_PAIRS_END) {
        pair = grey_pairs;
        if (++grey_scan.line == ROW_LINES) {
            grey_scan.line = 0;
            grey_scan.picture = pages_flip(pages)->bits[0][0];
        }
    }
    grey_scan.pair = pair;
    grey_send(pair->short_off_mask);
}

/* Call it with the display dark and no other scan running. */
static inline void grey_scan_start(struct pages *pages)
{
    grey_scan.pair = grey_pairs;
    grey_scan.line = 0;
    grey_scan.picture = pages_flip(pages)->bits[0][0];
    spi_chain_clear_flag();
    grey_send(grey_pairs->short_off_mask);
    grey_time_plane(2 * GREY_EARLY_CYCLES);
    TIMSK1 = 1 << OCIE1B;
    TCCR1B = 1 << CS10;
}
