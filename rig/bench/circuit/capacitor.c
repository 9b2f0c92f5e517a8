/*
 * One capacitor in an island of resistors. The island is then of first order: each node is at its
 * steady voltage, plus a fixed share of the capacitor's own excess, which decays exponentially. A
 * second steady solution, with a probe current through the capacitor's ends, gives those shares and
 * the resistance that the capacitor sees. No event is needed, so it costs nothing until it is read.
 */
#include <string.h>

#include "base/random.h"
#include "bench/circuit/model.h"

#define PROBE_A 1e-3

/*
 * The pins' clamp diodes drain what would hold a node further than this past a rail. That takes
 * time, so the states between two writes to a port lose nothing. Both figures are assumed.
 */
#define CLAMP_DROP_V 0.5
#define CLAMP_TIME_S 1e-6

struct capacitor {
    struct current_source *probe; /* it joins the two nets into one island */
    double farad;
    int64_t since_ps;
    double steady_v, time_constant_s;
    double excess_v, clamped_excess_v; /* as of since_ps */
    double shares[];                   /* by node */
};

struct capacitor *capacitor_new(struct current_source *probe, double farad)
{
    struct capacitor *capacitor = g_new(struct capacitor, 1);
    *capacitor = (struct capacitor){.probe = probe, .farad = farad};
    return capacitor;
}

bool capacitors_place(struct circuit *circuit, GError **error)
{
    for (guint i = 0; i < circuit->sources->len; i++) {
        struct current_source *source = circuit->sources->pdata[i];
        if (!source->capacitor)
            continue;
        if (source->island->capacitor || source->island->leds->len > 0)
            return fail(error, ERROR_INPUT,
                        "net %s has a capacitor, and is joined to an LED or to a second one; the "
                        "bench solves one capacitor among resistors",
                        NET(circuit, source->nets[1])->name);
        size_t share_bytes = (size_t)source->island->node_count * sizeof(double);
        source->capacitor = g_realloc(source->capacitor, sizeof *source->capacitor + share_bytes);
        memset(source->capacitor->shares, 0, share_bytes);
        source->island->capacitor = source->capacitor;
    }
    return true;
}

static double excess_now_v(const struct island *island)
{
    const struct capacitor *capacitor = island->capacitor;
    double age_s = s_from_ps(island->circuit->events->now_ps - capacitor->since_ps);
    double excess_v = age_s < CLAMP_TIME_S ? capacitor->excess_v : capacitor->clamped_excess_v;
    return excess_v == 0 ? 0 : excess_v * exp(-age_s / capacitor->time_constant_s);
}

double capacitor_offset_v(const struct island *island, int node)
{
    return island->capacitor->shares[node] * excess_now_v(island);
}

static const struct steady *solve_probed(const struct island *island)
{
    struct current_source *probe = island->capacitor->probe;
    uint64_t key = random_mix(island->steady->key ^ probe->salt);
    struct steady *probed = memo_find(&island->circuit->steadies, key);
    if (!probed) {
        probe->ampere = PROBE_A;
        probed = steady_solve(island, key);
        probe->ampere = 0;
        memo_add(&island->circuit->steadies, key, probed);
    }
    return probed;
}

void capacitor_follow(struct island *island)
{
    struct capacitor *capacitor = island->capacitor;
    const int *nodes = capacitor->probe->nodes;
    const double *volts = island->steady->volts;
    const double *probed = solve_probed(island)->volts;
    double across_v = capacitor->steady_v + excess_now_v(island);
    capacitor->since_ps = island->circuit->events->now_ps;
    capacitor->steady_v = volts[nodes[1]] - volts[nodes[0]];
    double rise_v = probed[nodes[1]] - probed[nodes[0]] - capacitor->steady_v;
    capacitor->time_constant_s = capacitor->farad * rise_v / PROBE_A;
    capacitor->excess_v = rise_v > 0 ? across_v - capacitor->steady_v : 0;

    capacitor->clamped_excess_v = capacitor->excess_v;
    for (int node = 0; node < island->node_count && rise_v > 0; node++) {
        double share = capacitor->shares[node] = (probed[node] - volts[node]) / rise_v;
        double free_v = volts[node] + share * capacitor->clamped_excess_v;
        double clamped_v = CLAMP(free_v, -CLAMP_DROP_V, volts[NET_VCC] + CLAMP_DROP_V);
        if (clamped_v != free_v && share != 0)
            capacitor->clamped_excess_v = (clamped_v - volts[node]) / share;
    }
}
