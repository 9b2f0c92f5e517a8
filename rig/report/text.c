#include "report/text.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#define REPLACEMENT_CHARACTER 0xfffd
#define SLUG_MAX_LENGTH 60

static bool is_harmful(gunichar c)
{
    bool turns_text_round = (c >= 0x202a && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    return g_unichar_iscntrl(c) || turns_text_round || c == 0xfffe || c == 0xffff;
}

static char *make_printable(const char *text, bool keep_lines)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *out = g_string_sized_new(strlen(valid));
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);
        if (c == '\n' || c == '\t')
            c = c == '\n' && keep_lines ? '\n' : ' ';
        else if (is_harmful(c))
            c = REPLACEMENT_CHARACTER;
        g_string_append_unichar(out, c);
    }
    return g_string_free(out, FALSE);
}

char *text_printable(const char *text)
{
    return make_printable(text, false);
}

char *text_printable_lines(const char *text)
{
    return make_printable(text, true);
}

int text_width(const char *text)
{
    int width = 0;
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar c = g_utf8_get_char(at);
        width += g_unichar_iszerowidth(c) ? 0 : g_unichar_iswide(c) ? 2 : 1;
    }
    return width;
}

char *text_slug(const char *text)
{
    GString *slug = g_string_new(NULL);
    bool gap = false;
    for (; *text && slug->len < SLUG_MAX_LENGTH; text++) {
        if (g_ascii_isalnum(*text))
            g_string_append_printf(slug, "%s%c", gap && slug->len ? "-" : "",
                                   g_ascii_tolower(*text));
        gap = !g_ascii_isalnum(*text);
    }
    if (slug->len == 0)
        g_string_append(slug, "unnamed");
    return g_string_free(slug, FALSE);
}

void text_markup(GString *out, const char *format, ...)
{
    /* GLib would escape a control character as a reference, which XML 1.0 forbids too. */
    static const char forbidden[] = "&#x";

    va_list arguments;
    va_start(arguments, format);
    g_autofree char *escaped = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_autofree char *printable = text_printable_lines(escaped);
    const char *rest = printable;
    for (const char *found; (found = strstr(rest, forbidden)); rest = strchr(found, ';') + 1) {
        g_string_append_len(out, rest, found - rest);
        g_string_append_unichar(out, REPLACEMENT_CHARACTER);
    }
    g_string_append(out, rest);
}

void text_csv_cell(GString *out, const char *text)
{
    g_autofree char *printable = text_printable(text);
    char first = printable[strspn(printable, " ")];
    g_string_append(out, first && strchr("=+-@", first) ? "\"'" : "\"");
    for (const char *c = printable; *c; c++) {
        if (*c == '"')
            g_string_append_c(out, '"');
        g_string_append_c(out, *c);
    }
    g_string_append_c(out, '"');
}

void text_csv_number(GString *out, double value)
{
    if (isfinite(value))
        g_string_append_printf(out, "%.10g", value);
}

void text_gnuplot_string(GString *out, const char *text)
{
    /*
     * Backquotes run commands and "@" expands macros before gnuplot parses a line. As octal escapes
     * they come into being only afterwards.
     */
    g_autofree char *printable = text_printable(text);
    g_string_append_c(out, '"');
    for (const char *c = printable; *c; c++) {
        if (strchr("`@\\", *c))
            g_string_append_printf(out, "\\%o", (unsigned)*c);
        else if (*c == '"')
            g_string_append(out, "\\\"");
        else
            g_string_append_c(out, *c);
    }
    g_string_append_c(out, '"');
}

void text_gnuplot_variable(GString *out, const char *name, const char *text)
{
    g_string_append_printf(out, "%s = ", name);
    text_gnuplot_string(out, text);
    g_string_append_c(out, '\n');
}
