/* Splitting a scan into the pictures that a person would see. */
#pragma once

#include "model/scan.h"
#include "waveform/lit.h"

struct picture {
    double from_s, to_s; /* real time; one picture ends where the next begins */
    char *letters;       /* by pixel, row after row */
    bool fleeting;       /* it lasted under two frames, so its frame's start is a guess */

    /* In scan time: the longest stretch in which no pixel changed, and the period of its light. */
    double still_from_s, still_to_s, period_s;
};

/*
 * struct picture, in order, with no two neighbours alike. The array frees their letters.
 *
 * The light does not say on which line a picture began that lasted only about a frame. `brief`, if
 * it is not NULL, gets every picture that it may have been. They all have the same times.
 */
GArray *pictures_split(const struct scan *scan, enum palette palette, GArray *brief);
GArray *pictures_new(void);

/* Takes the picture's letters. If it is like the last one, that goes on instead. */
void pictures_append(GArray *pictures, struct picture picture);

/* A pixel's light while a picture held still, as the mean current of a nominal LED. */
struct pixel_level {
    double meant_a, ghost_a;
    double colours_a[3]; /* of what is meant */
    double height_a;     /* of its pulses that are meant */
    double duty;         /* of its die that is on longest */
};

/* By pixel, for g_free(). */
struct pixel_level *picture_levels(const struct scan *scan, const struct picture *picture);

/* The relative standard uncertainty of those: up to one pulse may be counted wrongly. */
double picture_level_uncertainty(const struct picture *picture);

/* Adds a die's light to the red, green and blue that it gives. */
void pictures_add_colour(const struct model_die *die, double light_a, double colours_a[3]);

static inline size_t layout_pixels(const struct model_layout *layout)
{
    return (size_t)layout->rows * (size_t)layout->columns;
}

static inline size_t layout_pixel_of(const struct model_layout *layout, size_t die)
{
    return (size_t)layout->dies[die].row * (size_t)layout->columns +
           (size_t)layout->dies[die].column;
}
