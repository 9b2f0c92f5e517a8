#include "bench/circuit/network.h"

#include <string.h>

/* A bare pin; keeps the equations solvable where a fixture states no capacitance. */
#define LEAST_CAPACITANCE_F 1e-12

/* For an empty lane. */
#define NEVER_CONDUCTS_V 1e6

/* Its index in the network's volts. */
static int place_of(const struct steady *steady, int node)
{
    return steady->group[node] < 0 ? steady->floating_count + node : steady->group[node];
}

static bool stamp_weak(struct network *network, int from, int to, double ampere, double siemens)
{
    int a = place_of(network->steady, from);
    int b = place_of(network->steady, to);
    int size = network->nodal.size;
    nodal_branch(&network->nodal, MIN(a, size), MIN(b, size),
                 ampere + siemens * (network->volts[a] - network->volts[b]), siemens);
    return MIN(a, size) != MIN(b, size);
}

bool network_stamp_weak_elements(struct network *network)
{
    const struct island *island = network->island;
    bool any = false;
    for (guint i = 0; i < island->drivers->len; i++) {
        const struct driver *driver = island->drivers->pdata[i];
        double ohm = driver->model.ohm[driver->drive];
        if (ohm > STRONG_OHM)
            any |= stamp_weak(network, driver->node, driver->drive == DRIVE_LOW ? NET_GND : NET_VCC,
                              0, 1 / ohm);
    }
    for (guint i = 0; i < island->resistors->len; i++) {
        const struct resistor *resistor = island->resistors->pdata[i];
        if (resistor->ohm > STRONG_OHM)
            any |=
                stamp_weak(network, resistor->nodes[0], resistor->nodes[1], 0, 1 / resistor->ohm);
    }
    for (guint i = 0; i < island->sources->len; i++) {
        const struct current_source *source = island->sources->pdata[i];
        any |= stamp_weak(network, source->nodes[0], source->nodes[1], source->ampere, 0);
    }
    return any;
}

/* An LED or a clamp with a floating end, on its way into a quad. */
struct diode {
    int anode, cathode; /* in the network's volts */
    const struct junction *junction;
    const struct led *led; /* NULL for a clamp */
    size_t quad;
};

struct diode_list {
    struct diode *diodes;
    size_t count, quad_count;
    int groups;
    struct open_quad {
        uint32_t number; /* counted from 1 */
        uint32_t lanes_taken;
    } * open; /* by shared end, and by first group */
};

static inline void list_diode(struct diode_list *list, int anode, int cathode,
                              const struct junction *junction, const struct led *led)
{
    unsigned own = (unsigned)MIN(anode, cathode);
    if (own >= (unsigned)list->groups || anode == cathode)
        return;
    struct open_quad *open =
        &list->open[((unsigned)(MAX(anode, cathode) * quad_padded(list->groups)) + own) / LANES];
    if (!open->number || open->lanes_taken >> own % LANES & 1)
        *open = (struct open_quad){(uint32_t)++list->quad_count, 0};
    open->lanes_taken |= 1U << own % LANES;
    list->diodes[list->count++] = (struct diode){anode, cathode, junction, led, open->number - 1};
}

static void list_leds(struct diode_list *list, const struct island *island)
{
    for (guint i = 0; i < island->leds->len; i++) {
        const struct led *led = island->leds->pdata[i];
        list_diode(list, place_of(island->steady, led->nodes[0]),
                   place_of(island->steady, led->nodes[1]), &led->junction, led);
    }
}

/* `junctions` has room for each group's. */
static void list_clamps(struct diode_list *list, const struct island *island,
                        struct junction *junctions)
{
    const struct steady *steady = island->steady;
    int *clamps = ZEROED_NODE_ARRAY(int, island);
    for (int node = 0; node < island->node_count; node++)
        if (steady->group[node] >= 0)
            clamps[steady->group[node]] += NET(island->circuit, island->nets[node])->clamps;
    for (int group = 0; group < list->groups; group++) {
        if (clamps[group] == 0)
            continue;
        junctions[group] = group > 0 && clamps[group] == clamps[group - 1]
                               ? junctions[group - 1]
                               : junction_make(clamps[group] * CLAMP_SATURATION_A, 1);
        list_diode(list, place_of(steady, NET_GND), group, &junctions[group], NULL);
        list_diode(list, group, place_of(steady, NET_VCC), &junctions[group], NULL);
    }
}

