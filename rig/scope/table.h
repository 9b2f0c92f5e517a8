/* Finds the table of numbers in a file's first lines: its separator, its columns and its top. */
#pragma once

#include <glib.h>
#include <stdint.h>

#include "scope/cell.h"

struct row {
    long line;
    char text[];
};

struct table {
    const GPtrArray *rows; /* of struct row, borrowed: the first lines that are not empty */
    char separator;
    uint64_t columns; /* a bit for each that holds numbers */
    bool bare;        /* each of them holds a number and nothing else */
    guint top;        /* the first row of numbers */
    guint typical;    /* a row that is like most */
    bool ambiguous;   /* "1,5" was taken as one number, and might be two */
};

/* False if there is no such table. `several` says that the user has asked for a later column. */
bool table_find(struct table *table, const GPtrArray *rows, bool several);

static inline const struct row *table_row(const struct table *table, guint index)
{
    return g_ptr_array_index(table->rows, index);
}

static inline bool table_has_column(const struct table *table, int column)
{
    return column >= 0 && column < FIELDS_MAX && (table->columns >> column & 1);
}

static inline int table_first_column(const struct table *table)
{
    return __builtin_ctzll(table->columns);
}

static inline int table_last_column(const struct table *table)
{
    return 63 - __builtin_clzll(table->columns);
}

/* Fills FIELDS_MAX + 1 fields, and returns how many the row has. */
int table_split(const struct table *table, guint index, struct field *fields);

/* A column's cell in the typical row. */
struct table_cell table_typical_cell(const struct table *table, int column);

/* How a column's numbers run, down the first rows. */
enum trend {
    TREND_NONE,
    TREND_RISES,
    TREND_RISES_EVENLY,
    TREND_COUNTS, /* whole numbers, one apart */
};

struct table_survey {
    enum trend trend;
    double first, step; /* the mean step */
    double range;
    size_t width; /* of every cell, or 0 if they differ */
    bool whole, constant;
    bool zero_padded; /* some number is written like "05" */
    bool may_group;   /* all are like "245,000", which may be whole thousands */
    char mark;        /* the decimal mark, or 0 */
};

struct table_survey table_survey(const struct table *table, int column);
