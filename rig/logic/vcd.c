#include "logic/vcd.h"

#include <string.h>

enum {
    MOST_TIME_DIGITS = 20
};

static bool fail_token(const struct logic_reader *reader, const char *complaint, GError **error)
{
    const GString *token = ((struct vcd *)reader->state)->token;
    return logic_fail_at(reader, token->str, token->len, complaint, error);
}

static bool read_time(struct logic_reader *reader, GError **error)
{
    const struct vcd *vcd = reader->state;
    bool negative = vcd->token->str[1] == '-'; /* before a trigger */
    const char *first = vcd->token->str + 1 + negative, *at = first;
    __int128 ticks = 0;
    for (; *at >= '0' && *at <= '9' && at - first < MOST_TIME_DIGITS; at++)
        ticks = 10 * ticks + (*at - '0');
    if (at == first || *at)
        return fail_token(reader, "is no time", error);
    __int128 time_ps = vcd->tick_fs % 1000 == 0 ? ticks * (vcd->tick_fs / 1000)
                                                : (ticks * vcd->tick_fs + 500) / 1000;
    return logic_set_time(reader, negative ? -time_ps : time_ps, error);
}

/* An overloaded pin may read other than it drives, so the PORT bit goes before the level. */
static void set_bit(struct logic_reader *reader, int channel, enum vcd_role role, int level)
{
    struct vcd *vcd = reader->state;
    vcd->has_port[channel] |= role == VCD_PORT;
    if (role == VCD_DIRECTION)
        vcd->undriven[channel] = level == LOGIC_LOW;
    else if (role == VCD_PORT || !vcd->has_port[channel])
        vcd->levels[channel] = (uint8_t)level;
    bool pulled_up = vcd->has_port[channel] && vcd->levels[channel] == LOGIC_HIGH;
    logic_set_level(reader, channel,
                    !vcd->undriven[channel] ? vcd->levels[channel]
                    : pulled_up             ? LOGIC_PULLED_UP
                                            : LOGIC_FLOATING);
}

/* A short value is extended to the left: with 0 if it starts with 1, else with its first digit. */
static bool set_variable(struct logic_reader *reader, const struct vcd_variable *variable,
                         const char *digits, int count, GError **error)
{
    if (count == 0 || count > variable->width)
        return logic_fail_at(reader, digits, (size_t)count, "does not fit its variable", error);
    for (int bit = 0; bit < variable->width; bit++) {
        int place = bit - (variable->width - count);
        int level = logic_parse_level(digits[MAX(place, 0)]);
        if (level < 0)
            return logic_fail_at(reader, digits, (size_t)count, "is no binary value", error);
        set_bit(reader, variable->channel + bit, variable->role,
                place < 0 && level == LOGIC_HIGH ? LOGIC_LOW : level);
    }
    return true;
}

static bool set_value(struct logic_reader *reader, const char *code, const char *digits, int count,
                      GError **error)
{
    const struct vcd *vcd = reader->state;
    const struct vcd_variable *variable = g_hash_table_lookup(vcd->variables, code);
    if (!variable)
        return fail_token(reader, "changes a variable that was not declared", error);
    if (!reader->started && !logic_set_time(reader, 0, error))
        return false;
    for (; variable; variable = variable->alias)
        if (variable->width > 0 && !set_variable(reader, variable, digits, count, error))
            return false;
    return true;
}

static bool advance_vcd(struct logic_reader *reader, GError **error)
{
    struct vcd *vcd = reader->state;
    if (!vcd_next_token(reader, error))
        return false;
    const char *token = vcd->token->str;
    switch (*token) {
    case '#':
        return read_time(reader, error);
    case '$':
        if (g_str_equal(token, "$comment")) {
            g_autofree char *comment = vcd_read_section(reader, error);
            return comment != NULL;
        }
        return g_str_has_prefix(token, "$dump") || g_str_equal(token, "$end") ||
               fail_token(reader, "has no place among the changes", error);
    case 'b':
    case 'B':
        g_string_assign(vcd->value, token + 1);
        return vcd_require_token(reader, "a variable's code", error) &&
               set_value(reader, vcd->token->str, vcd->value->str, (int)vcd->value->len, error);
    case 'r':
    case 'R':
    case 's':
    case 'S':
        return vcd_require_token(reader, "a variable's code", error);
    default:
        if (logic_parse_level(*token) >= 0)
            return set_value(reader, token + 1, token, 1, error);
        return fail_token(reader, "is no time or value", error);
    }
}

static void free_variable(void *first)
{
    for (struct vcd_variable *variable = first, *alias; variable; variable = alias) {
        alias = variable->alias;
        g_free(variable);
    }
}

static bool open_vcd(struct logic_reader *reader, GError **error)
{
    struct vcd *vcd = reader->state = g_new0(struct vcd, 1);
    vcd->at = reader->line;
    vcd->token = g_string_new(NULL);
    vcd->value = g_string_new(NULL);
    vcd->variables = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_variable);
    memset(vcd->levels, LOGIC_UNKNOWN, sizeof vcd->levels);
    return vcd_read_header(reader, error);
}

static void close_vcd(void *state)
{
    struct vcd *vcd = state;
    g_string_free(vcd->token, TRUE);
    g_string_free(vcd->value, TRUE);
    g_hash_table_unref(vcd->variables);
    g_free(vcd);
}

const struct logic_format logic_vcd = {"VCD", open_vcd, advance_vcd, close_vcd};
