/* Steps that turn the board's pots. */
#include "instruments/knobs.h"
#include "step/job.h"

#define POT_ARGUMENT ARGUMENT("pot", ARGUMENT_POT, NULL, "Its label in the fixture file.")

static bool run_turn(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    pot_turn(job->rig, (int)step_number(step, "pot"), step_number(step, "to"),
             step_number(step, "over"));
    return true;
}

const struct step_type step_turn = {
    .name = "turn",
    .needs = INSTRUMENT_POTS,
    .summary = "Turns a pot, at once or in a ramp. Each test starts with every pot at 0%.",
    .features = FEATURE_POTS,
    .arguments = {POT_ARGUMENT,
                  QUANTITY_ARGUMENT("to", UNIT_RATIO, 0, 1, NULL,
                                    "Of its travel, from the grounded end."),
                  TIME_ARGUMENT("over", "0", "How long the turn takes.")},
    .run = run_turn,
};

static bool run_pot_noise(struct job *job, const struct step *step, GError **error)
{
    (void)error;
    const struct argument *only = step_argument(step, "pot");
    for (int pot = 0; pot < job->rig->board->pot_count; pot++)
        if (!only->given || pot == (int)only->number)
            pot_set_noise(job->rig, pot, step_number(step, "lsb") * POT_LSB);
    return true;
}

const struct step_type step_pot_noise = {
    .name = "pot noise",
    .needs = INSTRUMENT_POTS,
    .summary = "Puts Gaussian noise on the wipers. It goes on while later steps run.",
    .features = FEATURE_POTS,
    .arguments = {QUANTITY_ARGUMENT("lsb", UNIT_NONE, 0, 256, NULL,
                                    "Its RMS, in 1024ths of the travel. 0 ends it."),
                  ARGUMENT("pot", ARGUMENT_POT, OPTIONAL, "A label. Left out, every pot.")},
    .run = run_pot_noise,
};

/* A unit's end stops move its boundaries by several LSB, so a fixed place would often miss. */
static bool run_turn_to_boundary(struct job *job, const struct step *step, GError **error)
{
    struct rig *rig = job->rig;
    struct pixel pixel = step_argument(step, "after")->pixel;
    const int cells[KNOB_AXES] = {pixel.row, pixel.column};
    double boundaries[KNOB_AXES];
    for (int axis = 0; axis < KNOB_AXES; axis++) {
        struct knob_edge edge;
        if (!knobs_find_edge(rig, axis, cells[axis] + 1, &edge, error))
            return false;
        boundaries[axis] = knob_edge_middle(edge);
        knobs_move(rig, axis, boundaries[axis] - 0.5 / knobs_cells(rig->board, axis));
    }
    if (!job_clear(job, error))
        return false;
    for (int axis = 0; axis < KNOB_AXES; axis++)
        knobs_move(rig, axis, boundaries[axis]);
    return true;
}

static bool check_boundary(const struct step *step, const struct board *board, GError **error)
{
    struct pixel pixel = step_argument(step, "after")->pixel;
    if (!knobs_fitted(board))
        return fail(error, ERROR_INPUT,
                    "board %s needs both a pot labelled \"row\" and one labelled \"column\"",
                    board->name);
    return (pixel.row < board->rows - 1 && pixel.column < board->columns - 1) ||
           fail(error, ERROR_INPUT,
                "no boundary follows the last row or column; choose a pixel up to [%d, %d]",
                board->rows - 2, board->columns - 2);
}

const struct step_type step_turn_to_boundary = {
    .name = "turn to boundary",
    .needs = INSTRUMENT_POTS,
    .summary = "Finds over the link where this unit's cursor leaves a pixel, clears the drawing, "
               "and turns both pots from that pixel to there.",
    .features = FEATURE_CURSOR,
    .arguments = {ARGUMENT("after", ARGUMENT_PIXEL, NULL,
                           "The boundary is its corner with the next row and column.")},
    .check = check_boundary,
    .run = run_turn_to_boundary,
};
