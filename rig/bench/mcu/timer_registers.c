/* The timers as firmware and the pins reach them. */
#include "bench/mcu/timer.h"

struct timers {
    struct timer timers[MOST_TIMERS];
    int count;
};

static void write_flags(void *state, struct register_write write)
{
    struct timer *timer = state;
    (void)write;
    timer_catch_up(timer, timer->mcu->avr->cycle);
    timer_schedule(timer);
}

/* The reset bit clears itself, unless TSM holds it. */
static void follow_prescaler_reset(struct timer *timer, struct register_write write)
{
    const struct timer_layout *layout = timer->layout;
    if (write.address != layout->prescaler_reset.address)
        return;
    if ((write.value | write.old) & layout->prescaler_reset.mask)
        timer->origin_cycle = timer->mcu->avr->cycle;
    if (!bits_any(timer->mcu, layout->prescaler_hold))
        bits_put(timer->mcu, layout->prescaler_reset, false);
}

static void write_control(void *state, struct register_write write)
{
    struct timer *timer = state;
    struct mcu *mcu = timer->mcu;
    cause_note(mcu, timer->layout->name);
    struct bits prescaler = timer->layout->clock_select;
    if (mcu->causes && write.address == prescaler.address &&
        (write.value ^ write.old) & prescaler.mask)
        causes_tell_period(mcu, timer->layout, false);
    timer_catch_up(timer, mcu->avr->cycle);
    follow_prescaler_reset(timer, write);
    timer_read_clock(timer, mcu->avr->cycle);
    timer_read_mode(timer);
    for (int i = 0; i < timer->channel_count; i++) {
        struct timer_channel *channel = &timer->channels[i];
        if (bits_any(mcu, channel->layout->force) && !channel->pwm)
            timer_force_match(timer, channel);
        bits_put(mcu, channel->layout->force, false);
    }
    timer_schedule(timer);
}

static void write_high_byte(void *state, struct register_write write)
{
    struct timer *timer = state;
    timer->temporary = write.value;
    timer->mcu->data[write.address] = write.old;
}

/* With a fixed TOP, the bits of a compare value above it are dropped. */
static uint32_t word_written(struct timer *timer, struct register_write write)
{
    const struct timer_layout *layout = timer->layout;
    if (layout->kind != TIMER_16_BIT)
        return bits_value(timer->mcu, layout->high_bits) << 8 | write.value;
    uint32_t word = (uint32_t)timer->temporary << 8 | write.value;
    if (write.address != layout->count && write.address != layout->capture && timer->mode.top > 0)
        word &= (uint32_t)timer->mode.top;
    timer->mcu->data[write.address + 1] = (uint8_t)(word >> 8);
    return word;
}

/* A compare value is often written before the mode that makes it TOP. */
static bool sets_period(const struct timer *timer, uint16_t address)
{
    return address == timer->layout->count || address == timer->layout->capture ||
           (address == timer->channels[0].layout->compare &&
            (timer->mode.top == TOP_OCRA || timer->mode.shape == SHAPE_PLAIN));
}

static void write_value(void *state, struct register_write write)
{
    struct timer *timer = state;
    uint32_t word = word_written(timer, write);
    cause_note(timer->mcu, timer->layout->name);
    if (timer->mcu->causes && word > 0 && sets_period(timer, write.address))
        causes_tell_period(timer->mcu, timer->layout, true);
    timer_catch_up(timer, timer->mcu->avr->cycle);
    if (write.address == timer->layout->count) {
        timer->count = word;
        timer->just_written = true;
    } else if (write.address == timer->layout->capture) {
        timer->capture = word;
    }
    for (int i = 0; i < timer->channel_count; i++) {
        struct timer_channel *channel = &timer->channels[i];
        if (write.address == channel->layout->compare)
            channel->buffered = word;
        if (!channel->pwm)
            channel->compare = channel->buffered;
    }
    timer_schedule(timer);
}

static uint8_t read_value(avr_t *avr, avr_io_addr_t address, void *state)
{
    struct timer *timer = state;
    timer_catch_up(timer, avr->cycle);
    uint32_t word = address == timer->layout->count ? timer->count : timer->capture;
    timer->temporary = (uint8_t)(word >> 8);
    if (timer->layout->high_bits.mask)
        avr->data[timer->layout->high_bits.address] = timer->temporary;
    return (uint8_t)word;
}

static uint8_t read_high_byte(avr_t *avr, avr_io_addr_t address, void *state)
{
    (void)avr;
    (void)address;
    return ((struct timer *)state)->temporary;
}

