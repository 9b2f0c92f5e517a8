#include "scope/cell.h"

#include <glib.h>
#include <math.h>
#include <string.h>

enum {
    LONGEST_NUMBER = 40,
    LONGEST_UNIT = 16,
    LONGEST_STAMP = 40,
    CLOCK_DIGITS = 18,
};

static struct field trimmed(const char *from, const char *to, const char *junk)
{
    while (from < to && strchr(junk, *from))
        from++;
    while (to > from && strchr(junk, to[-1]))
        to--;
    return (struct field){from, (size_t)(to - from)};
}

static size_t digits_at(const char *at, const char *end)
{
    const char *start = at;
    while (at < end && g_ascii_isdigit(*at))
        at++;
    return (size_t)(at - start);
}

static bool is_spelt(struct field field, const char *text)
{
    return field.size == strlen(text) && g_ascii_strncasecmp(field.text, text, field.size) == 0;
}

static double take_digits(const char **at, size_t count)
{
    double value = 0;
    for (; count > 0; count--)
        value = 10 * value + (*(*at)++ - '0');
    return value;
}

/* Steps over a date of any form, such as "2024-01-31T" or "Wed Jan 31 ", up to the hour. */
static const char *skip_date(const char *start, const char *end)
{
    const char *hour = memchr(start, ':', (size_t)(end - start));
    while (hour && hour > start && g_ascii_isdigit(hour[-1]))
        hour--;
    if (!hour || hour == start || !strchr(" T_", hour[-1]))
        return start;
    for (const char *at = start; at < hour; at++)
        if (!g_ascii_isalnum(*at) && !strchr("-/. _", *at))
            return start;
    return strcspn(start, "0123456789") < (size_t)(hour - start) ? hour : start;
}

static bool read_clock(struct field field, struct number *number)
{
    field = trimmed(field.text, field.text + field.size, "[]' ");
    const char *end = field.text + field.size, *at = skip_date(field.text, end);
    double seconds = 0;
    int parts = 0;
    do {
        at += parts > 0;
        size_t digits = digits_at(at, end);
        if (digits != 2 && (parts > 0 || digits != 1))
            return false;
        seconds = 60 * seconds + take_digits(&at, digits);
    } while (++parts < 3 && at < end && *at == ':');
    size_t decimals = at < end && strchr(".,:", *at) ? digits_at(++at, end) : 0;
    if (parts < 2 || decimals > CLOCK_DIGITS)
        return false;
    seconds += take_digits(&at, decimals) / pow(10, (double)decimals);
    *number = (struct number){seconds, 0, CLOCK_DIGITS, -(int)decimals};

    struct field rest = trimmed(at, end, " ");
    if (rest.size == 2 && strchr("AaPp", rest.text[0]) && strchr("Mm", rest.text[1])) {
        number->value = fmod(seconds, 43200) + (strchr("Pp", rest.text[0]) ? 43200 : 0);
        return true;
    }
    /* A year, or a time zone. */
    return rest.size == 0 || (rest.size == 4 && digits_at(rest.text, end) == 4) ||
           is_spelt(rest, "UTC") ||
           (strchr("Z+-", *rest.text) && trimmed(rest.text + 1, end, "0123456789:").size == 0);
}

int cell_split_row(const char *line, char separator, struct field *fields, int wanted)
{
    bool bracketed = line[0] == '[';
    const char *end = memchr(line, bracketed ? ']' : '>', strnlen(line, LONGEST_STAMP));
    struct number number;
    if (end)
        fields[0] = trimmed(line, end, "[ -");
    if (!end || !read_clock(fields[0], &number))
        return fields_split(line, separator, fields, wanted);
    end += 1 + (bracketed && end[1] == separator);
    return 1 + fields_split(end, separator, fields + 1, wanted - 1);
}

/* The size of what may part thousands at `at`. */
static size_t group_mark_size(const char *at, const char *end)
{
    static const char *const marks[] = {",", ".", "'", " ", "\u00a0", "\u202f", "\u2009", "\u2019"};
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++)
        if ((size_t)(end - at) > strlen(marks[i]) && memcmp(at, marks[i], strlen(marks[i])) == 0)
            return strlen(marks[i]);
    return 0;
}

/* "1,000.5", "1.000.000" or "1 000". A lone point or comma is a decimal mark, and not for here. */
static bool read_grouped(struct field field, struct number *number)
{
    const char *end = field.text + field.size, *at = field.text;
    at += at < end && (*at == '-' || *at == '+');
    size_t lead = digits_at(at, end), size = group_mark_size(at + lead, end);
    if (lead == 0 || lead > 3 || *at == '0' || size == 0 || field.size > LONGEST_NUMBER)
        return false;
    const char *mark = at += lead;
    char plain[LONGEST_NUMBER], *out = mempcpy(plain, field.text, (size_t)(at - field.text));
    for (size_t digits = 0; (size_t)(end - at) > size && memcmp(at, mark, size) == 0;
         at += size + digits) {
        digits = digits_at(at + size, end);
        /* India writes 1,00,000. */
        bool lakh =
            digits == 2 && *mark == ',' && lead < 3 && at + size + 2 < end && at[size + 2] == ',';
        if (digits != 3 && !lakh)
            return false;
        out = mempcpy(out, at + size, digits);
    }
    out = mempcpy(out, at, (size_t)(end - at));
    if (!fields_read_number((struct field){plain, (size_t)(out - plain)}, number))
        return false;
    /* Grouping by commas implies a decimal point, and the other way round. */
    if (!number->mark && (*mark == ',' || *mark == '.'))
        number->mark = *mark == ',' ? '.' : ',';
    return true;
}

