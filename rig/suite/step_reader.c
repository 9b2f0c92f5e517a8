#include "suite/step_reader.h"

#include "base/names.h"
#include "suite/step_table.h"

static const struct step_type *find_type(const struct node *item, GError **error)
{
    const struct node *entry = item->kind == NODE_MAP ? node_at(item, 0) : NULL;
    if (item->kind == NODE_LIST || (item->kind == NODE_MAP && node_count(item) != 1)) {
        (void)node_fail(item, error,
                        "a step is one name with its arguments, such as \"- wait: 10 ms\"; "
                        "start each with a dash, and indent its arguments under the name");
        return NULL;
    }
    const char *name = entry ? entry->key : item->text;
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(0, NULL, TRUE);
    for (const struct step_type *const *type = step_types; *type; type++) {
        if (names_equal((*type)->name, name))
            return *type;
        g_ptr_array_add(names, (gpointer)(*type)->name);
    }
    g_autofree char *message = names_unknown("step", name, (const char *const *)names->pdata);
    (void)node_fail(item, error, "%s", message);
    return NULL;
}

/* The arguments as a map, whichever way they were written. */
static struct node *argument_map(const struct step_type *type, const struct node *item,
                                 GError **error)
{
    const struct node *value = node_at(item, 0);
    const struct argument_type *first = &type->arguments[0];
    bool empty = !value || (value->kind == NODE_SCALAR && !*value->text);
    bool bare =
        !empty && (value->kind != NODE_MAP || (first->name && first->kind == ARGUMENT_SETTINGS));
    if (bare && !first->name) {
        (void)node_fail(value, error, "\"%s\" takes no arguments", type->name);
        return NULL;
    }
    if (!empty && !bare)
        return node_copy(value);
    struct node *map = node_new(NODE_MAP, item->file, item->line, "");
    map->key = g_strdup(type->name);
    if (bare)
        node_put(map, first->name, node_copy(value));
    return map;
}

static bool read_argument(const struct argument_type *type, const struct node *map,
                          const struct board *board, struct argument *argument, GError **error)
{
    if (!type->fallback || node_get(map, type->name)) {
        const struct node *node = node_require(map, type->name, error);
        return node && argument_read(type, node, board, argument, error);
    }
    if (!*type->fallback)
        return true;
    g_autoptr(Node) fallback = document_parse(map->file, type->fallback, error);
    if (fallback)
        fallback->line = map->line;
    return fallback && argument_read(type, fallback, board, argument, error);
}

static bool read_arguments(struct step *step, const struct node *item, const struct board *board,
                           GError **error)
{
    const struct step_type *type = step->type;
    unsigned lacking = type->features & ~board->features;
    if (lacking)
        return node_fail(item, error, "\"%s\" needs %s, which board %s does not have", type->name,
                         board_feature_name(lacking), board->name);

    const char *names[STEP_MAX_ARGUMENTS + 1] = {0};
    for (size_t i = 0; i < STEP_MAX_ARGUMENTS; i++)
        names[i] = type->arguments[i].name;
    g_autoptr(Node) map = argument_map(type, item, error);
    if (!map || !node_check_keys(map, names, error))
        return false;
    for (size_t i = 0; names[i]; i++)
        if (!read_argument(&type->arguments[i], map, board, &step->arguments[i], error))
            return false;
    if (!type->check || type->check(step, board, error))
        return true;
    node_locate(item, error);
    return false;
}

struct step *step_read(const struct node *item, const struct board *board, GError **error)
{
    struct step *step = g_new0(struct step, 1);
    step->type = find_type(item, error);
    if (!step->type || !read_arguments(step, item, board, error))
        g_clear_pointer(&step, step_free);
    return step;
}
