#include "board/netlist.h"

#include <string.h>

#include "base/names.h"
#include "board/nets.h"

enum {
    MAX_PARTS = 8192
};

const struct part *netlist_part_with(const struct netlist *netlist, unsigned features)
{
    for (guint i = 0; i < netlist->parts->len; i++) {
        const struct part *part = netlist->parts->pdata[i];
        if (part->type->features & features)
            return part;
    }
    return NULL;
}

/* A part states its type; an attachment's key is its type. */
static const struct part_type *read_type(const struct node *entry, bool attachment, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(0, NULL, TRUE);
    g_autoptr(GPtrArray) types = g_ptr_array_new();
    for (const struct part_type *const *type = catalog; *type; type++)
        if ((*type)->attachment == attachment) {
            g_ptr_array_add(names, (gpointer)(*type)->name);
            g_ptr_array_add(types, (gpointer)*type);
        }
    const char *const *choices = (const char *const *)names->pdata;
    int index = attachment ? names_find(choices, entry->key) : 0;
    if (index < 0) {
        node_fail_key(entry, "attachment", choices, error);
        return NULL;
    }
    const struct node *type = attachment ? entry : node_require(entry, "type", error);
    if (!type || (!attachment && !node_choice(type, "part type", choices, &index, error)))
        return NULL;
    return types->pdata[index];
}

static bool check_part_keys(const struct part *part, GError **error)
{
    const char *keys[PART_MAX_PINS + PART_MAX_PARAMETERS + 2] = {0};
    size_t count = 0;
    if (!part->type->attachment)
        keys[count++] = "type";
    for (int i = 0; i < PART_MAX_PINS && part->type->pins[i].name; i++)
        keys[count++] = part->type->pins[i].name;
    for (int i = 0; i < PART_MAX_PARAMETERS && part->type->parameters[i].name; i++)
        keys[count++] = part->type->parameters[i].name;
    return node_check_keys(part->node, keys, error);
}

/* The part's entry for `key`; where it has none, *stand_in is made from the fallback. */
static const struct node *value_of(const struct part *part, const char *key, const char *fallback,
                                   struct node **stand_in, GError **error)
{
    if (!fallback || node_get(part->node, key))
        return node_require(part->node, key, error);
    return *stand_in = node_new(NODE_SCALAR, part->node->file, part->node->line, fallback);
}

static bool read_parameter(struct part *part, int index, GError **error)
{
    const struct parameter_type *type = &part->type->parameters[index];
    g_autoptr(Node) stand_in = NULL;
    const struct node *node = value_of(part, type->name, type->fallback, &stand_in, error);
    if (!node)
        return false;
    if (type->text)
        return node_text(node, &part->label, error);
    if (!type->choices && !type->whole)
        return node_quantity(node, type->unit, type->least, type->most, &part->numbers[index],
                             error);
    int choice = 0;
    bool known = type->whole ? node_integer(node, (int)type->least, (int)type->most, &choice, error)
                             : node_choice(node, type->name, type->choices, &choice, error);
    part->numbers[index] = choice;
    return known;
}

static bool read_pin(struct nets *nets, struct part *part, int index, GError **error)
{
    const struct pin_type *type = &part->type->pins[index];
    struct bus *bus = &part->pins[index];
    g_autoptr(Node) stand_in = NULL;
    const struct node *node = value_of(part, type->name, type->fallback, &stand_in, error);
    if (!node || !nets_read_bus(nets, node, bus, error))
        return false;
    if (bus->width >= type->least && bus->width <= type->most)
        return true;
    if (type->least == type->most)
        return node_fail(node, error, "%s's %s takes %d net%s, and has %d", part->name, type->name,
                         type->most, type->most == 1 ? "" : "s", bus->width);
    return node_fail(node, error, "%s's %s takes %d to %d nets, and has %d", part->name, type->name,
                     type->least, type->most, bus->width);
}

