#include "scope/table_check.h"

#include <math.h>
#include <string.h>

#include "base/lines.h"
#include "scope/words.h"

enum {
    MOST_TURNS = 16,
    LEAST_ROUNDS = 8,
    LEAST_RUN_COLUMNS = 4,
    COARSE_RANGE = 20,
};

bool table_check_upright(const GPtrArray *rows, GError **error)
{
    if (rows->len == 0 || rows->len > FIELDS_MAX)
        return true;
    const struct row *last = g_ptr_array_index(rows, rows->len - 1);
    for (const char *separator = "\t;| ,"; *separator; separator++) {
        struct field fields[FIELDS_MAX + 1];
        struct number number;
        fields_split(last->text, *separator, fields, FIELDS_MAX + 1);
        if (fields_read_number(fields[FIELDS_MAX], &number))
            return fail(error, ERROR_INPUT,
                        "the samples run along the rows; save them with one row for each sample");
    }
    return true;
}

/* Whether this column and the next are halves of one number, as in "0,25,1,5" for 0.25 and 1.5. */
static bool splits_number(const struct table *table, const struct header *header,
                          const struct table_survey *own, int column,
                          const struct capture_options *options)
{
    const struct table_survey *next = own + 1;
    if (!table_has_column(table, column) || !table_has_column(table, column + 1) || !own->whole ||
        !next->whole || table_typical_cell(table, column + 1).label.size)
        return false;
    bool labelled = table_typical_cell(table, column).label.size;
    bool too_few_names = header->titles > 1 || labelled;
    /* Light of a few whole units would be useless without its decimals. */
    bool coarse =
        (!own->trend && own->range < COARSE_RANGE) || (labelled && next->range < COARSE_RANGE);
    if (coarse && next->width >= (too_few_names ? 1 : 2) && !options->column && !options->channel)
        return true;
    /* Or the decimals stand under the title of the times, which they have pushed along. */
    if (header_is_time(header, column + 1) && !next->trend)
        return true;
    if (!own->trend && !own->constant)
        return false;
    if (own->step >= 0.9)
        return next->zero_padded && options->rate_hz == 0;
    return next->zero_padded || (too_few_names && (own->trend || next->trend));
}

static struct field field_at(const struct table *table, guint row, int column)
{
    struct field fields[FIELDS_MAX + 1];
    table_split(table, row, fields);
    return fields[column];
}

static bool same_cells(const struct table *table, guint row, guint other, int column)
{
    return fields_are_equal(field_at(table, row, column), field_at(table, other, column));
}

/* How many different cells come round in a fixed order in the last rows, as A B A B; or 0. */
static guint count_turns(const struct table *table, int column)
{
    guint last = table->typical, turns = 1, room = (last - table->top) / LEAST_ROUNDS;
    while (turns <= MIN(room, MOST_TURNS) && !same_cells(table, last, last - turns, column))
        turns++;
    if (turns == 1 || turns > MIN(room, MOST_TURNS))
        return 0;
    for (guint back = 1; back <= (LEAST_ROUNDS - 1) * turns; back++)
        if (!same_cells(table, last - back, last - back - turns, column) ||
            (back < turns && same_cells(table, last - back, last - back - 1, column)))
            return 0;
    return turns;
}

/* Numbers that come round may be light, unless their title says that they name a channel. */
static bool check_turns(const struct table *table, const struct header *header, GError **error)
{
    struct field fields[FIELDS_MAX + 1];
    int count = table_split(table, table->typical, fields);
    for (int i = 0; i < MIN(count, FIELDS_MAX); i++) {
        bool may_name = table_has_column(table, i)
                            ? words_name_source(header->names[i]) && i < table_last_column(table)
                            : cell_starts_with_letter(fields[i]);
        if (!may_name || count_turns(table, i) == 0)
            continue;
        struct field before = field_at(table, table->typical - 1, i);
        g_autofree char *one = lines_printable(before.text, before.size);
        g_autofree char *other = lines_printable(fields[i].text, fields[i].size);
        return fail(error, ERROR_INPUT,
                    "column %d holds \"%s\" and \"%s\" by turns, so the rows are of several "
                    "channels; keep the rows of one, or give each a column",
                    i + 1, one, other);
    }
    return true;
}

/* A buffer may be printed ten to a line: each row then goes on from the end of the one above. */
static bool rows_run_on(const struct table *table)
{
    int first = table_first_column(table), last = table_last_column(table);
    double from_start = 0, from_end = 0;
    struct number start = {NAN}, end = {NAN};
    for (guint row = table->top; row < table->rows->len; row++) {
        struct field fields[FIELDS_MAX + 1];
        struct number own;
        table_split(table, row, fields);
        if (!fields_read_number(fields[first], &own))
            break;
        from_start += row > table->top ? fabs(own.value - start.value) : 0;
        from_end += row > table->top ? fabs(own.value - end.value) : 0;
        start = own;
        if (!fields_read_number(fields[last], &end))
            break;
    }
    return from_end < from_start / 2;
}

bool table_check(const struct table *table, const struct header *header,
                 const struct table_survey *surveys, const struct capture_options *options,
                 struct capture *capture, GError **error)
{
    int first = table_first_column(table), width = __builtin_popcountll(table->columns);
    bool split = false;
    for (int i = first; table->separator == ',' && i + 1 < FIELDS_MAX; i++)
        split |= splits_number(table, header, &surveys[i], i, options);
    if (split && width > MAX(2, header->titles))
        return fail(error, ERROR_INPUT,
                    "commas part the columns and also stand within the numbers; save the file "
                    "with semicolons between the columns, or with decimal points and no grouping");
    if (width > 1 && surveys[first].trend && !words_name_time(header->names[first]) &&
        (words_name_frequency_unit(header->units[first]) ||
         words_name_frequency_unit(header->names[first])))
        return fail(error, ERROR_INPUT,
                    "column %d is in hertz, so this is a spectrum; save the waveform", first + 1);
    if (width >= LEAST_RUN_COLUMNS && header->titles < width && rows_run_on(table))
        capture_warn(capture,
                     "each row seems to go on from the end of the one above, but its %d numbers "
                     "were assumed to be channels; if they are samples, give each its own row",
                     width);
    return check_turns(table, header, error);
}
