/* The controller's pins, of the firmware or of a capture: their latest changes, and their totals.
 */
#pragma once

#include "bench_api/inspection.h"
#include "board/board.h"

struct pin {
    char *name; /* as its user would call it; NULL for a number that is no pin */
    int net;    /* or NETLIST_UNCONNECTED */
    bool feeds_display;

    enum pin_state state, logged_from; /* now; and before the log's first change */
    int64_t since_ps;
    int64_t state_ps[PIN_STATES]; /* until since_ps */
    int64_t shortest_high_ps, longest_high_ps;
    uint64_t changes, rises;
    uint32_t stack; /* of its last change */
};

struct pin_change {
    int64_t time_ps;
    uint32_t stack;
    uint16_t pin;
    uint8_t state;
};

struct pin_log {
    const struct board *board;
    struct pin *pins;
    size_t pin_count;
    struct pin_change *changes; /* of the pins that have a net */
    size_t count, room, most;
    int64_t from_ps; /* nothing is known of earlier times */
};

/* With a pin for each of the MCU's. */
void pin_log_init_mcu(struct pin_log *log, const struct board *board);

/* With a pin for each of these channels. */
void pin_log_init_channels(struct pin_log *log, const struct board *board, const char *const *names,
                           const int *nets, size_t count);
void pin_log_clear(struct pin_log *log);

void pin_log_add(struct pin_log *log, int64_t time_ps, int number, enum pin_state state,
                 uint32_t stack);
void pin_log_forget(struct pin_log *log, double before_s);

/* The index of the first change after that time. */
size_t pin_log_find(const struct pin_log *log, double time_s);

/* The last change by that time of a pin that is marked in `pins`; or NULL. */
const struct pin_change *pin_log_last(const struct pin_log *log, const bool *pins, double time_s);

/* How long a pin has been in that state, in all, by `now_s`. */
double pin_time_s(const struct pin *pin, enum pin_state state, double now_s);

/* The pin on that net; or NULL. */
const struct pin *pin_log_on_net(const struct pin_log *log, int net);
