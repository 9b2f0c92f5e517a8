/* Timer 0 as a periodic tick. The board starts its clock, and defines METRONOME_COUNT_US. */
#pragma once

#include <avr/io.h>
#include <stdint.h>

/* A beat is up to 256 counts. */
static inline __attribute__((always_inline)) void metronome_start(uint16_t beat_us)
{
    OCR0A = (uint8_t)(beat_us / METRONOME_COUNT_US - 1);
    TCCR0A = 1 << WGM01;
    TCNT0 = 0;
    TIFR0 = 1 << OCF0A;
}

static inline __attribute__((always_inline)) void metronome_wait(void)
{
    while (!(TIFR0 & 1 << OCF0A)) {
    }
    TIFR0 = 1 << OCF0A;
}
