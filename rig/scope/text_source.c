/* A table of numbers as text. Its layout is found from the first rows, and the rest is streamed. */
#include <string.h>

#include "base/lines.h"
#include "scope/encoding.h"
#include "scope/layout.h"
#include "scope/sources.h"
#include "scope/table_check.h"

enum {
    FIRST_ROWS = 500,
    MOST_FOOTER_ROWS = 20,
};
#define DAY_S 86400.0
#define MICROS_WRAP 4294967296.0

struct reader {
    const char *name;
    struct table_layout layout;
    struct parts *parts;
    const char *encoding; /* if it had to be guessed */
    char mark;            /* the first decimal mark met */
    double last_time, wraps;
    GError *stray; /* a row of text: a footer, unless numbers follow it */
    long stray_line, stray_rows;
    size_t missing;
    /* Values like "999" beside "1,002", and whether any other rules out grouping. */
    long grouped_line;
    bool hundreds, decimals;
};

static bool is_empty(const char *line)
{
    return line[strspn(line, " \t,;|\"\x1a")] == '\0';
}

static bool set_aside(struct reader *reader, long line, const struct field *fields,
                      const struct column *column, GError **error)
{
    if (!reader->stray) {
        struct field field = fields[column->index];
        g_autofree char *text = lines_printable(field.text, field.size);
        struct table_cell cell;
        (void)fail(&reader->stray, ERROR_INPUT, "%s:%ld: column %d holds \"%s\", %s", reader->name,
                   line, column->index + 1, text,
                   cell_read(fields, column->index, reader->layout.separator, &cell)
                       ? "whose label or unit is not that of the other rows; put each sample's "
                         "values on one row, and nothing else among them"
                       : "which is no number; mend or delete the row");
        reader->stray_line = line;
    }
    if (++reader->stray_rows <= MOST_FOOTER_ROWS)
        return true;
    g_propagate_error(error, g_steal_pointer(&reader->stray));
    return false;
}

static bool check_mark(struct reader *reader, long line, char mark, GError **error)
{
    if (!reader->mark)
        reader->mark = mark;
    return !mark || mark == reader->mark ||
           fail(error, ERROR_INPUT,
                "%s:%ld: numbers have both \".\" and \",\", so one may group thousands; save "
                "them with one decimal mark and no grouping",
                reader->name, line);
}

static void look_for_grouping(struct reader *reader, long line, const struct number *value)
{
    double size = fabs(value->value);
    if (!value->mark)
        reader->hundreds |= size >= 100;
    else if (value->last_place != -3 || size < 1 || size >= 100)
        reader->decimals = true;
    else if (!reader->grouped_line)
        reader->grouped_line = line;
}

/* A clock starts again at midnight, and micros() after 71 minutes. */
static bool take_time(struct reader *reader, long line, const struct number *time, GError **error)
{
    struct time_stamps *time_stamps = &reader->parts->time_stamps;
    if (time->value < reader->last_time) {
        double wrap = time_stamps->of_day ? DAY_S : MICROS_WRAP;
        if (fabs(reader->last_time - time->value - wrap) > wrap / 1000)
            return fail(error, ERROR_INPUT,
                        "%s:%ld: time runs backwards, from %g to %g; keep one record in a file, "
                        "sorted by time%s",
                        reader->name, line, reader->last_time, time->value,
                        time->last_place == -3 ? ", and do not group thousands"
                                               : ", or give --rate");
        reader->wraps += wrap;
    }
    reader->last_time = time->value;
    time_stamps->most_digits = MAX(time_stamps->most_digits, time->digits);
    time_stamps->finest_place = MIN(time_stamps->finest_place, time->last_place);
    return true;
}

static bool read_number(const struct table_layout *layout, const struct field *fields,
                        const struct column *column, struct number *number)
{
    if (layout->bare && fields_read_number(fields[column->index], number))
        return true;
    struct table_cell cell;
    if (!cell_read(fields, column->index, layout->separator, &cell))
        return false;
    *number = cell.number;
    return cell_is_like(&cell, &column->typical);
}

