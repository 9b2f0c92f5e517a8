#pragma once

/*
 * For functions that touch registers or run in an interrupt. With -Os the compiler would often call
 * them, which spoils counted timing and makes an interrupt save a dozen more registers.
 */
#define ALWAYS_INLINE static inline __attribute__((always_inline))
