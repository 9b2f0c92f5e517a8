#include "scope/channel.h"

#include <string.h>

enum likeness {
    UNLIKE,
    SAME_START, /* "CH1" picks "CH1_Voltage(mV)" */
    SAME,
};

static const char *shown_name(const struct scope_channel *channel)
{
    for (size_t i = 0; i < G_N_ELEMENTS(channel->names); i++)
        if (channel->names[i])
            return channel->names[i];
    return NULL;
}

/* Spaces and letter case do not count, so "ch1" is "CH 1". */
static enum likeness compare(const char *title, const char *name)
{
    g_autofree char *whole = g_utf8_casefold(title, -1);
    g_autofree char *wanted = g_utf8_casefold(name, -1);
    const char *at = whole;
    for (const char *letter = wanted + strspn(wanted, " _-"); *letter;) {
        at += strspn(at, " _-");
        if (*at++ != *letter++)
            return UNLIKE;
        letter += strspn(letter, " _-");
    }
    const char *rest = at + strspn(at, " ");
    if (at == whole || g_unichar_isalnum(g_utf8_get_char(at)))
        return UNLIKE;
    return strchr("([", *rest) ? SAME : SAME_START;
}

static int find_by_name(const struct scope_channel *channels, int count, const char *name)
{
    enum likeness best = UNLIKE;
    int found = -1, equals = 0;
    for (int i = 0; i < count; i++) {
        enum likeness own = UNLIKE;
        for (size_t n = 0; n < G_N_ELEMENTS(channels[i].names); n++)
            if (channels[i].names[n] && compare(channels[i].names[n], name) > own)
                own = compare(channels[i].names[n], name);
        equals = own > best ? 1 : equals + (own == best);
        found = own > best ? i : found;
        best = MAX(best, own);
    }
    return best == SAME || equals == 1 ? found : -1;
}

static int fail_no_channel(const struct scope_channel *channels, int count, const char *what,
                           const char *wanted, GError **error)
{
    g_autoptr(GString) list = g_string_new(NULL);
    for (int i = 0; i < count; i++) {
        g_string_append_printf(list, "%s%d", i ? ", " : "", channels[i].column);
        if (shown_name(&channels[i]))
            g_string_append_printf(list, " (\"%s\")", shown_name(&channels[i]));
    }
    (void)fail(error, ERROR_INPUT,
               "%s \"%s\" is no channel; --column takes %s, and --channel takes the names", what,
               wanted, list->str);
    return -1;
}

static int first_of_light(const struct scope_channel *channels, int count)
{
    for (int i = 0; i < count; i++)
        if (!channels[i].bookkeeping)
            return i;
    return 0;
}

int channel_pick(const struct scope_channel *channels, int count,
                 const struct capture_options *options, struct capture *capture, GError **error)
{
    const char *wanted = options->channel ? options->channel : options->column;
    int named = wanted ? find_by_name(channels, count, wanted) : first_of_light(channels, count);
    int index = named;
    guint64 number = 0;
    if (wanted && !options->channel &&
        g_ascii_string_to_unsigned(wanted, 10, 1, G_MAXINT, &number, NULL)) {
        index = count - 1;
        while (index >= 0 && channels[index].column != (int)number)
            index--;
    }
    if (index < 0)
        return fail_no_channel(channels, count, options->channel ? "name" : "column", wanted,
                               error);
    if (named >= 0 && named != index)
        capture_warn(capture,
                     "--column %s counts the file's columns; the channel named \"%s\" is column "
                     "%d, and --channel %s picks it",
                     wanted, wanted, channels[named].column, wanted);
    capture->picked_by_default = !wanted && count > 1;
    capture->column = channels[index].column;
    capture->column_name = g_strdup(shown_name(&channels[index]));
    return index;
}
