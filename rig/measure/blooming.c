/* How many pixels one spot turns on, beside its own. */
#include "observe/view.h"
#include "step/needs.h"

/*
 * Light that arrives in the middle of a read has had no settle delay, and may turn one pixel on by
 * the luck of its timing. Erasing again, where the link allows, leaves what a resting spot does.
 */
static bool shine_on_blank(struct job *job, const struct pointer *pointer,
                           const struct force *force, GError **error)
{
    bool linked = false;
    if (!link_try(job->rig, &linked, error) || (!linked && !job_clear(job, error)))
        return false;
    pointer_press(job->rig, pointer, force);
    return !linked || job_clear(job, error);
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    struct rig *rig = job->rig;
    const struct board *board = rig->board;
    const struct pointer *pointer = step_pointer(step);
    size_t count = 0;
    const struct pixel *spots = job_sample_pixels(job, step_argument(step, "at"), &count);
    struct force force = step_force(step);
    g_autofree double *times_lit = g_new0(double, board_pixels(board));
    int most = 0;
    int missed = 0;
    if (!lit_pixel_learn(job, error))
        return false;

    for (size_t spot = 0; spot < count; spot++) {
        pointer_travel(rig, pointer, point_of(spots[spot]));
        if (!shine_on_blank(job, pointer, &force, error))
            return false;
        timeline_wait(rig->timeline, step_number(step, "for"));
        pointer_lift(rig, pointer);
        timeline_wait(rig->timeline, 2 * job->lit_pixel.period_s);
        g_autofree char *seen = view_still_picture(job, error);
        if (!seen)
            return false;

        size_t own = pixel_index(board, spots[spot]);
        int others = 0;
        for (size_t i = 0; i < board_pixels(board); i++) {
            times_lit[i] += seen[i] != '.';
            others += seen[i] != '.' && i != own;
        }
        missed += seen[own] == '.';
        most = MAX(most, others);
    }

    job_measure(job, "bloom_pixels", estimate_exact(most));
    job_measure(job, "missed_pixels", estimate_exact(missed));
    struct plot *plot =
        result_plot_map(job->result, "bloom", "Pixels that the ringed spots turned on", "Times lit",
                        times_lit, board->rows, board->columns);
    for (size_t spot = 0; spot < count; spot++)
        plot_mark_pixel(plot, spots[spot].row, spots[spot].column);
    return true;
}

const struct step_type step_measure_blooming = {
    .name = "measure blooming",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "Holds a spot on each of some pixels in turn, and looks at what it turned on.",
    .arguments = {ARGUMENT("at", ARGUMENT_PIXELS, "centre", "Which pixels."),
                  TIME_ARGUMENT("for", "500 ms", "On each; at least one whole scan."),
                  POINTER_ARGUMENTS},
    .measurements = {{"bloom_pixels", "",
                      "The most pixels that one spot turned on, beside its own."},
                     {"missed_pixels", "", "Spots that did not turn their own pixel on.", true}},
    .run = run,
};
