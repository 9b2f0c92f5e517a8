#include "record/list.h"

#include <glib.h>

void *list_add(struct list *list, void *item)
{
    /* The room doubles whenever the count reaches a power of two. */
    if ((list->count & (list->count - 1)) == 0)
        list->items = g_renew(void *, list->items, MAX(2 * list->count, 1));
    list->items[list->count++] = item;
    return item;
}

void *list_at(const struct list *list, size_t index)
{
    return index < list->count ? list->items[index] : NULL;
}

void list_remove(struct list *list, const void *item)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] != item)
            list->items[kept++] = list->items[i];
    list->count = kept;
}

void list_clear(struct list *list, void (*free_item)(void *item))
{
    for (size_t i = 0; free_item && i < list->count; i++)
        free_item(list->items[i]);
    g_free(list->items);
    *list = (struct list){0};
}
