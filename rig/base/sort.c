#include "base/sort.h"

static int compare_at(const void *a, const void *b, void *offset)
{
    size_t bytes = *(const size_t *)offset;
    double left = *(const double *)((const char *)a + bytes);
    double right = *(const double *)((const char *)b + bytes);
    return (left > right) - (left < right);
}

void sort_by_offset(void *items, size_t count, size_t size, size_t offset)
{
    if (count > 1)
        g_qsort_with_data(items, (gint)count, size, compare_at, &offset);
}
