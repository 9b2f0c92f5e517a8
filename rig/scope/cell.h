/*
 * A number as loggers and people write it: "light:500", "1.5 ms", "1,000.5" or "12:00:01.250".
 * Its label or its unit may also have the cell beside it. Nothing here allocates.
 */
#pragma once

#include "base/fields.h"

enum cell_kind {
    CELL_PLAIN,
    CELL_SECONDS, /* by its unit's symbol, whose prefix has been applied */
    CELL_VOLTS,   /* likewise */
    CELL_OTHER,   /* the unit is some other word */
    CELL_CLOCK,   /* a time of day, in seconds */
};

struct table_cell {
    struct number number;
    enum cell_kind kind;
    struct field label, unit; /* either may be empty */
};

/* As fields_split(), and a terminal's time stamp before the row is a field of its own. */
int cell_split_row(const char *line, char separator, struct field *fields, int wanted);

/* Reads fields[column], and looks at the fields on both sides. */
bool cell_read(const struct field *fields, int column, char separator, struct table_cell *cell);

bool cell_starts_with_letter(struct field field);

/* Whether both can be of one column: they have the same label and the same kind of unit. */
bool cell_is_like(const struct table_cell *cell, const struct table_cell *other);