static void open_quad(struct diode_quad *diodes, const struct diode *diode, struct nodal *nodal)
{
    diodes->first = MIN(diode->anode, diode->cathode) & -LANES;
    diodes->shared = MAX(diode->anode, diode->cathode);
    diodes->shared_row = MIN(diodes->shared, nodal->size);
    diodes->row = nodal_row(nodal, (int)diodes->shared_row);
    nodal_use_row(nodal, (int)diodes->shared_row);
    diodes->slope_v = diodes->per_slope_v = QUAD_OF(1);
    diodes->off_below_v = QUAD_OF(NEVER_CONDUCTS_V);
    for (int lane = 0; diode->led && lane < LANES; lane++)
        diodes->curves[lane] = diode->led->charge;
}

/* Adds an LED's capacitance at no bias to `total_f`. */
static void place_diode(struct network *network, const struct diode *diode, double *total_f)
{
    struct diode_quad *diodes = &network->quads[diode->quad];
    if (!diodes->shared)
        open_quad(diodes, diode, &network->nodal);
    int lane = MIN(diode->anode, diode->cathode) & (LANES - 1);
    diodes->direction[lane] = diode->anode < diode->cathode ? 1 : -1;
    diodes->slope_v[lane] = diode->junction->slope_v;
    diodes->per_slope_v[lane] = 1 / diode->junction->slope_v;
    diodes->off_below_v[lane] = diode->junction->off_below_v;
    if (!diode->led)
        return;
    diodes->leds[lane] = diode->led;
    diodes->curves[lane] = diode->led->charge;
    diodes->farad[lane] = diode->led->model.capacitance_f;
    total_f[diodes->first + lane] += diodes->farad[lane];
    total_f[diodes->shared_row] += diodes->farad[lane];
}

static void add_lines(struct network *network)
{
    const struct island *island = network->island;
    int *members = ZEROED_NODE_ARRAY(int, island);
    for (int node = 0; node < island->node_count; node++) {
        int group = network->steady->group[node];
        if (group < 0)
            continue;
        network->node_f[node] = NET(island->circuit, island->nets[node])->capacitance_f;
        network->line_f[group] += network->node_f[node];
        members[group] = node;
    }
    for (int group = 0; group < network->nodal.size; group++)
        if (network->line_f[group] == 0)
            network->line_f[group] = network->node_f[members[group]] = LEAST_CAPACITANCE_F;
}

/* One block holds it and all of its arrays. */
static struct network *allocate(const struct island *island, size_t quad_count)
{
    const struct steady *steady = island->steady;
    size_t groups = (size_t)steady->floating_count;
    size_t places = (size_t)quad_padded(steady->floating_count + island->node_count + LANES);
    size_t space = nodal_space(steady->floating_count);
    size_t bytes = sizeof(struct network) + sizeof(quad) +
                   (4 * places + 2 * space) * sizeof(double) +
                   quad_count * (sizeof(struct diode_quad) + sizeof(struct diode_quad *));
    island->circuit->remembered_bytes += bytes;
    struct network *network = g_malloc0(bytes);
    *network = (struct network){island, steady, .volts = quad_align(network + 1)};
    network->start_v = network->volts + places;
    network->node_f = network->start_v + places;
    network->line_f = network->node_f + places;
    network->saved = network->line_f + places;
    network->nodal = nodal_in(network->saved + space, steady->floating_count);
    network->quads = (struct diode_quad *)(network->saved + 2 * space);
    network->quad_count = quad_count;
    network->watched = (struct diode_quad **)(network->quads + quad_count);
    memcpy(network->volts + groups, steady->volts, (size_t)island->node_count * sizeof(double));
    memcpy(network->start_v, network->volts, places * sizeof(double));
    return network;
}

struct network *network_new(const struct island *island)
{
    int groups = island->steady->floating_count;
    g_autofree struct diode *diodes = g_new(struct diode, island->leds->len + 2 * (gsize)groups);
    g_autofree struct open_quad *open = g_new0(
        struct open_quad, (gsize)((groups + island->node_count) * quad_padded(groups) / LANES));
    struct diode_list list = {.diodes = diodes, .groups = groups, .open = open};
    list_leds(&list, island);
    size_t led_quad_count = list.quad_count;
    list_clamps(&list, island, NODE_ARRAY(struct junction, island));

    struct network *network = allocate(island, list.quad_count);
    network->led_quad_count = led_quad_count;
    double *total_f = ZEROED_NODE_ARRAY(double, island);
    for (size_t i = 0; i < list.count; i++)
        place_diode(network, &diodes[i], total_f);
    add_lines(network);
    network->least_f = INFINITY;
    for (int group = 0; group < groups; group++)
        network->least_f = MIN(network->least_f, total_f[group] + network->line_f[group]);
    network->has_weak_elements = network_stamp_weak_elements(network);
    return network;
}