static const struct {
    const char *text;
    int power;
} prefixes[] = {{"", 0},
                {"m", -3},
                {"u", -6},
                {"\u00b5", -6},
                {"\u03bc", -6},
                {"?", -6} /* a micro sign that an encoding lacked */,
                {"\u00e6", -6} /* that of DOS, as Windows reads it */,
                {"n", -9},
                {"p", -12}};

static void apply_power(struct number *number, int power)
{
    number->value /= pow(10, -power);
    number->last_place += power;
}

/* SPICE and some scopes write a prefix with no unit: "100u", and further down "1.2m". */
static bool apply_lone_prefix(struct field prefix, struct number *number)
{
    for (size_t i = 1; i < G_N_ELEMENTS(prefixes); i++)
        if (*prefixes[i].text != '?' &&
            fields_are_equal(prefix, (struct field){prefixes[i].text, strlen(prefixes[i].text)})) {
            apply_power(number, prefixes[i].power);
            return true;
        }
    return false;
}

static bool apply_unit(struct field unit, struct table_cell *cell)
{
    for (size_t i = 0; unit.size > 0 && i < G_N_ELEMENTS(prefixes); i++) {
        size_t size = strlen(prefixes[i].text);
        if (unit.size <= size || !is_spelt((struct field){unit.text, size}, prefixes[i].text))
            continue;
        struct field base = {unit.text + size, unit.size - size};
        if (!is_spelt(base, "s") && !is_spelt(base, "sec") && !is_spelt(base, "v"))
            continue;
        cell->kind = is_spelt(base, "v") ? CELL_VOLTS : CELL_SECONDS;
        cell->unit = unit;
        apply_power(&cell->number, prefixes[i].power);
        return true;
    }
    return false;
}

bool cell_starts_with_letter(struct field field)
{
    return field.size > 0 && (g_ascii_isalpha(*field.text) || (guchar)*field.text >= 0xc0);
}

static struct field as_label(const char *from, const char *to)
{
    struct field label = trimmed(from, to, " >{\":=");
    return cell_starts_with_letter(label) ? label : (struct field){"", 0};
}

static bool read_quantity(struct field field, struct table_cell *cell)
{
    /* A tuple or a list opens in its first cell. One that also closes there may mean a minus. */
    if (field.size > 1 && strchr("([", *field.text) && !strchr(")]", field.text[field.size - 1]))
        field = (struct field){field.text + 1, field.size - 1};
    const char *end = field.text + field.size, *unit = end;
    while (unit > field.text && !g_ascii_isdigit(unit[-1]))
        unit--;
    struct field digits = {field.text, (size_t)(unit - field.text)};
    if (!fields_read_number(digits, &cell->number) && !read_grouped(digits, &cell->number))
        return false;
    if (apply_lone_prefix((struct field){unit, (size_t)(end - unit)}, &cell->number))
        return true;
    cell->unit = trimmed(unit, end, " .;}[]()");
    if (cell->unit.size == 0 || apply_unit(cell->unit, cell))
        return true;
    cell->kind = CELL_OTHER;
    return cell->unit.size <= LONGEST_UNIT &&
           (cell_starts_with_letter(cell->unit) || *cell->unit.text == '%');
}

bool cell_read(const struct field *fields, int column, char separator, struct table_cell *cell)
{
    *cell = (struct table_cell){.label = {"", 0}, .unit = {"", 0}};
    const char *at = fields[column].text, *end = at + fields[column].size, *mark = at;
    while (mark < end && *mark != ':' && *mark != '=')
        mark++;
    if (mark < end)
        cell->label = as_label(at, mark);
    struct field value = trimmed(cell->label.size ? mark + 1 : at, end, " ");
    if (memchr(value.text, ':', value.size)) {
        cell->kind = CELL_CLOCK;
        return read_clock(value, &cell->number);
    }
    if (!read_quantity(value, cell))
        return false;
    if (cell->kind == CELL_PLAIN)
        (void)apply_unit(fields[column + 1], cell);

    /* "light: 500" and "light = 500" fall apart where spaces part the cells. */
    int before = column - 1 - (column > 1 && is_spelt(fields[column - 1], "="));
    if (cell->label.size > 0 || before < 0 || fields[before].size == 0)
        return true;
    const char *label_end = fields[before].text + fields[before].size;
    bool marked = before < column - 1 || label_end[-1] == ':' || label_end[-1] == '=';
    struct table_cell unit = {0};
    if (marked || (separator == ' ' && !apply_unit(fields[before], &unit) &&
                   !memchr(fields[before].text, ':', fields[before].size) &&
                   !memchr(fields[before].text, '=', fields[before].size)))
        cell->label = as_label(fields[before].text, label_end);
    return true;
}

bool cell_is_like(const struct table_cell *cell, const struct table_cell *other)
{
    return cell->kind == other->kind && fields_are_equal(cell->label, other->label) &&
           (cell->kind != CELL_OTHER || fields_are_equal(cell->unit, other->unit));
}
