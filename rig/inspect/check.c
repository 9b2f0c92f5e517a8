#include "inspect/check.h"

struct active_check *check_new(const struct inspection_check *type, const struct node *overrides,
                               GError **error)
{
    struct active_check check = {type};
    for (size_t i = 0; i < CHECK_MAX_THRESHOLDS && type->thresholds[i]; i++) {
        const struct threshold *threshold = type->thresholds[i];
        check.thresholds[i] = threshold->default_value;
        if (!node_quantity(node_get(overrides, threshold->name), threshold->unit, threshold->least,
                           threshold->most, &check.thresholds[i], error))
            return NULL;
    }
    check.state = g_malloc0(type->state_bytes);
    return g_memdup2(&check, sizeof check);
}

void check_free(void *check)
{
    struct active_check *active = check;
    if (active->type->clear)
        active->type->clear(active->state);
    g_free(active->state);
    LIST_FREE_ENTRIES(active->findings);
    g_free(active);
}

struct active_check *check_find(const struct inspection *inspection,
                                const struct inspection_check *type)
{
    FOR_EACH (check, inspection->checks)
        if (check->type == type)
            return check;
    g_error("check_table.c has no row for %s", type->kind);
}

void *check_state(const struct inspection *inspection, const struct inspection_check *type)
{
    return check_find(inspection, type)->state;
}

double check_threshold(const struct inspection *inspection, const struct threshold *threshold)
{
    FOR_EACH (check, inspection->checks)
        for (size_t i = 0; i < CHECK_MAX_THRESHOLDS; i++)
            if (check->type->thresholds[i] == threshold)
                return check->thresholds[i];
    g_error("no check lists the threshold %s", threshold->name);
}
