/* Light in pixels that should be dark: in test patterns, or with no link in the firmware's own. */
#include "observe/head_view.h"
#include "observe/view.h"
#include "statistics/noise_bias.h"

/* Standard uncertainties of a ratio. */
struct errors {
    double noise; /* of one pixel */
    double leak;  /* of what was taken off for the walls */
    double share; /* relative */
};

/* Raises `ratios` and `errors` to what this pattern shows. */
static bool add_pattern(struct job *job, struct pattern pattern, const struct reading *blank,
                        const struct reading *readings, double *ratios, struct errors *errors,
                        GError **error)
{
    const struct board *board = job->rig->board;
    size_t count = board_pixels(board);
    g_autofree double *lit_v = g_new(double, count);
    g_autofree double *levels_v = g_new(double, count);
    size_t lit = 0;
    for (size_t i = 0; i < count; i++) {
        levels_v[i] = readings[i].mean_v - blank[i].mean_v;
        if (pattern_lights(pattern, pixel_at(board, i)))
            lit_v[lit++] = levels_v[i];
    }
    double typical_v = lit ? estimate_median(lit_v, lit).value : 0;
    if (!(typical_v > (job->source == SOURCE_MODEL ? 0 : 0.1 * job->lit_pixel.mean_v)))
        return fail(error, ERROR_BOARD, "the pixels of a test pattern stay dark");
    bool in_shroud = job->source == SOURCE_DETECTOR && !job->rig->head;
    for (size_t i = 0; i < count; i++) {
        if (pattern_lights(pattern, pixel_at(board, i)))
            continue;
        double leak_v = in_shroud ? view_leak_v(board, levels_v, i) : 0;
        ratios[i] = fmax(ratios[i], (levels_v[i] - leak_v) / typical_v);
        errors->leak = fmax(errors->leak, VIEW_LEAK_UNCERTAINTY * leak_v / typical_v);
    }
    errors->noise = fmax(errors->noise, M_SQRT2 * blank[0].noise_v / typical_v);
    return true;
}

static size_t worst_of(const double *ratios, size_t count)
{
    size_t worst = 0;
    for (size_t i = 0; i < count; i++)
        worst = ratios[i] > ratios[worst] ? i : worst;
    return worst;
}

static void report(struct job *job, const double *ratios, struct errors errors)
{
    const struct board *board = job->rig->board;
    size_t count = board_pixels(board);
    size_t worst = worst_of(ratios, count);
    double uncertainty = hypot(hypot(errors.noise * expected_maximum((double)count), errors.leak),
                               ratios[worst] * errors.share);
    job_measure(job, "ghost_ratio", (struct estimate){ratios[worst], uncertainty, NULL});
    struct plot *plot =
        result_plot_map(job->result, "ghosts", "Light in pixels that should be dark",
                        "Share of a lit pixel", ratios, board->rows, board->columns);
    plot_mark_pixel(plot, pixel_at(board, worst).row, pixel_at(board, worst).column);
}

static bool from_patterns(struct job *job, GError **error)
{
    const struct board *board = job->rig->board;
    size_t count = board_pixels(board);
    g_autofree double *ratios = g_new0(double, count);

    /* Each pixel is dark among lit neighbours once; the diagonal shows ghosts from further off. */
    const struct pattern patterns[] = {
        {PATTERN_BLANK, 0, {0, 0}},
        {PATTERN_CHECKER, LINK_PLANE_GREEN, {0, 0}},
        {PATTERN_CHECKER,
         board->bicolour ? LINK_PLANE_RED : LINK_PLANE_GREEN,
         {board->columns == 1, board->columns > 1}},
        {PATTERN_DIAGONAL, LINK_PLANE_GREEN, {0, 0}},
    };
    g_autofree struct reading *readings = g_new(struct reading, G_N_ELEMENTS(patterns) * count);
    bool in_one_tour = job->rig->head && job->source == SOURCE_DETECTOR;
    struct errors errors = {.share = detector_gain_uncertainty(job->rig)};
    if (in_one_tour &&
        !head_view_ghosts(job, patterns, G_N_ELEMENTS(patterns), readings, &errors.leak, error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(patterns); i++)
        if ((!in_one_tour && !view_survey_pattern(job, patterns[i], &readings[i * count], error)) ||
            (i > 0 && !add_pattern(job, patterns[i], readings, &readings[i * count], ratios,
                                   &errors, error)))
            return false;

    report(job, ratios, errors);
    return true;
}

static bool from_picture(struct job *job, GError **error)
{
    const struct board *board = job->rig->board;
    g_auto(StillPicture) picture = {0};
    if (!still_picture_for_ghosts(job, &picture, error))
        return false;
    if (picture.why)
        return job_measure_none(job, picture.why);
    g_autofree double *ratios = g_new0(double, board_pixels(board));
    for (size_t i = 0; i < board_pixels(board); i++)
        ratios[i] = fmax(picture.ghosts[i] / picture.typical, 0);
    report(job, ratios,
           (struct errors){picture.noise / picture.typical,
                           picture.leak_uncertainty / picture.typical,
                           M_SQRT2 * picture.share_uncertainty});
    return true;
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    bool linked = false;
    return link_try(job->rig, &linked, error) &&
           (linked ? from_patterns(job, error) : from_picture(job, error));
}

const struct step_type step_measure_ghosting = {
    .name = "measure ghosting",
    .needs = INSTRUMENT_EVERY_PIXEL,
    .summary = "Looks for light where there should be none: in test patterns, or in the firmware's "
               "picture.",
    .view = STEP_EITHER_VIEW,
    .measurements = {{"ghost_ratio", "",
                      "The brightest pixel that should be dark, over a lit one."}},
    .run = run,
};
