#include "base/fields.h"

#include <glib.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

enum {
    MOST_DIGITS = 18, /* that a uint64_t always holds */
    MOST_EXPONENT = 9999,
};

static bool is_blank(char c, char separator)
{
    return (c == ' ' || c == '\t') && (c != separator || separator == ' ');
}

/* The size of the space at `at`: plain, or a no-break space in Windows-1252 or UTF-8. */
static size_t blank_size(const char *at, char separator)
{
    if (at[0] == '\xc2' && at[1] == '\xa0')
        return 2;
    return is_blank(*at, separator) || *at == '\xa0';
}

static const char *skip_blanks(const char *at, char separator)
{
    for (size_t size; (size = blank_size(at, separator)) > 0;)
        at += size;
    return at;
}

static const char *field_end(const char *at, char separator)
{
    if (separator != ' ')
        return strchrnul(at, separator);
    for (;;) {
        at += strcspn(at, " \t");
        const char *next = skip_blanks(at, ' ');
        if (*next != '(' && *next != '[')
            return at;
        at = next;
    }
}

int fields_split(const char *line, char separator, struct field *fields, int wanted)
{
    int count = 0;
    for (const char *at = line; at && count < wanted; count++) {
        const char *start = skip_blanks(at, separator), *end;
        const char *quote = *start == '"' ? strchr(start + 1, '"') : NULL;
        while (quote && quote[1] == '"')
            quote = strchr(quote + 2, '"');
        at = field_end(quote ? quote : start, separator);
        if (quote && skip_blanks(quote + 1, separator) < at)
            quote = NULL; /* text follows it, so it did not enclose the field */
        end = quote ? quote : at;
        if (quote)
            start = skip_blanks(start + 1, separator);
        while (end > start && is_blank(end[-1], ' '))
            end--;
        if (end - start > 2 && end[-2] == '\xc2' && end[-1] == '\xa0')
            end -= 2;
        fields[count] = (struct field){start, (size_t)(end - start)};
        at = *at ? at + 1 : NULL;
    }
    for (int i = count; i < wanted; i++)
        fields[i] = (struct field){"", 0};
    return count;
}

/* Steps over a sign, and says whether it was a minus, typed or typographic. */
static bool take_sign(const char **at, const char *end)
{
    if (end - *at >= 3 && **at == '\xe2' && memcmp(*at, "\xe2\x88\x92", 3) == 0) {
        *at += 3;
        return true;
    }
    return *at < end && (**at == '+' || **at == '-') && *(*at)++ == '-';
}

static bool take_exponent(const char **at, const char *end, int *exponent)
{
    bool negative = take_sign(at, end);
    const char *first = *at;
    for (; *at < end && g_ascii_isdigit(**at); ++*at)
        *exponent = MIN(*exponent * 10 + (**at - '0'), MOST_EXPONENT);
    *exponent = negative ? -*exponent : *exponent;
    return *at > first;
}

static double times_power_of_ten(double value, int power)
{
    static const double exact[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    int size = ABS(power);
    double factor = size < (int)G_N_ELEMENTS(exact) ? exact[size] : pow(10, size);
    return value == 0 ? 0 : power < 0 ? value / factor : value * factor;
}

/*
 * Returns where the number ends, or NULL if there is none. `comma` is ',' if that may be its
 * decimal mark. Not strtod(): that knows one mark, is several times slower, and counts no digits.
 */
static inline const char *scan_number(const char *at, const char *end, char comma,
                                      struct number *number)
{
    bool negative = take_sign(&at, end), any = false;
    uint64_t mantissa = 0;
    int digits = 0, place = 0, exponent = 0;
    char mark = 0;
    for (; at < end; at++) {
        if (*at >= '0' && *at <= '9') {
            any = true;
            if (digits < MOST_DIGITS) {
                mantissa = mantissa * 10 + (uint64_t)(*at - '0');
                digits += mantissa > 0;
                place -= mark != 0;
            } else {
                place += mark == 0;
            }
        } else if (!mark && (*at == '.' || (*at == comma && at + 1 < end))) {
            mark = *at;
        } else {
            break;
        }
    }
    if (at < end && (*at == 'e' || *at == 'E')) {
        at++;
        any &= take_exponent(&at, end, &exponent);
    }
    double value = times_power_of_ten((double)(int64_t)mantissa, place + exponent);
    *number = (struct number){negative ? -value : value, mark, digits, place + exponent};
    return any && isfinite(value) ? at : NULL;
}

bool fields_read_number(struct field field, struct number *number)
{
    const char *end = field.text + field.size;
    return scan_number(field.text, end, ',', number) == end;
}

bool fields_read_numbers(const char *line, char separator, struct number *numbers, int wanted)
{
    const char *at = line, *end = line + strlen(line);
    for (int i = 0; i < wanted; i++) {
        while (*at == ' ')
            at++;
        at = scan_number(at, end, separator == ',' ? '.' : ',', &numbers[i]);
        if (!at || (at < end && *at++ != separator))
            return false;
    }
    return true;
}

static bool is_among(struct field field, const char *const *words)
{
    for (; *words; words++)
        if (strlen(*words) == field.size &&
            g_ascii_strncasecmp(*words, field.text, field.size) == 0)
            return true;
    return false;
}

bool fields_is_missing(struct field field)
{
    return is_among(field,
                    (const char *[]){"", "nan", "-nan", "na", "n/a", "#n/a", "null", "-", NULL});
}

bool fields_is_infinite(struct field field)
{
    return is_among(
        field, (const char *[]){"inf", "+inf", "-inf", "infinity", "-infinity", "∞", "-∞", NULL});
}

bool fields_are_equal(struct field one, struct field other)
{
    return one.size == other.size && memcmp(one.text, other.text, one.size) == 0;
}
