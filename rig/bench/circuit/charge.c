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

static void gather_led(const struct diode_quad *diodes, int lane, const double *node_v,
                       struct group_charge *sums)
{
    const struct led *led = diodes->leds[lane];
    double charge_c = diodes->direction[lane] * diodes->farad[lane] *
                      charge_curve_at(led->charge, node_v[led->nodes[0]] - node_v[led->nodes[1]]);
    double light_a = diodes->direction[lane] * led->photocurrent_a;
    sums[diodes->first + lane].charge_c += charge_c;
    sums[diodes->first + lane].light_a += light_a;
    sums[diodes->shared_row].charge_c -= charge_c;
    sums[diodes->shared_row].light_a -= light_a;
}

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
    for (size_t i = 0; i < network->led_quad_count; i++)
        for (int lane = 0; lane < LANES; lane++)
            if (network->quads[i].leds[lane])
                gather_led(&network->quads[i], lane, node_v, sums);
    memcpy(charges, sums, (size_t)size * sizeof *sums);
}

static void set_volts(struct network *network, const double *group_v)
{
    memcpy(network->volts, group_v, (size_t)network->nodal.size * sizeof *group_v);
}

/* From anode to cathode. */
ALWAYS_INLINE quad across_v(const struct diode_quad *diodes, const double *volts)
{
    return diodes->direction * (QUAD_AT(volts + diodes->first) - volts[diodes->shared]);
}

/* As junction_knee_v(). */
ALWAYS_INLINE quad knee_v(const struct diode_quad *diodes)
{
    return diodes->off_below_v + JUNCTION_KNEE_SLOPES * diodes->slope_v;
}

/* Sets their slopes for linearised_v, and gives their currents there. */
ALWAYS_INLINE quad linearise(struct diode_quad *diodes)
{
    quad growth = (diodes->linearised_v - diodes->off_below_v) * diodes->per_slope_v;
    quad_mask on = growth >= 0;
    quad_exp(&growth);
    quad current_a = QUAD_CHOOSE(on, growth * JUNCTION_NEGLIGIBLE_A, QUAD_OF(0));
    diodes->slope = current_a * diodes->per_slope_v;
    return current_a;
}

ALWAYS_INLINE quad linearised_a(const struct diode_quad *diodes, const double *volts)
{
    return diodes->slope * (diodes->slope_v + across_v(diodes, volts) - diodes->linearised_v);
}

USES_QUADS double charge_look_ahead(struct network *network, const struct time_step *step,
                                    double bend_v)
{
    /* How far past negligible a current must be to move a line that much within the step. */
    double e_folds = log(network->least_f * bend_v / (step->length_s * JUNCTION_NEGLIGIBLE_A));
    set_volts(network, step->to_v);
    memcpy(network->start_v, step->from_v, (size_t)network->nodal.size * sizeof(double));
    const struct network own = *network; /* which no store can alias */
    size_t watched = 0;
    for (struct diode_quad *diodes = own.quads; diodes < own.quads + own.quad_count; diodes++) {
        quad_mask near = across_v(diodes, own.volts) >= diodes->off_below_v - WATCHED_V;
        own.watched[watched] = diodes;
        watched += QUAD_ANY(near);
    }
    network->watched_count = watched;
    network->watch_margin_v = WATCHED_V / 2;

    quad share = QUAD_OF(1);
    for (size_t i = 0; i < watched; i++) {
        struct diode_quad *diodes = network->watched[i];
        quad to_v = across_v(diodes, network->volts);
        quad from_v = across_v(diodes, network->start_v);
        quad bending_v = diodes->off_below_v + e_folds * diodes->slope_v;
        /* One that conducts already is part of the guess. */
        quad_mask starts = (to_v > bending_v + bend_v) & (from_v < bending_v);
        quad own_share = (bending_v + bend_v - from_v) / (to_v - from_v);
        share = QUAD_CHOOSE(starts & (own_share < share), own_share, share);
        /* A driven LED has its series resistance in the voltage that it starts from. */
        quad highest_v = QUAD_MAX(from_v, bending_v);
        highest_v = QUAD_MIN(highest_v, knee_v(diodes));
        diodes->linearised_v = QUAD_MIN(to_v, highest_v);
    }
    return MIN(MIN(share[0], share[1]), MIN(share[2], share[3]));
}

