/*
 * The part of the model view that `pixelrig inspect` adds: the pins with the code that moved them,
 * the currents, and the faults that parts see on their buses. It also takes a capture's pins into
 * the circuit. As with the rest of the model view, nothing that comes back is a measurement.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* The name under which the bench's library exports its struct inspection_port. */
#define INSPECTION_PORT_SYMBOL "pixelrig_inspection_port"

/* In the order of the bench's enum drive. */
enum pin_state {
    PIN_FLOATING,
    PIN_LOW,
    PIN_HIGH,
    PIN_PULLED_UP,
    PIN_STATES,
};

enum {
    CALL_STACK_MOST = 17
};

/* An instruction and the calls that led to it, as far out as main() or an interrupt's handler. */
struct call_stack {
    uint32_t count;
    uint32_t vector; /* of that interrupt, or 0 */
    uint32_t addresses[CALL_STACK_MOST];
};

enum ammeter_kind {
    AMMETER_SUPPLY,
    AMMETER_PIN,
    AMMETER_PORT,
    AMMETER_PACKAGE,
    AMMETER_LED,
    AMMETER_FIGHT, /* a pin's current while another output drives its net the other way */
};

/* One current. Its text is good until the inspection stops. */
struct ammeter_reading {
    enum ammeter_kind kind;
    const char *part, *name; /* "U1" and "Q3"; the part is "" for a capture's pins */
    int net;                 /* of a pin; else -1 */
    int row, column;         /* of an LED of the display; else -1 */
    double limit_a;          /* the absolute maximum; 0 if none is known */
    double mean_limit_a;     /* likewise, for the mean */
    double peak_a, mean_a;
    double worst_mean_a; /* over any GAUGE_WINDOW_S */
    double over_s;       /* in all, above the allowed share of limit_a */
    bool overloaded;     /* the listener has been told so */
};

#define AMMETER_WINDOW_S 0.1

struct bus_report {
    const char *part, *part_type, *pin, *rule;
    int net;                      /* of that pin, or -1 */
    double measured_s, allowed_s; /* NAN for a fault of framing */
    const char *text;
};

/* An LED that carries less than it would if the others on one of its lines were dark. */
struct dimming {
    int row, column, net, lit;
    double current_a, alone_a;
};

enum takeover_event {
    TAKEOVER_BEGINS,    /* a peripheral takes the pin from its port */
    TAKEOVER_CHANGED,   /* firmware changes its PORT bit, to no effect */
    TAKEOVER_REWRITTEN, /* it writes that bit as it stood, perhaps only for its neighbours' sake */
};

/* Arguments are good only during a call. Times are the bench's. */
struct inspection_listener {
    void (*pin_changed)(void *owner, int64_t time_ps, int pin, enum pin_state state,
                        const struct call_stack *stack);

    void (*pin_taken)(void *owner, int64_t time_ps, int pin, const char *peripheral,
                      enum takeover_event event, const struct call_stack *stack);

    /* Firmware sets how often a timer's interrupt comes: by its count, or else its prescaler. */
    void (*period_set)(void *owner, unsigned vector, bool by_count, const struct call_stack *stack);

    /* Where the firmware is, about every INSPECTION_SAMPLE_S. */
    void (*sampled)(void *owner, int64_t time_ps, const struct call_stack *stack);

    void (*bus_fault)(void *owner, int64_t time_ps, const struct bus_report *report);

    /* Once for an ammeter, when it has been over a limit for long enough: from `since_ps` until
     * now.
     */
    void (*overloaded)(void *owner, int64_t since_ps, int64_t time_ps,
                       const struct ammeter_reading *ammeter);

    /* Each is worse than the last. */
    void (*dimmed)(void *owner, int64_t time_ps, const struct dimming *dimming);
    void *owner;
};

#define INSPECTION_SAMPLE_S 200e-6

struct overload_rule {
    double share; /* of each absolute maximum that is allowed */
    double time_s;
    double supply_a; /* the most that the supply gives; 0 if that is not known */
};

struct replayed_change {
    int64_t time_ps;
    int pin; /* an index into the nets that the board was opened with */
    enum pin_state state;
};

typedef void replay_listener(void *owner, const struct replayed_change *change);

struct inspection_port {
    /* Builds the exported setup's board with no rig, and these nets driven from outside. */
    bool (*open_replay)(const int *nets, size_t count, GError **error);

    /*
     * Changes of one time take effect together, just after `taken` has been told of each. The
     * supply comes on after those of the first call. The board then runs on until `until_ps`.
     */
    void (*replay)(const struct replayed_change *changes, size_t count, int64_t until_ps,
                   replay_listener *taken, void *owner);

    /* Parts give each time at their pins the benefit of this much doubt. */
    void (*set_resolution)(int64_t resolution_ps);
    void (*close_replay)(void);

    /* On a running bench, or a replay, before the board has power. */
    void (*start)(const struct inspection_listener *listener, const struct overload_rule *rule);
    const struct ammeter_reading *(*read_ammeters)(size_t *count);
    void (*stop)(void);
};
