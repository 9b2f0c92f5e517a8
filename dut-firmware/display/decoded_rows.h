/*
 * A matrix with its columns on two shift registers and its rows on two 3-to-8 decoders. The next
 * row's columns are loaded behind the latch while this one is lit. The board's pins.h has the pins.
 * It is all inline, because a row interrupt uses it and a call there saves a dozen more registers.
 */
#pragma once

#include "pins.h"

/*
 * Shifts in one row of a frame, without showing it. That is half of a row's work, so it is skipped
 * when the row is like the one before, as most are. Only one file of an image may call it.
 */
ALWAYS_INLINE void decoded_rows_load(const uint8_t bits[2])
{
    static bool known; /* the registers power up holding anything */
    static uint8_t loaded[2];
    if (known && bits[0] == loaded[0] && bits[1] == loaded[1])
        return;
    known = true;
    columns_shift_byte(loaded[1] = bits[1]);
    columns_shift_byte(loaded[0] = bits[0]);
}

/* Turns the last row off, and then lights `row` with the columns that were loaded. */
ALWAYS_INLINE void decoded_rows_show(uint8_t row)
{
    decoders_change(row);
}

ALWAYS_INLINE void decoded_rows_blank(void)
{
    decoders_disable();
}
