/* The bench's end of bench_api/inspection.h. */
#include "bench_api/inspection.h"

#include <string.h>

#include "base/random.h"
#include "bench/ammeters.h"
#include "bench/model_port.h"
#include "bench/parts/bus_monitor.h"

static struct {
    struct inspection_listener listener;
    struct ammeters *ammeters;
    struct event sample;
    uint64_t samples;
    struct dut *replayed;
} self;

static int64_t now_ps(void)
{
    return model_port_dut()->events.now_ps;
}

/* What an interrupt came in the middle of did not cause it. */
static void read_stack(const struct mcu_cause *cause, struct call_stack *stack)
{
    stack->addresses[0] = cause->pc;
    stack->count = 1;
    stack->vector = 0;
    for (int i = 0; i < cause->depth && !stack->vector; i++) {
        stack->vector = cause->frames[i].vector;
        if (!stack->vector)
            stack->addresses[stack->count++] = cause->frames[i].site;
    }
}

static void pin_changed(void *owner, int pin, enum drive drive, const struct mcu_cause *cause)
{
    struct call_stack stack;
    read_stack(cause, &stack);
    self.listener.pin_changed(self.listener.owner, ((struct dut *)owner)->events.now_ps, pin,
                              (enum pin_state)drive, &stack);
}

static void tell_taken(int pin, const char *peripheral, enum takeover_event event,
                       const struct mcu_cause *cause)
{
    struct call_stack stack;
    read_stack(cause, &stack);
    self.listener.pin_taken(self.listener.owner, now_ps(), pin, peripheral, event, &stack);
}

static void write_overridden(void *owner G_GNUC_UNUSED, int pin, const char *peripheral,
                             bool changes, const struct mcu_cause *cause)
{
    tell_taken(pin, peripheral, changes ? TAKEOVER_CHANGED : TAKEOVER_REWRITTEN, cause);
}

static void pin_claimed(void *owner G_GNUC_UNUSED, int pin, const struct mcu_cause *cause)
{
    tell_taken(pin, cause->peripheral, TAKEOVER_BEGINS, cause);
}

static void period_set(void *owner G_GNUC_UNUSED, unsigned vector, bool by_count,
                       const struct mcu_cause *cause)
{
    struct call_stack stack;
    read_stack(cause, &stack);
    self.listener.period_set(self.listener.owner, vector, by_count, &stack);
}

/* At uneven intervals, so that the samples cannot keep step with a scan. */
static void take_sample(void *owner)
{
    struct dut *dut = owner;
    struct mcu_cause cause;
    struct call_stack stack;
    double share = 0.5 + (double)(random_mix(++self.samples) % 1024) / 1024;
    events_schedule(&dut->events, &self.sample, now_ps() + ps_from_s(share * INSPECTION_SAMPLE_S));
    mcu_present_cause(dut->mcu, &cause);
    read_stack(&cause, &stack);
    self.listener.sampled(self.listener.owner, now_ps(), &stack);
}

/* A fault may name a range of pins, as "R1..B2": the first stands for them. */
static int net_of(const struct part *part, const char *pin)
{
    for (int i = 0; i < PART_MAX_PINS && part->type->pins[i].name; i++) {
        size_t length = strlen(part->type->pins[i].name);
        if (g_str_has_prefix(pin, part->type->pins[i].name) && strchr(".", pin[length]))
            return part->pins[i].nets[0];
    }
    return NETLIST_UNCONNECTED;
}

static void bus_fault(const struct part *part, const struct bus_fault *fault, const char *text)
{
    struct bus_report report = {
        part->name,        part->type->name, fault->pin, fault->rule, net_of(part, fault->pin),
        fault->measured_s, fault->allowed_s, text};
    self.listener.bus_fault(self.listener.owner, now_ps(), &report);
}

static void start(const struct inspection_listener *listener, const struct overload_rule *rule)
{
    struct dut *dut = model_port_dut();
    self.listener = *listener;
    self.ammeters = ammeters_new(dut, rule, &self.listener);
    self.sample = (struct event){.fire = take_sample, .owner = dut};
    self.samples = 0;
    bus_divert_faults(bus_fault);
    if (!dut->mcu)
        return;
    mcu_observe(dut->mcu, &(struct mcu_observer){.pin_changed = pin_changed,
                                                 .write_overridden = write_overridden,
                                                 .pin_claimed = pin_claimed,
                                                 .period_set = period_set,
                                                 .owner = dut});
    events_schedule(&dut->events, &self.sample, now_ps());
}

static const struct ammeter_reading *read_ammeters(size_t *count)
{
    return ammeters_read(self.ammeters, count);
}

/* The board runs on while the rig closes, and what it then does wrong has been told already. */
static void ignore_fault(const struct part *part G_GNUC_UNUSED,
                         const struct bus_fault *fault G_GNUC_UNUSED,
                         const char *text G_GNUC_UNUSED)
{
}

static void stop(void)
{
    struct dut *dut = model_port_dut();
    events_cancel(&dut->events, &self.sample);
    if (dut->mcu)
        mcu_observe(dut->mcu, NULL);
    bus_divert_faults(ignore_fault);
    g_clear_pointer(&self.ammeters, ammeters_free);
}

static bool open_replay(const int *nets, size_t count, GError **error)
{
    struct bench_setup setup = {0};
    if (!bench_setup_import(&setup, error))
        return false;
    self.replayed = dut_new_replayed(&setup, nets, count, error);
    bench_setup_clear(&setup);
    model_port_attach(self.replayed);
    return self.replayed;
}

static void replay(const struct replayed_change *changes, size_t count, int64_t until_ps,
                   replay_listener *taken, void *owner)
{
    struct dut *dut = self.replayed;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || changes[i].time_ps != changes[i - 1].time_ps) {
            circuit_settle(dut->circuit);
            events_run_until(&dut->events, MAX(changes[i].time_ps, dut->events.now_ps));
        }
        taken(owner, &changes[i]);
        driver_set(dut->replay_drivers[changes[i].pin], (enum drive)changes[i].state);
    }
    circuit_settle(dut->circuit);
    dut_set_supply(dut, dut->board->supply_v);
    events_run_until(&dut->events, MAX(until_ps, dut->events.now_ps));
}

static void close_replay(void)
{
    model_port_attach(NULL);
    bus_set_resolution(0);
    g_clear_pointer(&self.replayed, dut_free);
}

extern const struct inspection_port pixelrig_inspection_port;
const struct inspection_port pixelrig_inspection_port = {
    open_replay, replay, bus_set_resolution, close_replay, start, read_ammeters, stop};
