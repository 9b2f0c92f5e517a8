/* Settles a table's time base from all that states one, and says what it had to assume. */
#pragma once

#include "scope/header.h"
#include "scope/parts.h"
#include "scope/settings.h"

struct time_sources {
    const struct table *table;
    const struct header *header;
    const struct settings *settings;
    int time, index; /* the columns of times and of sample numbers, or -1 */
    char light_mark; /* the decimal mark in the column of light, or 0 */
};

/* Sets the parts' rate or unit of time, and *column to the one to read times from, or to -1. */
bool time_column_choose(const struct time_sources *sources, struct parts *parts, int *column,
                        GError **error);
