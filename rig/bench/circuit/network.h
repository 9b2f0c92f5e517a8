/* The elements at an island's floating nodes in one steady state, laid out for charge.c to step. */
#pragma once

#include "bench/circuit/linear.h"
#include "bench/circuit/model.h"

/* An element with a floating end. */
struct branch {
    int anode, cathode; /* in the network's volts */
    struct nodal_place place;
};

/* An LED as a capacitor. */
struct depletion {
    struct branch branch;
    const struct charge_curve *curve;
    const struct led *led;
    double farad;
};

/* An LED or a clamp as a diode. */
struct diode {
    struct branch branch;
    struct junction junction;
    double linearised_v, slope, current_a; /* these hold while it is watched */
    struct diode *next_watched;
};

struct network {
    const struct island *island;
    const struct steady *steady;
    struct nodal nodal;
    double *volts;  /* the floating groups', and then each node's while it is driven */
    double *node_f; /* by floating node */
    double *line_f; /* their sums, by group */
    double *saved;  /* the equations before the junctions are stamped */
    struct depletion *depletions;
    struct diode *diodes;
    size_t depletion_count, diode_count;
    double least_f; /* the smallest group's capacitance, with its LEDs' */
    bool has_weak_elements;

    /* Within a step: the diodes that are near conducting, while no line strays by more than this.
     */
    struct diode *watched;
    double watch_margin_v;
};

/* For the island's present steady state. Freed with g_free(). */
struct network *network_new(const struct island *island);

/* Pull-ups, leaks and sources, at the network's volts: too weak to hold a line, but they move it.
 */
bool network_stamp_weak_elements(struct network *network);

static inline double branch_v(const struct network *network, const struct branch *branch)
{
    return network->volts[branch->anode] - network->volts[branch->cathode];
}
