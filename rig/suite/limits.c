#include "suite/limits.h"

#include <math.h>

#include "base/names.h"
#include "record/result.h"
#include "suite/step_table.h"
#include "suite/variables.h"

static const struct measurement_type *find_measurement(const struct test *test,
                                                       const struct node *entry, GError **error)
{
    const struct test_point *point = test->points->pdata[0];
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    for (guint i = 0; i < point->steps->len; i++) {
        const struct step_type *type = ((const struct step *)point->steps->pdata[i])->type;
        if (step_measurement_type(type, entry->key))
            return step_measurement_type(type, entry->key);
        for (size_t y = 0; y < STEP_MAX_MEASUREMENTS && type->measurements[y].name; y++)
            g_ptr_array_add(names, (gpointer)type->measurements[y].name);
    }
    for (const struct step_type *const *type = step_types; *type; type++)
        if (step_measurement_type(*type, entry->key)) {
            struct node place = {.file = entry->file, .line = entry->key_line};
            (void)node_fail(&place, error, "no step of this test measures %s; add \"%s\"",
                            entry->key, (*type)->name);
            return NULL;
        }
    node_fail_key(entry, "measurement", (const char *const *)names->pdata, error);
    return NULL;
}

/* A plain number is in the measurement's own unit; "0.2 s" also serves for one in ms. */
static bool read_bound(const struct node *node, const struct measurement_type *type, double *bound,
                       GError **error)
{
    if (!node || quantity_parse(node->text, UNIT_NONE, bound, NULL))
        return true;
    g_autofree char *one = g_strconcat("1 ", type->unit, NULL);
    enum unit unit = UNIT_RATIO;
    double scale = 1;
    if (*type->unit && !quantity_parse_any(one, &unit, &scale))
        unit = UNIT_NONE;
    if (!node_quantity(node, unit, -INFINITY, INFINITY, bound, error))
        return false;
    *bound /= scale;
    return true;
}

static bool read_limit(const struct node *bounds, struct limit *limit, GError **error)
{
    static const char *const keys[] = {"min", "max", NULL};
    if (!node_check_keys(bounds, keys, error) ||
        !read_bound(node_get(bounds, "min"), limit->measurement, &limit->min, error) ||
        !read_bound(node_get(bounds, "max"), limit->measurement, &limit->max, error))
        return false;
    return !(limit->min > limit->max) || node_fail(bounds, error, "min is above max");
}

/* Where one key is a profile, a misspelt other should be named as one too. */
static bool check_profile_keys(const struct node *entry, GError **error)
{
    for (size_t i = 0; entry->kind == NODE_MAP && i < node_count(entry); i++)
        if (!node_get(entry, "min") && !node_get(entry, "max") &&
            node_at(entry, i)->kind == NODE_MAP)
            return node_check_keys(entry, profile_names, error);
    return true;
}

bool limit_read_bounds(struct limit *limit, const struct node *entry, const struct node *variables,
                       enum profile profile, GError **error)
{
    if (!check_profile_keys(entry, error))
        return false;
    if (!variables_for_profile(entry, profile))
        return true;
    g_autoptr(Node) bounds = variables_expand(entry, variables, profile, error);
    if (bounds && !bounds->key)
        bounds->key = g_strdup(entry->key);
    return bounds && read_limit(bounds, limit, error);
}

bool limits_read(struct test *test, const struct node *map, const struct node *variables,
                 enum profile profile, GError **error)
{
    if (map && !node_check_kind(map, NODE_MAP, error))
        return false;
    for (size_t i = 0; i < node_count(map); i++) {
        const struct node *entry = node_at(map, i);
        struct limit limit = {find_measurement(test, entry, error), NAN, NAN};
        if (!limit.measurement || !limit_read_bounds(&limit, entry, variables, profile, error))
            return false;
        if (variables_for_profile(entry, profile))
            g_array_append_val(test->limits, limit);
    }
    return true;
}

void limits_apply(const struct test *test, struct result *result)
{
    FOR_EACH (measurement, result->measurements)
        for (guint i = 0; i < test->limits->len; i++) {
            const struct limit *limit = &g_array_index(test->limits, struct limit, i);
            if (g_str_equal(measurement->name, limit->measurement->name))
                result_limit(measurement, limit->min, limit->max);
        }
}
