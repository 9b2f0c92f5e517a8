/* Step control, and the threshold crossings that the steps predict. */
#include "bench/circuit/transient.h"

#include <string.h>

/* A driver's edge. Over it charge is shared out, and the clamps take what passes the rails. */
#define EDGE_S 10e-9
#define FIRST_STEP_S 500e-9
#define SHORTEST_STEP_S 100e-9
#define LONGEST_STEP_S 2e-3

/* A step may end this far from the line of the last one; between knots the error is far less. */
#define BEND_V 0.04
#define MOST_GROWTH 32.0

static const double *knot_volts(const struct transient *transient, size_t knot)
{
    return &g_array_index(transient->volts, double, knot *(size_t)transient->groups);
}

static int64_t knot_ps(const struct transient *transient, size_t knot)
{
    return g_array_index(transient->times_ps, int64_t, knot);
}

static void add_knot(struct transient *transient, const struct island *island, int64_t time_ps,
                     const double *group_v)
{
    g_array_append_val(transient->times_ps, time_ps);
    g_array_append_vals(transient->volts, group_v, (guint)transient->groups);
    transient->reach_ps = time_ps;
    island->circuit->remembered_bytes += 2 * sizeof(double) * (size_t)(transient->groups + 1);
}

struct transient *transient_start(const struct island *island, const double *before_v)
{
    struct steady *steady = island->steady;
    if (!steady->network)
        steady->network = network_new(island);
    size_t charge_bytes = (size_t)steady->floating_count * sizeof(struct group_charge);
    struct transient *transient = g_malloc(sizeof *transient + charge_bytes);
    *transient = (struct transient){
        .groups = steady->floating_count,
        .next_step_s = FIRST_STEP_S,
        .times_ps = g_array_new(FALSE, FALSE, sizeof(int64_t)),
        .volts = g_array_new(FALSE, FALSE, sizeof(double)),
        .crossings = g_array_new(FALSE, FALSE, sizeof(struct crossing)),
    };
    island->circuit->remembered_bytes += 4 * sizeof *transient + charge_bytes;

    double *group_v = NODE_ARRAY(double, island);
    for (int node = 0; node < island->node_count; node++)
        if (steady->group[node] >= 0)
            group_v[steady->group[node]] = before_v[node];
    const struct time_step edge = {EDGE_S, transient->charges, group_v, group_v};
    charge_gather(steady->network, before_v, transient->charges);
    charge_look_ahead(steady->network, &edge, BEND_V);
    charge_step(steady->network, &edge);
    charge_carry(steady->network, EDGE_S, transient->charges);
    add_knot(transient, island, 0, group_v);

    double supply_v = steady->volts[NET_VCC];
    for (guint i = 0; i < island->inputs->len; i++) {
        const struct input *input = island->inputs->pdata[i];
        int group = steady->group[input->node];
        if (group >= 0 && group_v[group] >= input_rising_v(input, supply_v))
            transient->high |= INPUT_BIT(i);
        else if (group >= 0 && group_v[group] <= input_falling_v(input, supply_v))
            transient->low |= INPUT_BIT(i);
    }
    return transient;
}

void transient_free(void *pointer)
{
    struct transient *transient = pointer;
    g_array_unref(transient->times_ps);
    g_array_unref(transient->volts);
    g_array_unref(transient->crossings);
    g_free(transient);
}

static void add_crossing(struct transient *transient, struct crossing crossing)
{
    guint place = transient->crossings->len;
    while (place > 0 && g_array_index(transient->crossings, struct crossing, place - 1).after_ps >
                            crossing.after_ps)
        place--;
    g_array_insert_val(transient->crossings, place, crossing);
}

