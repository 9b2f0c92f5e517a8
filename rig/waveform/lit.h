/* When a pixel counts as lit, and in which colour. The detector and the model view share it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/*
 * The absolute floors, as an LED's current: the height of its pulses, and its mean. A pin's pull-up
 * gives 80 uA, which is plain to see. A mean of a few microamperes shows only in a dark room.
 */
#define LIT_LEAST_PEAK_A 50e-6
#define LIT_LEAST_MEAN_A 8e-6

/* Of the typical lit pixel: below the lowest of 16 even grey levels, and above most ghosts. */
#define LIT_LEAST_SHARE 0.04

/* A colour counts from this share of its pixel's strongest. */
#define LIT_COLOUR_SHARE 0.25

/* The level with half of all the light in brighter pixels, of those above `floor`; or NAN. */
double lit_typical(const double *levels, size_t count, double floor);

enum palette {
    PALETTE_ONE_COLOUR, /* # */
    PALETTE_RED_GREEN,  /* R G A */
    PALETTE_RGB,        /* R G B Y C M W */
};

/* The letter of a lit pixel with that much red, green and blue. */
char lit_letter(enum palette palette, const double colours[3]);
