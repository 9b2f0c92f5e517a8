/* The AVR's arithmetic and its status flags, for operations.h. */
#pragma once

#include <stdint.h>

#include "bench/inline.h"

/* The bits of SREG. */
enum {
    FLAG_C = 1 << 0,
    FLAG_Z = 1 << 1,
    FLAG_N = 1 << 2,
    FLAG_V = 1 << 3,
    FLAG_S = 1 << 4,
    FLAG_H = 1 << 5,
    FLAG_T = 1 << 6,
    FLAG_I = 1 << 7,

    FLAGS_OF_LOGIC = FLAG_Z | FLAG_N | FLAG_V | FLAG_S,
    FLAGS_OF_SHIFTS = FLAGS_OF_LOGIC | FLAG_C,
    FLAGS_OF_SUMS = FLAGS_OF_SHIFTS | FLAG_H,
};

/* An outcome is a result's byte, and the carries out of its top bit and into it. */
enum {
    CARRY_OUT = 1 << 8,
    CARRY_INTO_SIGN = 1 << 9,
    OUTCOMES = 1 << 10,
};

struct alu {
    unsigned flags; /* all but C */
    unsigned carry; /* apart, so that a long sum does not wait for the other flags of each byte */
    const uint8_t *outcome_flags; /* alu_flags_of(), as a table */
};

static inline uint8_t alu_flags_of(unsigned outcome)
{
    unsigned negative = outcome >> 7 & 1;
    unsigned overflow = !(outcome & CARRY_OUT) != !(outcome & CARRY_INTO_SIGN);
    return (uint8_t)((outcome & 0xff ? 0 : FLAG_Z) | negative * FLAG_N | overflow * FLAG_V |
                     (negative ^ overflow) * FLAG_S);
}

ALWAYS_INLINE unsigned alu_status(const struct alu *alu)
{
    return alu->flags | alu->carry;
}

ALWAYS_INLINE void alu_set_status(struct alu *alu, unsigned status)
{
    alu->flags = status & ~(unsigned)FLAG_C;
    alu->carry = status & FLAG_C;
}

/* If C is among those changed, `carry` gives it. */
ALWAYS_INLINE void alu_set_flags(struct alu *alu, unsigned changed, unsigned values, unsigned carry)
{
    alu->flags = (alu->flags & ~changed) | (changed == FLAGS_OF_SUMS ? values : values & changed);
    if (changed & FLAG_C)
        alu->carry = carry & 1;
}

/* `operands` is the exclusive or of the two bytes whose sum or difference `result` is. */
ALWAYS_INLINE unsigned alu_sum_flags(const struct alu *alu, unsigned operands, unsigned result)
{
    unsigned carries = operands ^ result;
    return alu->outcome_flags[(result & 0x1ff) | (carries & 0x80) << 2] | (carries & 0x10) << 1;
}

ALWAYS_INLINE uint8_t alu_add(struct alu *alu, unsigned a, unsigned b, unsigned carry,
                              unsigned changed)
{
    alu_set_flags(alu, changed, alu_sum_flags(alu, a ^ b, a + b + carry), (a + b + carry) >> 8);
    return (uint8_t)(a + b + carry);
}

ALWAYS_INLINE uint8_t alu_subtract(struct alu *alu, unsigned a, unsigned b, unsigned changed)
{
    alu_set_flags(alu, changed, alu_sum_flags(alu, a ^ b, a - b), (a - b) >> 8);
    return (uint8_t)(a - b);
}

/* For a number's further bytes: Z stays set only if it was. */
ALWAYS_INLINE uint8_t alu_subtract_with_borrow(struct alu *alu, unsigned a, unsigned b)
{
    unsigned result = a - b - alu->carry;
    alu_set_flags(alu, FLAGS_OF_SUMS,
                  alu_sum_flags(alu, a ^ b, result) & (alu->flags | ~(unsigned)FLAG_Z),
                  result >> 8);
    return (uint8_t)result;
}

/* `result` is `word` with a constant below 64 added or taken away. */
ALWAYS_INLINE unsigned alu_word(struct alu *alu, unsigned word, unsigned result)
{
    unsigned flags = alu_sum_flags(alu, word >> 8, result >> 8);
    alu_set_flags(alu, FLAGS_OF_SHIFTS, result & 0xff ? flags & ~(unsigned)FLAG_Z : flags,
                  result >> 16);
    return result;
}

ALWAYS_INLINE uint8_t alu_logic(struct alu *alu, unsigned result)
{
    alu_set_flags(alu, FLAGS_OF_LOGIC, alu->outcome_flags[result], 0);
    return (uint8_t)result;
}

/* `top` is what comes into bit 7, in that place. V is N xor C. */
ALWAYS_INLINE uint8_t alu_shift_right(struct alu *alu, unsigned value, unsigned top)
{
    unsigned result = top | value >> 1;
    alu_set_flags(alu, FLAGS_OF_SHIFTS, alu->outcome_flags[result | (value & 1) << 8 | top << 2],
                  value);
    return (uint8_t)result;
}

ALWAYS_INLINE unsigned alu_multiply(struct alu *alu, int a, int b)
{
    unsigned product = (unsigned)(a * b) & 0xffff;
    alu_set_flags(alu, FLAG_C | FLAG_Z, product ? 0 : FLAG_Z, product >> 15);
    return product;
}
