/*
 * Currents over time. An ammeter sums the currents of some drivers or LEDs, in any islands, and
 * keeps its peak and its mean. Each solution's currents are worked out once, and remembered with
 * it.
 */
#pragma once

#include "bench/circuit/circuit.h"

struct meter;

enum {
    METER_SUPPLY, /* the first ammeter: all that leaves VCC */
    METER_NONE = -1,
};

struct ammeter {
    double limit_a, mean_limit_a; /* INFINITY for none */
    int64_t timeout_ps;           /* how long it may be over limit_a, in all */

    int64_t present_na, since_ps, over_ps;
    double peak_a, charge_c, window_start_c, worst_mean_a;
    bool overloaded;
};

/* The ammeters that a driver's current goes to; METER_NONE for none. */
struct driver_ammeters {
    int own, contention;
    int sourcing[2], sinking[2];
};

struct meter_listener {
    void (*overloaded)(void *owner, int ammeter, int64_t since_ps);

    /* `lit` LEDs are on at `net`, and this one would carry `alone_a` without the others. */
    void (*crowded)(void *owner, const struct led *led, int net, int lit, double alone_a);
    void *owner;
};

/* Drivers and LEDs are numbered in the order in which they were added to the circuit. */
size_t circuit_driver_count(const struct circuit *circuit);
size_t circuit_led_count(const struct circuit *circuit);
int circuit_driver_net(const struct circuit *circuit, size_t driver);
size_t led_number(const struct led *led);
void *led_tag(const struct led *led);

/* For a finished circuit, which can have one in its life. Means are also taken over `window_s`. */
struct meter *meter_new(struct circuit *circuit, double window_s,
                        const struct meter_listener *listener);
void meter_free(struct meter *meter);

int meter_add_ammeter(struct meter *meter);
struct ammeter *meter_ammeter(struct meter *meter, int ammeter);
void meter_wire_driver(struct meter *meter, size_t driver, struct driver_ammeters ammeters);
void meter_wire_led(struct meter *meter, size_t led, int ammeter);

/* After the wiring. */
void meter_start(struct meter *meter);

/* What the supply gives to parts beside the circuit's elements. */
void meter_set_other_load(struct meter *meter, double ampere);

/* Brings every ammeter up to the present, and returns the time since the start. */
double meter_catch_up(struct meter *meter);