static bool add_sample(struct reader *reader, long line, const struct number *time,
                       const struct number *value, GError **error)
{
    if (reader->stray) {
        g_propagate_error(error, g_steal_pointer(&reader->stray));
        return false;
    }
    if (!reader->decimals)
        look_for_grouping(reader, line, value);
    return check_mark(reader, line, time->mark, error) &&
           check_mark(reader, line, value->mark, error) &&
           (reader->layout.time.index < 0 || take_time(reader, line, time, error)) &&
           parts_add(reader->parts, time->value + reader->wraps, value->value, error);
}

static bool read_any_row(struct reader *reader, long line, const char *text, GError **error)
{
    const struct table_layout *layout = &reader->layout;
    struct field fields[FIELDS_MAX + 1];
    int wanted = MAX(layout->value.index, layout->time.index) + 1;
    fields[wanted] = (struct field){"", 0};
    if (layout->bare)
        fields_split(text, layout->separator, fields, wanted);
    else
        cell_split_row(text, layout->separator, fields, wanted + 1);
    struct number time = {0}, value;
    bool timed = layout->time.index >= 0;
    bool has_time = !timed || (read_number(layout, fields, &layout->time, &time) &&
                               fabs(time.value) < PARTS_OVER_RANGE);
    if (!has_time || !read_number(layout, fields, &layout->value, &value)) {
        if (is_empty(text) || text[0] == '#' || (text[0] == ';' && layout->separator != ';'))
            return true;
        if (!has_time)
            return set_aside(reader, line, fields, &layout->time, error);
        if (timed && fields_is_missing(fields[layout->value.index])) {
            reader->missing++;
            return true;
        }
        if (!fields_is_infinite(fields[layout->value.index]))
            return set_aside(reader, line, fields, &layout->value, error);
        value = (struct number){.value = INFINITY};
    }
    return add_sample(reader, line, &time, &value, error);
}

static bool read_row(struct reader *reader, long line, const char *text, GError **error)
{
    const struct table_layout *layout = &reader->layout;
    static const struct number untimed;
    struct number numbers[FIELDS_MAX];
    if (layout->bare && fields_read_numbers(text, layout->separator, numbers,
                                            MAX(layout->value.index, layout->time.index) + 1)) {
        const struct number *time =
            layout->time.index < 0 ? &untimed : &numbers[layout->time.index];
        if (fabs(time->value) < PARTS_OVER_RANGE)
            return add_sample(reader, line, time, &numbers[layout->value.index], error);
    }
    return read_any_row(reader, line, text, error);
}

static struct row *row_new(long line, const char *text)
{
    size_t size = strlen(text) + 1;
    struct row *row = g_malloc(sizeof *row + size);
    row->line = line;
    memcpy(row->text, text, size);
    return row;
}

static GPtrArray *read_first_rows(struct reader *reader, struct lines *lines, GError **error)
{
    GPtrArray *rows = g_ptr_array_new_with_free_func(g_free);
    for (const char *text; rows->len < FIRST_ROWS && (text = lines_next(lines, error));)
        if (!is_empty(text))
            g_ptr_array_add(rows, row_new(lines_number(lines), text));
    reader->encoding = *error ? NULL : encoding_guess(rows);
    if (!reader->encoding)
        return rows;
    capture_warn(reader->parts->capture,
                 "the file is not UTF-8, and was read as %s, which is a guess; save it as UTF-8",
                 reader->encoding);
    for (guint i = 0; i < rows->len; i++) {
        g_autofree struct row *raw = rows->pdata[i];
        g_autofree char *text = encoding_convert(raw->text, reader->encoding);
        rows->pdata[i] = row_new(raw->line, text);
    }
    return rows;
}

