/*
 * Backward-Euler steps of an island's floating nodes. A step balances charge rather than voltage,
 * so it is exact for steady photocurrents however the junctions' capacitance bends.
 */
#pragma once

#include "bench/circuit/network.h"

/* What a floating group holds, and what light adds to that. */
struct group_charge {
    double charge_c, light_a;
};

/* From every node's voltage, and the present photocurrents. */
void charge_gather(const struct network *network, const double *node_v,
                   struct group_charge *charges);

struct time_step {
    double length_s;
    const struct group_charge *charges; /* at its start */
    const double *from_v;
    double *to_v; /* a guess for each group */
};

/*
 * Prepares the step. Gives the share of the way to its guess that can be gone before a junction
 * that starts to conduct takes a line `bend_v` off that way. A step that is cut is prepared again.
 */
double charge_look_ahead(struct network *network, const struct time_step *step, double bend_v);

/* Replaces the guess with the voltages at the end of the step. */
void charge_step(struct network *network, const struct time_step *step);

/* Adds what flowed in the step that was solved last. */
void charge_carry(struct network *network, double step_s, struct group_charge *charges);
