/* The DC solution of an island's driven nodes, by Newton's method. */
#include <string.h>

#include "bench/circuit/linear.h"
#include "bench/circuit/model.h"
#include "bench/circuit/sparse.h"
#include "bench/warning.h"

#define TOLERANCE_V 1e-5
enum {
    MAX_ITERATIONS = 100,
    MAX_REGULATION_ROUNDS = 20,
    MOST_DENSE_UNKNOWNS = 80, /* past this the sparse solver is quicker */
};

/* A regulating output's conductance: next to none, but it keeps the matrix regular. */
#define REGULATING_SIEMENS 1e-7

/* What the leaks themselves send through an LED is no light. */
#define MOST_LEAK_A 1e-7

/* An LED whose two ends are driven, with the junction voltage that it is linearised at. */
struct driven_led {
    const struct led *led;
    double junction_v;
};

struct problem {
    const struct island *island;
    struct steady *steady;
    int *unknown; /* by node, as struct nodal numbers them */
    struct driven_led *leds;
    size_t led_count;
    struct nodal nodal;
    struct sparse *sparse; /* if not NULL, it takes the place of the nodal's matrix */
    bool *regulating;      /* by driver: it is at its current limit */
};

static bool conducts(const struct island *island, double ohm)
{
    return ohm > 0 && (island->senses ? ohm <= STRONG_OHM : isfinite(ohm));
}

static bool driver_conducts(const struct island *island, const struct driver *driver)
{
    return island->circuit->supply_v > 0 && conducts(island, driver->model.ohm[driver->drive]);
}

static void group_floating_nodes(const struct island *island, struct steady *steady,
                                 bool with_leaks)
{
    int *parents = NODE_ARRAY(int, island);
    parents[NET_GND] = parents[NET_VCC] = NET_GND;
    for (int node = NET_VCC + 1; node < island->node_count; node++)
        parents[node] = node;
    for (guint i = 0; i < island->drivers->len; i++) {
        const struct driver *driver = island->drivers->pdata[i];
        if (driver_conducts(island, driver))
            set_join(parents, driver->node, NET_GND);
    }
    for (guint i = 0; i < island->resistors->len; i++) {
        const struct resistor *resistor = island->resistors->pdata[i];
        if (conducts(island, resistor->ohm) && (with_leaks || !resistor->is_leak))
            set_join(parents, resistor->nodes[0], resistor->nodes[1]);
    }
    /* Groups take the order of their last nodes, which have the most LEDs. */
    int *lasts = NODE_ARRAY(int, island);
    for (int node = 0; node < island->node_count; node++)
        lasts[set_root(parents, node)] = node;
    for (int node = 0; node < island->node_count; node++) {
        int root = set_root(parents, node);
        if (lasts[root] == node)
            steady->group[node] = root == NET_GND ? -1 : steady->floating_count++;
    }
    for (int node = 0; node < island->node_count; node++)
        steady->group[node] = steady->group[lasts[set_root(parents, node)]];
}

static bool both_driven(const struct steady *steady, const int nodes[2])
{
    return steady->group[nodes[0]] < 0 && steady->group[nodes[1]] < 0;
}

static void stamp(struct problem *problem, const int nodes[2], double current, double slope)
{
    int a = problem->unknown[nodes[0]];
    int b = problem->unknown[nodes[1]];
    if (problem->sparse)
        sparse_branch(problem->sparse, a, b, current, slope);
    else
        nodal_branch(&problem->nodal, a, b, current, slope);
}

static double across_v(const struct problem *problem, const int nodes[2])
{
    return problem->steady->volts[nodes[0]] - problem->steady->volts[nodes[1]];
}

/* Across an output's resistance. Its current flows from nodes[0] to nodes[1]. */
static double driver_v(const struct problem *problem, const struct driver *driver, int nodes[2])
{
    bool low = driver->drive == DRIVE_LOW;
    nodes[0] = low ? driver->node : NET_VCC;
    nodes[1] = low ? NET_GND : driver->node;
    return across_v(problem, nodes) - driver->model.drop_v[driver->drive];
}

static void stamp_driver(struct problem *problem, const struct driver *driver, bool regulating)
{
    int nodes[2];
    double volts = driver_v(problem, driver, nodes);
    double ohm = driver->model.ohm[driver->drive];
    double limit_a = driver->model.limit_a[driver->drive];
    double slope = regulating ? REGULATING_SIEMENS : 1 / ohm;
    stamp(problem, nodes, regulating ? limit_a + (volts - limit_a * ohm) * slope : volts * slope,
          slope);
}

/*
 * An output with a limit is a resistance up to its knee, and a current source past it. Each starts
 * as the first, where Newton's method is safe. True if any was on the wrong side of its knee.
 */
