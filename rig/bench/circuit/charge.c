#include "bench/circuit/charge.h"

#include <string.h>

/* Newton's method stops when the error that its last correction leaves is below this. */
#define TOLERANCE_V 3e-3

/* That error, for each square volt of correction, from the capacitances' bend alone. */
#define BEND_PER_V 0.1

/* A junction that the guess leaves this far from conducting is not looked at. */
#define WATCHED_V 0.3

enum {
    MAX_ITERATIONS = 60
};

void charge_gather(const struct network *network, const double *node_v,
                   struct group_charge *charges)
{
    const struct island *island = network->island;
    const int size = network->nodal.size;
    struct group_charge *sums = NODE_ARRAY(struct group_charge, island);
    memset(sums, 0, (size_t)(size + 1) * sizeof *sums);
    for (int node = 0; node < island->node_count; node++) {
        int group = network->steady->group[node];
        if (group >= 0)
            sums[group].charge_c += network->node_f[node] * node_v[node];
    }
    for (size_t i = 0; i < network->depletion_count; i++) {
        const struct depletion *depletion = &network->depletions[i];
        const struct led *led = depletion->led;
        double unused = 0;
        double charge_c = depletion->farad *
                          charge_curve_at(depletion->curve,
                                          node_v[led->nodes[0]] - node_v[led->nodes[1]], &unused);
        sums[depletion->branch.place.a].charge_c += charge_c;
        sums[depletion->branch.place.b].charge_c -= charge_c;
        sums[depletion->branch.place.a].light_a += led->photocurrent_a;
        sums[depletion->branch.place.b].light_a -= led->photocurrent_a;
    }
    memcpy(charges, sums, (size_t)size * sizeof *sums);
}

static void set_volts(struct network *network, const double *group_v)
{
    memcpy(network->volts, group_v, (size_t)network->nodal.size * sizeof *group_v);
}

static void watch(struct network *network, struct diode *diode, double linearised_v)
{
    diode->linearised_v = linearised_v;
    diode->slope = junction_current_a(&diode->junction, linearised_v) / diode->junction.slope_v;
    diode->next_watched = network->watched;
    network->watched = diode;
}

static double start_v(const struct network *network, const struct time_step *step, int end)
{
    return end < network->nodal.size ? step->from_v[end] : network->volts[end];
}

double charge_look_ahead(struct network *network, const struct time_step *step, double bend_v)
{
    /* How far past negligible a current must be to move a line that much within the step. */
    double e_folds = log(network->least_f * bend_v / (step->length_s * JUNCTION_NEGLIGIBLE_A));
    double share = 1;
    set_volts(network, step->to_v);
    network->watched = NULL;
    network->watch_margin_v = WATCHED_V / 2;
    for (size_t i = 0; i < network->diode_count; i++) {
        struct diode *diode = &network->diodes[i];
        const struct junction *junction = &diode->junction;
        double to_v = branch_v(network, &diode->branch);
        if (to_v < junction->off_below_v - WATCHED_V)
            continue;
        double from_v = start_v(network, step, diode->branch.anode) -
                        start_v(network, step, diode->branch.cathode);
        double bending_v = junction->off_below_v + e_folds * junction->slope_v;
        /* One that conducts already is part of the guess. */
        if (to_v > bending_v + bend_v && from_v < bending_v)
            share = MIN(share, (bending_v + bend_v - from_v) / (to_v - from_v));
        /* A driven LED has its series resistance in the voltage that it starts from. */
        watch(network, diode, MIN(MIN(to_v, MAX(from_v, bending_v)), junction_knee_v(junction)));
    }
    return share;
}

static void watch_the_rest(struct network *network)
{
    struct diode *next = network->watched; /* the list runs backward through the array */
    struct diode *rest = NULL;
    for (size_t i = network->diode_count; i-- > 0;) {
        struct diode *diode = &network->diodes[i];
        if (diode == next)
            next = diode->next_watched;
        else
            diode->linearised_v = diode->slope = 0;
        diode->next_watched = rest;
        rest = diode;
    }
    network->watched = rest;
    network->watch_margin_v = INFINITY;
}

