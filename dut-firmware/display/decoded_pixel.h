/* A matrix behind two 3-to-8 decoders, which light one pixel at a time. */
#pragma once

#include <util/delay.h>

#include "pins.h"

/* Call it with the columns off. It waits, because the last row's PNP stays on for about 1 us. */
static inline void decoded_pixel_choose_row(uint8_t row)
{
    rows_address(row);
    _delay_us(3);
}
