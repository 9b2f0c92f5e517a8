#include "board/fixture_settings.h"

#include "board/fixture_file.h"

const char *const fixture_file_keys[] = {"format",     "extends", "name",     "title",    "mcu",
                                         "supply",     "spread",  "firmware", "boot",     "suites",
                                         "parameters", "parts",   "rig",      "settings", NULL};

/* A short name stands for one path, for a list of them, or for a map of choices. */
static bool check_declaration(const struct node *declared, GError **error)
{
    const char *path = "";
    if (declared->kind == NODE_SCALAR)
        return node_text(declared, &path, error);
    for (size_t i = 0; i < node_count(declared); i++)
        if (declared->kind == NODE_LIST ? !node_text(node_at(declared, i), &path, error)
                                        : !node_check_kind(node_at(declared, i), NODE_MAP, error))
            return false;
    return node_count(declared) > 0 ||
           node_fail(declared, error, "%s needs a path, such as parts.U1.DIN", declared->key);
}

bool fixture_settings_check(const struct node *root, GError **error)
{
    const struct node *settings = node_get(root, "settings");
    if (settings && !node_check_kind(settings, NODE_MAP, error))
        return false;
    for (size_t i = 0; i < node_count(settings); i++)
        if (!check_declaration(node_at(settings, i), error))
            return false;
    return true;
}

static bool add_change(struct node *changes, const char *path, const struct node *value,
                       GError **error)
{
    struct node *change = node_copy(value);
    g_auto(GStrv) keys = g_strsplit(path, ".", DOCUMENT_MAX_DEPTH);
    for (guint i = g_strv_length(keys); i-- > 0;) {
        struct node *map = node_new(NODE_MAP, value->file, value->line, "");
        node_put(map, keys[i], change);
        change = map;
    }
    g_ptr_array_add(changes->items, change);
    return node_check_keys(change, fixture_file_keys, error);
}

static bool add_choice(struct node *changes, const struct node *declared, const struct node *value,
                       GError **error)
{
    g_autofree const char **names = g_new0(const char *, node_count(declared) + 1);
    for (size_t i = 0; i < node_count(declared); i++)
        names[i] = node_at(declared, i)->key;
    int index = 0;
    if (!node_choice(value, declared->key, names, &index, error))
        return false;
    const struct node *choice = node_at(declared, (size_t)index);
    for (size_t i = 0; i < node_count(choice); i++)
        if (!add_change(changes, node_at(choice, i)->key, node_at(choice, i), error))
            return false;
    return true;
}

static bool add_declared(struct node *changes, const struct node *declared,
                         const struct node *value, GError **error)
{
    if (declared->kind == NODE_MAP)
        return add_choice(changes, declared, value, error);
    if (declared->kind == NODE_SCALAR)
        return add_change(changes, declared->text, value, error);
    for (size_t i = 0; i < node_count(declared); i++)
        if (!add_change(changes, node_at(declared, i)->text, value, error))
            return false;
    return true;
}

struct node *fixture_setting_changes(const struct node *root, const char *setting, GError **error)
{
    g_auto(GStrv) sides = g_strsplit(setting, "=", 2);
    g_autofree char *origin = g_strconcat("--set ", sides[0], NULL);
    if (!sides[0] || !sides[1]) {
        (void)fail(error, ERROR_INPUT, "%s: write it as NAME=VALUE", origin);
        return NULL;
    }
    g_autoptr(Node) value = document_parse(origin, sides[1], error);
    if (!value)
        return NULL;
    g_autoptr(Node) changes = node_new(NODE_LIST, origin, 0, "");
    const struct node *declared = node_get(node_get(root, "settings"), sides[0]);
    bool added = declared ? add_declared(changes, declared, value, error)
                          : add_change(changes, sides[0], value, error);
    return added ? g_steal_pointer(&changes) : NULL;
}

char *fixture_setting_describe(const struct node *declared)
{
    GString *text = g_string_new(declared->text);
    bool choices = declared->kind == NODE_MAP;
    for (size_t i = 0; i < node_count(declared); i++) {
        g_string_append(text, i == 0 ? "" : choices ? "|" : ", ");
        g_string_append(text, choices ? node_at(declared, i)->key : node_at(declared, i)->text);
    }
    return g_string_free(text, FALSE);
}
