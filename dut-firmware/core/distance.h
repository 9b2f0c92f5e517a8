#pragma once

#include <stdint.h>

/* The absolute difference of two row or column numbers. */
static inline uint8_t distance(uint8_t a, uint8_t b)
{
    return (uint8_t)(a > b ? a - b : b - a);
}
