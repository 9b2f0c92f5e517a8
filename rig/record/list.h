/* A growing list of pointers that knows its items' type, so that the compiler checks each use. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct list {
    void **items;
    size_t count;
};

/* `LIST_OF(struct plot) plots;` has plots.items and plots.count. All zeros is an empty list. */
#define LIST_OF(type)                 \
    union {                           \
        struct list untyped;          \
        struct {                      \
            __typeof__(type) **items; \
            size_t count;             \
        };                            \
    }

#define LIST_ITEM_TYPE(list) __typeof__(**(list).items)

/* Appends the item, and returns it. */
#define LIST_ADD(list, item) \
    ((LIST_ITEM_TYPE(list) *)list_add(&(list).untyped, (LIST_ITEM_TYPE(list) *){item}))

/* NULL past the end. */
#define LIST_AT(list, index) ((LIST_ITEM_TYPE(list) *)list_at(&(list).untyped, index))

/* Runs a statement for each item, with `item` and its place `item_index` declared. */
#define FOR_EACH(item, list)                                                             \
    for (size_t item##_index = 0, item##_once = 1; item##_once; item##_once = 0)         \
        for (LIST_ITEM_TYPE(list) *(item);                                               \
             item##_index < (list).count && ((item) = (list).items[item##_index], true); \
             item##_index++)

void *list_add(struct list *list, void *item);
void *list_at(const struct list *list, size_t index);

/* Takes the item out, and leaves it to the caller. */
void list_remove(struct list *list, const void *item);

/* Empties the list, and gives each item to `free_item` unless that is NULL. */
void list_clear(struct list *list, void (*free_item)(void *item));