static void notice(void *state, int pin, bool high)
{
    struct timers *timers = state;
    for (struct timer *timer = timers->timers; timer < timers->timers + timers->count; timer++) {
        const struct timer_layout *layout = timer->layout;
        if (timer->counts_edges && pin == pin_of(layout->clock_pin) && high == timer->counts_rising)
            timer_step(timer);
        if (pin == pin_of(layout->capture_pin) && timer->mode.top != TOP_ICR &&
            high == bits_any(timer->mcu, layout->capture_rising)) {
            timer_catch_up(timer, core_event_cycle(timer->mcu));
            timer->capture = timer->count;
            interrupts_set_flag(timer->mcu, layout->captured.vector, true);
        }
    }
}

static void follow_sleep(void *state)
{
    struct timers *timers = state;
    for (struct timer *timer = timers->timers; timer < timers->timers + timers->count; timer++) {
        timer_catch_up(timer, timer->mcu->avr->cycle);
        timer_read_clock(timer, timer->mcu->avr->cycle);
        timer_schedule(timer);
    }
}

static void take_value(struct timer *timer, uint16_t address, bool changes_by_itself)
{
    struct mcu *mcu = timer->mcu;
    if (!address)
        return;
    registers_watch(mcu, address, write_value, timer);
    registers_gate(mcu, address, timer->layout->power_off, timer->layout->name);
    if (changes_by_itself)
        registers_on_read(mcu, address, read_value, timer);
    if (timer->layout->kind != TIMER_16_BIT)
        return;
    registers_watch(mcu, address + 1, write_high_byte, timer);
    if (changes_by_itself)
        registers_on_read(mcu, address + 1, read_high_byte, timer);
}

static void attach_one(struct timer *timer)
{
    struct mcu *mcu = timer->mcu;
    const struct timer_layout *layout = timer->layout;
    const struct bits controls[] = {layout->clock_select, layout->waveform[0],
                                    layout->prescaler_reset, layout->power_off,
                                    layout->other_clock};
    for (size_t i = 0; i < G_N_ELEMENTS(controls); i++)
        registers_watch(mcu, controls[i].address, write_control, timer);
    registers_gate(mcu, layout->clock_select.address, layout->power_off, layout->name);
    registers_watch(mcu, layout->overflow.enable.address, write_flags, timer);
    registers_watch(mcu, layout->overflow.flag.address, write_flags, timer);
    interrupts_add(mcu, layout->overflow, FLAG_CLEARED_ON_ENTRY);
    interrupts_add(mcu, layout->captured, FLAG_CLEARED_ON_ENTRY);
    take_value(timer, layout->count, true);
    take_value(timer, layout->capture, true);
    ports_watch(mcu, pin_of(layout->capture_pin), PERIPHERAL_TIMERS, true);
    for (int i = 0; i < TIMER_CHANNELS && layout->channels[i].compare; i++) {
        const struct channel_layout *channel = &layout->channels[timer->channel_count++];
        take_value(timer, channel->compare, false);
        registers_watch(mcu, channel->output_mode.address, write_control, timer);
        registers_watch(mcu, channel->force.address, write_control, timer);
        interrupts_add(mcu, channel->match, FLAG_CLEARED_ON_ENTRY);
    }
}

static void *attach(struct mcu *mcu, const struct mcu_setup *setup)
{
    struct timers *timers = g_new0(struct timers, 1);
    (void)setup;
    for (int i = 0; i < MOST_TIMERS && mcu->layout->timers[i].name; i++) {
        timers->timers[timers->count++] = (struct timer){mcu, &mcu->layout->timers[i]};
        attach_one(&timers->timers[i]);
    }
    return timers;
}

static void reset(void *state)
{
    struct timers *timers = state;
    for (struct timer *timer = timers->timers; timer < timers->timers + timers->count; timer++) {
        const struct timer_layout *layout = timer->layout;
        events_cancel(timer->mcu->events, &timer->event);
        *timer = (struct timer){
            .mcu = timer->mcu,
            .layout = layout,
            .most = layout->kind == TIMER_16_BIT ? 0xffff
                                                 : (uint32_t)layout->high_bits.mask << 8 | 0xff,
            .capture = layout->kind == TIMER_HIGH_SPEED ? 0xff : 0,
            .origin_cycle = timer->mcu->avr->cycle,
            .event = {.fire = timer_fire, .owner = timer},
            .channel_count = timer->channel_count,
        };
        for (int i = 0; i < timer->channel_count; i++)
            timer->channels[i] = (struct timer_channel){
                .layout = &layout->channels[i],
                .pin = {layout->name, pin_of(layout->channels[i].pin)},
                .complement = {layout->name, pin_of(layout->channels[i].complement_pin), true},
            };
        timer_read_mode(timer);
    }
}

const struct peripheral peripheral_timers = {attach, reset, notice, follow_sleep};