static bool update_regulation(struct problem *problem)
{
    const struct island *island = problem->island;
    bool changed = false;
    for (guint i = 0; i < island->drivers->len; i++) {
        const struct driver *driver = island->drivers->pdata[i];
        double knee_v = driver->model.limit_a[driver->drive] * driver->model.ohm[driver->drive];
        int nodes[2];
        if (knee_v == 0 || !driver_conducts(island, driver))
            continue;
        double excess_v = driver_v(problem, driver, nodes) - knee_v;
        if (fabs(excess_v) > TOLERANCE_V && (excess_v > 0) != problem->regulating[i]) {
            problem->regulating[i] = excess_v > 0;
            changed = true;
        }
    }
    return changed;
}

static void stamp_linear_elements(struct problem *problem)
{
    const struct island *island = problem->island;
    const struct circuit *circuit = island->circuit;
    if (problem->unknown[NET_VCC] < problem->nodal.size) {
        const int nodes[2] = {NET_VCC, NET_GND};
        double slope = 1 / circuit->supply_ohm;
        stamp(problem, nodes, (across_v(problem, nodes) - circuit->supply_v) * slope, slope);
    }
    for (guint i = 0; i < island->drivers->len; i++) {
        const struct driver *driver = island->drivers->pdata[i];
        if (driver_conducts(island, driver))
            stamp_driver(problem, driver, problem->regulating[i]);
    }
    for (guint i = 0; i < island->resistors->len; i++) {
        const struct resistor *resistor = island->resistors->pdata[i];
        if (both_driven(problem->steady, resistor->nodes))
            stamp(problem, resistor->nodes, across_v(problem, resistor->nodes) / resistor->ohm,
                  1 / resistor->ohm);
    }
    for (guint i = 0; i < island->sources->len; i++) {
        const struct current_source *source = island->sources->pdata[i];
        if (circuit->supply_v > 0 && both_driven(problem->steady, source->nodes))
            stamp(problem, source->nodes, source->ampere, 0);
    }
}

/* Moves each LED's point of linearisation, stamps it, and returns the largest mismatch left. */
static double stamp_leds(struct problem *problem)
{
    double mismatch_v = 0;
    for (size_t i = 0; i < problem->led_count; i++) {
        struct driven_led *driven = &problem->leds[i];
        const struct led *led = driven->led;
        const struct junction *junction = &led->junction;
        double series_ohm = led->model.series_ohm;
        double terminal_v = across_v(problem, led->nodes);

        double current_a = junction_current_a(junction, driven->junction_v);
        double proposed_v =
            driven->junction_v + (terminal_v - driven->junction_v - current_a * series_ohm) /
                                     (1 + series_ohm * current_a / junction->slope_v);
        driven->junction_v = junction_limit(junction, driven->junction_v, proposed_v);
        current_a = junction_current_a(junction, driven->junction_v);
        problem->steady->led_a[led->index] = (float)current_a;
        if (current_a == 0)
            continue;

        double excess_v = terminal_v - driven->junction_v - current_a * series_ohm;
        double slope = 1 / (junction->slope_v / current_a + series_ohm);
        stamp(problem, led->nodes, current_a + slope * excess_v, slope);
        mismatch_v = fmax(mismatch_v, fabs(excess_v));
    }
    return mismatch_v;
}

/* One step of Newton's method. Gives how far from the solution it was, in volts. */
static double newton_step(struct problem *problem)
{
    if (problem->sparse)
        sparse_clear(problem->sparse);
    else
        nodal_clear(&problem->nodal);
    stamp_linear_elements(problem);
    double mismatch_v = stamp_leds(problem);
    double step_v = problem->sparse ? 0 : nodal_solve(&problem->nodal);
    const double *steps_v =
        problem->sparse ? sparse_solve(problem->sparse, &step_v) : problem->nodal.inflow;
    for (int node = 0; node < problem->island->node_count; node++)
        problem->steady->volts[node] += steps_v[problem->unknown[node]];
    return problem->led_count == 0 ? 0 : fmax(step_v, mismatch_v);
}

static void iterate(struct problem *problem)
{
    for (int round = 0; round < MAX_REGULATION_ROUNDS; round++) {
        bool converged = false;
        for (int iteration = 0; iteration < MAX_ITERATIONS && !converged; iteration++)
            converged = newton_step(problem) < TOLERANCE_V;
        if (update_regulation(problem))
            continue;
        if (converged)
            return;
        break;
    }
    bench_warn("the circuit around net %s did not converge",
               NET(problem->island->circuit, problem->island->nets[NET_VCC + 1])->name);
}

