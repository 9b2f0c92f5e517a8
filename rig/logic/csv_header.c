#include <string.h>

#include "base/names.h"
#include "logic/csv.h"

enum {
    MOST_LINES_ABOVE = 200
};

/* Whether the reader's line is neither empty, nor a comment, nor an aside of sigrok-cli's. */
static bool csv_is_row(const struct logic_reader *reader)
{
    const char *line = reader->line;
    if (g_ascii_isdigit(*line))
        return true;
    if (g_str_has_prefix(line, "; ") || logic_is_sigrok_aside(line))
        return false;
    return line[strspn(line, " \t,;\"")] != '\0';
}

bool csv_next_row(struct logic_reader *reader, GError **error)
{
    while (logic_read_line(reader, error))
        if (csv_is_row(reader))
            return true;
    return false;
}

static const struct {
    const char *symbol, *word;
    double ps;
} time_units[] = {{"s", "seconds", 1e12}, {"ms", "milliseconds", 1e9}, {"us", "microseconds", 1e6},
                  {"µs", "μs", 1e6},      {"ns", "nanoseconds", 1e3},  {"ps", "picoseconds", 1}};

static double unit_ps(const char *unit)
{
    for (size_t i = 0; i < G_N_ELEMENTS(time_units); i++)
        if (names_equal(unit, time_units[i].symbol) || names_equal(unit, time_units[i].word))
            return time_units[i].ps;
    return 0;
}

/* sigrok counts in the largest of s, ms, us, ... that is no longer than a sample. */
static double sigrok_unit_ps(uint64_t rate_hz)
{
    uint64_t per_second = 1;
    while (per_second < rate_hz)
        per_second *= 1000;
    return 1e12 / (double)per_second;
}

/* The unit of a column titled "Time [ms]", "Time" or "nanoseconds"; 0 for any other title. */
static double title_unit_ps(const struct csv *csv, const char *title)
{
    if (g_ascii_strncasecmp(title, "time", 4) != 0)
        return strlen(title) > 3 ? unit_ps(title) : 0;
    const char *rest = title + (g_ascii_strncasecmp(title, "timestamp", 9) == 0 ? 9 : 4);
    g_autofree char *unit = g_strstrip(g_strdelimit(g_strdup(rest), "[]()_", ' '));
    if (*unit)
        return unit_ps(unit);
    return csv->rate_hz ? sigrok_unit_ps(csv->rate_hz) : 1e12;
}

/* The first of the usual separators outside quotes. A name may hold another of them. */
static char find_separator(const char *line)
{
    bool quoted = false;
    for (; *line; line++) {
        quoted ^= *line == '"';
        if (!quoted && strchr(",;\t|", *line))
            return *line;
    }
    return ',';
}

static char **split_titles(struct csv *csv, const char *line, char separator)
{
    int count = fields_split(line, separator, csv->fields, CSV_MAX_COLUMNS);
    char **titles = g_new0(char *, (size_t)count + 1);
    for (int i = 0; i < count; i++) {
        GString *title = g_string_new_len(csv->fields[i].text, (gssize)csv->fields[i].size);
        g_string_replace(title, "\"\"", "\"", 0);
        titles[i] = lines_printable(title->str, title->len);
        g_string_free(title, TRUE);
    }
    return titles;
}

/* sigrok writes "; Channels (2/8): CLK, DIN" and "; Samplerate: 1 MHz". */
static void read_comment(struct logic_reader *reader, const char *text, char ***listed)
{
    struct csv *csv = reader->state;
    const char *colon = strchr(text, ':');
    if (colon && g_ascii_strncasecmp(text, "Samplerate", strlen("Samplerate")) == 0)
        csv->rate_hz = logic_state_rate(reader, colon + 1);
    if (colon && g_ascii_strncasecmp(text, "Channels", strlen("Channels")) == 0 && !*listed)
        *listed = split_titles(csv, colon + 1, find_separator(colon));
}

