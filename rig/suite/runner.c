#include "suite/runner.h"

#include "measure/serial.h"
#include "record/record.h"
#include "suite/merge.h"
#include "suite/repeats.h"
#include "suite/workers.h"

struct run {
    const struct runner *runner;
    const GArray *tasks;
    struct result **results; /* by task */
    bool *kept;              /* by test: its entry is the earlier record's */
    GArray *queue;           /* size_t: the tasks that are left to run, in the plan's order */
    size_t done;
    struct result *not_yet_run; /* what stands for a task that has not run */
    GError *error;
};

static const struct task *task_at(const struct run *run, size_t index)
{
    return &g_array_index(run->tasks, struct task, index);
}

/* The result of a task that took no time on the bench. */
static struct result *not_run(enum outcome outcome, const char *why)
{
    struct result *result = result_new("", "");
    result->bench_time_s = 0;
    result_set_outcome(result, outcome, why);
    return result;
}

/* The workers know a task by its position in the queue. */
static struct result *run_task(void *owner, size_t position)
{
    const struct run *run = owner;
    size_t index = g_array_index(run->queue, size_t, position);
    const struct task *task = task_at(run, index);
    if (task->unmet)
        return not_run(OUTCOME_SKIPPED, task->unmet);
    const struct test *test = task->test;
    const struct test_point *point = test->points->pdata[task->point];
    g_autofree char *label =
        g_strdup_printf("%02zu-%.40s-%.40s", index + 1, test->suite->name, test->name);
    g_strcanon(label, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS, '-');
    return repeats_run(&run->runner->setup,
                       &(struct session){test->suite->name, test->name, label, &point->at,
                                         test_point_run, point, .view = task->view,
                                         .placing = task->placing,
                                         .baud = serial_steps_first_baud(point->steps)},
                       run->runner->repeats);
}

static bool is_complete(const struct run *run, size_t first)
{
    for (size_t i = 0; i < task_at(run, first)->test->points->len; i++)
        if (!run->results[first + i])
            return false;
    return true;
}

/* A test that has points left keeps the results of the others, for --resume. */
static void keep_finished_points(const struct run *run, size_t first, struct result *merged)
{
    for (size_t i = 0; i < task_at(run, first)->test->points->len; i++) {
        struct result *result = run->results[first + i];
        LIST_ADD(merged->unfinished,
                 result && result->outcome == OUTCOME_PASS ? entry_copy(result) : NULL);
    }
}

/* Rewrites the record's entry for the test whose first task this is. */
static const struct result *update_test(struct run *run, size_t first)
{
    const struct runner *runner = run->runner;
    const struct task *task = task_at(run, first);
    struct result **entry = &runner->record->tests.items[task->test_index];
    if (run->kept[task->test_index])
        return *entry;
    struct result *merged = merge_points(task->test, &run->results[first], run->not_yet_run);
    if (runner->baseline)
        baseline_judge(runner->baseline, merged);
    if (runner->guard_band)
        result_apply_guard_band(merged);
    result_judge(merged);
    if (!is_complete(run, first))
        keep_finished_points(run, first, merged);
    entry_free(*entry);
    *entry = merged;
    return merged;
}

static bool save(struct run *run)
{
    record_update(run->runner->record);
    return !run->error && record_save(run->runner->record, run->runner->folder, &run->error);
}

static void update_all(struct run *run)
{
    for (size_t i = 0; i < run->tasks->len; i += task_at(run, i)->test->points->len)
        update_test(run, i);
}

static void skip_the_rest(struct run *run, const char *cause)
{
    g_autofree char *reason = g_strconcat("not run, because ", cause, NULL);
    result_set_outcome(run->not_yet_run, OUTCOME_SKIPPED, reason);
}

static void task_starting(void *owner, size_t position)
{
    const struct run *run = owner;
    size_t index = g_array_index(run->queue, size_t, position);
    if (run->runner->progress)
        run->runner->progress(run->runner->owner, task_at(run, index)->test, NULL, run->done,
                              run->tasks->len);
}

