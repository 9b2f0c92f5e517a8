/* The step that sweeps settle delay, light level and pixel, and recommends a delay. */
#include "instruments/light_sources.h"
#include "measure/settle.h"
#include "record/field.h"
#include "step/needs.h"

enum {
    MOST_POINTS = 100,
    MOST_LEVELS = 32,
};

/* The worst over the pixels, at one light level. */
struct level {
    double light_a;
    struct settle_interval interval;
    int spill_pixels;
    bool unseen;
    double crosstalk[MOST_POINTS];
};

struct sweep {
    struct job *job;
    double from_s, to_s;
    size_t points;
    double delays_us[MOST_POINTS];
};

static bool add_map(struct sweep *sweep, struct settle_spot *spot, double light_a, double settle_s,
                    GError **error)
{
    const struct board *board = spot->rig->board;
    double ratios[SETTLE_MOST_PIXELS];
    if (!settle_map(spot, settle_s, ratios, error))
        return false;
    g_autofree char *title = g_strdup_printf("Pixels that read as lit: %s, %s delay",
                                             quantity_format(light_a, UNIT_AMPERE).text,
                                             quantity_format(settle_s, UNIT_SECOND).text);
    json_t *plot =
        result_plot_map(sweep->job->result, "bloom", title, "Apparent light, over the spot's",
                        ratios, board->rows, board->columns);
    plot_mark_pixel(plot, spot->pixel.row, spot->pixel.column);
    return true;
}

/* At the range's start, and on both sides of where the blooming ends. */
static bool add_maps(struct sweep *sweep, struct settle_spot *spot, double light_a,
                     const struct settle_interval *interval, GError **error)
{
    const double delays_s[] = {sweep->from_s, interval->blooms_s, interval->safe_s, sweep->to_s};
    double last_s = -1;
    for (size_t i = 0; i < G_N_ELEMENTS(delays_s); i++) {
        if (delays_s[i] > last_s + 1e-9 && !add_map(sweep, spot, light_a, delays_s[i], error))
            return false;
        last_s = fmax(last_s, delays_s[i]);
    }
    return true;
}

static bool study_spot(struct sweep *sweep, struct settle_spot *spot, bool with_maps,
                       struct level *level, GError **error)
{
    level->spill_pixels = MAX(level->spill_pixels, spot->spill_pixels);
    if (!settle_is_seen(spot)) {
        level->unseen = true;
        return true;
    }
    for (size_t i = 0; i < sweep->points; i++) {
        double ratio = 0;
        if (!settle_crosstalk(spot, sweep->delays_us[i] * 1e-6, &ratio, error))
            return false;
        level->crosstalk[i] = fmax(level->crosstalk[i], ratio);
    }
    struct settle_interval interval;
    if (!settle_search(spot, sweep->from_s, sweep->to_s, &interval, error))
        return false;
    /* No safe delay, on any one pixel, stays no safe delay. */
    if (!isnan(level->interval.safe_s) && !(interval.safe_s <= level->interval.safe_s))
        level->interval = interval;
    return !with_maps || add_maps(sweep, spot, level->light_a, &interval, error);
}

static bool study_level(struct sweep *sweep, const struct argument *at, bool with_maps,
                        struct level *level, GError **error)
{
    size_t count = 0;
    const struct pixel *pixels = job_sample_pixels(sweep->job, at, &count);
    for (size_t i = 0; i < count; i++) {
        struct settle_spot spot;
        if (!settle_begin(&spot, sweep->job->rig, pixels[i], level->light_a, error) ||
            !study_spot(sweep, &spot, with_maps && i == 0, level, error) ||
            !settle_end(&spot, error))
            return false;
    }
    return true;
}

/* Returns the safe delay, or NAN. */
static double report_level(struct sweep *sweep, const struct level *level)
{
    struct job *job = sweep->job;
    double blooms_us = level->interval.blooms_s * 1e6;
    double safe_us = level->unseen ? NAN : level->interval.safe_s * 1e6;
    g_autofree char *why =
        level->unseen ? g_strdup("the spot's own pixel does not read as lit within the timeout")
        : isnan(safe_us)
            ? g_strdup_printf("no safe delay in the range: pixels still bloom at %g us", blooms_us)
        : isnan(blooms_us)
            ? g_strdup("an upper bound: nothing blooms at the range's start")
            : g_strdup_printf("blooms at %g us, and not at %g us", blooms_us, safe_us);
    double uncertainty = settle_estimate_us(job->rig, &level->interval, level->light_a).uncertainty;
    json_t *measurements[] = {
        job_measure(job, "min_settle_us", (struct estimate){safe_us, uncertainty, why}),
        job_measure(job, "spill_pixels", estimate_exact(level->spill_pixels)),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(measurements); i++)
        field_set_number(json_object_get(measurements[i], "at"), "light_ua", level->light_a * 1e6);
    return safe_us;
}

