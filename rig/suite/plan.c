#include "suite/plan.h"

static const GPtrArray *steps_of(const struct task *task)
{
    return ((const struct test_point *)task->test->points->pdata[task->point])->steps;
}

static struct needs_context context_of(const struct task *task, const struct session_setup *setup)
{
    return (struct needs_context){setup->board, setup->rig, setup->head, task->view};
}

static void place(struct task *task, const struct session_setup *setup, struct pixel at)
{
    struct needs_context context = context_of(task, setup);
    if (!task->unmet)
        task->placing = needs_placing(steps_of(task), &context, at);
}

/* The first from `from` on that needs no move; if there is none, the one at `from`. */
static size_t choose_next(struct plan *plan, const struct session_setup *setup, size_t from,
                          struct pixel at)
{
    for (size_t i = from; i < plan->tasks->len; i++) {
        struct task *task = plan_task(plan, plan->order[i]);
        place(task, setup, at);
        if (!task->placing.uses_head || pixels_equal(task->placing.first, at))
            return i;
    }
    return from;
}

/* Tests that take any pixel are done at the first that some test has to have. */
static void order_for_fewest_moves(struct plan *plan, const struct session_setup *setup)
{
    struct pixel at = pixel_centre(setup->board);
    for (size_t i = plan->tasks->len; i-- > 0;)
        if (plan_task(plan, i)->placing.required)
            at = plan_task(plan, i)->placing.first;
    for (size_t done = 0; done < plan->tasks->len; done++) {
        size_t next = choose_next(plan, setup, done, at);
        size_t chosen = plan->order[next];
        for (; next > done; next--)
            plan->order[next] = plan->order[next - 1];
        plan->order[done] = chosen;
        if (plan_task(plan, chosen)->placing.uses_head)
            at = plan_task(plan, chosen)->placing.last;
    }
}

static void add_test(struct plan *plan, const struct test *test, size_t test_index,
                     const struct session_setup *setup)
{
    for (size_t point = 0; point < test->points->len; point++) {
        struct task task = {test, test_index, point,
                            setup->view == VIEW_AUTO ? test->suite->view : setup->view};
        struct needs_context context = context_of(&task, setup);
        task.unmet = setup->rig ? needs_unmet(steps_of(&task), &context) : NULL;
        place(&task, setup, pixel_centre(setup->board));
        plan->runnable += !task.unmet;
        plan->uses_head |= task.placing.uses_head;
        g_array_append_val(plan->tasks, task);
    }
}

void plan_make(struct plan *plan, const GPtrArray *suites, const struct session_setup *setup)
{
    *plan = (struct plan){g_array_new(FALSE, FALSE, sizeof(struct task))};
    for (guint s = 0, test_index = 0; s < suites->len; s++) {
        const struct suite *suite = suites->pdata[s];
        for (guint t = 0; t < suite->tests->len; t++)
            add_test(plan, suite->tests->pdata[t], test_index++, setup);
    }
    plan->order = g_new0(size_t, plan->tasks->len + 1);
    for (size_t i = 0; i < plan->tasks->len; i++)
        plan->order[i] = i;
    if (head_is_manual(setup->head))
        order_for_fewest_moves(plan, setup);
}

void plan_clear(struct plan *plan)
{
    for (size_t i = 0; plan->tasks && i < plan->tasks->len; i++)
        g_free(plan_task(plan, i)->unmet);
    g_clear_pointer(&plan->tasks, g_array_unref);
    g_clear_pointer(&plan->order, g_free);
}
