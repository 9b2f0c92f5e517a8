/* One conversion of the AVR's ADC. The board's pins_init() enables the ADC and sets its clock. */
#pragma once

#include <avr/io.h>
#include <stdint.h>

#include "core/inline.h"

/* Measures against AVCC, and waits for the result. */
ALWAYS_INLINE uint16_t adc_read(uint8_t channel)
{
    ADMUX = (uint8_t)(1U << REFS0 | channel);
    ADCSRA |= 1 << ADSC;
    while (ADCSRA & 1 << ADSC) {
    }
    return ADC;
}
