/*
 * Four doubles at a time. Each lane is rounded as a single double would be, and sums across lanes
 * have a fixed order, so the results are the same with the host's vector unit or without.
 */
#pragma once

#include <stdint.h>

#include "bench/inline.h"

/* Marks a function that is built twice, with AVX2 and without. The loader picks one. */
#if defined(__x86_64__) && !defined(__clang__)
#define USES_QUADS __attribute__((target_clones("avx2", "default")))
#else
#define USES_QUADS
#endif

/* No quad is passed to a function that is not inlined, so their calling convention is moot. */
#pragma GCC diagnostic ignored "-Wpsabi"

enum {
    LANES = 4
};

/* It may lie wherever a double may, though it is quicker on a multiple of its size. */
typedef double quad __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double))));

/* What comparing quads gives: all ones in the lanes where it holds. */
typedef int64_t quad_mask __attribute__((vector_size(sizeof(quad))));

typedef uint64_t quad_bits __attribute__((vector_size(sizeof(quad)), aligned(sizeof(double))));

/* Adding this to a small number rounds it, and leaves the whole number in the sum's low bits. */
#define ROUNDER 0x1.8p52

/* The least multiple of LANES that is not below `count`. */
static inline int quad_padded(int count)
{
    return (count + LANES - 1) & -LANES;
}

/* Rounds up to where a quad is quick. The memory must have a quad to spare. */
static inline void *quad_align(void *memory)
{
    return (char *)memory + (-(uintptr_t)memory & (sizeof(quad) - 1));
}

/* The four doubles from `pointer` on, to read or to write. */
#define QUAD_AT(pointer) (*(quad *)(pointer))

#define QUAD_OF(value) ((quad){0} + (value))

/* These may evaluate an argument more than once. */
#define QUAD_FOLD(q, by) \
    (__builtin_shufflevector(q, q, 0, 1) by __builtin_shufflevector(q, q, 2, 3))
#define QUAD_SUM(q) (QUAD_FOLD(q, +)[0] + QUAD_FOLD(q, +)[1])
#define QUAD_ANY(mask) ((QUAD_FOLD(mask, |)[0] | QUAD_FOLD(mask, |)[1]) != 0)
#define QUAD_CHOOSE(mask, a, b) ((quad)(((mask) & (quad_mask)(a)) | (~(mask) & (quad_mask)(b))))
#define QUAD_MIN(a, b) QUAD_CHOOSE((a) < (b), a, b)
#define QUAD_MAX(a, b) QUAD_CHOOSE((a) > (b), a, b)

/* e^x to 2 parts in 10^7, for x within 700 of 0, and rubbish past that: 2^n times a Taylor series
 * of the rest. */
ALWAYS_INLINE void quad_exp(quad *x)
{
    const double ln_2 = 0.6931471805599453;
    const double rounder = ROUNDER + 1023; /* with an exponent's bias */
    quad rounded = *x * (1 / ln_2) + rounder;
    quad rest = *x - (rounded - rounder) * ln_2;
    quad square = rest * rest;
    quad high = 1.0 / 24 + rest * (1.0 / 120) + square * (1.0 / 720);
    quad series = 1 + rest + square * (0.5 + rest * (1.0 / 6) + square * high);
    *x = series * (quad)((quad_bits)rounded << 52);
}