/* Its first two buses go together; a rail on one side serves every channel. */
static bool pair_buses(struct part *part, GError **error)
{
    for (int side = 0; side < 2; side++) {
        struct bus *bus = &part->pins[side];
        if (bus->width == 1 && (bus->nets[0] == NETLIST_GND || bus->nets[0] == NETLIST_VCC))
            while (bus->width < part->pins[!side].width)
                bus->nets[bus->width++] = bus->nets[0];
    }
    if (part->pins[0].width == part->pins[1].width)
        return true;
    return node_fail(part->node, error, "%s has %d nets on %s and %d on %s; they go in pairs",
                     part->name, part->pins[0].width, part->type->pins[0].name, part->pins[1].width,
                     part->type->pins[1].name);
}

static bool read_parts(struct netlist *netlist, struct nets *nets, const struct node *map,
                       bool attachments, GError **error);

static bool read_parameters(struct part *part, GError **error)
{
    for (int i = 0; i < PART_MAX_PARAMETERS && part->type->parameters[i].name; i++)
        if (!read_parameter(part, i, error))
            return false;
    return true;
}

static bool read_shorthand(struct netlist *netlist, struct nets *nets, struct part *part,
                           GError **error)
{
    for (int i = 0; i < PART_MAX_PINS && part->type->pins[i].name; i++)
        if (!part->type->pins[i].fallback &&
            !node_require(part->node, part->type->pins[i].name, error))
            return false;
    struct node *entries = node_new(NODE_MAP, part->node->file, part->node->line, "");
    g_ptr_array_add(netlist->expansions, entries);
    return read_parameters(part, error) && part->type->expand(part, entries, error) &&
           read_parts(netlist, nets, entries, false, error);
}

static bool read_part(struct netlist *netlist, struct nets *nets, const struct node *entry,
                      bool attachment, GError **error)
{
    if (netlist->parts->len >= MAX_PARTS)
        return node_fail(entry, error, "more than %d parts", MAX_PARTS);
    g_autofree struct part *part = g_new0(struct part, 1);
    part->netlist = netlist;
    part->name = entry->key;
    part->node = entry;
    part->type = read_type(entry, attachment, error);
    if (!part->type || !check_part_keys(part, error))
        return false;
    if (part->type->expand)
        return read_shorthand(netlist, nets, part, error);
    for (int i = 0; i < PART_MAX_PINS && part->type->pins[i].name; i++)
        if (!read_pin(nets, part, i, error))
            return false;
    if (!read_parameters(part, error) || (part->type->paired_pins && !pair_buses(part, error)) ||
        (part->type->finish && !part->type->finish(part, error)))
        return false;
    g_ptr_array_add(netlist->parts, g_steal_pointer(&part));
    return true;
}

static bool read_parts(struct netlist *netlist, struct nets *nets, const struct node *map,
                       bool attachments, GError **error)
{
    if (map && !node_check_kind(map, NODE_MAP, error))
        return false;
    for (size_t i = 0; i < node_count(map); i++)
        if (!read_part(netlist, nets, node_at(map, i), attachments, error))
            return false;
    return true;
}

struct netlist *netlist_read(const struct chip *chip, bool arduino_pins, const struct node *parts,
                             const struct node *attachments, GError **error)
{
    struct netlist *netlist = g_new(struct netlist, 1);
    *netlist = (struct netlist){
        .chip = chip,
        .arduino_pins = arduino_pins,
        .net_names = g_ptr_array_new_null_terminated(0, g_free, TRUE),
        .parts = g_ptr_array_new_with_free_func(g_free),
        .expansions = g_ptr_array_new_with_free_func((GDestroyNotify)node_free),
    };
    struct nets *nets = nets_new(netlist);
    if (!read_parts(netlist, nets, parts, false, error) ||
        !read_parts(netlist, nets, attachments, true, error) || !nets_check(nets, error))
        g_clear_pointer(&netlist, netlist_free);
    nets_free(nets);
    return netlist;
}

void netlist_free(struct netlist *netlist)
{
    if (!netlist)
        return;
    g_ptr_array_unref(netlist->net_names);
    g_ptr_array_unref(netlist->parts);
    g_ptr_array_unref(netlist->expansions);
    g_free(netlist);
}