static void watch_the_rest(struct network *network)
{
    for (size_t i = network->quad_count, left = network->watched_count; i-- > 0;) {
        struct diode_quad *diodes = &network->quads[i];
        if (left > 0 && diodes == network->watched[left - 1]) /* they are in the quads' order */
            left--;
        else
            diodes->linearised_v = diodes->slope = QUAD_OF(0);
        network->watched[i] = diodes;
    }
    network->watched_count = network->quad_count;
    network->watch_margin_v = INFINITY;
}

/* The currents flow from anode to cathode. */
ALWAYS_INLINE void stamp(const struct nodal *nodal, const struct diode_quad *diodes,
                         const quad *currents_a, const quad *slopes)
{
    const quad outflows_a = diodes->direction * *currents_a;
    const quad siemens = *slopes;
    QUAD_AT(nodal->inflow + diodes->first) -= outflows_a;
    QUAD_AT(nodal->diagonal + diodes->first) += siemens;
    QUAD_AT(diodes->row + diodes->first) -= siemens;
    QUAD_AT(diodes->row + ROW_INFLOWS) += outflows_a;
    QUAD_AT(diodes->row + ROW_DIAGONALS) += siemens;
}

/* Finds each LED's parabola, as charge_curve_at() does. */
ALWAYS_INLINE void place_on_curves(struct diode_quad *diodes, const double *volts)
{
    diodes->across_v = across_v(diodes, volts);
    quad step = diodes->across_v * CURVE_STEPS_PER_V - (CURVE_LEAST_V * CURVE_STEPS_PER_V + 0.5);
    step = (quad)((step > 0) & (quad_mask)step);
    step = QUAD_MIN(step, QUAD_OF(CURVE_POINTS - 1));
    diodes->curve_steps = (quad_bits)(step + ROUNDER) & UINT32_MAX;
}

ALWAYS_INLINE void stamp_depletion(const struct nodal *nodal, const struct diode_quad *diodes,
                                   double per_second)
{
    const quad v = diodes->across_v;
    quad a = diodes->curves[0]->parabolas[diodes->curve_steps[0]];
    quad b = diodes->curves[1]->parabolas[diodes->curve_steps[1]];
    quad c = diodes->curves[2]->parabolas[diodes->curve_steps[2]];
    quad d = diodes->curves[3]->parabolas[diodes->curve_steps[3]];
    quad ac = __builtin_shufflevector(a, c, 0, 1, 4, 5);
    quad bd = __builtin_shufflevector(b, d, 0, 1, 4, 5);
    quad constant = __builtin_shufflevector(ac, bd, 0, 4, 2, 6);
    quad linear = __builtin_shufflevector(ac, bd, 1, 5, 3, 7);
    quad bent = __builtin_shufflevector(__builtin_shufflevector(a, c, 2, 3, 6, 7),
                                        __builtin_shufflevector(b, d, 2, 3, 6, 7), 0, 4, 2, 6) *
                v;

    quad scale = diodes->farad * per_second;
    quad currents_a = scale * (constant + (linear + bent) * v);
    quad slopes = scale * (linear + 2 * bent);
    stamp(nodal, diodes, &currents_a, &slopes);
}

ALWAYS_INLINE void stamp_charges(struct network *network, const struct time_step *step,
                                 double per_second)
{
    const struct nodal nodal = network->nodal;
    const double *volts = network->volts;
    for (int group = 0; group < nodal.size; group++) {
        const struct group_charge *stored = &step->charges[group];
        double farad = network->line_f[group];
        nodal.inflow[group] =
            (stored->charge_c - farad * volts[group]) * per_second + stored->light_a;
        nodal.diagonal[group] = farad * per_second;
    }
    /* Two short loops let the host overlap more quads than one long loop would. */
    const struct diode_quad *end = network->quads + network->led_quad_count;
    for (struct diode_quad *diodes = network->quads; diodes < end; diodes++)
        place_on_curves(diodes, volts);
    for (const struct diode_quad *diodes = network->quads; diodes < end; diodes++)
        stamp_depletion(&nodal, diodes, per_second);
}

