/* What the runner settles before anything is driven: which tasks this rig can run, in what order.
 */
#pragma once

#include "step/needs.h"
#include "suite/session.h"
#include "suite/suite.h"

/* A task is one sweep point of one test. */
struct task {
    const struct test *test;
    size_t test_index, point;
    enum view_choice view;
    char *unmet; /* why the rig cannot run it, or NULL */
    struct placing placing;
};

struct plan {
    GArray *tasks; /* struct task, in the order of the suites */
    size_t *order; /* of their indexes; with a head that is moved by hand, for the fewest moves */
    size_t runnable;
    bool uses_head;
};

void plan_make(struct plan *plan, const GPtrArray *suites, const struct session_setup *setup);
void plan_clear(struct plan *plan);
typedef struct plan Plan;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Plan, plan_clear)

static inline struct task *plan_task(const struct plan *plan, size_t index)
{
    return &g_array_index(plan->tasks, struct task, index);
}
