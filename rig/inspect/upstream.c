#include "inspect/upstream.h"

#include <string.h>

#include "logic/input_nets.h"

static const char *const clocks[] = {"CLK", "SRCLK", "SCLK", "SCL", "WR", NULL};
static const char *const latches[] = {"RCLK", "LAT", "LOAD", "XLAT", "CS", NULL};

/* What moves a latched part's outputs, beside its latch. */
static const char *const switches[] = {"OE", "A", "BLANK", NULL};

struct walk {
    const struct pin_log *log;
    enum upstream_choice choice;
    bool *pins, *visited;
    bool latched;
};

static int bit_of(const struct bus *bus, int net)
{
    for (int bit = 0; bit < bus->width; bit++)
        if (bus->nets[bit] == net)
            return bit;
    return -1;
}

static bool has_latch(const struct part_type *type)
{
    for (int pin = 0; pin < PART_MAX_PINS && type->pins[pin].name; pin++)
        if (g_strv_contains(latches, type->pins[pin].name))
            return true;
    return false;
}

static void walk_net(struct walk *walk, int net);

/* From one of its outputs, or with `bit` -1 from all. */
static void walk_inputs(struct walk *walk, const struct part *part, int bit)
{
    const struct part_type *type = part->type;
    bool latched = has_latch(type);
    walk->latched |= latched;
    for (int pin = 0; pin < PART_MAX_PINS && type->pins[pin].name; pin++) {
        const char *name = type->pins[pin].name;
        bool waits = latched && !g_strv_contains(latches, name) && !g_strv_contains(switches, name);
        if (input_nets_is_output(type, name) || (waits && walk->choice == UPSTREAM_SWITCHING))
            continue;
        bool paired = type->paired_pins && type->pins[pin].most > 1 && bit >= 0;
        for (int i = 0; i < part->pins[pin].width; i++)
            if (!paired || i == bit)
                walk_net(walk, part->pins[pin].nets[i]);
    }
}

static void walk_net(struct walk *walk, int net)
{
    const struct netlist *netlist = walk->log->board->netlist;
    if (net <= NETLIST_VCC || net >= (int)netlist->net_names->len || walk->visited[net])
        return;
    walk->visited[net] = true;
    const struct pin *controller = pin_log_on_net(walk->log, net);
    if (controller) {
        walk->pins[controller - walk->log->pins] = true;
        return;
    }
    for (guint i = 0; i < netlist->parts->len; i++) {
        const struct part *part = netlist->parts->pdata[i];
        for (int pin = 0; pin < PART_MAX_PINS && part->type->pins[pin].name; pin++) {
            int bit = bit_of(&part->pins[pin], net);
            if (bit >= 0 && part_is(part, "resistor"))
                walk_net(walk, part->pins[!pin].nets[bit]);
            else if (bit >= 0 && input_nets_is_output(part->type, part->type->pins[pin].name))
                walk_inputs(walk, part, bit);
        }
    }
}

bool *upstream_new(const struct pin_log *log)
{
    return g_new0(bool, log->pin_count + 1);
}

bool upstream_of_net(const struct pin_log *log, int net, enum upstream_choice choice, bool *pins)
{
    g_autofree bool *visited = g_new0(bool, log->board->netlist->net_names->len);
    struct walk walk = {log, choice, pins, visited};
    walk_net(&walk, net);
    return walk.latched;
}

bool upstream_of_part(const struct pin_log *log, const char *name, enum upstream_choice choice,
                      bool *pins)
{
    const struct netlist *netlist = log->board->netlist;
    g_autofree bool *visited = g_new0(bool, netlist->net_names->len);
    struct walk walk = {log, choice, pins, visited};
    for (guint i = 0; i < netlist->parts->len; i++)
        if (g_str_equal(((const struct part *)netlist->parts->pdata[i])->name, name))
            walk_inputs(&walk, netlist->parts->pdata[i], -1);
    return walk.latched;
}

int upstream_net_of_line(const struct netlist *netlist, const struct model_layout *layout, int line)
{
    guint net = 0;
    return line != MODEL_NO_LINE &&
                   g_ptr_array_find_with_equal_func(netlist->net_names, layout->line_names[line],
                                                    g_str_equal, &net)
               ? (int)net
               : NETLIST_UNCONNECTED;
}

bool upstream_of_line(const struct pin_log *log, const struct model_layout *layout, int line,
                      enum upstream_choice choice, bool *pins)
{
    int net = upstream_net_of_line(log->board->netlist, layout, line);
    if (net != NETLIST_UNCONNECTED || line == MODEL_NO_LINE)
        return upstream_of_net(log, net, choice, pins);
    /* A line inside a part has that part's name as its first word. */
    const char *name = layout->line_names[line];
    g_autofree char *part = g_strndup(name, strcspn(name, " "));
    return upstream_of_part(log, part, choice, pins);
}

void upstream_of_display(const struct pin_log *log, bool *pins)
{
    for (size_t i = 0; i < log->pin_count; i++)
        pins[i] |= log->pins[i].feeds_display;
}

const struct part *upstream_resistor_on(const struct netlist *netlist, int net)
{
    for (guint i = 0; net > NETLIST_VCC && i < netlist->parts->len; i++) {
        const struct part *part = netlist->parts->pdata[i];
        for (int end = 0; end < 2 && part_is(part, "resistor"); end++) {
            int bit = bit_of(&part->pins[end], net);
            if (bit >= 0 && part->pins[!end].nets[bit] > NETLIST_VCC)
                return part;
        }
    }
    return NULL;
}

bool upstream_pin_named(const struct netlist *netlist, int net, const char *const *names)
{
    for (guint i = 0; net > NETLIST_VCC && i < netlist->parts->len; i++) {
        const struct part *part = netlist->parts->pdata[i];
        for (int pin = 0; pin < PART_MAX_PINS && part->type->pins[pin].name; pin++)
            if (g_strv_contains(names, part->type->pins[pin].name) &&
                bit_of(&part->pins[pin], net) >= 0)
                return true;
    }
    return false;
}

char *upstream_input_name(const struct netlist *netlist, int net)
{
    for (guint i = 0; net > NETLIST_VCC && i < netlist->parts->len; i++) {
        const struct part *part = netlist->parts->pdata[i];
        for (int pin = 0; pin < PART_MAX_PINS && part->type->pins[pin].name; pin++) {
            const struct pin_type *type = &part->type->pins[pin];
            int bit = bit_of(&part->pins[pin], net);
            if (bit >= 0 && input_nets_reads(part) && g_ascii_isupper(*type->name))
                return type->most > 1 ? g_strdup_printf("%s%d", type->name, bit)
                                      : g_strdup(type->name);
        }
    }
    return NULL;
}

enum strobe upstream_strobe(const struct netlist *netlist, int net)
{
    return upstream_pin_named(netlist, net, clocks)    ? STROBE_CLOCK
           : upstream_pin_named(netlist, net, latches) ? STROBE_LATCH
                                                       : STROBE_NONE;
}
