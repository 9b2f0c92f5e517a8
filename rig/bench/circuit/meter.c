#include "bench/circuit/meter.h"

#include "bench/circuit/model.h"

/* Whole nanoamperes, so that sums which are added to and taken from do not drift. */
#define NA_PER_A 1e9
#define LEAST_COUNTED_A 1e-6

/* Outputs that no more than this joins are on one wire. */
#define WIRE_OHM 50.0

/* A state is part of the picture once it keeps coming back, or stays: set-up does neither. One that
 * the pins only pass through takes too small a share of the time. */
#define RECURRING_SHARE 0.01
#define RECURRING_PS (1000 * PS_PER_US)
#define LASTING_PS (50000 * PS_PER_US)
enum {
    RECURRING_VISITS = 4
};

/* An LED with less is not being driven. */
#define LEAST_DRIVEN_A 0.2e-3

struct share {
    int ammeter;
    int64_t current_na;
};

struct currents {
    int64_t first_ps, entered_ps, dwell_ps;
    unsigned visits;
    bool examined;
    size_t count;
    struct share shares[];
};

struct meter {
    struct circuit *circuit;
    struct meter_listener listener;
    GArray *ammeters;
    struct driver_ammeters *driver_ammeters;
    int *led_ammeters;
    int *examined_crowds; /* by net */
    int64_t start_ps, window_ps, other_na;
    struct event window;
};

size_t circuit_driver_count(const struct circuit *circuit)
{
    return circuit->drivers->len;
}

size_t circuit_led_count(const struct circuit *circuit)
{
    return circuit->leds->len;
}

int circuit_driver_net(const struct circuit *circuit, size_t driver)
{
    return ((const struct driver *)circuit->drivers->pdata[driver])->net;
}

size_t led_number(const struct led *led)
{
    return led->number;
}

void *led_tag(const struct led *led)
{
    return led->tag;
}

struct ammeter *meter_ammeter(struct meter *meter, int ammeter)
{
    return &g_array_index(meter->ammeters, struct ammeter, ammeter);
}

static void tell_overload(struct meter *meter, int number, int64_t since_ps)
{
    meter_ammeter(meter, number)->overloaded = true;
    meter->listener.overloaded(meter->listener.owner, number, since_ps);
}

/* Adds up the time since the ammeter last changed. What lasts no time is no peak. */
static inline struct ammeter *integrate(struct meter *meter, int number, int64_t now_ps)
{
    struct ammeter *ammeter = meter_ammeter(meter, number);
    int64_t since_ps = ammeter->since_ps;
    ammeter->since_ps = now_ps;
    if (now_ps <= since_ps || ammeter->present_na == 0)
        return ammeter;
    double ampere = (double)ammeter->present_na * (1 / NA_PER_A);
    ammeter->charge_c += ampere * s_from_ps(now_ps - since_ps);
    ammeter->peak_a = MAX(ammeter->peak_a, ampere);
    if (ampere > ammeter->limit_a) {
        ammeter->over_ps += now_ps - since_ps;
        if (!ammeter->overloaded && ammeter->over_ps >= ammeter->timeout_ps)
            tell_overload(meter, number, since_ps);
    }
    return ammeter;
}

static void add_share(GArray *shares, int ammeter, double ampere)
{
    if (ammeter == METER_NONE || ampere < LEAST_COUNTED_A)
        return;
    struct share share = {ammeter, (int64_t)(ampere * NA_PER_A)};
    for (guint i = 0; i < shares->len; i++)
        if (g_array_index(shares, struct share, i).ammeter == ammeter) {
            g_array_index(shares, struct share, i).current_na += share.current_na;
            return;
        }
    g_array_append_val(shares, share);
}

static double driver_current_a(const struct island *island, const struct driver *driver)
{
    const struct steady *steady = island->steady;
    double ohm = driver->model.ohm[driver->drive];
    if (!(ohm > 0) || steady->group[driver->node] >= 0)
        return 0;
    double volts = steady->volts[driver->node];
    volts = driver->drive == DRIVE_LOW ? volts : steady->volts[NET_VCC] - volts;
    double ampere = (volts - driver->model.drop_v[driver->drive]) / ohm;
    double limit_a = driver->model.limit_a[driver->drive];
    return limit_a > 0 ? MIN(ampere, limit_a) : ampere;
}

static bool is_strong(const struct driver *driver)
{
    double ohm = driver->model.ohm[driver->drive];
    return ohm > 0 && ohm < STRONG_OHM / 4;
}

/* By node: a bit for each enum drive that an output on its wire has. */
static void find_drives(const struct island *island, unsigned *drives)
{
    int *parents = NODE_ARRAY(int, island);
    for (int node = 0; node < island->node_count; node++)
        parents[node] = node;
    for (guint i = 0; i < island->resistors->len; i++) {
        const struct resistor *resistor = island->resistors->pdata[i];
        if (resistor->ohm <= WIRE_OHM && MIN(resistor->nodes[0], resistor->nodes[1]) > NET_VCC)
            set_join(parents, resistor->nodes[0], resistor->nodes[1]);
    }
    for (guint i = 0; i < island->drivers->len; i++) {
        const struct driver *driver = island->drivers->pdata[i];
        if (is_strong(driver))
            drives[set_root(parents, driver->node)] |= 1U << driver->drive;
    }
    for (int node = 0; node < island->node_count; node++)
        drives[node] = drives[set_root(parents, node)];
}

