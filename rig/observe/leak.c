#include "observe/leak.h"

double view_neighbours_v(const struct board *board, const double *levels_v, size_t pixel)
{
    struct pixel at = pixel_at(board, pixel);
    size_t columns = (size_t)board->columns;
    return (at.column > 0 ? levels_v[pixel - 1] : 0) +
           (at.column + 1 < board->columns ? levels_v[pixel + 1] : 0) +
           (at.row > 0 ? levels_v[pixel - columns] : 0) +
           (at.row + 1 < board->rows ? levels_v[pixel + columns] : 0);
}

double view_leak_v(const struct board *board, const double *levels_v, size_t pixel)
{
    return VIEW_LEAK_SHARE * view_neighbours_v(board, levels_v, pixel);
}

double view_dark_uncertainty_v(const struct rig *rig, double mean_v)
{
    /* The dark level is taken in one cell and used in another, and each has an offset of its own.
     */
    double cell_v =
        rig->head ? 0 : hypot(M_SQRT2 * VIEW_DARK_UNCERTAINTY_V, 2 * VIEW_LEAK_SHARE * mean_v);
    return hypot(detector_dark_uncertainty_v(rig), cell_v);
}
