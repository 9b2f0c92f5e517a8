/*
 * An entry is one struct of the record: the record itself, a test's result, a measurement, a plot.
 * It owns all that it points to. Its table in format.c lists its members, and from that table it is
 * made, copied, freed, loaded and saved. To store something new, add a member and a row.
 */
#pragma once

#include "record/dictionary.h"

/* The first member of each such struct. Only rig/record/entry*.c look inside. */
struct entry {
    const struct schema *schema;
    struct json_t *loaded; /* what it was read from, so that saving loses nothing; or NULL */
};

/*
 * ENTRY_NEW(plot) is an empty struct plot: each text is "", each double NAN, each int -1, each bool
 * false, each list empty and each pointer NULL.
 */
#define ENTRY_NEW(tag) ((struct tag *)entry_new(&tag##_schema))

void *entry_new(const struct schema *schema);

/* These take any entry, or NULL. */
void *entry_copy(const void *entry);
void entry_free(void *entry);

/* Whether the two would be saved alike. */
bool entry_equal(const void *a, const void *b);

/* For a list of entries. The first returns the copy; the second adds no equal entry twice. */
#define LIST_ADD_COPY(list, item) LIST_ADD(list, entry_copy((const LIST_ITEM_TYPE(list) *){item}))
#define LIST_ADD_COPY_ONCE(list, item) \
    entries_add_once(&(list).untyped, (const LIST_ITEM_TYPE(list) *){item})
#define LIST_HOLDS(list, item) entries_hold(&(list).untyped, (const LIST_ITEM_TYPE(list) *){item})
#define LIST_FREE_ENTRIES(list) list_clear(&(list).untyped, entry_free)

void entries_add_once(struct list *entries, const void *entry);
bool entries_hold(const struct list *entries, const void *entry);