/* `leds_left_out` has a flag for each LED, or is NULL to take them all. */
static void solve_driven_nodes(const struct island *island, struct steady *steady,
                               const bool *leds_left_out)
{
    /* Only LEDs draw enough to make the supply sag. It comes last, where it causes no fill-in. */
    bool sags = island->circuit->supply_ohm > 0 && island->leds->len > 0;
    int size = sags;
    for (int node = NET_VCC + 1; node < island->node_count; node++)
        size += steady->group[node] < 0;
    bool dense = size <= MOST_DENSE_UNKNOWNS;
    g_autofree double *space = dense ? g_new0(double, nodal_space(size) + LANES) : NULL;
    g_autofree struct driven_led *leds = g_new(struct driven_led, island->leds->len + 1);
    struct problem problem = {
        .island = island,
        .steady = steady,
        .unknown = NODE_ARRAY(int, island),
        .leds = leds,
        .nodal = dense ? nodal_in(quad_align(space), size) : (struct nodal){.size = size},
        .sparse = dense ? NULL : sparse_new(size),
        .regulating = g_newa0(bool, island->drivers->len + 1),
    };
    problem.unknown[NET_GND] = size;
    problem.unknown[NET_VCC] = size - sags;
    for (int node = NET_VCC + 1, next = 0; node < island->node_count; node++)
        problem.unknown[node] = steady->group[node] < 0 ? next++ : size;
    steady->volts[NET_VCC] = island->circuit->supply_v;
    for (guint i = 0; i < island->leds->len; i++) {
        const struct led *led = island->leds->pdata[i];
        if (!(leds_left_out && leds_left_out[i]) && both_driven(steady, led->nodes))
            leds[problem.led_count++] = (struct driven_led){led, 0};
    }
    iterate(&problem);
    sparse_free(problem.sparse);
}

static void read_inputs(const struct island *island, struct steady *steady)
{
    double supply_v = steady->volts[NET_VCC];
    if (island->circuit->supply_v == 0) {
        steady->low = ~(input_set)0;
        return;
    }
    for (guint i = 0; i < island->inputs->len; i++) {
        const struct input *input = island->inputs->pdata[i];
        if (steady->group[input->node] >= 0)
            continue;
        if (steady->volts[input->node] >= input_rising_v(input, supply_v))
            steady->high |= INPUT_BIT(i);
        else if (steady->volts[input->node] <= input_falling_v(input, supply_v))
            steady->low |= INPUT_BIT(i);
    }
}

static void warn_of_contention(const struct island *island)
{
    unsigned *drives = ZEROED_NODE_ARRAY(unsigned, island);
    for (guint i = 0; i < island->drivers->len; i++) {
        const struct driver *driver = island->drivers->pdata[i];
        if (driver_conducts(island, driver) && driver->model.ohm[driver->drive] < STRONG_OHM / 4)
            drives[driver->node] |= 1U << driver->drive;
    }
    for (int node = 0; node < island->node_count; node++)
        if ((drives[node] & 1U << DRIVE_LOW) && (drives[node] & 1U << DRIVE_HIGH))
            bench_warn("net %s is contended: one output drives it high while another drives it low",
                       NET(island->circuit, island->nets[node])->name);
}

struct steady *steady_solve(const struct island *island, uint64_t key)
{
    size_t nodes = (size_t)island->node_count;
    size_t bytes = sizeof(struct steady) + nodes * (sizeof(double) + sizeof(int)) +
                   island->leds->len * sizeof(float);
    island->circuit->remembered_bytes += bytes;
    struct steady *steady = g_malloc0(bytes);
    steady->key = key;
    steady->volts = (double *)(steady + 1);
    steady->group = (int *)(steady->volts + nodes);
    steady->led_a = (float *)(steady->group + nodes);

    group_floating_nodes(island, steady, true);
    solve_driven_nodes(island, steady, NULL);
    read_inputs(island, steady);
    warn_of_contention(island);
    steady->dark = true;
    for (guint i = 0; i < island->leds->len; i++) {
        if (island->has_leaks && steady->led_a[i] < MOST_LEAK_A)
            steady->led_a[i] = 0;
        steady->dark = steady->dark && steady->led_a[i] == 0;
    }
    return steady;
}

void steady_find_pulls(const struct island *island, uint8_t *pulls)
{
    g_autofree double *volts = g_new0(double, (gsize)island->node_count);
    struct steady unloaded = {.group = NODE_ARRAY(int, island), .volts = volts};
    group_floating_nodes(island, &unloaded, false);
    g_autofree bool *all = memset(g_new(bool, island->leds->len + 1), true, island->leds->len);
    solve_driven_nodes(island, &unloaded, all);
    double supply_v = island->circuit->supply_v;
    for (int node = NET_VCC + 1; supply_v > 0 && node < island->node_count; node++)
        if (unloaded.group[node] < 0)
            pulls[node] = volts[node] > supply_v / 2 ? PULL_HIGH : PULL_LOW;
}

double steady_alone_a(const struct island *island, const struct led *led, int node)
{
    g_autofree double *volts = g_new0(double, (gsize)island->node_count);
    g_autofree float *led_a = g_new0(float, island->leds->len);
    g_autofree bool *others = g_new(bool, island->leds->len);
    for (guint i = 0; i < island->leds->len; i++) {
        const struct led *other = island->leds->pdata[i];
        others[i] = other != led && (other->nodes[0] == node || other->nodes[1] == node);
    }
    struct steady alone = {.group = island->steady->group, .volts = volts, .led_a = led_a};
    solve_driven_nodes(island, &alone, others);
    return led_a[led->index];
}

void steady_free(void *steady)
{
    g_free(((struct steady *)steady)->currents);
    g_free(((struct steady *)steady)->led_states);
    g_free(((struct steady *)steady)->network);
    g_free(steady);
}
