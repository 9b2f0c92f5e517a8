/*
 * An event-driven circuit of nets, pin drivers, resistors, LEDs and threshold inputs. Parts add
 * their elements, circuit_finish() fixes the topology, and from then on parts change drivers and
 * call circuit_settle(). The circuit owns every element. docs/internals/bench.md explains the
 * method.
 */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "bench/events.h"
#include "bench/shortcuts.h"

enum {
    NET_GND,
    NET_VCC,
};

struct circuit;
struct driver;
struct resistor;
struct current_source;
struct led;

enum drive {
    DRIVE_FLOAT,
    DRIVE_LOW,
    DRIVE_HIGH,
    DRIVE_PULL_UP,
    DRIVE_COUNT,
};

/* An output stage: in each state a resistance to a rail, less a drop. 0 ohm means it cannot. */
struct driver_model {
    double ohm[DRIVE_COUNT];
    double drop_v[DRIVE_COUNT];
    double
        limit_a[DRIVE_COUNT]; /* it holds its current to this, while it has the volts; 0 for none */
};

/* An input switches at share * VCC + offset. */
struct input_model {
    double rising_share, rising_v;
    double falling_share, falling_v;
    bool rising_only; /* a clock: its listener ignores falls, and need not hear of them */
};

/* SPICE's diode parameters. */
struct led_model {
    double saturation_a;  /* IS */
    double emission;      /* N */
    double series_ohm;    /* RS */
    double capacitance_f; /* CJO */
    double potential_v;   /* VJ */
    double grading;       /* M */
    bool senses;          /* stored charge matters, so floating lines are followed in time */
};

/* Called when an input's level changes. It may change drivers. Inputs start low. */
typedef void input_listener(void *owner, int index, bool high);

struct circuit *circuit_new(struct events *events, double supply_v, double supply_ohm);

/* It also clears the event queue, since the events' owners end with it. */
void circuit_free(struct circuit *circuit);

/* The whole bench's. They start on. */
struct shortcuts *circuit_shortcuts(struct circuit *circuit);

int circuit_add_net(struct circuit *circuit, const char *name);
void circuit_add_clamps(struct circuit *circuit, int net);

/* A line's capacitance to ground counts once, however many parts state it. */
void circuit_set_capacitance(struct circuit *circuit, int net, double farad);

struct driver *circuit_add_driver(struct circuit *circuit, int net,
                                  const struct driver_model *model);
void circuit_add_input(struct circuit *circuit, int net, const struct input_model *model,
                       input_listener *listener, void *owner, int index);

/* A net whose voltage a part reads, even while it floats. */
void circuit_add_analog_input(struct circuit *circuit, int net);

/* INFINITY is an open circuit. */
struct resistor *circuit_add_resistor(struct circuit *circuit, int a, int b, double ohm);

/*
 * The LEDs on this net count while nothing drives it, so that current finds its way through two of
 * them in series, as it does in a charlieplexed matrix.
 */
void circuit_add_leak(struct circuit *circuit, int net);

/*
 * At most one among the nets that resistors join, with no LED there and a path to a rail from each
 * end. circuit_voltage() follows it through time; logic inputs see the settled voltages at once.
 */
void circuit_add_capacitor(struct circuit *circuit, int a, int b, double farad);

/* It takes current out of `from` and puts it into `to`, and starts at 0. */
struct current_source *circuit_add_current_source(struct circuit *circuit, int from, int to);
struct led *circuit_add_led(struct circuit *circuit, int anode, int cathode,
                            const struct led_model *model);

bool circuit_finish(struct circuit *circuit, GError **error);

/* Changes take effect together, at the next circuit_settle(). */
void driver_set(struct driver *driver, enum drive drive);

/* Each driver that has a bit in `which` goes high or low as those masks say, and else floats. */
void drivers_set(struct driver *const *drivers, uint32_t which, uint32_t high, uint32_t low);
void driver_set_limit(struct driver *driver, enum drive drive, double ampere); /* above 0 */
void resistor_set(struct resistor *resistor, double ohm);
void current_source_set(struct current_source *source, double ampere);
void led_set_photocurrent(struct led *led, double ampere);

/* At 0 V every driver floats and every input is low. */
void circuit_set_supply(struct circuit *circuit, double supply_v);

/* How long the supply has been on: 0 while it is off, and at the moment that it comes. */
int64_t circuit_powered_ps(const struct circuit *circuit);

/* Solves for the changes at the present bench time, and tells the inputs that switch. */
void circuit_settle(struct circuit *circuit);

/* Delivers the byte that a sender holds back, if any: see shift_chain.h. */
void circuit_catch_up(struct circuit *circuit);

/* The present values. A floating net keeps its last voltage. */
double circuit_voltage(struct circuit *circuit, int number);
double led_current_a(const struct led *led);

typedef void circuit_listener(void *owner);

/* Called after LED currents change. */
void circuit_watch_light(struct circuit *circuit, circuit_listener *listener, void *owner);

/* Where its drivers would take a net if no LED loaded it. */
enum pull {
    PULL_NONE,
    PULL_LOW,
    PULL_HIGH,
};

/* For the model view. It hears of the LEDs that have a tag, and of the nets of their islands. */
struct led_observer {
    void (*led_changed)(void *owner, void *tag, float ampere);
    void (*net_pulled)(void *owner, int net, enum pull pull);
    void *owner;
};

/* It is told at once of all that is lit or pulled now. NULL ends it. */
void circuit_observe_leds(struct circuit *circuit, const struct led_observer *observer);
void led_set_tag(struct led *led, void *tag);

/* `end` is 0 for the anode and 1 for the cathode. */
int led_net(const struct led *led, int end);

/* Called after every change, and at every step of a transient: for traces. */
void circuit_watch_all(struct circuit *circuit, circuit_listener *listener, void *owner);

int circuit_net_count(const struct circuit *circuit);
const char *circuit_net_name(const struct circuit *circuit, int net);
