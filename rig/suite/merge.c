#include "suite/merge.h"

#include <math.h>

#include "record/groups.h"
#include "record/wording.h"
#include "suite/limits.h"

/* A longer sweep keeps only its own plots, and those of the points that failed. */
enum {
    MOST_POINTS_PLOTTED = 8
};

static void add_plot(struct result *merged, const struct plot *original, const char *point)
{
    struct plot *plot = entry_copy(original);
    const char *name = original->name;
    g_autofree char *numbered = g_strconcat(name, "-", NULL);
    int earlier = 0;
    FOR_EACH (other, merged->plots)
        earlier += g_str_equal(other->name, name) || g_str_has_prefix(other->name, numbered);
    g_autofree char *unique = g_strdup_printf("%s%d", numbered, earlier + 1);
    g_autofree char *title = g_strdup_printf("%s (%s)", plot->title, point);
    set_text(&plot->name, earlier ? unique : name);
    if (*point)
        set_text(&plot->title, title);
    LIST_ADD(merged->plots, plot);
}

/* A test may measure one thing twice; `at` then tells the two apart. */
static void add_measurements(struct result *merged, const struct result *result)
{
    FOR_EACH (measurement, result->measurements) {
        struct measurement *copy = LIST_ADD_COPY(merged->measurements, measurement);
        int repeat = 1;
        for (size_t i = 0; i < measurement_index; i++) {
            const struct measurement *earlier = result->measurements.items[i];
            repeat += g_str_equal(earlier->name, measurement->name) &&
                      dictionary_equal(&earlier->at, &measurement->at);
        }
        if (repeat > 1)
            dictionary_set_number(&copy->at, "repeat", repeat);
    }
}

static void add_point(struct result *merged, const struct result *result, const char *point,
                      bool with_plots)
{
    add_measurements(merged, result);
    FOR_EACH (finding, result->findings)
        LIST_ADD_COPY(merged->findings, finding);
    FOR_EACH (attempt, result->attempts)
        LIST_ADD_COPY(merged->attempts, attempt);
    FOR_EACH (warning, result->warnings)
        texts_add_once(&merged->warnings, warning);
    FOR_EACH (printed, result->printed)
        LIST_ADD_COPY(merged->printed, printed);
    FOR_EACH (note, result->notes)
        result_note(merged, "%s%s%s", point, *point ? ":\n" : "", note);
    FOR_EACH (plot, result->plots)
        if (with_plots)
            add_plot(merged, plot, point);
}

static const struct dictionary *sweep_point(const struct test *test, guint index)
{
    return &((const struct test_point *)test->points->pdata[index])->at;
}

/* The last swept variable that is a number and varies: the x axis. */
static const char *axis_key(const struct test *test)
{
    const struct dictionary *last = sweep_point(test, test->points->len - 1);
    const char *axis = NULL;
    FOR_EACH (first, *sweep_point(test, 0))
        if (!isnan(first->number) && first->number != dictionary_number(last, first->name))
            axis = first->name;
    return axis;
}

/* One series for each setting of the other variables. */
static void plot_measurement(struct result *merged, const char *name, const char *axis)
{
    g_auto(Groups) series = {0};
    double least = INFINITY;
    double most = -INFINITY;
    FOR_EACH (measurement, merged->measurements) {
        if (!g_str_equal(measurement->name, name))
            continue;
        g_autofree char *label = wording_point(&measurement->at, axis);
        groups_add(&series, label, measurement);
        least = fmin(least, dictionary_number(&measurement->at, axis));
        most = fmax(most, dictionary_number(&measurement->at, axis));
    }

    g_autofree char *plot_name = g_strconcat("sweep-", name, NULL);
    g_autofree char *title = g_strdup_printf("%s against %s", name, axis);
    struct plot *plot = result_plot_xy(merged, plot_name, title,
                                       (struct plot_axis){axis, least > 0 && most >= 20 * least},
                                       (struct plot_axis){name, false});
    FOR_EACH (curve, series) {
        const GPtrArray *members = curve->members;
        g_autofree double *x = g_new(double, members->len);
        g_autofree double *y = g_new(double, members->len);
        for (guint i = 0; i < members->len; i++) {
            const struct measurement *member = members->pdata[i];
            x[i] = dictionary_number(&member->at, axis);
            y[i] = member->value;
        }
        plot_add_series(plot, *curve->name ? curve->name : name, PLOT_LINES_AND_POINTS, x, y,
                        members->len);
    }
}

static void plot_sweep(const struct test *test, struct result *merged)
{
    const char *axis = axis_key(test);
    g_autoptr(GHashTable) plotted = g_hash_table_new(g_str_hash, g_str_equal);
    FOR_EACH (measurement, merged->measurements)
        if (axis && g_hash_table_add(plotted, (gpointer)measurement->name))
            plot_measurement(merged, measurement->name, axis);
}

/* A test takes the most severe outcome among its points. */
static int severity(enum outcome outcome)
{
    static const int severities[] = {[OUTCOME_PASS] = 0,
                                     [OUTCOME_SKIPPED] = 1,
                                     [OUTCOME_FAIL] = 2,
                                     [OUTCOME_ABORTED] = 3,
                                     [OUTCOME_ERROR] = 4};
    return severities[outcome];
}

struct result *merge_points(const struct test *test, struct result *const *results,
                            const struct result *not_yet_run)
{
    struct result *merged = result_new(test->suite->name, test->name);
    if (test->description)
        set_text(&merged->description, test->description);
    result_set_outcome(merged, OUTCOME_PASS, NULL);
    double bench_s = 0;
    for (guint i = 0; i < test->points->len; i++) {
        const struct result *result = results[i] ? results[i] : not_yet_run;
        g_autofree char *point = wording_point(sweep_point(test, i), NULL);
        enum outcome outcome = result->outcome;
        if (results[i]) {
            limits_apply(test, results[i]);
            bench_s += result->bench_time_s;
        }
        if (severity(outcome) < severity(OUTCOME_FAIL) && result_failed(result))
            outcome = OUTCOME_FAIL;
        add_point(merged, result, point,
                  test->points->len <= MOST_POINTS_PLOTTED || outcome == OUTCOME_FAIL);
        if (severity(outcome) > severity(merged->outcome))
            result_set_outcome(merged, outcome, result->message);
    }
    merged->bench_time_s = stored_number(bench_s);

    /* The sweep's own plots lead those of its points. */
    LIST_OF(struct plot) of_points = {merged->plots.untyped};
    merged->plots.untyped = (struct list){0};
    plot_sweep(test, merged);
    FOR_EACH (plot, of_points)
        LIST_ADD(merged->plots, plot);
    list_clear(&of_points.untyped, NULL);
    return merged;
}
