/*
 * Gaussian elimination. In an LED matrix no column touches another, so the columns come first and
 * go in one pass, and leave a small dense system of the rows.
 */
#include "bench/circuit/linear.h"

#include <glib.h>
#include <math.h>
#include <string.h>

void nodal_clear(struct nodal *nodal)
{
    memset(nodal->inflow, 0, nodal_used_bytes(nodal));
}

ALWAYS_INLINE double dot(const double *a, const double *b, int padded_count)
{
    quad sums = {0};
    for (int i = 0; i < padded_count; i += LANES)
        sums += QUAD_AT(a + i) * QUAD_AT(b + i);
    return QUAD_SUM(sums);
}

/* `inverses` are those of the uncoupled unknowns' diagonal, padded with zeros. */
ALWAYS_INLINE void eliminate_uncoupled(const struct nodal *nodal, const double *inverses,
                                       double *factors)
{
    const int padded = quad_padded(nodal->first_coupled);
    for (int row = nodal->first_coupled; row < nodal->size; row++) {
        double *entries = nodal_row(nodal, row);
        quad inflows = QUAD_AT(entries + ROW_INFLOWS);
        quad diagonals = QUAD_AT(entries + ROW_DIAGONALS);
        for (int i = 0; i < padded; i += LANES) {
            quad factor = QUAD_AT(factors + i) = QUAD_AT(entries + i) * QUAD_AT(inverses + i);
            inflows -= factor * QUAD_AT(nodal->inflow + i);
            diagonals -= factor * QUAD_AT(entries + i);
        }
        nodal->inflow[row] += QUAD_SUM(inflows);
        nodal->diagonal[row] += QUAD_SUM(diagonals);
        for (int above = nodal->first_coupled; above < row; above++)
            entries[above] -= dot(factors, nodal_row(nodal, above), padded);
    }
}

ALWAYS_INLINE void eliminate_coupled(const struct nodal *nodal, double *inverses, double *column)
{
    for (int pivot = nodal->first_coupled; pivot < nodal->size; pivot++) {
        const double inverse = inverses[pivot] = 1 / nodal->diagonal[pivot];
        for (int row = pivot + 1; row < nodal->size; row++) {
            double *entries = nodal_row(nodal, row);
            column[row] = entries[pivot];
            if (entries[pivot] == 0)
                continue;
            double factor = entries[pivot] * inverse;
            nodal->diagonal[row] -= factor * entries[pivot];
            nodal->inflow[row] -= factor * nodal->inflow[pivot];
            for (int between = pivot + 1; between < row; between++)
                entries[between] -= factor * column[between];
        }
    }
}

ALWAYS_INLINE void substitute_back(const struct nodal *nodal, const double *inverses)
{
    const int whole = nodal->first_coupled & -LANES;
    for (int row = nodal->size - 1; row >= nodal->first_coupled; row--) {
        const double *entries = nodal_row(nodal, row);
        const double known = nodal->inflow[row] * inverses[row];
        for (int i = row - 1; i >= whole; i--)
            nodal->inflow[i] -= entries[i] * known;
        for (int i = 0; i < whole; i += LANES)
            QUAD_AT(nodal->inflow + i) -= QUAD_AT(entries + i) * known;
    }
}

USES_QUADS double nodal_solve(struct nodal *nodal)
{
    const struct nodal own = *nodal; /* which no store can alias */
    double *inverses = quad_align(g_newa(double, 2 * (gsize)own.width + LANES));
    double *scratch = inverses + own.width;
    for (int i = 0; i < own.width; i += LANES) {
        quad_mask uncoupled = (quad){0, 1, 2, 3} < QUAD_OF((double)(own.first_coupled - i));
        QUAD_AT(inverses + i) = QUAD_CHOOSE(uncoupled, 1 / QUAD_AT(own.diagonal + i), QUAD_OF(0));
    }
    eliminate_uncoupled(&own, inverses, scratch);
    eliminate_coupled(&own, inverses, scratch);
    substitute_back(&own, inverses);

    quad largest = {0};
    for (int i = 0; i < own.width; i += LANES) {
        quad steps = QUAD_AT(own.inflow + i) *= QUAD_AT(inverses + i);
        quad sizes = QUAD_MAX(steps, -steps);
        largest = QUAD_MAX(sizes, largest);
    }
    return MAX(MAX(largest[0], largest[1]), MAX(largest[2], largest[3]));
}
