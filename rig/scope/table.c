#include "scope/table.h"

#include <math.h>
#include <string.h>

enum {
    VOTING_ROWS = 21
};

int table_split(const struct table *table, guint index, struct field *fields)
{
    return (table->bare ? fields_split : cell_split_row)(table_row(table, index)->text,
                                                         table->separator, fields, FIELDS_MAX + 1);
}

static bool read_cell(const struct table *table, const struct field *fields, int column,
                      struct table_cell *cell)
{
    return (!table->bare || fields_read_number(fields[column], &cell->number)) &&
           cell_read(fields, column, table->separator, cell);
}

struct table_cell table_typical_cell(const struct table *table, int column)
{
    struct field fields[FIELDS_MAX + 1];
    struct table_cell cell;
    table_split(table, table->typical, fields);
    (void)cell_read(fields, column, table->separator, &cell);
    return cell;
}

static uint64_t numeric_columns(const struct table *table, guint index)
{
    struct field fields[FIELDS_MAX + 1];
    struct table_cell cell;
    uint64_t columns = 0;
    int count = table_split(table, index, fields);
    for (int i = 0; i < MIN(count, FIELDS_MAX); i++)
        columns |= (uint64_t)read_cell(table, fields, i, &cell) << i;
    return columns;
}

static bool holds_samples(const struct table *table, guint index)
{
    struct field fields[FIELDS_MAX + 1], typical[FIELDS_MAX + 1];
    table_split(table, index, fields);
    table_split(table, table->typical, typical);
    /* Yokogawa leaves the first column to the names of its settings, which have numbers too. */
    if (table_first_column(table) == 1 && (typical[0].size == 0) != (fields[0].size == 0))
        return false;
    for (int i = 0; i < FIELDS_MAX; i++) {
        struct table_cell cell, usual;
        if (table_has_column(table, i) &&
            !(read_cell(table, fields, i, &cell) && read_cell(table, typical, i, &usual) &&
              cell_is_like(&cell, &usual)))
            return false;
    }
    return true;
}

/* The last rows vote, because a header of any length lies above them. */
static struct table try_separator(const GPtrArray *rows, char separator, bool bare)
{
    struct table table = {.rows = rows, .separator = separator, .bare = bare};
    uint64_t votes[VOTING_ROWS];
    guint count = MIN(rows->len, (guint)VOTING_ROWS), most = 0;
    for (guint i = 0; i < count; i++)
        votes[i] = numeric_columns(&table, rows->len - count + i);
    for (guint i = 0; i < count; i++) {
        guint same = 0, earlier = 0;
        for (guint j = 0; j < count; j++) {
            same += votes[i] && votes[j] == votes[i];
            earlier += j < i && votes[j] == votes[i];
        }
        /* The middle one is neither a setting nor a footer. */
        if (same >= most && same >= MAX(2, count / 3) && earlier == same / 2) {
            most = same;
            table.columns = votes[i];
            table.typical = rows->len - count + i;
        }
    }
    while (table.columns && !holds_samples(&table, table.top))
        table.top++;
    return table;
}

static int width_of(const struct table *table)
{
    return __builtin_popcountll(table->columns);
}

static struct table try_both_ways(const GPtrArray *rows, char separator)
{
    struct table bare = try_separator(rows, separator, true);
    struct table dressed = try_separator(rows, separator, false);
    return width_of(&dressed) > width_of(&bare) ? dressed : bare;
}

/* A comma before a number, as in "Rate,2,kHz" or "2,000 Hz", is that of a setting. */
static bool commas_part_titles(const char *text)
{
    for (const char *comma = strchr(text, ','); comma; comma = strchr(comma + 1, ','))
        if (g_ascii_isdigit(comma[strspn(comma, ", \"+-")]))
            return false;
    return strchr(text, ',');
}

