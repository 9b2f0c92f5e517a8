/* Decides which column is time and which is light, from the table, its header and the options. */
#pragma once

#include "scope/parts.h"
#include "scope/table.h"

struct column {
    int index;                 /* from 0; -1 for none */
    struct table_cell typical; /* it borrows from the table's rows */
};

struct table_layout {
    char separator;
    bool bare; /* both columns hold numbers and nothing else */
    struct column value;
    struct column time; /* it may count samples */
};

/*
 * Also gives the parts their time base, and names the capture's column and unit. The caller puts
 * the file's name before an error.
 */
bool layout_choose(struct table_layout *layout, const struct table *table, struct parts *parts,
                   GError **error);