/* For the rare quad in which a junction would overshoot. */
static void limit_junctions(struct diode_quad *diodes, const double *proposed_v)
{
    for (int lane = 0; lane < LANES; lane++) {
        struct junction junction = {.slope_v = diodes->slope_v[lane],
                                    .off_below_v = diodes->off_below_v[lane]};
        diodes->linearised_v[lane] =
            junction_limit(&junction, diodes->linearised_v[lane], proposed_v[lane]);
    }
}

/*
 * Linearises each junction anew at the present voltages, as far as is safe. True if all were
 * already carrying what their last linearisation said: what one misses by would move its line,
 * through its own slope and the line's capacitance.
 */
ALWAYS_INLINE bool linearise_junctions(struct network *network, double per_second)
{
    quad_mask missed = {0};
    for (size_t i = 0; i < network->watched_count; i++) {
        struct diode_quad *diodes = network->watched[i];
        quad volts = across_v(diodes, network->volts);
        diodes->current_a = linearised_a(diodes, network->volts);
        quad allowed_a =
            TOLERANCE_V * (diodes->slope + QUAD_AT(network->line_f + diodes->first) * per_second);
        quad_mask overshoots =
            volts > QUAD_MAX(diodes->linearised_v, knee_v(diodes)) + diodes->slope_v;
        if (QUAD_ANY(overshoots))
            limit_junctions(diodes, (double[]){volts[0], volts[1], volts[2], volts[3]});
        else
            diodes->linearised_v = volts;
        quad error_a = linearise(diodes) - diodes->current_a;
        missed |= overshoots | (error_a > allowed_a) | (-error_a > allowed_a);
    }
    return !QUAD_ANY(missed);
}

/*
 * The charges bend gently and the junctions sharply, so the junctions get their Newton iterations
 * on one linearisation of the charges, at `group_v`. Returns how far the voltages moved from there.
 */
ALWAYS_INLINE double settle_junctions(struct network *network, double per_second,
                                      const double *group_v)
{
    struct nodal *nodal = &network->nodal;
    size_t bytes = nodal_used_bytes(nodal);
    memcpy(network->saved, nodal->inflow, bytes);
    for (int iteration = 1;; iteration++) {
        for (size_t i = 0; i < network->watched_count; i++) {
            const struct diode_quad *diodes = network->watched[i];
            quad currents_a = linearised_a(diodes, network->volts);
            stamp(nodal, diodes, &currents_a, &diodes->slope);
        }
        double moved_v = nodal_solve(nodal);
        for (int group = 0; group < nodal->size; group += LANES) /* the padding is zero */
            QUAD_AT(network->volts + group) += QUAD_AT(nodal->inflow + group);
        if (moved_v > network->watch_margin_v)
            watch_the_rest(network);
        if (linearise_junctions(network, per_second) || iteration == MAX_ITERATIONS)
            return moved_v;
        memcpy(nodal->inflow, network->saved, bytes);
        set_volts(network, group_v);
    }
}

USES_QUADS void charge_step(struct network *network, const struct time_step *step)
{
    for (size_t i = 0; i < network->watched_count; i++)
        linearise(network->watched[i]);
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

USES_QUADS void charge_carry(struct network *network, double step_s, struct group_charge *charges)
{
    const struct nodal *nodal = &network->nodal;
    memset(nodal->inflow, 0, (size_t)nodal->size * sizeof *nodal->inflow);
    if (network->has_weak_elements)
        network_stamp_weak_elements(network);
    for (size_t i = 0; i < network->watched_count; i++) {
        const struct diode_quad *diodes = network->watched[i];
        quad outflows_a = diodes->direction * diodes->current_a;
        QUAD_AT(nodal->inflow + diodes->first) -= outflows_a;
        if (diodes->shared_row < nodal->size)
            charges[diodes->shared_row].charge_c += QUAD_SUM(outflows_a) * step_s;
    }
    for (int group = 0; group < nodal->size; group++)
        charges[group].charge_c += (charges[group].light_a + nodal->inflow[group]) * step_s;
}
