#include "board/fixture_file.h"

#include <string.h>

#include "base/files.h"
#include "base/names.h"
#include "board/board.h"
#include "board/fixture_settings.h"

enum {
    DEEPEST_EXTENSION = 8
};

static char *shipped_path(const char *name)
{
    return files_in_data("fixtures", name, "board.yaml", NULL);
}

char **board_names(void)
{
    g_autofree char *folder = files_in_data("fixtures", NULL);
    g_auto(GStrv) entries = files_list(folder);
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();
    for (char **entry = entries; *entry; entry++) {
        g_autofree char *path = shipped_path(*entry);
        if (g_file_test(path, G_FILE_TEST_EXISTS))
            g_strv_builder_add(names, *entry);
    }
    return g_strv_builder_end(names);
}

bool board_owns_setting(const char *setting)
{
    g_autofree char *head = g_strndup(setting, strcspn(setting, ".="));
    return setting[strlen(head)] == '.' || names_equal(head, "spread") || names_equal(head, "boot");
}

char *fixture_file_resolve(const struct node *node)
{
    g_autofree char *folder = g_path_get_dirname(node->line > 0 ? node->file : ".");
    g_autofree char *path = g_path_is_absolute(node->text)
                                ? g_strdup(node->text)
                                : g_build_filename(folder, node->text, NULL);
    return g_canonicalize_filename(path, NULL);
}

/* A shipped board of that name comes first; `as_path` is where to look otherwise. */
static char *find(const char *name, const char *as_path, GError **error)
{
    g_auto(GStrv) names = board_names();
    int index = names_find((const char *const *)names, name);
    if (index >= 0)
        return shipped_path(names[index]);
    if (g_file_test(as_path, G_FILE_TEST_IS_DIR))
        return g_build_filename(as_path, "board.yaml", NULL);
    if (strpbrk(name, "./") || g_file_test(as_path, G_FILE_TEST_EXISTS))
        return g_strdup(as_path);
    g_autofree char *message = names_unknown("board", name, (const char *const *)names);
    (void)fail(error, ERROR_INPUT, "%s", message);
    return NULL;
}

/* Maps merge key by key, except that a part of another type starts afresh. "none" removes. */
static void overlay(struct node *base, const struct node *changes)
{
    for (size_t i = 0; i < node_count(changes); i++) {
        const struct node *change = node_at(changes, i);
        struct node *old = node_get(base, change->key);
        const struct node *type = node_get(change, "type");
        const struct node *old_type = node_get(old, "type");
        bool replaced = type && old_type && !names_equal(type->text, old_type->text) && base->key &&
                        names_equal(base->key, "parts");
        if (old && names_equal(change->text, "none"))
            g_ptr_array_remove(base->items, old);
        else if (old && old->kind == NODE_MAP && change->kind == NODE_MAP && !replaced)
            overlay(old, change);
        else
            node_put(base, change->key, node_copy(change));
    }
}

static struct node *load(const char *path, int depth, GError **error)
{
    g_autoptr(Node) root = document_load(path, error);
    if (!root || !document_check_format(root, "fixture", FIXTURE_FORMAT, error) ||
        !node_check_keys(root, fixture_file_keys, error))
        return NULL;
    const struct node *extends = node_get(root, "extends");
    const char *name = "";
    if (!extends)
        return g_steal_pointer(&root);
    if (!node_text(extends, &name, error))
        return NULL;
    if (depth == DEEPEST_EXTENSION) {
        (void)node_fail(extends, error,
                        "extends goes round in a circle, or more than %d files deep",
                        DEEPEST_EXTENSION);
        return NULL;
    }
    g_autofree char *beside = fixture_file_resolve(extends);
    g_autofree char *base_path = find(name, beside, error);
    if (!base_path) {
        node_locate(extends, error);
        return NULL;
    }
    struct node *base = load(base_path, depth + 1, error);
    if (base)
        overlay(base, root);
    return base;
}

static bool apply_setting(struct node *root, const char *setting, GError **error)
{
    g_autoptr(Node) changes = fixture_setting_changes(root, setting, error);
    for (size_t i = 0; i < node_count(changes); i++)
        overlay(root, node_at(changes, i));
    return changes && fixture_settings_check(root, error);
}

struct node *fixture_file_load(const char *name_or_path, char *const *settings, char **path,
                               GError **error)
{
    g_autofree char *found = find(name_or_path, name_or_path, error);
    g_autoptr(Node) root = found ? load(found, 0, error) : NULL;
    if (root && !fixture_settings_check(root, error))
        return NULL;
    for (; root && settings && *settings; settings++)
        if (!apply_setting(root, *settings, error))
            return NULL;
    *path = root ? g_canonicalize_filename(found, NULL) : NULL;
    return g_steal_pointer(&root);
}

bool board_declares_setting(const char *name_or_path, const char *setting)
{
    g_autofree char *path = NULL;
    g_autoptr(Node) root = fixture_file_load(name_or_path, NULL, &path, NULL);
    g_autofree char *name = g_strndup(setting, strcspn(setting, "="));
    return node_get(node_get(root, "settings"), name);
}
