/*
 * The circuit's insides, shared by the files of this folder alone.
 *
 * Nets that elements join form an island; the rails and logic inputs do not join anything. Each
 * island is solved on its own, in two stages:
 *   steady.c     the driven nets, which settle within a CPU cycle, as a DC problem
 *   transient.c  the floating nets of a sensing island, through time, in charge.c's steps
 * Firmware repeats itself, so both results are remembered under a hash of what led to them.
 *
 * Calls go one way: build.c, circuit.c, island.c, and then the two stages.
 */
#pragma once

#include <stdint.h>

#include "bench/circuit/circuit.h"
#include "bench/circuit/junction.h"
#include "bench/circuit/memo.h"

/* A bit for each input of an island. Inputs of one net and one threshold share theirs. */
__extension__ typedef unsigned __int128 input_set;
#define INPUT_BIT(index) ((input_set)1 << (index))
enum {
    ISLAND_MAX_INPUTS = 128
};

/* Scratch space on the stack, with an element for each node and one to spare. */
#define NODE_ARRAY(type, island) g_newa(type, (gsize)(island)->node_count + 1)
#define ZEROED_NODE_ARRAY(type, island) g_newa0(type, (gsize)(island)->node_count + 1)

/* In a sensing island, a net with more than this to a rail floats; with less it is one with it. */
#define STRONG_OHM 2000.0

/* Elements hold net numbers until circuit_finish(), and node numbers of their island after it. */
struct driver {
    struct island *island;
    int net, node;
    enum drive drive;
    uint64_t keys[DRIVE_COUNT];
    struct driver_model model;
    size_t number; /* in the circuit, once it has a meter */
};

struct resistor {
    struct island *island;
    int nets[2], nodes[2];
    double ohm;
    bool is_leak; /* it keeps a net solvable, and pulls it nowhere */
    uint64_t salt;
};

struct current_source {
    struct island *island;
    int nets[2], nodes[2];
    double ampere;
    struct capacitor *capacitor; /* owned; only for the probe of one */
    uint64_t salt;
};

struct led {
    struct island *island;
    int nets[2], nodes[2]; /* anode, cathode */
    size_t index, number;  /* in its island; and in the circuit, once that has a meter */
    struct led_model model;
    struct junction junction;
    const struct charge_curve *charge;
    double photocurrent_a;
    void *tag; /* the observer's, or NULL */
    uint64_t salt;
};

struct input {
    int net, node;
    struct input_model model;
    input_listener *listener;
    void *owner;
    int index;
    struct input *next_alike; /* the next that shares its bit */
};

struct net {
    char *name;
    struct island *island; /* NULL for the rails */
    int node;
    double capacitance_f;
    int clamps;
    bool is_analog_input;
};

/* What an observer compares between two solutions. */
struct led_states {
    size_t lit_count;
    uint32_t *lit;    /* the LEDs that carry current */
    uint64_t pulls[]; /* a byte of enum pull for each node */
};

/* The solution for one setting of an island's drivers, resistors, sources and supply. */
struct steady {
    uint64_t key;
    input_set high, low; /* the inputs that it puts above and below their thresholds */
    int floating_count;  /* groups of floating nodes */
    int *group;          /* by node: its floating group, or -1 when driven */
    double *volts;       /* by node; driven ones only */
    float *led_a;
    bool dark;
    struct led_states *led_states; /* made when an observer first needs it */
    struct currents *currents;     /* likewise for a meter */
    struct network *network;       /* made when a transient first needs it */
    struct steady *successor; /* what came next last time: usually right, and saves a look-up */
};

struct transient;

struct island {
    struct circuit *circuit;
    int node_count; /* nodes 0 and 1 are the rails */
    int *nets;      /* by node */
    GPtrArray *drivers, *resistors, *sources, *leds, *inputs;
    struct capacitor *capacitor; /* or NULL */
    GArray *analog_nodes;        /* int */
    bool senses, has_leaks;
    bool guarded; /* a byte that is held back must be delivered before it changes */

    uint64_t key;       /* of everything that a steady solution depends on but the supply */
    uint64_t light_key; /* of the photocurrents */
    bool dirty;
    struct island *next_dirty;

    struct steady *steady;
    input_set levels;   /* of the inputs */
    input_set clocks;   /* the inputs that hear only of rises */
    double *held_volts; /* by node: as of the last change, for nodes that float now */

    struct transient *transient; /* NULL while nothing floats */
    int64_t transient_start_ps;
    size_t next_crossing;
    struct event event;
};

struct circuit {
    struct events *events;
    double supply_v, supply_ohm;
    uint64_t supply_key;
    int64_t power_on_ps;
    GArray *nets;
    GPtrArray *drivers, *resistors, *sources, *leds, *inputs, *islands, *curves, *shift_stages;
    struct shift_chain *shift_chain; /* or NULL */
    uint64_t salts;                  /* how many have been handed out */

    struct island *dirty;
    bool settling;
    struct memo steadies, transients;
    size_t remembered_bytes, memory_limit_bytes;

    circuit_listener *on_light, *on_change;
    void *light_owner, *change_owner;
    struct led_observer observer;
    struct meter *meter; /* or NULL */
    void (*meter_follow)(struct island *island, const struct steady *last);
    circuit_listener *catch_up; /* set while a byte is held back */
    void *catch_up_owner;
    struct shortcuts shortcuts;
};

#define NET(circuit, number) (&g_array_index((circuit)->nets, struct net, number))

static inline double input_rising_v(const struct input *input, double supply_v)
{
    return input->model.rising_share * supply_v + input->model.rising_v;
}

static inline double input_falling_v(const struct input *input, double supply_v)
{
    return input->model.falling_share * supply_v + input->model.falling_v;
}

/* Union-find over small integers; each starts as its own parent. The lower root wins. */
static inline int set_root(int *parents, int member)
{
    while (parents[member] != member)
        member = parents[member] = parents[parents[member]];
    return member;
}

static inline void set_join(int *parents, int a, int b)
{
    a = set_root(parents, a);
    b = set_root(parents, b);
    parents[MAX(a, b)] = MIN(a, b);
}

/* island.c */
struct island *island_new(struct circuit *circuit);
void island_free(struct island *island);
double island_voltage(struct island *island, int node);

/* Before each change of the island's elements. */
static inline void island_touch(struct island *island)
{
    if (island->dirty)
        return;
    if (island->guarded && island->circuit->catch_up)
        circuit_catch_up(island->circuit);
    island->dirty = true;
    island->next_dirty = island->circuit->dirty;
    island->circuit->dirty = island;
}

/* capacitor.c */
struct capacitor *capacitor_new(struct current_source *probe, double farad);
bool capacitors_place(struct circuit *circuit, GError **error);
void capacitor_follow(struct island *island); /* after each change of the island's steady */
double capacitor_offset_v(const struct island *island, int node);

/* steady.c. Its size is added to the circuit's count. */
struct steady *steady_solve(const struct island *island, uint64_t key);
void steady_free(void *steady);
void steady_find_pulls(const struct island *island, uint8_t *pulls);

/* What an LED would carry now if it were the only one on that node. */
double steady_alone_a(const struct island *island, const struct led *led, int node);

/* observer.c. The island has just gone from `last` (or NULL) to its present solution. */
void observer_tell(const struct island *island, const struct steady *last);