static bool task_finished(void *owner, size_t position, struct result *result)
{
    struct run *run = owner;
    size_t index = g_array_index(run->queue, size_t, position);
    const struct task *task = task_at(run, index);
    if (!result)
        result = not_run(OUTCOME_ERROR, "the process that ran this test died");
    bool rig_failed = session_take_rig_failure(result);
    if (rig_failed)
        skip_the_rest(run, "the rig failed in an earlier test");
    run->results[index] = result;
    run->done++;

    size_t first = index - task->point;
    bool complete = is_complete(run, first);
    const struct result *merged = update_test(run, first);
    if (complete && run->runner->progress)
        run->runner->progress(run->runner->owner, task->test, merged, run->done, run->tasks->len);
    bool stops = run->runner->stop_on_fail && !rig_failed && complete &&
                 (merged->outcome == OUTCOME_FAIL || merged->outcome == OUTCOME_ERROR);
    if (stops)
        skip_the_rest(run, "an earlier test did not pass, with --stop-on-fail");
    return save(run) && !rig_failed && !stops;
}

/* What erred runs again, since the interruption may have been its cause. */
static struct result *take_earlier(struct run *run, size_t first)
{
    const struct task *task = task_at(run, first);
    const struct record *earlier = run->runner->earlier;
    const struct result *entry = earlier ? LIST_AT(earlier->tests, task->test_index) : NULL;
    if (!entry)
        return NULL;
    FOR_EACH (result, entry->unfinished)
        if (result_index < task->test->points->len)
            run->results[first + result_index] = entry_copy(result);
    run->kept[task->test_index] = entry->unfinished.count == 0 && (entry->outcome == OUTCOME_PASS ||
                                                                   entry->outcome == OUTCOME_FAIL);
    return run->kept[task->test_index] ? entry_copy(entry) : NULL;
}

static void list_tests(struct run *run)
{
    for (size_t i = 0; i < run->tasks->len; i += task_at(run, i)->test->points->len)
        LIST_ADD(run->runner->record->tests, take_earlier(run, i));
    for (size_t position = 0; position < run->tasks->len; position++) {
        size_t index = run->runner->plan->order[position];
        if (run->results[index] || run->kept[task_at(run, index)->test_index])
            run->done++;
        else
            g_array_append_val(run->queue, index);
    }
    update_all(run);
}

/* A dead rig or a silent board is then one error, on the first test, and not one on each. */
static bool first_contact(struct run *run)
{
    const struct runner *runner = run->runner;
    if (!runner->first_contact || runner->plan->runnable == 0)
        return true;
    g_autoptr(Result) result =
        session_run(&runner->setup, &(struct session){"", "", .work = runner->first_contact,
                                                      .context = runner->owner});
    session_take_rig_failure(result);
    FOR_EACH (attempt, result->attempts)
        LIST_ADD_COPY(runner->record->attempts, attempt);
    if (result->outcome != OUTCOME_ERROR)
        return true;
    skip_the_rest(run, "the rig or the board could not be reached");
    size_t first = run->tasks->len;
    for (guint position = 0; position < run->queue->len; position++)
        first = MIN(first, g_array_index(run->queue, size_t, position));
    if (first < run->tasks->len)
        run->results[first] = g_steal_pointer(&result);
    return false;
}

bool runner_run(const struct runner *runner, GError **error)
{
    const GArray *tasks = runner->plan->tasks;
    g_autoptr(Result) not_yet_run = not_run(OUTCOME_ABORTED, "the run ended before this test");
    g_autofree bool *kept = g_new0(bool, tasks->len);
    g_autoptr(GArray) queue = g_array_new(FALSE, FALSE, sizeof(size_t));
    struct run run = {runner, tasks, g_new0(struct result *, tasks->len),
                      kept,   queue, .not_yet_run = not_yet_run};
    list_tests(&run);
    if (save(&run) && first_contact(&run))
        workers_run(&(struct workers){queue->len, runner->workers, &run, task_starting, run_task,
                                      task_finished});
    update_all(&run);
    for (guint i = 0; i < tasks->len; i++)
        entry_free(run.results[i]);
    g_free(run.results);
    if (run.error)
        g_propagate_error(error, run.error);
    return !run.error;
}