static void recommend(struct job *job, double worst_us, double share, double margin, json_t *plot)
{
    double delay_us = ceil(worst_us * (1 + margin));
    g_autofree char *why = isnan(worst_us) ? g_strdup("not every light level has a safe delay")
                                           : g_strdup_printf("%g%% above the longest need, %g us",
                                                             100 * margin, worst_us);
    job_measure(job, "recommended_settle_us", (struct estimate){delay_us, share * delay_us, why});
    if (!isnan(delay_us))
        plot_add_marker(plot, "recommended", delay_us);
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    const struct argument *lights = step_argument(step, "light");
    double step_s = charge_time_step_s(job->rig->board);
    struct sweep sweep = {job, step_number(step, "from"), step_number(step, "to"),
                          (size_t)step_number(step, "points")};
    for (size_t i = 0; i < sweep.points; i++) {
        double delay_s =
            sweep.from_s * pow(sweep.to_s / sweep.from_s, (double)i / (double)(sweep.points - 1));
        sweep.delays_us[i] = round(delay_s / step_s) * step_s * 1e6;
    }
    if (!link_require(job->rig, error))
        return false;
    json_t *plot =
        result_plot_xy(job->result, "crosstalk", "Crosstalk against settle delay",
                       (struct plot_axis){"Settle delay (us)", true},
                       (struct plot_axis){"A dark pixel's apparent light, over the spot's", true});
    double worst_us = 0, share = 0;
    for (guint i = 0; i < lights->list->len; i++) {
        struct level level = {.light_a = ARGUMENT_ITEMS(lights, double)[i], .interval = {NAN, 0}};
        if (!study_level(&sweep, step_argument(step, "at"), i == (lights->list->len - 1) / 2,
                         &level, error))
            return false;
        double safe_us = report_level(&sweep, &level);
        share = safe_us > worst_us ? emitter_uncertainty(job->rig, level.light_a) : share;
        worst_us = isnan(safe_us) || safe_us > worst_us ? safe_us : worst_us;
        if (!level.unseen)
            plot_add_series(plot, quantity_format(level.light_a, UNIT_AMPERE).text,
                            PLOT_LINES_AND_POINTS, sweep.delays_us, level.crosstalk, sweep.points);
    }
    recommend(job, worst_us, share, step_number(step, "margin"), plot);
    return true;
}

static bool check(const struct step *step, const struct board *board, GError **error)
{
    double from_s = step_number(step, "from");
    double to_s = step_number(step, "to");
    if (!charge_time_check_board(board, error))
        return false;
    if (from_s >= to_s)
        return fail(error, ERROR_INPUT, "the range from %s to %s is %s",
                    quantity_format(from_s, UNIT_SECOND).text,
                    quantity_format(to_s, UNIT_SECOND).text, from_s > to_s ? "reversed" : "empty");
    double most_s = charge_time_limits(board).settle_s;
    if (to_s > most_s)
        return fail(error, ERROR_INPUT, "the range ends at %s, and the firmware waits %s at most",
                    quantity_format(to_s, UNIT_SECOND).text,
                    quantity_format(most_s, UNIT_SECOND).text);
    return step_argument(step, "light")->list->len <= MOST_LEVELS ||
           fail(error, ERROR_INPUT, "give at most %d light levels", MOST_LEVELS);
}

const struct step_type step_measure_settle = {
    .name = "measure settle",
    .needs = INSTRUMENT_EMITTER,
    .summary =
        "Reads raw scans over the link at many settle delays, and finds where blooming ends.",
    .features = FEATURE_LIGHT,
    .arguments =
        {
            RANGED_ARGUMENT("light", ARGUMENT_QUANTITIES, UNIT_AMPERE, 10e-9, LIGHT_MOST_A, "2 uA",
                            "One level or several."),
            ARGUMENT("at", ARGUMENT_PIXELS, "centre", "The spots; the worst of them counts."),
            QUANTITY_ARGUMENT("from", UNIT_SECOND, 1e-6, 1, "2 us", "The shortest delay."),
            QUANTITY_ARGUMENT("to", UNIT_SECOND, 1e-6, 1, "2 ms", "The longest."),
            COUNT_ARGUMENT("points", 2, MOST_POINTS, "19",
                           "Of the crosstalk curve. The search sets its own."),
            QUANTITY_ARGUMENT("margin", UNIT_RATIO, 0, 10, "50%",
                              "What the recommended delay adds."),
        },
    .yields = {{"min_settle_us", "us",
                "The shortest delay from which on no pixel blooms electrically."},
               {"spill_pixels", "", "Pixels that read as lit however long the delay."},
               {"recommended_settle_us", "us", "The longest min_settle_us, with the margin."}},
    .check = check,
    .run = run,
};
