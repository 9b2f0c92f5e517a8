#include "bench/parts/part_model.h"

int site_net(struct part_site *site, const char *pin, int index)
{
    int net = part_bus(site->part, pin)->nets[index];
    if (net != NETLIST_UNCONNECTED)
        return net;
    g_autofree char *name = g_strdup_printf("%s_%s%d", site->part->name, pin, index);
    return circuit_add_net(site->circuit, name);
}
