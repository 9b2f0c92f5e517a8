#include "bench/usb/bench.h"

#include <libusb.h>
#include <signal.h>

#include "bench/host_clock.h"
#include "bench/usb/descriptors.h"
#include "bench/usb/transfer.h"

#define DEFAULT_COMMAND_PS (150 * PS_PER_NS)    /* assumed; see the gpio-time fault */
#define LONGEST_RUN_OUT_PS (250000 * PS_PER_US) /* a command can wait for ever */
#define AFTERMATH_PS (50000 * PS_PER_US)

static struct {
    struct virtual_rig *rig;
    struct bench_setup setup; /* the rig may point into it */
    GArray *faults;           /* of struct rig_fault */
    struct bench_adapter adapters[BENCH_ADAPTERS];
    struct open_pins open_pins;
} bench;

/* What lasts from one bench to the next. Times here are summed over them all. */
static struct {
    int64_t earlier_benches_ps;
    int64_t struck_until_ps;  /* unplugs and signals up to here have happened */
    int64_t stalled_until_ps; /* and stalls up to here */
    int64_t paused_until_ps;  /* and the host's pauses */
    bool unplugged;
} process = {.struck_until_ps = -1, .stalled_until_ps = -1, .paused_until_ps = -1};

struct bench_adapter *bench_adapter(enum bench_adapter_index index)
{
    return &bench.adapters[index];
}

static const struct rig_fault *fault_at(unsigned index)
{
    return &g_array_index(bench.faults, struct rig_fault, index);
}

/* The last one given, or NULL. */
static const struct rig_fault *find_fault(enum rig_fault_kind kind)
{
    for (unsigned i = bench.faults->len; i-- > 0;)
        if (fault_at(i)->kind == kind)
            return fault_at(i);
    return NULL;
}

static bool read_faults(GError **error)
{
    bench.faults = g_array_new(FALSE, FALSE, sizeof(struct rig_fault));
    for (char **spec = bench.setup.faults; spec && *spec; spec++) {
        struct rig_fault fault;
        if (!rig_fault_claims(*spec))
            continue;
        if (!rig_fault_parse(*spec, &fault, error))
            return false;
        g_array_append_val(bench.faults, fault);
    }
    return true;
}

static void plug_in_adapters(void)
{
    const struct rig_fault *gpio_time = find_fault(RIG_FAULT_GPIO_TIME);
    int64_t command_ps = gpio_time ? ps_from_s(gpio_time->time_s) : DEFAULT_COMMAND_PS;
    bool stale = find_fault(RIG_FAULT_STALE_BYTES);
    struct bench_adapter *wired = bench_adapter(ADAPTER_WIRED);
    *wired = (struct bench_adapter){
        .present = !process.unplugged && !find_fault(RIG_FAULT_NO_ADAPTER),
        .serial = "VIRTUAL1",
        .address = 2,
        .ports = {2},
        .port_count = 1,
        .forbidden = find_fault(RIG_FAULT_FORBIDDEN),
        .busy = find_fault(RIG_FAULT_BUSY),
        .short_reads = find_fault(RIG_FAULT_SHORT_READS),
        .empty_reads = find_fault(RIG_FAULT_EMPTY_READS),
        .stale = {stale, stale},
        .kernel_driver = {true, true},
        .random = random_stream(bench.setup.seed, "usb"),
    };
    ft2232h_init(&wired->chip, pin_port_to_rig(bench.rig), command_ps);
    descriptors_choose(virtual_rig_has_one_channel(bench.rig));
    if (virtual_rig_has_one_channel(bench.rig))
        ft2232h_shrink_to_ft232h(&wired->chip);

    const struct rig_fault *twin = find_fault(RIG_FAULT_SECOND_ADAPTER);
    struct bench_adapter *second = bench_adapter(ADAPTER_SECOND);
    *second = (struct bench_adapter){
        .present = twin,
        .serial = "VIRTUAL2",
        .address = 4,
        .ports = {4, 2},
        .port_count = 2,
        .kernel_driver = {true, true},
    };
    if (twin && twin->serial[0])
        g_strlcpy(second->serial, twin->serial, sizeof second->serial);
    ft2232h_init(&second->chip, pin_port_to_nothing(&bench.open_pins), command_ps);
}

static void forget_setup(void)
{
    g_clear_pointer(&bench.faults, g_array_unref);
    bench_setup_clear(&bench.setup);
}

bool bench_is_running(void)
{
    return bench.rig;
}

int64_t bench_now_ps(void)
{
    return virtual_rig_now_ps(bench.rig);
}

static int64_t process_now_ps(void)
{
    return process.earlier_benches_ps + virtual_rig_now_ps(bench.rig);
}

static bool falls_within(const struct rig_fault *fault, int64_t after_ps, int64_t until_ps)
{
    int64_t time_ps = ps_from_s(fault->time_s);
    return time_ps > after_ps && time_ps <= until_ps;
}

/* `deadline_ps`, or the time of the next fault if that is sooner. Call strike() after it. */
static int64_t next_stop_ps(int64_t deadline_ps)
{
    for (unsigned i = 0; i < bench.faults->len; i++) {
        const struct rig_fault *fault = fault_at(i);
        if ((fault->kind == RIG_FAULT_UNPLUG || fault->kind == RIG_FAULT_SIGNAL) &&
            falls_within(fault, process.struck_until_ps, process.earlier_benches_ps + deadline_ps))
            deadline_ps = ps_from_s(fault->time_s) - process.earlier_benches_ps;
    }
    return deadline_ps;
}