static void find_crossings(struct transient *transient, const struct island *island,
                           const double *from_v, const double *to_v, double step_s)
{
    double supply_v = island->steady->volts[NET_VCC];
    for (guint i = 0; i < island->inputs->len; i++) {
        const struct input *input = island->inputs->pdata[i];
        int group = island->steady->group[input->node];
        if (group < 0 || from_v[group] == to_v[group])
            continue;
        bool rising = to_v[group] > from_v[group];
        double threshold_v =
            rising ? input_rising_v(input, supply_v) : input_falling_v(input, supply_v);
        double share = (threshold_v - from_v[group]) / (to_v[group] - from_v[group]);
        if (share > 0 && share <= 1)
            add_crossing(transient,
                         (struct crossing){transient->reach_ps + ps_from_s(share * step_s),
                                           INPUT_BIT(i), rising});
    }
}

/* Where the line through the last two knots is after the step. */
static void extrapolate(const struct transient *transient, const struct time_step *step)
{
    size_t last = transient->times_ps->len - 1;
    size_t earlier = last > 0 ? last - 1 : 0;
    const double *earlier_v = knot_volts(transient, earlier);
    double lengths =
        last > 0 ? step->length_s / s_from_ps(transient->reach_ps - knot_ps(transient, earlier))
                 : 0;
    for (int g = 0; g < transient->groups; g++)
        step->to_v[g] = step->from_v[g] + (step->from_v[g] - earlier_v[g]) * lengths;
}

/* Ends the step early where a junction starts to conduct. Gives how far it ends from the line. */
static double try_step(const struct transient *transient, struct network *network,
                       struct time_step *step)
{
    extrapolate(transient, step);
    double share = charge_look_ahead(network, step, BEND_V);
    if (share < 1) {
        step->length_s = MAX(step->length_s * share, SHORTEST_STEP_S);
        extrapolate(transient, step);
        charge_look_ahead(network, step, BEND_V);
    }
    double *line_v = NODE_ARRAY(double, network->island);
    memcpy(line_v, step->to_v, (size_t)transient->groups * sizeof *line_v);
    charge_step(network, step);
    double bend_v = 0;
    for (int g = 0; g < transient->groups; g++)
        bend_v = MAX(bend_v, fabs(step->to_v[g] - line_v[g]));
    return bend_v;
}

void transient_extend(struct transient *transient, const struct island *island)
{
    struct network *network = island->steady->network;
    double *to_v = NODE_ARRAY(double, island);
    struct time_step step = {0, transient->charges,
                             knot_volts(transient, transient->times_ps->len - 1), to_v};
    double bend_v = 0;
    do {
        step.length_s = transient->next_step_s;
        bend_v = try_step(transient, network, &step);
        double growth = CLAMP(0.9 * sqrt(BEND_V / (bend_v + 1e-9)), 0.2, MOST_GROWTH);
        transient->next_step_s = CLAMP(step.length_s * growth, SHORTEST_STEP_S, LONGEST_STEP_S);
    } while (bend_v > 2 * BEND_V && step.length_s > FIRST_STEP_S);

    charge_carry(network, step.length_s, transient->charges);
    find_crossings(transient, island, step.from_v, to_v, step.length_s);
    add_knot(transient, island, transient->reach_ps + ps_from_s(step.length_s), to_v);
}

/* The first knot later than `after_ps`, or the last one. */
static size_t knot_after(const struct transient *transient, int64_t after_ps)
{
    size_t low = 0;
    size_t high = transient->times_ps->len - 1;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (knot_ps(transient, middle) > after_ps)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

void transient_voltages(const struct transient *transient, int64_t after_ps, double *group_v)
{
    size_t to = knot_after(transient, after_ps);
    size_t from = knot_ps(transient, to) > after_ps ? to - 1 : to;
    double share = from == to ? 0
                              : (double)(after_ps - knot_ps(transient, from)) /
                                    (double)(knot_ps(transient, to) - knot_ps(transient, from));
    const double *from_v = knot_volts(transient, from);
    const double *to_v = knot_volts(transient, to);
    for (int g = 0; g < transient->groups; g++)
        group_v[g] = from_v[g] + (to_v[g] - from_v[g]) * share;
}

int64_t transient_next_knot_ps(const struct transient *transient, int64_t after_ps)
{
    return knot_ps(transient, knot_after(transient, after_ps));
}
