/* Saleae's and sigrok's CSV: csv_header.c finds the columns, and csv.c reads the rows. */
#pragma once

#include <string.h>

#include "base/fields.h"
#include "logic/format.h"

enum {
    CSV_MAX_COLUMNS = LOGIC_MAX_CHANNELS + 2 /* with the time, and one to show an excess */
};

struct csv {
    char separator;
    bool timed;          /* the first column is the time; else each row is the next sample */
    double unit_ps;      /* of that column */
    uint64_t rate_hz;    /* from sigrok's comments, or 0 */
    int titles, columns; /* how many there are, and how many are read */
    int channels[CSV_MAX_COLUMNS]; /* by column; -1 for the time and for analog values */
    struct field fields[CSV_MAX_COLUMNS];

    bool row_waits; /* the reader's line is the first row */
    uint64_t samples;
    double sigrok_step; /* what sigrok 0.5 adds to the time for each sample, or 0 */
    int finest_place;   /* the power of ten of the last digit in any time */
    uint8_t row[LOGIC_MAX_CHANNELS];
    GString *levels; /* the last row, after its time */

    /* For ISO 8601: the last stamp without its fraction, and that second and the first since 1970.
     */
    GString *second_text;
    int64_t second, first_second;
};

/* Reads on to the next line that holds values. False at the end, or with *error set. */
bool csv_next_row(struct logic_reader *reader, GError **error);

/* Leaves the first row in the reader's line. */
bool csv_read_header(struct logic_reader *reader, GError **error);

/* The level in a field, or -1. A script may have written 1 as "1.0"; a voltage has more digits. */
static inline int csv_level(struct field field)
{
    bool pointed = field.size == 3 && strchr(".,", field.text[1]) && field.text[2] == '0';
    return field.size == 1 || pointed ? logic_parse_level(*field.text) : -1;
}