static bool fail_no_table(const char *name, const GPtrArray *rows, GError **error)
{
    if (rows->len == 0)
        return fail(error, ERROR_INPUT, "%s:1: the file is empty", name);
    const struct row *row = g_ptr_array_index(rows, rows->len - 1);
    g_autofree char *text = lines_printable(row->text, strlen(row->text));
    return fail(error, ERROR_INPUT,
                "%s:%ld: no table of numbers down to this line, which reads \"%s\"; a capture has "
                "rows of time and value",
                name, row->line, text);
}

/* A first sample whose time or value is spoilt would otherwise pass for a title. */
static void check_row_above(struct reader *reader, const struct table *table)
{
    const struct table_layout *layout = &reader->layout;
    if (table->top == 0 || layout->time.index < 0)
        return;
    struct field fields[FIELDS_MAX + 1];
    struct number number;
    table_split(table, table->top - 1, fields);
    struct field time = fields[layout->time.index], value = fields[layout->value.index];
    bool time_spoilt = fields_read_number(value, &number) && number.mark &&
                       (time.size == 0 || !g_ascii_isalpha(*time.text) || fields_is_missing(time));
    bool value_spoilt = value.size > 0 && layout->time.index < layout->value.index &&
                        read_number(layout, fields, &layout->time, &number);
    if (time_spoilt || value_spoilt)
        capture_warn(reader->parts->capture, "line %ld is no whole row of numbers and was left out",
                     table_row(table, table->top - 1)->line);
}

static bool read_rest(struct reader *reader, struct lines *lines, GError **error)
{
    for (const char *text; (text = lines_next(lines, error));) {
        g_autofree char *decoded = reader->encoding && !g_str_is_ascii(text)
                                       ? encoding_convert(text, reader->encoding)
                                       : NULL;
        if (!read_row(reader, lines_number(lines), decoded ? decoded : text, error))
            return false;
    }
    if (*error)
        return false;
    if (reader->hundreds && reader->grouped_line && !reader->decimals)
        return fail(error, ERROR_INPUT,
                    "%s:%ld: \"%c\" may group thousands here, since other values are whole "
                    "hundreds; save the numbers with no grouping",
                    reader->name, reader->grouped_line, reader->mark);
    const struct parts *parts = reader->parts;
    const double *times = parts->time_stamps.times;
    return (parts->count >= 2 && !(times && times[parts->count - 1] == times[0])) ||
           fail(error, ERROR_INPUT, "%s:%ld: the file ends without two samples at different times",
                reader->name, lines_number(lines));
}

static bool read_rows(struct reader *reader, FILE *stream, GError **error)
{
    const struct capture_options *options = reader->parts->options;
    g_autoptr(Lines) lines = lines_new(stream, reader->name);
    g_autoptr(GPtrArray) rows = read_first_rows(reader, lines, error);
    struct table table;
    if (*error)
        return false;
    if (!table_check_upright(rows, error)) {
        g_prefix_error(error, "%s:%ld: ", reader->name, lines_number(lines));
        return false;
    }
    if (!table_find(&table, rows, options->column && !g_str_equal(options->column, "1")))
        return fail_no_table(reader->name, rows, error);
    if (!layout_choose(&reader->layout, &table, reader->parts, error)) {
        g_prefix_error(error, "%s:%ld: ", reader->name, table_row(&table, table.top)->line);
        return false;
    }
    check_row_above(reader, &table);
    for (guint i = table.top; i < rows->len; i++)
        if (!read_row(reader, table_row(&table, i)->line, table_row(&table, i)->text, error))
            return false;
    return read_rest(reader, lines, error);
}

bool text_source_read(FILE *stream, struct parts *parts, GError **error)
{
    struct reader reader = {parts->name, .parts = parts, .last_time = -INFINITY};
    bool read = read_rows(&reader, stream, error);
    if (reader.stray)
        capture_warn(parts->capture, "the rows from line %ld on hold no samples and were left out",
                     reader.stray_line);
    if (reader.missing)
        capture_warn(parts->capture, "rows with no value were left out: %zu", reader.missing);
    g_clear_error(&reader.stray);
    return read;
}
