#include "scope/header.h"

#include <string.h>

#include "base/lines.h"
#include "scope/words.h"

enum {
    MOST_TITLE_ROWS = 8,
    ROWS_BESIDE = 30,
};

#define SOURCE_KEY "^\\W*(?:source|channels?(?: data| names?)?(?: \\([0-9/]+\\))?|trace ?name)\\W*$"
#define SOURCE_UNIT_KEY "^\\W*(?:vertical units?|vunit|y ?units?)\\W*$"

bool header_is_time(const struct header *header, int column)
{
    const char *name = header->names[column], *unit = header->units[column];
    return words_name_time(name) || words_name_time(unit) || words_time_unit_s(name) > 0 ||
           words_time_unit_s(unit) > 0;
}

bool header_is_index(const struct header *header, int column)
{
    return (words_name_index(header->names[column]) || words_name_index(header->units[column])) &&
           !header_is_time(header, column);
}

const char *header_voltage_unit(const struct header *header, int column)
{
    const char *unit = words_voltage_unit(header->units[column]);
    return unit ? unit : words_voltage_unit(header->names[column]);
}

static char **split_printable(const char *text, char separator, bool bare)
{
    struct field fields[FIELDS_MAX];
    (bare ? fields_split : cell_split_row)(text, separator, fields, FIELDS_MAX);
    char **cells = g_new0(char *, FIELDS_MAX + 1);
    for (int i = 0; i < FIELDS_MAX; i++)
        cells[i] = fields[i].size ? lines_printable(fields[i].text, fields[i].size) : g_strdup("");
    return cells;
}

char **header_cells(const struct table *table, guint index)
{
    const char *text = table_row(table, index)->text;
    text += strspn(text, table->separator == ' ' ? "#% " : "#");
    if (table->separator != ' ' || !strspn(text, "(["))
        return split_printable(text, table->separator, table->bare);
    /* "Time (ms)" is one cell, but "(ms) (V)" is two. */
    g_autofree char *parted =
        g_regex_replace_literal(words_pattern("(?<=[])])\\s+"), text, -1, 0, "\t", 0, NULL);
    return split_printable(parted, '\t', true);
}

guint header_setting_rows(const struct table *table)
{
    return table_first_column(table) < 2 || !table->bare
               ? table->top
               : MIN(table->rows->len, table->top + ROWS_BESIDE);
}

static int count_cells(char **cells)
{
    int count = FIELDS_MAX;
    while (count > 0 && !*cells[count - 1])
        count--;
    return count;
}

enum row_kind {
    ROW_OTHER,   /* a comment, a rule, a setting or prose */
    ROW_SAMPLES, /* a time with no values yet, or a spoilt row */
    ROW_TITLES,
};

/* Keysight's channels are titled 1, 2, ..., so a small whole number may be a title. */
static enum row_kind classify(const struct table *table, char **cells)
{
    int first = table_first_column(table), last = table_last_column(table);
    bool timed = false;
    for (int i = 1; i <= last; i++)
        timed |= words_name_time(cells[i]);
    const char *key = first < last || first > 0 ? cells[0] : "";
    bool setting = cells[0][0] == ';' || strspn(cells[first], "-=_*") > 1 ||
                   (words_match(SOURCE_KEY, key) && !timed) ||
                   words_match("^(?:horizontal|vertical|time|[hvxy]) ?units?$", key);
    for (int i = first; i <= last; i++) {
        struct number number;
        if (!table_has_column(table, i) || table_typical_cell(table, i).kind == CELL_CLOCK)
            continue;
        if (fields_read_number((struct field){cells[i], strlen(cells[i])}, &number) &&
            (i == first || number.mark))
            return ROW_SAMPLES;
        setting |= words_match(
            "[:=]\\s*[-+.]?[0-9]|[:=]$|^[0-9]+[-/.][0-9a-z]+[-/.]|^[0-9]{3,}$|^[0-9]+[.,x×][0-9]",
            cells[i]);
    }
    /* Over a single column, a setting shows by the value that follows its name. */
    if (last == 0)
        setting |=
            (*cells[1] && !strchr(cells[1], '=')) || words_match("[,;]\\s*[\"0-9]", cells[0]);
    if (setting || (table->separator == ' ' && count_cells(cells) != last + 1))
        return ROW_OTHER;
    return *cells[last] || (first + 1 < last && *cells[first + 1]) ? ROW_TITLES : ROW_OTHER;
}

static bool holds_units(const struct table *table, char **cells)
{
    for (int i = 0; i < FIELDS_MAX; i++)
        if (table_has_column(table, i) && *cells[i] && !words_only_unit(cells[i]))
            return false;
    return true;
}

/* How surely the row is that of the titles or the units, and no note. */
static int score(const struct table *table, char **cells)
{
    int best = 0;
    for (int i = 0; i < FIELDS_MAX && __builtin_popcountll(table->columns) > 1; i++) {
        if (!table_has_column(table, i) || !*cells[i])
            continue;
        bool named = words_name_time(cells[i]) || words_match("^(?:x|index|sequence)$", cells[i]);
        int own =
            words_time_unit_s(cells[i]) > 0 ? 2 + (named || words_only_unit(cells[i])) : named;
        best = MAX(best, own);
    }
    return best;
}

static void copy_cells(char **to, char **cells)
{
    for (int i = 0; i < FIELDS_MAX; i++)
        if (*cells[i])
            to[i] = g_strdup(cells[i]);
}

