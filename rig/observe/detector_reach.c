#include "observe/detector_reach.h"

#include "instruments/head.h"

static bool head_can_look(const struct job *job, GError **error)
{
    const struct rig *rig = job->rig;
    if (rig->emitter.level_a > 0)
        return fail(error, ERROR_SKIP, "needs %s", HEAD_SATURATED_BY_EMITTER);
    return !(head_is_manual(rig->head) && job->step &&
             job->step->type->needs & INSTRUMENT_EVERY_PIXEL) ||
           fail(error, ERROR_SKIP, "needs %s", instrument_name(INSTRUMENT_EVERY_PIXEL));
}

bool detector_can_see(const struct job *job, GError **error)
{
    const struct board *board = job->rig->board;
    if (job->rig->head && !head_can_look(job, error))
        return false;
    return board_fits_shroud(board) ||
           fail(error, ERROR_SKIP,
                "needs the detector, and this display of %d by %d pixels is larger than the "
                "shroud's %d by %d cells",
                board->rows, board->columns, MATRIX_MAX_SIDE, MATRIX_MAX_SIDE);
}

struct pixel head_usual_pixel(const struct rig *rig)
{
    return rig->head->stage ? rig->head->home : rig->head->at;
}
