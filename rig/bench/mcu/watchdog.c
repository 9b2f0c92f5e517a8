/* The watchdog: 16 ms, doubled for each step of its prescaler, at its oscillator's nominal rate. */
#include "bench/mcu/core.h"
#include "bench/warning.h"

enum {
    WDTCR_ENABLE = 1 << 3,
    WDTCR_UNLOCK = 1 << 4,
    WDTCR_INTERRUPT = 1 << 6,
    WDTCR_FLAG = 1 << 7,
    WDTCR_PRESCALE = 0x27,
    UNLOCKED_CYCLES = 4,
    LONGEST_STEP = 9,
};

#define SHORTEST_PERIOD_PS (16000 * PS_PER_US)

struct watchdog {
    struct mcu *mcu;
    const struct watchdog_layout *layout;
    uint64_t unlocked_until_cycle;
    int64_t kicked_ps;
    struct event due;
};

static int64_t deadline_ps(const struct watchdog *watchdog)
{
    unsigned step =
        bits_value(watchdog->mcu, (struct bits){watchdog->layout->control, WDTCR_PRESCALE});
    return watchdog->kicked_ps + (SHORTEST_PERIOD_PS << MIN(step, LONGEST_STEP));
}

static void schedule(struct watchdog *watchdog)
{
    struct events *events = watchdog->mcu->events;
    if (!(watchdog->mcu->data[watchdog->layout->control] & (WDTCR_ENABLE | WDTCR_INTERRUPT))) {
        events_cancel(events, &watchdog->due);
        return;
    }
    events_schedule(events, &watchdog->due, MAX(deadline_ps(watchdog), events->now_ps));
}

static void run_out(void *owner)
{
    struct watchdog *watchdog = owner;
    struct mcu *mcu = watchdog->mcu;
    uint8_t control = mcu->data[watchdog->layout->control];
    bool resets =
        (control & WDTCR_ENABLE) && (!(control & WDTCR_INTERRUPT) || control & WDTCR_FLAG);
    if (mcu->events->now_ps < deadline_ps(watchdog)) { /* it has been kicked since */
        schedule(watchdog);
    } else if (resets) {
        bench_warn("the watchdog ran out, and reset the MCU");
        mcu->reset(mcu, mcu->data[MCUSR] | RESET_BY_WATCHDOG);
    } else {
        interrupts_set_flag(mcu, watchdog->layout->vector, true);
        watchdog->kicked_ps = mcu->events->now_ps;
        schedule(watchdog);
    }
}

/* On the newer chips the watchdog stays on for as long as MCUSR blames it for a reset. */
static bool is_forced_on(const struct watchdog *watchdog)
{
    return watchdog->layout->vector && (watchdog->mcu->data[MCUSR] & RESET_BY_WATCHDOG);
}

static void write_control(void *state, struct register_write write)
{
    struct watchdog *watchdog = state;
    struct mcu *mcu = watchdog->mcu;
    struct bits enable = {write.address, WDTCR_ENABLE};
    bool unlocks = (write.value & WDTCR_UNLOCK) && (write.value & WDTCR_ENABLE);
    if (!watchdog->due.pending)
        watchdog->kicked_ps = mcu->events->now_ps;
    if (unlocks) {
        watchdog->unlocked_until_cycle = mcu->avr->cycle + UNLOCKED_CYCLES;
        watchdog->kicked_ps = mcu->events->now_ps;
    }
    if (is_forced_on(watchdog) ||
        ((write.old & WDTCR_ENABLE) && mcu->avr->cycle > watchdog->unlocked_until_cycle))
        bits_put(mcu, enable, true);
    schedule(watchdog);
}

void watchdog_kick(struct mcu *mcu)
{
    struct watchdog *watchdog = mcu->peripherals[PERIPHERAL_WATCHDOG];
    watchdog->kicked_ps = (int64_t)mcu->avr->cycle * mcu->cycle_ps;
}

void watchdog_notice_handler(struct mcu *mcu)
{
    uint16_t control = mcu->layout->watchdog.control;
    if (mcu->data[control] & WDTCR_ENABLE)
        bits_put(mcu, (struct bits){control, WDTCR_INTERRUPT}, false);
}

static void *attach(struct mcu *mcu, const struct mcu_setup *setup)
{
    const struct watchdog_layout *layout = &mcu->layout->watchdog;
    struct watchdog *watchdog = g_new(struct watchdog, 1);
    (void)setup;
    *watchdog = (struct watchdog){mcu, layout, .due = {.fire = run_out, .owner = watchdog}};
    interrupts_add(mcu,
                   (struct interrupt){layout->vector,
                                      {layout->control, WDTCR_INTERRUPT},
                                      {layout->control, WDTCR_FLAG}},
                   FLAG_CLEARED_ON_ENTRY);
    registers_protect(mcu, (struct bits){layout->control, layout->vector ? WDTCR_UNLOCK : 0xf0});
    registers_watch(mcu, layout->control, write_control, watchdog);
    return watchdog;
}

static void reset(void *state)
{
    struct watchdog *watchdog = state;
    bits_put(watchdog->mcu, (struct bits){watchdog->layout->control, WDTCR_ENABLE},
             is_forced_on(watchdog) && !watchdog->mcu->held);
    watchdog->kicked_ps = watchdog->mcu->events->now_ps;
    schedule(watchdog);
}

const struct peripheral peripheral_watchdog = {attach, reset};