/* R numbers its rows from 1, and gives that column no title. */
static bool lacks_first_title(const struct table *table, char **cells)
{
    int width = __builtin_popcountll(table->columns);
    if (width < 3 || !table_has_column(table, 0) || !table_has_column(table, 1) ||
        count_cells(cells) != width - 1 || !words_name_time(cells[0]))
        return false;
    struct table_survey numbers = table_survey(table, 0);
    return numbers.trend == TREND_COUNTS && numbers.first == 1 &&
           table_survey(table, 1).trend >= TREND_RISES_EVENLY;
}

static void read_titles(struct header *header, const struct table *table)
{
    /* Going up from the numbers. A row that is no row of titles is NULL. */
    char **rows[MOST_TITLE_ROWS + 1] = {NULL};
    int count = 0, best = 0, best_score = 0;
    for (guint row = table->top; row-- > 0 && count < MOST_TITLE_ROWS;) {
        g_auto(GStrv) cells = header_cells(table, row);
        if (lacks_first_title(table, cells)) {
            char *empty = cells[FIELDS_MAX - 1];
            memmove(cells + 1, cells, (FIELDS_MAX - 1) * sizeof *cells);
            cells[0] = empty;
        }
        enum row_kind kind = classify(table, cells);
        int own = kind == ROW_TITLES ? score(table, cells) : 0;
        if (own > best_score) {
            best = count;
            best_score = own;
        }
        if (kind == ROW_TITLES)
            rows[count] = g_steal_pointer(&cells);
        count += kind != ROW_SAMPLES;
    }
    if (best > 0 && rows[best - 1] &&
        (holds_units(table, rows[best - 1]) ||
         (best_score < 3 && score(table, rows[best - 1]) > 0)))
        best--;
    /* A row of units may hold some that are not known here, but its first is one. */
    int first = table_first_column(table);
    if (rows[best] &&
        (holds_units(table, rows[best]) || (rows[best + 1] && words_only_unit(rows[best][first]) &&
                                            score(table, rows[best + 1]) > 0))) {
        header->titles = count_cells(rows[best]);
        copy_cells(header->units, rows[best++]);
    }
    if (rows[best]) {
        header->titles = MAX(header->titles, count_cells(rows[best]));
        copy_cells(header->names, rows[best]);
    }
    for (int i = 0; i < count; i++)
        g_strfreev(rows[i]);
}

/* A title's unit may have the next cell, over a column of units or over nothing. */
static void read_labels(struct header *header, const struct table *table)
{
    struct field fields[FIELDS_MAX + 1];
    table_split(table, table->typical, fields);
    for (int i = 0; i < FIELDS_MAX; i++) {
        if (!table_has_column(table, i))
            continue;
        struct table_cell cell = table_typical_cell(table, i);
        if (cell.label.size) {
            g_free(header->names[i]);
            header->names[i] = lines_printable(cell.label.text, cell.label.size);
        }
        if (cell.unit.size) {
            g_free(header->units[i]);
            header->units[i] = cell.kind == CELL_OTHER
                                   ? lines_printable(cell.unit.text, cell.unit.size)
                                   : g_strdup(cell.kind == CELL_VOLTS ? "V" : "s");
        }
        if (header->units[i] || i + 1 == FIELDS_MAX || table_has_column(table, i + 1))
            continue;
        g_autofree char *next = lines_printable(fields[i + 1].text, fields[i + 1].size);
        const char *unit = *next ? next : header->names[i + 1];
        if (words_only_unit(unit))
            header->units[i] = g_strdup(unit);
    }
}

/* The values of a setting that has one for each channel. GW Instek repeats the key before each. */
static char **values_of(char **cells, const char *key)
{
    char *colon = strchr(cells[0], ':');
    g_autofree char *lead = g_strndup(cells[0], strcspn(cells[0], ":"));
    if (!words_match(key, lead))
        return NULL;
    g_autoptr(GStrvBuilder) values = g_strv_builder_new();
    if (colon && *g_strchug(colon + 1))
        g_strv_builder_add(values, colon + 1);
    for (char **cell = cells + 1; *cell; cell++)
        if (**cell && !words_match(key, *cell))
            g_strv_builder_add(values, *cell);
    return g_strv_builder_end(values);
}

void header_read(struct header *header, const struct table *table)
{
    *header = (struct header){0};
    read_titles(header, table);
    read_labels(header, table);
    for (guint row = 0; row < header_setting_rows(table); row++) {
        /* A single column of samples shows no separator, and its settings still have one. */
        const char *text = table_row(table, row)->text;
        bool commas = !strchr(text + 1, table->separator) || table->separator == ' ';
        g_auto(GStrv) cells = split_printable(text, (char)(commas ? ',' : table->separator), true);
        for (int i = table_first_column(table); row >= table->top && i < FIELDS_MAX; i++)
            *cells[i] = '\0';
        if (!header->sources)
            header->sources = values_of(cells, SOURCE_KEY);
        if (!header->source_units)
            header->source_units = values_of(cells, SOURCE_UNIT_KEY);
    }
}

void header_clear(struct header *header)
{
    for (int i = 0; i < FIELDS_MAX; i++) {
        g_free(header->names[i]);
        g_free(header->units[i]);
    }
    g_strfreev(header->sources);
    g_strfreev(header->source_units);
}