/* LEDs that share a cathode come one after another, so its sums can stay in registers. */
static void stamp_charges(struct network *network, const struct time_step *step, double per_second)
{
    const struct nodal nodal = network->nodal;
    const double *volts = network->volts;
    for (int group = 0; group < nodal.size; group++) {
        const struct group_charge *stored = &step->charges[group];
        double farad = network->line_f[group];
        nodal.inflow[group] =
            (stored->charge_c - farad * volts[group]) * per_second + stored->light_a;
        nodal.matrix[group * (nodal.size + 2)] = farad * per_second;
    }
    const struct depletion *led = network->depletions;
    for (const struct depletion *end = led + network->depletion_count; led < end; led++) {
        const int cathode = led->branch.cathode;
        const double cathode_v = volts[cathode];
        double sum_a = 0;
        double sum_slope = 0;
        for (;; led++) {
            double scale = led->farad * per_second;
            double slope = 0;
            double current_a =
                scale * charge_curve_at(led->curve, volts[led->branch.anode] - cathode_v, &slope);
            slope *= scale;
            nodal.inflow[led->branch.place.a] -= current_a;
            nodal.matrix[led->branch.place.a_diagonal] += slope;
            nodal.matrix[led->branch.place.between] -= slope;
            sum_a += current_a;
            sum_slope += slope;
            if (led + 1 == end || led[1].branch.cathode != cathode)
                break;
        }
        nodal.inflow[led->branch.place.b] += sum_a;
        nodal.matrix[led->branch.place.b_diagonal] += sum_slope;
    }
}

static double linearised_a(const struct diode *diode, double volts)
{
    return diode->slope * (diode->junction.slope_v + volts - diode->linearised_v);
}

/*
 * Linearises each junction anew at the present voltages, as far as is safe. True if all were
 * already carrying what their last linearisation said: what one misses by would move its line,
 * through its own slope and the line's capacitance.
 */
static bool linearise_junctions(struct network *network, double per_second)
{
    bool held = true;
    for (struct diode *diode = network->watched; diode; diode = diode->next_watched) {
        const struct junction *junction = &diode->junction;
        double volts = branch_v(network, &diode->branch);
        diode->current_a = linearised_a(diode, volts);
        if (volts < junction->off_below_v && diode->slope == 0)
            continue;
        double farad = network->line_f[MIN(diode->branch.place.a, diode->branch.place.b)];
        double allowed_a = TOLERANCE_V * (diode->slope + farad * per_second);
        diode->linearised_v = junction_limit(junction, diode->linearised_v, volts);
        double true_a = junction_current_a(junction, diode->linearised_v);
        held = held && diode->linearised_v == volts && fabs(true_a - diode->current_a) <= allowed_a;
        diode->slope = true_a / junction->slope_v;
    }
    return held;
}

/*
 * The charges bend gently and the junctions sharply, so the junctions get their Newton iterations
 * on one linearisation of the charges, at `group_v`. Returns how far the voltages moved from there.
 */
static double settle_junctions(struct network *network, double per_second, const double *group_v)
{
    struct nodal *nodal = &network->nodal;
    size_t bytes = nodal_space(nodal->size) * sizeof(double);
    memcpy(network->saved, nodal->inflow, bytes);
    for (int iteration = 1;; iteration++) {
        for (const struct diode *diode = network->watched; diode; diode = diode->next_watched)
            if (diode->slope > 0)
                nodal_stamp(nodal, diode->branch.place,
                            linearised_a(diode, branch_v(network, &diode->branch)), diode->slope);
        double moved_v = nodal_solve(nodal);
        for (int group = 0; group < nodal->size; group++)
            network->volts[group] += nodal->inflow[group];
        if (moved_v > network->watch_margin_v)
            watch_the_rest(network);
        if (linearise_junctions(network, per_second) || iteration == MAX_ITERATIONS)
            return moved_v;
        memcpy(nodal->inflow, network->saved, bytes);
        set_volts(network, group_v);
    }
}

void charge_step(struct network *network, const struct time_step *step)
{
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        nodal_clear(&network->nodal);
        stamp_charges(network, step, 1 / step->length_s);
        if (network->has_weak_elements)
            network_stamp_weak_elements(network);
        double moved_v = settle_junctions(network, 1 / step->length_s, step->to_v);
        memcpy(step->to_v, network->volts, (size_t)network->nodal.size * sizeof *step->to_v);
        if (BEND_PER_V * moved_v * moved_v < TOLERANCE_V)
            break;
        network->watch_margin_v -= moved_v;
    }
}

void charge_carry(struct network *network, double step_s, struct group_charge *charges)
{
    const struct nodal *nodal = &network->nodal;
    memset(nodal->inflow, 0, (size_t)nodal->size * sizeof *nodal->inflow);
    if (network->has_weak_elements)
        network_stamp_weak_elements(network);
    for (const struct diode *diode = network->watched; diode; diode = diode->next_watched) {
        nodal->inflow[diode->branch.place.a] -= diode->current_a;
        nodal->inflow[diode->branch.place.b] += diode->current_a;
    }
    for (int group = 0; group < nodal->size; group++)
        charges[group].charge_c += (charges[group].light_a + nodal->inflow[group]) * step_s;
}
