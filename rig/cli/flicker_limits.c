#include "cli/flicker_limits.h"

#include <string.h>

#include "base/names.h"
#include "cli/flicker_output.h"
#include "suite/limits.h"
#include "suite/step_table.h"
#include "suite/variables.h"

/* Where a metric has several limits, it must meet them all. */
static bool add_limit(GArray *limits, const struct node *entry, const struct node *variables,
                      enum profile profile, GError **error)
{
    struct limit limit = {flicker_metric_named(entry->key), NAN, NAN};
    if (!limit.measurement) {
        g_autofree const char **names = flicker_metric_names();
        return node_fail_key(entry, "metric", names, error);
    }
    if (!limit_read_bounds(&limit, entry, variables, profile, error))
        return false;
    for (guint i = 0; i < limits->len; i++) {
        const struct limit *earlier = &g_array_index(limits, struct limit, i);
        if (earlier->measurement != limit.measurement)
            continue;
        limit.min = fmax(limit.min, earlier->min);
        limit.max = fmin(limit.max, earlier->max);
        g_array_remove_index(limits, i);
    }
    if (!isnan(limit.min) || !isnan(limit.max))
        g_array_append_val(limits, limit);
    return !(limit.min > limit.max) ||
           node_fail(entry, error, "no value meets all the limits of %s", entry->key);
}

static bool is_measured_on_the_rig(const char *name)
{
    for (const struct step_type *const *type = step_types; *type; type++)
        if (step_measurement_type(*type, name))
            return true;
    return false;
}

static bool add_limits_of(GArray *limits, const struct node *map, const struct node *variables,
                          enum profile profile, GError **error)
{
    if (map && !node_check_kind(map, NODE_MAP, error))
        return false;
    for (size_t i = 0; i < node_count(map); i++) {
        const struct node *entry = node_at(map, i);
        if (!flicker_metric_named(entry->key) && is_measured_on_the_rig(entry->key))
            fprintf(stderr,
                    "pixelrig: warning: --limits: a file has no %s, so that limit is left out\n",
                    entry->key);
        else if (!add_limit(limits, entry, variables, profile, error))
            return false;
    }
    return true;
}

static bool add_suite(GArray *limits, const char *path, enum profile profile, GError **error)
{
    g_autoptr(Node) root = document_load(path, error);
    if (!root || !node_check_kind(root, NODE_MAP, error) ||
        (node_get(root, "format") && !document_check_format(root, "suite", SUITE_FORMAT, error)))
        return false;
    const struct node *variables = node_get(root, "variables"), *tests = node_get(root, "tests");
    if (!add_limits_of(limits, node_get(root, "limits"), variables, profile, error))
        return false;
    for (size_t i = 0; i < node_count(tests); i++) {
        const struct node *test = node_at(tests, i);
        int own = (int)profile;
        if (!node_check_kind(test, NODE_MAP, error) ||
            !node_choice(node_get(test, "profile"), "profile", profile_names, &own, error) ||
            (own == (int)profile &&
             !add_limits_of(limits, node_get(test, "limits"), variables, profile, error)))
            return false;
    }
    return limits->len > 0 ||
           node_fail(root, error,
                     "it sets no limit on a flicker metric; write one under `limits:`");
}

static bool add_option(GArray *limits, const char *text, enum profile profile, GError **error)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    const char *sign = strpbrk(valid, "<>");
    g_autofree char *yaml = sign && sign[1] == '='
                                ? g_strdup_printf("%.*s: {%s: \"%s\"}", (int)(sign - valid), valid,
                                                  *sign == '<' ? "max" : "min", sign + 2)
                                : g_strdup(valid);
    g_autoptr(Node) map = document_parse("--limit", yaml, error);
    if (!map)
        return false;
    if (map->kind != NODE_MAP || node_count(map) == 0)
        return fail(error, ERROR_INPUT,
                    "--limit: \"%s\" is no limit; write it in quotes, like 'svm<=0.4' or "
                    "'refresh_hz: {min: 99, max: 101}'",
                    valid);
    for (size_t i = 0; i < node_count(map); i++)
        if (!add_limit(limits, node_at(map, i), NULL, profile, error))
            return false;
    return true;
}

GArray *flicker_limits_read(const struct flicker_limit_options *options, GError **error)
{
    int found = options->profile ? names_find(profile_names, options->profile) : PROFILE_TUNED;
    if (found < 0) {
        g_autofree char *message = names_unknown("profile", options->profile, profile_names);
        (void)fail(error, ERROR_INPUT, "%s", message);
        return NULL;
    }
    g_autoptr(GArray) limits = g_array_new(FALSE, FALSE, sizeof(struct limit));
    bool read = !options->suite || add_suite(limits, options->suite, (enum profile)found, error);
    for (char **text = options->limits; read && text && *text; text++)
        read = add_option(limits, *text, (enum profile)found, error);
    return read ? g_steal_pointer(&limits) : NULL;
}
