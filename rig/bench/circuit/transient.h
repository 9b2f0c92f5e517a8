/*
 * How an island's floating nodes move after one change, until the next. It is computed one step at
 * a time and only as far as it is needed. Its steps depend on its starting point alone, so a
 * remembered transient is the very one that a new solve would give.
 */
#pragma once

#include "bench/circuit/charge.h"

struct crossing {
    int64_t after_ps;
    input_set input; /* its bit */
    bool rising;
};

struct transient {
    input_set high, low; /* the inputs past their thresholds right after the change */
    int groups;
    int64_t reach_ps; /* how far it has been computed */
    double next_step_s;
    GArray *times_ps;              /* int64_t: the knots, from 0 */
    GArray *volts;                 /* double: `groups` for each knot */
    GArray *crossings;             /* struct crossing, in order of time */
    struct group_charge charges[]; /* by group, at the last knot */
};

/* The island is in its new steady state; `before_v` holds every node's voltage before it. */
struct transient *transient_start(const struct island *island, const double *before_v);
void transient_free(void *pointer);

/* Adds one knot. The island must be as it was at transient_start(). */
void transient_extend(struct transient *transient, const struct island *island);

/* Each floating group's voltage, between the knots around `after_ps`, which is within reach. */
void transient_voltages(const struct transient *transient, int64_t after_ps, double *group_v);

/* The time of the first knot later than `after_ps`, or the reach. */
int64_t transient_next_knot_ps(const struct transient *transient, int64_t after_ps);
