/* Sorts things into named groups, which stay in the order of their first members. */
#pragma once

#include <glib.h>

#include "record/list.h"

struct group {
    char *name;
    GPtrArray *members; /* borrowed */
};

/* All zeros is empty: g_auto(Groups) suites = {0}; */
struct groups {
    LIST_OF(struct group);
    GHashTable *by_name;
};

void groups_add(struct groups *groups, const char *name, const void *member);

/* NULL if nothing was added under that name. */
const struct group *groups_find(const struct groups *groups, const char *name);

void groups_clear(struct groups *groups);
typedef struct groups Groups;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Groups, groups_clear)
