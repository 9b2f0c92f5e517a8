#include "bench/circuit/linear.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "bench/inline.h"

void nodal_clear(struct nodal *nodal)
{
    memset(nodal->inflow, 0, nodal_space(nodal->size) * sizeof *nodal->inflow);
}

/* Summed in two lanes, in an order that is the same on every host. */
ALWAYS_INLINE double dot(const double *a, const double *b, ptrdiff_t from, ptrdiff_t to)
{
    typedef double pair __attribute__((vector_size(2 * sizeof(double))));
    pair sums = {0, 0};
    for (; from + 1 < to; from += 2)
        sums += (pair){a[from], a[from + 1]} * (pair){b[from], b[from + 1]};
    return sums[0] + sums[1] + (from < to ? a[from] * b[from] : 0);
}

/* A row that has entries left of its diagonal, from `first` on. Most rows have none. */
struct envelope {
    const double *entries;
    ptrdiff_t row, first;
};

/* L D L', row by row. Fill-in stays within each row's envelope. */
double nodal_solve(struct nodal *nodal)
{
    const ptrdiff_t n = nodal->size;
    double *restrict x = nodal->inflow;
    double *inverse = g_newa(double, (gsize)n + 1);
    struct envelope *envelopes = g_newa(struct envelope, (gsize)n + 1);
    struct envelope *end = envelopes;
    for (ptrdiff_t row = 0; row < n; row++) {
        double *restrict entries = &nodal->matrix[row * (n + 1)];
        ptrdiff_t first = 0;
        while (first < row && entries[first] == 0)
            first++;
        double diagonal = entries[row];
        if (first < row) {
            for (const struct envelope *above = envelopes; above < end; above++)
                entries[above->row] -= dot(entries, above->entries,
                                           first > above->first ? first : above->first, above->row);
            for (ptrdiff_t column = first; column < row; column++) {
                double factor = entries[column] * inverse[column];
                diagonal -= factor * entries[column];
                entries[column] = factor;
            }
            x[row] -= dot(entries, x, first, row);
            *end++ = (struct envelope){entries, row, first};
        }
        inverse[row] = 1 / diagonal;
    }

    for (ptrdiff_t row = 0; row < n; row++)
        x[row] *= inverse[row];
    while (end > envelopes) {
        const struct envelope *below = --end;
        double known = x[below->row];
        for (ptrdiff_t column = below->first; column < below->row; column++)
            x[column] -= below->entries[column] * known;
    }
    double largest = 0;
    for (ptrdiff_t row = 0; row < n; row++)
        largest = fabs(x[row]) > largest ? fabs(x[row]) : largest;
    x[n] = 0;
    return largest;
}