static void end_transfers(struct bench_adapter *adapter)
{
    for (enum virtual_rig_channel channel = CHANNEL_A; channel <= CHANNEL_B; channel++)
        transfer_end_all(adapter, channel, LIBUSB_ERROR_NO_DEVICE);
}

static void unplug(void)
{
    end_transfers(bench_adapter(ADAPTER_WIRED));
    process.unplugged = true;
    bench_adapter(ADAPTER_WIRED)->present = false;
    ft2232h_reset(&bench_adapter(ADAPTER_WIRED)->chip);
}

static void send_signal(int number)
{
    /* A real rig outlives a killed host, so this one plays out what follows before it goes. */
    if (number == SIGKILL)
        bench_stop();
    raise(number);
}

/* Pulls the cable and raises the signals whose time has come. */
static void strike(void)
{
    int64_t after_ps = process.struck_until_ps;
    int64_t now_ps = process.struck_until_ps = process_now_ps();
    for (unsigned i = 0; i < bench.faults->len; i++) {
        const struct rig_fault *fault = fault_at(i);
        if (!falls_within(fault, after_ps, now_ps))
            continue;
        if (fault->kind == RIG_FAULT_UNPLUG)
            unplug();
        else if (fault->kind == RIG_FAULT_SIGNAL)
            send_signal(fault->signal_number);
    }
}

bool bench_start(GError **error)
{
    if (bench_setup_import(&bench.setup, error) && read_faults(error)) {
        bench.setup.start_s = s_from_ps(process.earlier_benches_ps);
        bench.rig = virtual_rig_new(&bench.setup, error);
    }
    if (!bench.rig) {
        forget_setup();
        return false;
    }
    plug_in_adapters();
    const struct rig_fault *host_time = find_fault(RIG_FAULT_HOST_TIME);
    host_clock_start(host_time ? host_time->factor : 0);
    strike();
    return true;
}

/* No packet moves, and the chip works on through its FIFOs. */
static void pass_time_without_usb(int64_t duration_ps)
{
    int64_t end_ps = bench_now_ps() + duration_ps;
    while (bench_now_ps() < end_ps) {
        ft2232h_run(&bench_adapter(ADAPTER_WIRED)->chip, next_stop_ps(end_ps));
        strike();
    }
}

/* The next fault of this kind that has come due since `*taken_until_ps`, or NULL. */
static const struct rig_fault *take_due(enum rig_fault_kind kind, int64_t *taken_until_ps)
{
    const struct rig_fault *first = NULL;
    for (unsigned i = 0; i < bench.faults->len; i++) {
        const struct rig_fault *fault = fault_at(i);
        if (fault->kind == kind && falls_within(fault, *taken_until_ps, process_now_ps()) &&
            (!first || fault->time_s < first->time_s))
            first = fault;
    }
    if (first)
        *taken_until_ps = ps_from_s(first->time_s);
    return first;
}

static void step(int64_t until_ps)
{
    struct bench_adapter *wired = bench_adapter(ADAPTER_WIRED);
    struct bench_adapter *second = bench_adapter(ADAPTER_SECOND);
    const struct rig_fault *stall = take_due(RIG_FAULT_STALL, &process.stalled_until_ps);
    if (stall) {
        transfer_postpone_all(wired, ps_from_s(stall->length_s));
        pass_time_without_usb(ps_from_s(stall->length_s));
        return;
    }
    /* The second adapter keeps its own time, and follows in small steps while it is in use. */
    if (transfer_any_pending(second))
        until_ps = MIN(until_ps, bench_now_ps() + BENCH_TURNAROUND_PS);
    transfer_step(wired, next_stop_ps(until_ps));
    while (second->present && ft2232h_now_ps(&second->chip) < bench_now_ps())
        transfer_step(second, bench_now_ps());
    strike();
}

static void run_until(int64_t until_ps)
{
    while (bench_now_ps() < until_ps)
        step(until_ps);
}

/* A pause that began in a wait has been running since; one that began in work puts the work off. */
static void hold_paused_host(bool was_waiting)
{
    for (const struct rig_fault *pause;
         (pause = take_due(RIG_FAULT_HOST_PAUSE, &process.paused_until_ps));) {
        int64_t from_ps = ps_from_s(pause->time_s) - process.earlier_benches_ps;
        run_until((was_waiting ? MAX(from_ps, 0) : bench_now_ps()) + ps_from_s(pause->length_s));
    }
}

void bench_charge_host(void)
{
    run_until(bench_now_ps() + host_clock_take_ps());
    hold_paused_host(false);
}

void bench_wait(int64_t until_ps, bool (*is_over)(const void *context), const void *context)
{
    while (bench_now_ps() < until_ps && !(is_over && is_over(context)))
        step(until_ps);
    hold_paused_host(true);
}

void bench_stop(void)
{
    for (enum bench_adapter_index i = 0; i < BENCH_ADAPTERS; i++) {
        struct bench_adapter *adapter = bench_adapter(i);
        end_transfers(adapter);
        for (GList *link; (link = g_queue_pop_head_link(&adapter->finished));)
            link->data = NULL;
    }
    struct bench_adapter *wired = bench_adapter(ADAPTER_WIRED);
    int64_t limit_ps = bench_now_ps() + LONGEST_RUN_OUT_PS;
    while (bench_now_ps() < limit_ps && ft2232h_run_queued(&wired->chip, next_stop_ps(limit_ps)))
        strike();
    pass_time_without_usb(AFTERMATH_PS);

    host_clock_start(0);
    process.earlier_benches_ps = process_now_ps();
    wired->present = bench_adapter(ADAPTER_SECOND)->present = false;
    g_clear_pointer(&bench.rig, virtual_rig_free);
    forget_setup();
}
