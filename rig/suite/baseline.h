/* The regression gate: a value that is worse than a stored run's, beyond uncertainty, fails. */
#pragma once

#include "record/record.h"
#include "suite/plan.h"

struct baseline {
    struct record *record;
    double coverage; /* how many combined standard uncertainties count as worse */
};

/* Fails unless the stored run is of that board, and has a value that the plan will measure again.
 */
bool baseline_load(struct baseline *baseline, const char *path, const char *board,
                   const struct plan *plan, GError **error);

void baseline_judge(const struct baseline *baseline, struct result *test);

static inline void baseline_clear(struct baseline *baseline)
{
    entry_free(baseline->record);
}
typedef struct baseline Baseline;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Baseline, baseline_clear)
