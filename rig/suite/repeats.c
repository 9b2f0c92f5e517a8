#include "suite/repeats.h"

#include "record/wording.h"
#include "statistics/estimate.h"

/* The repeats scatter more than their stated uncertainty explains if the test's p is below this. */
#define UNEXPLAINED_CHANCE 0.001

struct results {
    LIST_OF(struct result);
};

static void describe(struct measurement *measurement, double *values, size_t count,
                     double deviation, bool unexplained)
{
    sort_values(values, count);
    g_autoptr(GString) note = g_string_new(NULL);
    if (deviation > 0)
        g_string_printf(note, "the mean of %zu repeats from %s to %s, with a deviation of %.2g%s",
                        count, wording_rounded(values[0], deviation).text,
                        wording_rounded(values[count - 1], deviation).text, deviation,
                        unexplained ? ", which is more than one repeat's uncertainty explains"
                                    : "");
    else
        g_string_printf(note, "the same in %zu repeats", count);
    if (*measurement->note)
        g_string_append_printf(note, "; %s", measurement->note);
    result_explain(measurement, note->str);
}

/* Repeats share their systematic errors, so the mean is no better known than one of them. */
static void merge_measurement(struct measurement *merged, const struct results *results,
                              size_t index)
{
    size_t count = results->count;
    g_autofree double *values = g_new(double, count);
    g_autofree double *uncertainties = g_new(double, count);
    double stated = 0;
    FOR_EACH (result, *results) {
        struct measurement *one = LIST_AT(result->measurements, index);
        bool alike = one && g_str_equal(one->name, merged->name);
        values[result_index] = alike ? one->value : NAN;
        uncertainties[result_index] = alike ? one->uncertainty : NAN;
        stated = hypot(stated, uncertainties[result_index] / sqrt((double)count));
        if (one && one->source == SOURCE_MODEL)
            merged->source = SOURCE_MODEL;
        if (isnan(values[result_index]) && one && *one->note && one != merged)
            result_explain(merged, one->note);
    }
    struct estimate mean = estimate_mean(values, count);
    double deviation = mean.uncertainty * sqrt((double)count);
    measurement_set_value(merged, mean.value, fmax(stated, deviation));
    measurement_set_repeats(merged, values, uncertainties, count, deviation);
    result_limit(merged, merged->min, merged->max);
    if (!isnan(mean.value))
        describe(merged, values, count, deviation,
                 chance_of_scatter(deviation, stated, count) < UNEXPLAINED_CHANCE);
}

/* Its notes and plots stand for all: those of one that failed, if there is one. */
static struct result *choose_shown(const struct results *results)
{
    struct result *last = results->items[results->count - 1];
    if (last->outcome != OUTCOME_PASS)
        return last;
    FOR_EACH (result, *results)
        if (result_failed(result))
            return result;
    return results->items[0];
}

static struct result *merge(const struct results *results, int count)
{
    struct result *shown = choose_shown(results);
    double bench_s = 0;
    FOR_EACH (result, *results) {
        bench_s += result->bench_time_s;
        if (result == shown)
            continue;
        FOR_EACH (finding, result->findings)
            LIST_ADD_COPY_ONCE(shown->findings, finding);
        FOR_EACH (warning, result->warnings)
            texts_add_once(&shown->warnings, warning);
        FOR_EACH (attempt, result->attempts)
            LIST_ADD_COPY_ONCE(shown->attempts, attempt);
    }
    shown->bench_time_s = stored_number(bench_s);
    if (shown->outcome == OUTCOME_PASS)
        FOR_EACH (measurement, shown->measurements)
            merge_measurement(measurement, results, measurement_index);
    else if (results->count > 1)
        result_note(shown, "This is repeat %zu of %d.", results->count, count);
    return entry_copy(shown);
}

struct result *repeats_run(const struct session_setup *setup, const struct session *session,
                           int count)
{
    if (count <= 1)
        return session_run(setup, session);
    struct results results = {0};
    struct session one = *session;
    for (bool whole = true; whole && one.repeat < count; one.repeat++) {
        g_autofree char *label = g_strdup_printf("%s-repeat-%d", session->label, one.repeat + 1);
        one.label = label;
        struct result *result = session_run(setup, &one);
        whole = result->outcome == OUTCOME_PASS;
        if (one.repeat > 0 && whole && !result_failed(result))
            LIST_FREE_ENTRIES(result->plots);
        LIST_ADD(results, result);
    }
    struct result *merged = merge(&results, count);
    LIST_FREE_ENTRIES(results);
    return merged;
}
