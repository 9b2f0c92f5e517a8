#include "record/groups.h"

void groups_add(struct groups *groups, const char *name, const void *member)
{
    if (!groups->by_name)
        groups->by_name = g_hash_table_new(g_str_hash, g_str_equal);
    struct group *group = g_hash_table_lookup(groups->by_name, name);
    if (!group) {
        group = LIST_ADD(*groups, g_new(struct group, 1));
        *group = (struct group){g_strdup(name), g_ptr_array_new()};
        g_hash_table_insert(groups->by_name, group->name, group);
    }
    g_ptr_array_add(group->members, (gpointer)member);
}

const struct group *groups_find(const struct groups *groups, const char *name)
{
    return groups->by_name ? g_hash_table_lookup(groups->by_name, name) : NULL;
}

void groups_clear(struct groups *groups)
{
    g_clear_pointer(&groups->by_name, g_hash_table_unref);
    FOR_EACH (group, *groups) {
        g_free(group->name);
        g_ptr_array_unref(group->members);
    }
    list_clear(&groups->untyped, g_free);
}