static void add_drivers(const struct meter *meter, const struct island *island, GArray *shares)
{
    g_autofree unsigned *drives = g_new0(unsigned, (gsize)island->node_count + 1);
    find_drives(island, drives);
    for (guint i = 0; i < island->drivers->len; i++) {
        const struct driver *driver = island->drivers->pdata[i];
        const struct driver_ammeters *ammeters = &meter->driver_ammeters[driver->number];
        double ampere = driver_current_a(island, driver);
        bool sinks = driver->drive == DRIVE_LOW;
        add_share(shares, ammeters->own, fabs(ampere));
        add_share(shares, sinks ? METER_NONE : METER_SUPPLY, ampere);
        for (int group = 0; group < 2; group++)
            add_share(shares, sinks ? ammeters->sinking[group] : ammeters->sourcing[group], ampere);
        if (is_strong(driver) && drives[driver->node] == (1U << DRIVE_LOW | 1U << DRIVE_HIGH))
            add_share(shares, ammeters->contention, ampere);
    }
}

static struct currents *currents_new(const struct meter *meter, const struct island *island)
{
    const struct steady *steady = island->steady;
    g_autoptr(GArray) shares = g_array_new(FALSE, FALSE, sizeof(struct share));
    if (island->circuit->supply_v > 0)
        add_drivers(meter, island, shares);
    for (guint i = 0; i < island->resistors->len; i++) {
        const struct resistor *resistor = island->resistors->pdata[i];
        int other = resistor->nodes[resistor->nodes[0] == NET_VCC];
        if (resistor->nodes[resistor->nodes[0] != NET_VCC] == NET_VCC && steady->group[other] < 0)
            add_share(shares, METER_SUPPLY,
                      (steady->volts[NET_VCC] - steady->volts[other]) / resistor->ohm);
    }
    for (guint i = 0; i < island->leds->len; i++) {
        const struct led *led = island->leds->pdata[i];
        add_share(shares, meter->led_ammeters[led->number], steady->led_a[i]);
        add_share(shares, led->nodes[0] == NET_VCC ? METER_SUPPLY : METER_NONE, steady->led_a[i]);
    }
    size_t bytes = sizeof(struct currents) + shares->len * sizeof(struct share);
    island->circuit->remembered_bytes += bytes;
    struct currents *currents = g_malloc0(bytes);
    for (; currents->count < shares->len; currents->count++)
        currents->shares[currents->count] = g_array_index(shares, struct share, currents->count);
    currents->examined = steady->dark;
    currents->first_ps = island->circuit->events->now_ps;
    return currents;
}

/* Solves again for the brightest LED on the line with the most lit, unless that line had more. */
static void examine_crowding(struct meter *meter, const struct island *island)
{
    const struct steady *steady = island->steady;
    struct led *const *leds = (struct led *const *)island->leds->pdata;
    int *crowds = ZEROED_NODE_ARRAY(int, island);
    int node = NET_GND;
    steady->currents->examined = true;
    for (guint i = 0; i < island->leds->len; i++)
        for (int end = 0; end < 2 && leds[i]->tag && steady->led_a[i] > LEAST_DRIVEN_A; end++)
            if (leds[i]->nodes[end] > NET_VCC && ++crowds[leds[i]->nodes[end]] > crowds[node])
                node = leds[i]->nodes[end];
    int net = island->nets[node];
    if (crowds[node] < 2 || crowds[node] <= meter->examined_crowds[net])
        return;
    meter->examined_crowds[net] = crowds[node];
    const struct led *brightest = NULL;
    for (guint i = 0; i < island->leds->len; i++)
        if (leds[i]->tag && (leds[i]->nodes[0] == node || leds[i]->nodes[1] == node) &&
            (!brightest || steady->led_a[i] > steady->led_a[brightest->index]))
            brightest = leds[i];
    meter->listener.crowded(meter->listener.owner, brightest, net, crowds[node],
                            steady_alone_a(island, brightest, node));
}

