/* Nodal equations: a symmetric, positive definite, mostly empty matrix. */
#pragma once

#include <stddef.h>

#include "bench/circuit/quad.h"

/*
 * Unknowns are numbered from 0. Every node of known voltage has the number `size`, whose row and
 * column soak up their stamps, so that stamping needs no test. Each array is padded to whole quads.
 */
struct nodal {
    int size, width;
    int first_coupled; /* no row before this has an entry left of its diagonal */
    double *inflow;    /* into each node at the present guess; its correction after solving */
    double *diagonal;
    double *rows; /* see nodal_row(); the last comes first, so that those in use adjoin */
};

/* Before each row lie two quads, whose sums are added to its inflow and to its diagonal. */
enum {
    ROW_INFLOWS = -2 * LANES,
    ROW_DIAGONALS = -LANES,
    ROW_HEAD = 2 * LANES,
};

/* The doubles from `inflow` on, up to that row. */
static inline size_t nodal_span(int size, int first_row)
{
    size_t width = (size_t)quad_padded(size + 1);
    return 2 * width + (size_t)(size + 1 - first_row) * (ROW_HEAD + width);
}

/* How many doubles nodal_in() needs. */
static inline size_t nodal_space(int size)
{
    return nodal_span(size, 0);
}

/* The space must be zero. */
static inline struct nodal nodal_in(double *space, int size)
{
    ptrdiff_t width = quad_padded(size + 1);
    return (struct nodal){size,  (int)width,    size,
                          space, space + width, space + 2 * width + ROW_HEAD};
}

/* From `inflow` on. The rest of the space is zero. */
static inline size_t nodal_used_bytes(const struct nodal *nodal)
{
    return nodal_span(nodal->size, nodal->first_coupled) * sizeof(double);
}

void nodal_clear(struct nodal *nodal);

/* Its entries left of the diagonal. */
static inline double *nodal_row(const struct nodal *nodal, int row)
{
    return nodal->rows + (ptrdiff_t)(nodal->size - row) * (ROW_HEAD + nodal->width);
}

/* For whoever stamps a row by itself. */
static inline void nodal_use_row(struct nodal *nodal, int row)
{
    nodal->first_coupled = row < nodal->first_coupled ? row : nodal->first_coupled;
}

/* A branch that carries `current` from a to b, and `slope` more for each volt more across it. */
static inline void nodal_branch(struct nodal *nodal, int a, int b, double current, double slope)
{
    if (a == b)
        return;
    nodal->inflow[a] -= current;
    nodal->inflow[b] += current;
    nodal->diagonal[a] += slope;
    nodal->diagonal[b] += slope;
    nodal_row(nodal, a > b ? a : b)[a > b ? b : a] -= slope;
    nodal_use_row(nodal, a > b ? a : b);
}

/*
 * Turns `inflow` into the voltage corrections, and returns the largest. Spoils the matrix. It is
 * quickest when the nodes with the most neighbours come last.
 */
double nodal_solve(struct nodal *nodal);
