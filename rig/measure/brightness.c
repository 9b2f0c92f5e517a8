/* A map of each pixel's light in the firmware's own picture, and the grey levels in it. */
#include "observe/still_picture.h"

/* Neighbouring levels are this far apart, as a share: more than LEDs of one module differ. */
#define LEVEL_GAP 0.12

/* A group that spans this factor is no single level, but a ramp of steps too fine to count. */
#define RAMP_FACTOR 1.7

/* `levels` are in rising order. */
static struct estimate count_levels(const double *levels, size_t count)
{
    struct estimate found = estimate_exact(count > 0);
    for (size_t i = 1, first = 0; i < count; i++) {
        if (levels[i] > (1 + LEVEL_GAP) * levels[i - 1]) {
            found.value++;
            first = i;
        }
        if (levels[i] > RAMP_FACTOR * levels[first])
            found.why = "a lower bound: some levels are too close together to be counted";
    }
    return found;
}

/* All three are on one scale, so that they show the colour balance. */
static void map_colours(struct job *job, const double *colours)
{
    static const char *const names[] = {"red", "green", "blue"};
    const struct board *board = job->rig->board;
    double brightest = 0;
    for (size_t i = 0; i < 3 * board_pixels(board); i++)
        brightest = fmax(brightest, colours[i]);
    g_autofree double *shares = g_new(double, board_pixels(board));
    for (size_t colour = 0; colour < 3; colour++) {
        for (size_t i = 0; i < board_pixels(board); i++)
            shares[i] = colours[3 * i + colour] / brightest;
        g_autofree char *title = g_strdup_printf("Each pixel's %s light", names[colour]);
        result_plot_map(job->result, names[colour], title, "Share of the brightest die", shares,
                        board->rows, board->columns);
    }
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    const struct board *board = job->rig->board;
    g_auto(StillPicture) picture = {0};
    if (!still_picture_for_levels(job, &picture, error))
        return false;
    if (picture.why)
        return job_measure_none(job, picture.why);

    g_autofree double *lit_levels = g_new(double, board_pixels(board));
    size_t lit = 0;
    for (size_t i = 0; i < board_pixels(board); i++)
        if (picture.letters[i] != '.')
            lit_levels[lit++] = picture.levels[i];
    (void)estimate_median(lit_levels, lit);
    double brightest = lit_levels[lit - 1];
    double dimmest = 100 * lit_levels[0] / brightest;
    double uncertainty =
        hypot(M_SQRT2 * picture.share_uncertainty * dimmest, 100 * picture.noise / brightest);
    job_measure(job, "lit_pixels", estimate_exact((double)lit));
    job_measure(job, "grey_levels", count_levels(lit_levels, lit));
    job_measure(job, "dimmest_percent", (struct estimate){dimmest, uncertainty, NULL});

    still_picture_show(job, &picture);
    for (size_t i = 0; i < board_pixels(board); i++)
        picture.levels[i] = fmax(picture.levels[i] / brightest, 0);
    result_plot_map(job->result, "brightness", "Each pixel's light", "Share of the brightest",
                    picture.levels, board->rows, board->columns);
    if (board->rgb && picture.colours)
        map_colours(job, picture.colours);
    return true;
}

const struct step_type step_measure_brightness = {
    .name = "measure brightness",
    .needs = INSTRUMENT_EVERY_PIXEL,
    .summary = "Shows the firmware's picture, and maps each pixel's light.",
    .view = STEP_EITHER_VIEW,
    .measurements = {{"lit_pixels", "", "How many pixels are lit."},
                     {"grey_levels", "", "Groups of lit pixels whose light is over 12% apart."},
                     {"dimmest_percent", "%",
                      "The dimmest lit pixel's light, against the brightest's."}},
    .run = run,
};
