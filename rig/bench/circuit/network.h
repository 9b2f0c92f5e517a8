/* The elements at an island's floating nodes in one steady state, laid out for charge.c to step. */
#pragma once

#include "bench/circuit/linear.h"
#include "bench/circuit/model.h"

/*
 * Up to four LEDs or clamps that share one end, and whose other ends are floating groups in a row.
 * A lane with nothing in it has a direction of 0, and never conducts.
 */
struct diode_quad {
    quad direction; /* 1 where the lane's own end is the anode, and -1 where it is the cathode */
    quad farad;
    quad slope_v, per_slope_v, off_below_v; /* as in struct junction */
    quad linearised_v, slope, current_a;    /* these hold while it is watched */
    quad across_v;                          /* these two while its charges are stamped */
    quad_bits curve_steps;
    const struct led *leds[LANES]; /* NULL but for LEDs */
    const struct charge_curve *curves[LANES];

    ptrdiff_t first;      /* the group of lane 0: a multiple of LANES */
    ptrdiff_t shared;     /* in the network's volts; past each lane's group */
    ptrdiff_t shared_row; /* and in its equations */
    double *row;          /* that row of the matrix */
};

struct network {
    const struct island *island;
    const struct steady *steady;
    struct nodal nodal;
    double *volts;   /* the floating groups', and then each node's while it is driven */
    double *start_v; /* likewise, as the step began */
    double *node_f;  /* by floating node */
    double *line_f;  /* their sums, by group */
    double *saved;   /* the equations before the junctions are stamped */
    double least_f;  /* the smallest group's capacitance, with its LEDs' */
    bool has_weak_elements;

    /* Within a step: those that are near conducting, while no line strays by more than the margin.
     */
    struct diode_quad **watched;
    size_t watched_count;
    double watch_margin_v;

    size_t led_quad_count, quad_count;
    struct diode_quad *quads; /* the LEDs' first */
};

/* For the island's present steady state. Freed with g_free(). */
struct network *network_new(const struct island *island);

/* Pull-ups, leaks and sources at the network's volts: too weak to hold a line, they only move it.
 */
bool network_stamp_weak_elements(struct network *network);
