#include "bench/parts/bus_monitor.h"

#include "base/quantity.h"
#include "bench/warning.h"

/* A crystal's error must not put a bus that runs just at its limit past it. */
#define GRACE 0.001

/* Like the bench's warnings, these have no owner. */
static bus_fault_listener *fault_listener;
static int64_t time_resolution_ps;

void bus_divert_faults(bus_fault_listener *listener)
{
    fault_listener = listener;
}

void bus_set_resolution(int64_t resolution_ps)
{
    time_resolution_ps = resolution_ps;
}

struct bus_monitor bus_monitor_at(const struct part_site *site)
{
    return (struct bus_monitor){
        .part = site->part, .circuit = site->circuit, .events = site->events};
}

static bool is_new(struct bus_monitor *monitor, struct bus_fault fault)
{
    for (size_t i = 0; i < monitor->reported_count; i++)
        if (g_str_equal(monitor->reported[i].rule, fault.rule) &&
            g_str_equal(monitor->reported[i].pin, fault.pin))
            return false;
    if (monitor->reported_count == G_N_ELEMENTS(monitor->reported))
        return false;
    monitor->reported[monitor->reported_count++] = fault;
    return true;
}

void part_bus_fault(struct bus_monitor *monitor, struct bus_fault fault, const char *format, ...)
{
    /* Every pin moves at once as the supply comes and goes. */
    if (circuit_powered_ps(monitor->circuit) == 0 ||
        fabs(fault.measured_s - fault.allowed_s) < s_from_ps(time_resolution_ps) * (1 + GRACE) ||
        (!fault_listener && !is_new(monitor, fault)))
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *seen = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (fault_listener)
        fault_listener(monitor->part, &fault, seen);
    else
        bench_warn("%s (%s), pin %s: %s", monitor->part->name, monitor->part->type->name, fault.pin,
                   seen);
}

bool bus_report_short(struct bus_monitor *monitor, const char *pin, const char *rule,
                      int64_t measured_ps, int64_t least_ps)
{
    struct bus_fault fault = {pin, rule, s_from_ps(measured_ps), s_from_ps(least_ps)};
    if (!monitor->silent && fault.measured_s < fault.allowed_s * (1 - GRACE))
        part_bus_fault(monitor, fault, "the %s is %s, and must be at least %s", rule,
                       quantity_format(fault.measured_s, UNIT_SECOND).text,
                       quantity_format(fault.allowed_s, UNIT_SECOND).text);
    return 2 * (measured_ps + time_resolution_ps) >= least_ps;
}

void clocked_data_changed(void *owner, int line, bool high)
{
    struct clocked_input *input = owner;
    int64_t now_ps = input->monitor->events->now_ps;
    if (now_ps != input->data_ps)
        input->earlier_data = input->data;
    input->data = (input->data & ~(1U << line)) | (unsigned)high << line;
    input->data_ps = now_ps;
    /* It came with the clock, which was heard first. */
    if (now_ps == input->rise_ps)
        bus_report_short(input->monitor, input->timing->data, "setup time", 0,
                         input->timing->setup_ps);
}

struct shift_stage clocked_shift_stage(const struct clocked_input *input)
{
    const struct clocked_timing *timing = input->timing;
    return (struct shift_stage){.clock_net = part_net(input->monitor->part, timing->clock),
                                .data_net = part_net(input->monitor->part, timing->data),
                                .output_net = NETLIST_UNCONNECTED,
                                .least_pulse_ps = MAX(timing->high_ps, timing->low_ps),
                                .least_period_ps = timing->period_ps,
                                .setup_ps = timing->setup_ps};
}

static bool has_pin(const struct part *part, const char *name)
{
    for (int i = 0; i < PART_MAX_PINS; i++)
        if (g_strcmp0(part->type->pins[i].name, name) == 0)
            return true;
    return false;
}

/* The chip of the chain whose pin `theirs` is on this one's pin `ours`. */
static const struct part *find_neighbour(const struct part *part, const struct chain_pins *pins,
                                         const char *ours, const char *theirs)
{
    int net = part_net(part, ours);
    for (guint i = 0; net > NETLIST_VCC && i < part->netlist->parts->len; i++) {
        const struct part *other = part->netlist->parts->pdata[i];
        if (other != part && has_pin(other, theirs) && has_pin(other, pins->latch) &&
            part_net(other, theirs) == net &&
            part_net(other, pins->latch) == part_net(part, pins->latch))
            return other;
    }
    return NULL;
}

struct chain_position chain_find_position(const struct part *part, const struct chain_pins *pins)
{
    struct chain_position position = {0, !find_neighbour(part, pins, pins->out, pins->in)};
    int most = (int)part->netlist->parts->len; /* a ring has no first chip */
    while (position.index < most && (part = find_neighbour(part, pins, pins->in, pins->out)))
        position.index++;
    return position;
}

void bus_report_length(struct bus_monitor *monitor, const char *pin, long sent, long held,
                       const char *unit)
{
    if (sent > held)
        part_bus_fault(monitor, (struct bus_fault){pin, "chain length", NAN, NAN},
                       "the chain is too short: the firmware sends %ld %s in a frame, and it holds "
                       "%ld, so the rest are lost; check the display's size",
                       sent, unit, held);
    else
        part_bus_fault(
            monitor, (struct bus_fault){pin, "frame length", NAN, NAN},
            "the frame is too short: the chain holds %ld %s, and the firmware sends %ld, "
            "so its far end takes old data; check the display's size",
            held, unit, sent);
}
