#include "suite/variables.h"

#include <math.h>

#include "base/names.h"

const struct node *variables_for_profile(const struct node *node, enum profile profile)
{
    if (!node || node->kind != NODE_MAP || node_count(node) == 0)
        return node;
    for (size_t i = 0; i < node_count(node); i++)
        if (names_find(profile_names, node_at(node, i)->key) < 0)
            return node;
    return node_get(node, profile_names[profile]);
}

static struct node *look_up(const struct node *use, const struct node *values, enum profile profile,
                            GError **error)
{
    const struct node *value = node_get(values, use->text + 1);
    if (value)
        return variables_expand(value, NULL, profile, error);
    g_autofree const char **names = g_new0(const char *, node_count(values) + 1);
    for (size_t i = 0; i < node_count(values); i++)
        names[i] = node_at(values, i)->key;
    g_autofree char *message = names_unknown("variable", use->text + 1, names);
    (void)node_fail(use, error, "%s", message);
    return NULL;
}

struct node *variables_expand(const struct node *node, const struct node *values,
                              enum profile profile, GError **error)
{
    const struct node *chosen = variables_for_profile(node, profile);
    if (!chosen) {
        (void)node_fail(node, error, "this has no value for the %s profile",
                        profile_names[profile]);
        return NULL;
    }
    bool escaped = g_str_has_prefix(chosen->text, "$$"); /* a text that starts with a dollar */
    if (*chosen->text == '$' && !escaped)
        return look_up(chosen, values, profile, error);
    g_autoptr(Node) copy =
        node_new(chosen->kind, chosen->file, chosen->line, chosen->text + escaped);
    for (size_t i = 0; i < node_count(chosen); i++) {
        const struct node *item = node_at(chosen, i);
        struct node *expanded = variables_expand(item, values, profile, error);
        if (!expanded)
            return NULL;
        expanded->key = g_strdup(item->key);
        expanded->key_line = item->key_line;
        g_ptr_array_add(copy->items, expanded);
    }
    return g_steal_pointer(&copy);
}

static bool add_range(const struct node *range, struct node *list, GError **error)
{
    static const char *const keys[] = {"from", "to", "points", "scale", NULL};
    static const char *const scales[] = {"linear", "log", NULL};
    enum unit unit = UNIT_NONE;
    double from = 0;
    double to = 0;
    int points = 5;
    int logarithmic = 0;
    if (!node_check_keys(range, keys, error) || !node_require(range, "from", error) ||
        !node_require(range, "to", error))
        return false;
    if (!quantity_parse_any(node_get(range, "to")->text, &unit, &to))
        return node_fail(node_get(range, "to"), error,
                         "a range ends at a quantity, such as \"2 ms\"");
    if (!node_quantity(node_get(range, "from"), unit, -INFINITY, INFINITY, &from, error) ||
        !node_integer(node_get(range, "points"), 2, SWEEP_MAX_POINTS, &points, error) ||
        !node_choice(node_get(range, "scale"), "scale", scales, &logarithmic, error))
        return false;
    if (from >= to || (logarithmic && from <= 0))
        return node_fail(range, error, "this range is %s",
                         from == to  ? "empty"
                         : from > to ? "reversed"
                                     : "logarithmic, and cannot start at 0");
    for (int i = 0; i < points; i++) {
        double share = (double)i / (points - 1);
        double value = logarithmic ? from * pow(to / from, share) : from + (to - from) * share;
        g_ptr_array_add(list->items, node_new(NODE_SCALAR, range->file, range->line,
                                              quantity_format(value, unit).text));
    }
    return true;
}

struct node *variables_sweep_values(const struct node *entry, GError **error)
{
    g_autoptr(Node) list = entry->kind == NODE_LIST
                               ? node_copy(entry)
                               : node_new(NODE_LIST, entry->file, entry->line, "");
    if (entry->kind == NODE_SCALAR && *entry->text)
        g_ptr_array_add(list->items, node_copy(entry));
    if (entry->kind == NODE_MAP && !add_range(entry, list, error))
        return NULL;
    if (node_count(list) > 0)
        return g_steal_pointer(&list);
    (void)node_fail(entry, error, "this sweep is empty");
    return NULL;
}

static void describe(GString *text, const struct node *value)
{
    g_string_append(text, value->kind == NODE_SCALAR ? value->text : "[");
    for (size_t i = 0; i < node_count(value); i++) {
        g_string_append(text, i ? ", " : "");
        describe(text, node_at(value, i));
    }
    g_string_append(text, value->kind == NODE_SCALAR ? "" : "]");
}

/* A bare 0 fits any unit, so the others decide. */
static enum unit unit_of(const struct node *list)
{
    enum unit unit = UNIT_NONE;
    double number = 0;
    for (size_t i = 0; i < node_count(list) && unit == UNIT_NONE; i++)
        if (!quantity_parse_any(node_at(list, i)->text, &unit, &number))
            unit = UNIT_NONE;
    return unit;
}

void variables_add_to_point(struct dictionary *at, const struct node *list, size_t index)
{
    static const struct {
        const char *suffix;
        double scale;
    } forms[] = {
        [UNIT_NONE] = {"", 1},
        [UNIT_SECOND] = {"_us", 1e6},
        [UNIT_HERTZ] = {"_hz", 1},
        [UNIT_AMPERE] = {"_ua", 1e6},
        [UNIT_VOLT] = {"_v", 1},
        [UNIT_OHM] = {"_ohm", 1},
        [UNIT_FARAD] = {"_pf", 1e12},
        [UNIT_RATIO] = {"_percent", 100},
        [UNIT_PIXELS_PER_SECOND] = {"_px_s", 1},
        [UNIT_DEGREE] = {"_deg", 1},
    };
    const char *name = list->key;
    const struct node *value = node_at(list, index);
    enum unit unit = unit_of(list);
    double number = 0;
    if (quantity_parse(value->text, unit, &number, NULL)) {
        g_autofree char *key = g_strconcat(name, forms[unit].suffix, NULL);
        dictionary_set_number(at, key, number * forms[unit].scale);
        return;
    }
    g_autoptr(GString) text = g_string_new(NULL);
    describe(text, value);
    dictionary_set_text(at, name, text->str);
}
