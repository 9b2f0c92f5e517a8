/* Sorting structs by a member that is a double. Equal ones keep their order. */
#pragma once

#include <glib.h>
#include <stddef.h>

void sort_by_offset(void *items, size_t count, size_t size, size_t offset);

#define SORT_BY(items, count, type, member) \
    sort_by_offset(items, count, sizeof(type), offsetof(type, member))
#define SORT_ARRAY_BY(array, type, member) SORT_BY((array)->data, (array)->len, type, member)