/* Rows like "0,52" are one number with a decimal comma, or two whole numbers. */
static void settle_lone_comma(struct table *table, bool several)
{
    struct table single = try_both_ways(table->rows, ';');
    if (single.columns != 1)
        return;
    struct table_survey left = table_survey(table, 0), right = table_survey(table, 1);
    const char *title = single.top ? table_row(table, single.top - 1)->text : NULL;
    bool timed = left.trend >= TREND_RISES_EVENLY || (right.trend && !left.constant) ||
                 (left.trend && left.step >= 1);
    bool proven = right.zero_padded && !timed;
    bool unlike_grouping = right.mark && (left.first >= 100);
    if (!proven && (several || timed || unlike_grouping || (title && commas_part_titles(title))))
        return;
    *table = single;
    table->ambiguous = !proven && !title;
}

static bool is_all_numbers(const struct table *table)
{
    struct field fields[FIELDS_MAX];
    return width_of(table) > 1 &&
           fields_split(table_row(table, table->typical)->text, table->separator, fields,
                        FIELDS_MAX) == width_of(table);
}

bool table_find(struct table *table, const GPtrArray *rows, bool several)
{
    /* The comma is last, so that it loses a tie: it may be the decimal mark. */
    *table = (struct table){0};
    for (const char *separator = "\t;| ,"; *separator; separator++) {
        /* Between real separators, a space or a comma may group thousands. */
        if (is_all_numbers(table) && (*separator == ',' || (*separator == ' ' && !table->bare)))
            continue;
        struct table other = try_both_ways(rows, *separator);
        if (width_of(&other) > width_of(table))
            *table = other;
    }
    if (table->separator == ',' && table->columns == 3)
        settle_lone_comma(table, several);
    return table->columns != 0;
}

static enum trend trend_of(const double *values, size_t count, double step)
{
    size_t falls = 0, ones = 0, stays = 0;
    for (size_t i = 1; i < count; i++) {
        falls += values[i] < values[i - 1];
        stays += values[i] == values[i - 1];
        ones += values[i] == values[i - 1] + 1 && values[i] == floor(values[i]);
    }
    /* A few steps back are left for the reader to report, with their line. */
    if (count < 2 || falls * 20 > count || falls + stays + 1 >= count || falls * 4 > count - stays)
        return TREND_NONE;
    if (ones * 10 >= (count - 1) * 9)
        return TREND_COUNTS;
    for (size_t i = 0; i < count; i++)
        if (fabs(values[i] - values[0] - step * (double)i) > 2 * step)
            return TREND_RISES;
    return stays * 2 < count ? TREND_RISES_EVENLY : TREND_RISES;
}

/* Whether it is written like "245,000" or "0", as whole numbers with grouping are. */
static bool may_be_grouped(struct field field, struct number number)
{
    const char *mark = number.mark ? memrchr(field.text, number.mark, field.size) : NULL;
    return mark ? strspn(mark + 1, "0123456789") == 3 && number.digits > 3 && number.digits <= 6
                : number.value == 0;
}

struct table_survey table_survey(const struct table *table, int column)
{
    struct table_survey survey = {.whole = true, .may_group = true};
    g_autofree double *values = g_new(double, table->rows->len);
    size_t count = 0;
    double low = INFINITY, high = -INFINITY;
    for (guint i = table->top; i < table->rows->len; i++) {
        struct field fields[FIELDS_MAX + 1];
        struct table_cell cell;
        table_split(table, i, fields);
        if (!cell_read(fields, column, table->separator, &cell))
            continue;
        survey.width = count == 0 || fields[column].size == survey.width ? fields[column].size : 0;
        values[count++] = cell.number.value;
        low = fmin(low, cell.number.value);
        high = fmax(high, cell.number.value);
        survey.first = values[0];
        survey.step = count > 1 ? (cell.number.value - values[0]) / (double)(count - 1) : 0;
        survey.whole &= cell.number.value == floor(cell.number.value);
        survey.may_group &= may_be_grouped(fields[column], cell.number);
        survey.zero_padded |= fields[column].text[0] == '0' && fields[column].size > 1 &&
                              g_ascii_isdigit(fields[column].text[1]);
        if (cell.number.mark)
            survey.mark = cell.number.mark;
    }
    survey.range = high - low;
    survey.constant = !(high > low);
    survey.trend = trend_of(values, count, survey.step);
    return survey;
}
