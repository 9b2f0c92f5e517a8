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

static double take_digits(const char **at, size_t count)
{
    double value = 0;
    for (; count > 0; count--)
        value = 10 * value + (*(*at)++ - '0');
    return value;
}

/* Steps over "2024-01-31T" or "31.01.2024 ", if that is there. */
static const char *skip_date(const char *start, const char *end)
{
    const char *at = start;
    for (int part = 0; part < 3; part++) {
        size_t digits = digits_at(at, end);
        at += digits;
        if (digits == 0 || digits > 4 || at == end || !strchr(part < 2 ? "-/." : " T_", *at++))
            return start;
    }
    return at;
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
    /* A time zone. */
    return rest.size == 0 ||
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
    for (; (size_t)(end - at) > size && memcmp(at, mark, size) == 0; at += size + 3) {
        if (digits_at(at + size, end) != 3)
            return false;
        out = mempcpy(out, at + size, 3);
    }
    out = mempcpy(out, at, (size_t)(end - at));
    if (!fields_read_number((struct field){plain, (size_t)(out - plain)}, number))
        return false;
    /* Grouping by commas implies a decimal point, and the other way round. */
    if (!number->mark && (*mark == ',' || *mark == '.'))
        number->mark = *mark == ',' ? '.' : ',';
    return true;
}

static bool is_spelt(struct field field, const char *text)
{
    return field.size == strlen(text) && g_ascii_strncasecmp(field.text, text, field.size) == 0;
}

static bool apply_unit(struct field unit, struct table_cell *cell)
{
    static const struct {
        const char *text;
        int power;
    } prefixes[] = {{"", 0},        {"m", -3},
                    {"u", -6},      {"\u00b5", -6},
                    {"\u03bc", -6}, {"?", -6} /* a micro sign that an encoding lacked */,
                    {"n", -9},      {"p", -12}};
    for (size_t i = 0; unit.size > 0 && i < G_N_ELEMENTS(prefixes); i++) {
        size_t size = strlen(prefixes[i].text);
        if (unit.size <= size || !is_spelt((struct field){unit.text, size}, prefixes[i].text))
            continue;
        struct field base = {unit.text + size, unit.size - size};
        if (!is_spelt(base, "s") && !is_spelt(base, "sec") && !is_spelt(base, "v"))
            continue;
        cell->kind = is_spelt(base, "v") ? CELL_VOLTS : CELL_SECONDS;
        cell->unit = unit;
        cell->number.value /= pow(10, -prefixes[i].power);
        cell->number.last_place += prefixes[i].power;
        return true;
    }
    return false;
}

static bool starts_with_letter(struct field field)
{
    return field.size > 0 && (g_ascii_isalpha(*field.text) || (guchar)*field.text >= 0xc0);
}

static struct field as_label(const char *from, const char *to)
{
    struct field label = trimmed(from, to, " >{\":=");
    return starts_with_letter(label) ? label : (struct field){"", 0};
}

static bool read_quantity(struct field field, struct table_cell *cell)
{
    const char *end = field.text + field.size, *unit = end;
    while (unit > field.text && !g_ascii_isdigit(unit[-1]))
        unit--;
    struct field digits = {field.text, (size_t)(unit - field.text)};
    if (!fields_read_number(digits, &cell->number) && !read_grouped(digits, &cell->number))
        return false;
    cell->unit = trimmed(unit, end, " .;}[]()");
    if (cell->unit.size == 0 || apply_unit(cell->unit, cell))
        return true;
    cell->kind = CELL_OTHER;
    return cell->unit.size <= LONGEST_UNIT &&
           (starts_with_letter(cell->unit) || *cell->unit.text == '%');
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

static bool same_text(struct field a, struct field b)
{
    return a.size == b.size && memcmp(a.text, b.text, a.size) == 0;
}

bool cell_is_like(const struct table_cell *cell, const struct table_cell *other)
{
    return cell->kind == other->kind && same_text(cell->label, other->label) &&
           (cell->kind != CELL_OTHER || same_text(cell->unit, other->unit));
}
