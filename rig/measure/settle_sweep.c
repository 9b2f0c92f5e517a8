/* The step that sweeps settle delay, light level and pixel, and recommends a delay. */
#include "instruments/light_sources.h"
#include "measure/settle_need.h"
#include "step/needs.h"

enum {
    MOST_POINTS = 100,
    MOST_LEVELS = 32,
};

/* The worst over the pixels, at one light level. */
struct level {
    double light_a;
    struct settle_need need;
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
    struct plot *plot =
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

static bool add_crosstalk(const struct sweep *sweep, struct settle_spot *spot, struct level *level,
                          GError **error)
{
    for (size_t i = 0; i < sweep->points; i++) {
        double ratio = 0;
        if (!settle_crosstalk(spot, sweep->delays_us[i] * 1e-6, &ratio, error))
            return false;
        level->crosstalk[i] = fmax(level->crosstalk[i], ratio);
    }
    return true;
}

static bool study_spot(struct sweep *sweep, struct pixel pixel, bool with_maps, struct level *level,
                       GError **error)
{
    struct rig *rig = sweep->job->rig;
    struct settle_spot spot;
    struct settle_need need;
    if (!settle_begin(&spot, rig, pixel, level->light_a, error))
        return false;
    bool seen = settle_is_seen(&spot);
    if ((seen && !add_crosstalk(sweep, &spot, level, error)) ||
        !settle_need_find(&spot, sweep->from_s, sweep->to_s, &need, error))
        return false;
    level->unseen |= !seen;
    settle_need_keep_worst(&level->need, &need);
    return !(seen && with_maps) || (settle_begin(&spot, rig, pixel, level->light_a, error) &&
                                    add_maps(sweep, &spot, level->light_a, &need.interval, error) &&
                                    settle_end(&spot, error));
}

static bool study_level(struct sweep *sweep, const struct argument *at, bool with_maps,
                        struct level *level, GError **error)
{
    size_t count = 0;
    const struct pixel *pixels = job_sample_pixels(sweep->job, at, &count);
    for (size_t i = 0; i < count; i++)
        if (!study_spot(sweep, pixels[i], with_maps && i == 0, level, error))
            return false;
    if (level->unseen)
        level->need.interval.safe_s = NAN;
    return true;
}

static char *explain(const struct level *level)
{
    double blooms_us = level->need.interval.blooms_s * 1e6;
    double safe_us = level->need.interval.safe_s * 1e6;
    double peak_us = settle_need_peak_s(&level->need) * 1e6;
    if (level->unseen)
        return g_strdup("the spot's own pixel does not read as lit within the timeout");
    if (isnan(safe_us))
        return g_strdup_printf("no safe delay in the range: pixels still bloom at %g us",
                               blooms_us);
    GString *text = g_string_new("an upper bound: nothing blooms at the range's start");
    if (!isnan(blooms_us))
        g_string_printf(text, "blooms at %g us, and not at %g us", blooms_us, safe_us);
    if (!isnan(peak_us))
        g_string_append_printf(text, "; blooming sets in near this level, and needs up to %g us",
                               peak_us);
    return g_string_free(text, false);
}

static void report_level(struct job *job, const struct level *level)
{
    g_autofree char *why = explain(level);
    struct estimate delay_us = settle_need_delay_us(job->rig, &level->need);
    struct measurement *measurements[] = {
        job_measure(job, "min_settle_us",
                    (struct estimate){delay_us.value, delay_us.uncertainty, why}),
        job_measure(job, "spill_pixels", settle_need_spill(&level->need)),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(measurements); i++)
        dictionary_set_number(&measurements[i]->at, "light_ua", level->light_a * 1e6);
}

static void recommend(struct job *job, const struct settle_need *worst, double margin,
                      struct plot *plot)
{
    struct estimate worst_us = settle_need_delay_us(job->rig, worst);
    double delay_us = ceil(worst_us.value * (1 + margin));
    g_autofree char *why = isnan(delay_us) ? g_strdup("not every light level has a safe delay")
                                           : g_strdup_printf("%g%% above the longest need, %g us",
                                                             100 * margin, worst_us.value);
    job_measure(job, "recommended_settle_us",
                (struct estimate){delay_us, worst_us.uncertainty * (1 + margin), why});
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
    struct plot *plot =
        result_plot_xy(job->result, "crosstalk", "Crosstalk against settle delay",
                       (struct plot_axis){"Settle delay (us)", true},
                       (struct plot_axis){"A dark pixel's apparent light, over the spot's", true});
    struct settle_need worst = SETTLE_NEED_NONE;
    for (guint i = 0; i < lights->list->len; i++) {
        struct level level = {ARGUMENT_ITEMS(lights, double)[i], SETTLE_NEED_NONE};
        if (!study_level(&sweep, step_argument(step, "at"), i == (lights->list->len - 1) / 2,
                         &level, error))
            return false;
        report_level(job, &level);
        settle_need_keep_worst(&worst, &level.need);
        if (!level.unseen)
            plot_add_series(plot, quantity_format(level.light_a, UNIT_AMPERE).text,
                            PLOT_LINES_AND_POINTS, sweep.delays_us, level.crosstalk, sweep.points);
    }
    recommend(job, &worst, step_number(step, "margin"), plot);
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
    .measurements = {{"min_settle_us", "us",
                      "The shortest delay from which on no pixel blooms electrically."},
                     {"spill_pixels", "", "Pixels that read as lit however long the delay."},
                     {"recommended_settle_us", "us",
                      "The longest min_settle_us, with the margin."}},
    .check = check,
    .run = run,
};
