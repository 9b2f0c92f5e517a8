/* What the text above and beside a table says of its columns: their names and their units. */
#pragma once

#include "scope/table.h"

struct header {
    char *names[FIELDS_MAX]; /* titles or labels; each may be NULL */
    char *units[FIELDS_MAX]; /* from a row of units, or from beside the numbers */
    int titles;              /* how many cells the row of titles has */
    char **sources;          /* the channels' names in order, from a setting; or NULL */
    char **source_units;     /* likewise */
};

void header_read(struct header *header, const struct table *table);
void header_clear(struct header *header);

/* A row's FIELDS_MAX cells as printable text, for g_strfreev(). */
char **header_cells(const struct table *table, guint index);

/* How many of the first rows may hold settings. Tektronix puts them beside the numbers. */
guint header_setting_rows(const struct table *table);

/* Whether the title calls the column a time, or a count of samples. */
bool header_is_time(const struct header *header, int column);
bool header_is_index(const struct header *header, int column);

/* "V", "mV" or NULL. */
const char *header_voltage_unit(const struct header *header, int column);
