/*
 * Whatever draws on a board: a light, a pen, a finger or two pots. Strokes, response times and
 * `play` are written against this, so a new kind of input adds one pointer and gets all three.
 */
#pragma once

#include "instruments/rig.h"

/* Each pointer takes the part that means something to it. */
struct force {
    double light_a;
    double pressure; /* from 0 to 1 */
};

#define USUAL_FORCE ((struct force){2e-6, 0.6})

struct pointer {
    const char *name;
    unsigned feature; /* what the board must have */
    double travel_s;  /* from a jump, while lifted, until it is there */

    /* It goes on drawing if it is down. At most 4 chip writes. */
    void (*move)(struct rig *rig, struct point point);

    /* Each acts as its last frame ends. NULL for a pointer that is always down, as pots are. */
    void (*press)(struct rig *rig, const struct force *force);
    void (*lift)(struct rig *rig);

    unsigned instrument; /* what the rig must have */
};

/* By name, or with NULL the board's usual one. Fails with ERROR_INPUT if the board has no such. */
const struct pointer *pointer_find(const struct board *board, const char *name, GError **error);

/* Jumps there, without drawing on the way if it can be lifted. */
void pointer_travel(struct rig *rig, const struct pointer *pointer, struct point point);
void pointer_press(struct rig *rig, const struct pointer *pointer, const struct force *force);
void pointer_lift(struct rig *rig, const struct pointer *pointer);

struct stroke {
    const struct pointer *pointer;
    struct force force;
    const struct point *path;
    size_t count;
    double pixels_per_s;
    double rest_s; /* at each end, beyond the half pixel's time that makes the ends like the rest */
};

/* Travels to the first point, presses, moves along straight lines through the rest, and lifts. */
void pointer_stroke(struct rig *rig, const struct stroke *stroke);

static inline struct point point_of(struct pixel pixel)
{
    return (struct point){pixel.row, pixel.column};
}
