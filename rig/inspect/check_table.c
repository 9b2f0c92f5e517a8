#include "inspect/check_table.h"

/*
 * A row names a `const struct inspection_check` that a file of this folder defines. The report has
 * the same order: what hides or causes the others comes first.
 */
#define CHECK_TABLE(ROW)    \
    ROW(check_pin_conflict) \
    ROW(check_bus_timing)   \
    ROW(check_dark_display) \
    ROW(check_ghosting)     \
    ROW(check_slow_refresh) \
    ROW(check_scan_pause)   \
    ROW(check_uneven_rows)  \
    ROW(check_over_current) \
    ROW(check_load_dimming)

#define DECLARE(check) extern const struct inspection_check check;
CHECK_TABLE(DECLARE)

#define POINT_TO(check) &(check),
const struct inspection_check *const inspection_checks[] = {CHECK_TABLE(POINT_TO) NULL};

void check_table_list_thresholds(GPtrArray *names)
{
    for (const struct inspection_check *const *check = inspection_checks; *check; check++)
        for (size_t i = 0; i < CHECK_MAX_THRESHOLDS && (*check)->thresholds[i]; i++)
            g_ptr_array_add(names, (gpointer)(*check)->thresholds[i]->name);
}