static char **find_titles(struct logic_reader *reader, char ***listed, GError **error)
{
    struct csv *csv = reader->state;
    bool untimed = false;
    for (int i = 0; reader->line && (csv->rate_hz || i < MOST_LINES_ABOVE); i++) {
        const char *start = reader->line + strspn(reader->line, " \"");
        if (*start == ';') {
            read_comment(reader, start + strspn(start, "; "), listed);
        } else if (csv_is_row(reader)) {
            csv->separator = find_separator(reader->line);
            g_auto(GStrv) titles = split_titles(csv, reader->line, csv->separator);
            csv->unit_ps = titles[1] ? title_unit_ps(csv, titles[0]) : 0;
            csv->timed = csv->unit_ps > 0;
            if (csv->timed || csv->rate_hz)
                return g_steal_pointer(&titles);
            untimed |= names_find((const char *[]){"logic", "sample", "samples", "0", "1", NULL},
                                  titles[0]) >= 0;
        }
        if (!logic_read_line(reader, error) && *error)
            return NULL;
    }
    (void)fail(error, ERROR_INPUT, "%s: %s", reader->name,
               csv->rate_hz ? "the capture is empty: it has no samples"
               : untimed ? "it has no sample rate, and no column of times at its left; export it "
                           "with time stamps first, under a title such as \"Time [s]\""
                         : "this is no sigrok session, VCD, or CSV whose first column has a "
                           "title such as \"Time [s]\"");
    return NULL;
}

static bool add_column(struct logic_reader *reader, int column, const char *name, GError **error)
{
    struct csv *csv = reader->state;
    struct field field = csv->fields[column];
    struct number number;
    if (title_unit_ps(csv, name) > 0 && fields_read_number(field, &number) && field.size > 1)
        return logic_fail(reader, error,
                          "it has several columns of times; export the digital channels alone, "
                          "with one column of times");
    if (g_str_has_prefix(name, "Data["))
        return logic_fail(reader, error,
                          "all channels are in one number; export one column for each bit");
    if (*name && field.size == 0)
        return logic_fail_at(reader, name, strlen(name), "has no value in this row", error);
    if (csv_level(field) < 0)
        return true; /* analog */
    csv->channels[column] = logic_channel_count(reader);
    return logic_add_channel(reader, name, strlen(name), error);
}

/* By default sigrok titles a column "logic" or with its unit, or not at all, and lists the names.
 */
static bool add_columns(struct logic_reader *reader, char **titles, char **listed, GError **error)
{
    struct csv *csv = reader->state;
    csv->columns = csv->titles = (int)g_strv_length(titles);
    if (csv->columns == CSV_MAX_COLUMNS)
        return logic_fail(reader, error, "more than %d channels", LOGIC_MAX_CHANNELS);
    if (listed && csv->columns > 1 && names_equal(titles[csv->columns - 1], "Trigger"))
        csv->columns--;
    bool untitled = csv->rate_hz && !csv->timed && g_ascii_isdigit(*titles[0]) &&
                    !(listed && g_strv_equal((const char **)titles, (const char **)listed));
    bool by_list = untitled || names_find((const char **)titles, "logic") >= 0;
    if (by_list && (!listed || (int)g_strv_length(listed) != csv->columns - csv->timed))
        return logic_fail(reader, error,
                          "the columns have no names; ask sigrok-cli for -O csv:label=channel");
    if (!untitled && !csv_next_row(reader, error))
        return !*error && logic_fail(reader, error, "the capture is empty: it has no samples");

    fields_split(reader->line, csv->separator, csv->fields, csv->columns);
    for (int column = 0; column < csv->columns; column++) {
        csv->channels[column] = -1;
        if (column < csv->timed || (by_list && !untitled && !names_equal(titles[column], "logic")))
            continue;
        if (!add_column(reader, column, by_list ? listed[column - csv->timed] : titles[column],
                        error))
            return false;
    }
    while (csv->columns > 1 && csv->channels[csv->columns - 1] < 0)
        csv->columns--;
    return true;
}

bool csv_read_header(struct logic_reader *reader, GError **error)
{
    g_auto(GStrv) listed = NULL;
    g_auto(GStrv) titles = find_titles(reader, &listed, error);
    return titles && add_columns(reader, titles, listed, error);
}