/* The island has just gone from `last` (or NULL) to its present solution. */
static void follow(struct island *island, const struct steady *last)
{
    struct meter *meter = island->circuit->meter;
    int64_t now_ps = island->circuit->events->now_ps;
    if (!island->steady->currents)
        island->steady->currents = currents_new(meter, island);
    struct currents *left = last ? last->currents : NULL, *entered = island->steady->currents;
    for (size_t i = 0; left && i < left->count; i++)
        integrate(meter, left->shares[i].ammeter, now_ps)->present_na -= left->shares[i].current_na;
    for (size_t i = 0; i < entered->count; i++)
        integrate(meter, entered->shares[i].ammeter, now_ps)->present_na +=
            entered->shares[i].current_na;
    if (left)
        left->dwell_ps += now_ps - left->entered_ps;
    entered->entered_ps = now_ps;
    if (!entered->examined && ++entered->visits >= RECURRING_VISITS &&
        entered->dwell_ps >= RECURRING_PS) {
        if ((double)entered->dwell_ps >= RECURRING_SHARE * (double)(now_ps - entered->first_ps))
            examine_crowding(meter, island);
        entered->first_ps = now_ps;
        entered->dwell_ps = entered->visits = 0;
    }
}

void meter_set_other_load(struct meter *meter, double ampere)
{
    int64_t load_na = (int64_t)(ampere * NA_PER_A);
    integrate(meter, METER_SUPPLY, meter->circuit->events->now_ps)->present_na +=
        load_na - meter->other_na;
    meter->other_na = load_na;
}

double meter_catch_up(struct meter *meter)
{
    int64_t now_ps = meter->circuit->events->now_ps;
    for (int ammeter = 0; ammeter < (int)meter->ammeters->len; ammeter++)
        integrate(meter, ammeter, now_ps);
    return s_from_ps(now_ps - meter->start_ps);
}

static void end_window(void *owner)
{
    struct meter *meter = owner;
    struct circuit *circuit = meter->circuit;
    int64_t now_ps = circuit->events->now_ps;
    for (int number = 0; number < (int)meter->ammeters->len; number++) {
        struct ammeter *ammeter = integrate(meter, number, now_ps);
        double mean_a = (ammeter->charge_c - ammeter->window_start_c) / s_from_ps(meter->window_ps);
        ammeter->window_start_c = ammeter->charge_c;
        ammeter->worst_mean_a = MAX(ammeter->worst_mean_a, mean_a);
        if (mean_a > ammeter->mean_limit_a && !ammeter->overloaded)
            tell_overload(meter, number, now_ps - meter->window_ps);
    }
    for (guint i = 0; i < circuit->islands->len; i++) {
        const struct island *island = circuit->islands->pdata[i];
        const struct currents *currents = island->steady->currents;
        if (!currents->examined && !island->dirty && now_ps - currents->entered_ps >= LASTING_PS)
            examine_crowding(meter, island);
    }
    events_schedule(circuit->events, &meter->window, now_ps + meter->window_ps);
}

struct meter *meter_new(struct circuit *circuit, double window_s,
                        const struct meter_listener *listener)
{
    struct meter *meter = g_new(struct meter, 1);
    *meter = (struct meter){
        .circuit = circuit,
        .listener = *listener,
        .ammeters = g_array_new(FALSE, FALSE, sizeof(struct ammeter)),
        .driver_ammeters = g_new(struct driver_ammeters, circuit->drivers->len + 1),
        .led_ammeters = g_new(int, circuit->leds->len + 1),
        .examined_crowds = g_new0(int, circuit->nets->len),
        .window_ps = ps_from_s(window_s),
        .window = {.fire = end_window, .owner = meter},
    };
    for (guint i = 0; i < circuit->drivers->len; i++) {
        ((struct driver *)circuit->drivers->pdata[i])->number = i;
        meter->driver_ammeters[i] = (struct driver_ammeters){
            METER_NONE, METER_NONE, {METER_NONE, METER_NONE}, {METER_NONE, METER_NONE}};
    }
    for (guint i = 0; i < circuit->leds->len; i++) {
        ((struct led *)circuit->leds->pdata[i])->number = i;
        meter->led_ammeters[i] = METER_NONE;
    }
    meter_add_ammeter(meter);
    return meter;
}

int meter_add_ammeter(struct meter *meter)
{
    g_array_append_vals(meter->ammeters, &(struct ammeter){INFINITY, INFINITY}, 1);
    return (int)meter->ammeters->len - 1;
}

void meter_wire_driver(struct meter *meter, size_t driver, struct driver_ammeters ammeters)
{
    meter->driver_ammeters[driver] = ammeters;
}

void meter_wire_led(struct meter *meter, size_t led, int ammeter)
{
    meter->led_ammeters[led] = ammeter;
}

void meter_start(struct meter *meter)
{
    struct circuit *circuit = meter->circuit;
    circuit_settle(circuit);
    circuit->meter = meter;
    circuit->meter_follow = follow;
    meter->start_ps = circuit->events->now_ps;
    for (guint i = 0; i < circuit->islands->len; i++)
        follow(circuit->islands->pdata[i], NULL);
    events_schedule(circuit->events, &meter->window, meter->start_ps + meter->window_ps);
}

void meter_free(struct meter *meter)
{
    events_cancel(meter->circuit->events, &meter->window);
    meter->circuit->meter = NULL;
    g_array_unref(meter->ammeters);
    g_free(meter->driver_ammeters);
    g_free(meter->led_ammeters);
    g_free(meter->examined_crowds);
    g_free(meter);
}
