/* Which lines of a matrix take turns, and how each turn opens. Private to scan_ghosts.c. */
#pragma once

#include "model/scan.h"

/* Changes this close together are one moment: the delays of logic chips. */
#define MOMENT_S 150e-9

struct slot {
    struct pulse *pulse; /* in its line's train */
    int line;
    bool stale, passing;
    bool opens_on_data, data_came_before; /* as it opens; and while no slot was open */
};

/* The lines and dies that LEDs join: one matrix, or several that share lines. */
struct matrix {
    struct scan *scan;
    GArray *dies;     /* uint32_t */
    GArray *lines[2]; /* int signals: anodes and cathodes */
    int axis;         /* which of those scan */
    GArray *slots;    /* in order of opening */
    GArray *edges;    /* of the data lines, in order */
    double usual_slot_s;
};

/* Fills in the axis, the slots and the edges, from the dies and the lines. */
void scan_slots_find(struct matrix *matrix);

static inline struct slot *slot_at(const struct matrix *matrix, size_t index)
{
    return &g_array_index(matrix->slots, struct slot, index);
}
