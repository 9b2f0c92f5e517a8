/*
 * What a part finds wrong at its pins. A time under the datasheet's minimum is reported. The chip
 * still follows it down to half that minimum, as typical chips do; past that it loses the edge.
 */
#pragma once

#include "bench/circuit/shift_chain.h"
#include "bench/parts/part_model.h"

#define NS(count) ((count)*PS_PER_NS)

/* The time of an edge that has not come yet. */
#define LONG_AGO_PS (INT64_MIN / 4)

struct bus_fault {
    const char *pin;
    const char *rule;             /* a constant, such as "setup time" or "frame length" */
    double measured_s, allowed_s; /* NAN for a fault of framing */
};

struct bus_monitor {
    const struct part *part;
    const struct circuit *circuit;
    const struct events *events;
    bool silent; /* another chip on the same wires speaks for it */
    struct bus_fault reported[12];
    size_t reported_count;
};

struct bus_monitor bus_monitor_at(const struct part_site *site);

/* Every fault of timing or framing goes through here. A part tells of each pin's rule once. */
void part_bus_fault(struct bus_monitor *monitor, struct bus_fault fault, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* The listener gets every fault in place of the bench's warnings; NULL ends that. */
typedef void bus_fault_listener(const struct part *part, const struct bus_fault *fault,
                                const char *text);
void bus_divert_faults(bus_fault_listener *listener);

/* For a capture: each time at the pins may truly be this much longer or shorter. */
void bus_set_resolution(int64_t resolution_ps);

bool bus_report_short(struct bus_monitor *monitor, const char *pin, const char *rule,
                      int64_t measured_ps, int64_t least_ps);

/* Checks the time from `since_ps` until now. False if it is too short for the chip to follow. */
static inline bool bus_check_least(struct bus_monitor *monitor, const char *pin, const char *rule,
                                   int64_t since_ps, int64_t least_ps)
{
    int64_t measured_ps = monitor->events->now_ps - since_ps;
    return measured_ps >= least_ps || bus_report_short(monitor, pin, rule, measured_ps, least_ps);
}

/* A clock, and the data lines that its rising edge takes. */
struct clocked_timing {
    const char *clock, *data;
    int64_t high_ps, low_ps, period_ps, setup_ps;
};

struct clocked_input {
    struct bus_monitor *monitor;
    const struct clocked_timing *timing;
    int64_t rise_ps, fall_ps, data_ps;
    unsigned data, earlier_data; /* a bit for each line: now, and before data_ps */
    bool high;                   /* the clock's level, as the chip took it */
};

static inline struct clocked_input clocked_input_of(struct bus_monitor *monitor,
                                                    const struct clocked_timing *timing)
{
    return (struct clocked_input){monitor, timing, LONG_AGO_PS, LONG_AGO_PS, LONG_AGO_PS};
}

/* An input_listener for the data lines, whose owner is the struct clocked_input. */
void clocked_data_changed(void *owner, int line, bool high);

/* True at a rising edge that the chip follows; *data is then what it takes. */
static inline bool clocked_take_edge(struct clocked_input *input, bool high, unsigned *data)
{
    struct bus_monitor *monitor = input->monitor;
    const struct clocked_timing *timing = input->timing;
    int64_t now_ps = monitor->events->now_ps;
    input->high = high;
    if (!high) {
        bus_check_least(monitor, timing->clock, "high time", input->rise_ps, timing->high_ps);
        input->fall_ps = now_ps;
        return false;
    }
    if (!bus_check_least(monitor, timing->clock, "low time", input->fall_ps, timing->low_ps) ||
        !bus_check_least(monitor, timing->clock, "period", input->rise_ps, timing->period_ps))
        return false;
    input->rise_ps = now_ps;
    bool in_time =
        bus_check_least(monitor, timing->data, "setup time", input->data_ps, timing->setup_ps);
    *data = in_time ? input->data : input->earlier_data;
    return true;
}

/* The start of a shift stage: the clock's net, the data's, and their limits. */
struct shift_stage clocked_shift_stage(const struct clocked_input *input);

/* For a stage that takes a whole byte, whose pulses are within those limits. */
static inline void clocked_note_pulses(struct clocked_input *input,
                                       const struct clock_pulses *pulses)
{
    input->rise_ps = pulses->last_rise_ps;
    input->fall_ps = pulses->last_fall_ps;
    input->high = pulses->idles_high;
}

/* Chips of one family that pass data on from `out` to `in`, and share `latch`. */
struct chain_pins {
    const char *in, *out, *latch;
};

struct chain_position {
    int index; /* from the MCU's end */
    bool last;
};

struct chain_position chain_find_position(const struct part *part, const struct chain_pins *pins);

/* For a frame of `sent` bits, words or pixels, where the chain holds another number. */
void bus_report_length(struct bus_monitor *monitor, const char *pin, long sent, long held,
                       const char *unit);
