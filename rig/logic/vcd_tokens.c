/* A value change dump as words. */
#include "logic/vcd.h"

enum {
    MOST_SECTION_BYTES = 4096 /* that are kept; a comment may be longer */
};

static bool is_space(char c)
{
    return c == ' ' || c == '\t';
}

bool vcd_next_token(struct logic_reader *reader, GError **error)
{
    struct vcd *vcd = reader->state;
    for (;;) {
        while (is_space(*vcd->at))
            vcd->at++;
        if (*vcd->at)
            break;
        vcd->at = "";
        if (!logic_read_line(reader, error))
            return false;
        vcd->at = vcd->from_sigrok && logic_is_sigrok_aside(reader->line) ? "" : reader->line;
    }
    g_string_truncate(vcd->token, 0);
    for (; *vcd->at && !is_space(*vcd->at); vcd->at++)
        g_string_append_c(vcd->token, *vcd->at);
    return true;
}

bool vcd_require_token(struct logic_reader *reader, const char *lack, GError **error)
{
    return vcd_next_token(reader, error) ||
           (!*error && logic_fail(reader, error, "the file is cut short: %s is missing", lack));
}

char *vcd_read_section(struct logic_reader *reader, GError **error)
{
    const GString *token = ((struct vcd *)reader->state)->token;
    g_autoptr(GString) text = g_string_new(NULL);
    while (vcd_require_token(reader, "an $end", error)) {
        if (g_str_equal(token->str, "$end"))
            return g_string_free(g_steal_pointer(&text), FALSE);
        if (text->len < MOST_SECTION_BYTES)
            g_string_append(text->len ? g_string_append_c(text, ' ') : text, token->str);
    }
    return NULL;
}
