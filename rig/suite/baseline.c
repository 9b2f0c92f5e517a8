#include "suite/baseline.h"

#include "report/compare.h"
#include "statistics/estimate.h"

/* The chance that a run of an unchanged unit fails. Each of N values gets 1/N (Bonferroni). */
#define FALSE_ALARM_CHANCE 0.002

static size_t count_judged(const struct record *record, const struct plan *plan)
{
    size_t count = 0;
    for (size_t i = 0; i < plan->tasks->len; i++) {
        const struct task *task = plan_task(plan, i);
        const struct result *stored =
            record_find_test(record, task->test->suite->name, task->test->name);
        if (!stored || task->point > 0 || task->unmet)
            continue;
        FOR_EACH (measurement, stored->measurements)
            count += compare_better_way(measurement) && !isnan(measurement->value);
    }
    return count;
}

bool baseline_load(struct baseline *baseline, const char *path, const char *board,
                   const struct plan *plan, GError **error)
{
    baseline->record = record_load(path, error);
    if (!baseline->record)
        return false;
    if (!g_str_equal(baseline->record->board, board))
        return fail(error, ERROR_INPUT,
                    "--baseline %s is of board \"%s\", and this run is of \"%s\"", path,
                    baseline->record->board, board);
    size_t count = count_judged(baseline->record, plan);
    if (count == 0)
        return fail(error, ERROR_INPUT,
                    "--baseline %s has no value of these tests that could get worse; store a run "
                    "of the same suites",
                    path);
    baseline->coverage = deviations_for_chance(FALSE_ALARM_CHANCE / (double)count);
    return true;
}

static void judge_pair(const struct baseline *baseline, const struct pair *pair)
{
    const struct measurement *stored = pair->measurement[0];
    struct measurement *measurement = (struct measurement *)pair->measurement[1];
    entry_free(measurement->baseline);
    measurement->baseline = ENTRY_NEW(baseline_value);
    measurement->baseline->value = stored->value;
    measurement->baseline->uncertainty = stored->uncertainty;
    if (pair->change != CHANGE_WORSE ||
        fabs(pair->difference) <= baseline->coverage * pair->uncertainty)
        return;
    g_autofree char *why = g_strdup_printf("%s than the baseline's %s", compare_describe(pair).text,
                                           wording_value(stored).text);
    result_reject(measurement, why);
}

void baseline_judge(const struct baseline *baseline, struct result *test)
{
    g_autoptr(GArray) pairs =
        compare_tests(record_find_test(baseline->record, test->suite, test->name), test);
    for (guint i = 0; i < pairs->len; i++) {
        const struct pair *pair = &g_array_index(pairs, struct pair, i);
        if (pair->change != CHANGE_UNPAIRED && compare_better_way(pair->measurement[1]))
            judge_pair(baseline, pair);
    }
}
