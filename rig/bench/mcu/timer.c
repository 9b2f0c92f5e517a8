/*
 * Counting, with compare outputs at their exact cycle. A timer is not stepped through its period:
 * it jumps to the next count at which anything can be seen to happen.
 */
#include "bench/mcu/timer.h"

static uint32_t top_of(const struct timer *timer)
{
    if (timer->mode.top == TOP_OCRA)
        return timer->channels[0].compare;
    return timer->mode.top == TOP_ICR ? timer->capture : (uint32_t)timer->mode.top;
}

/* The count whose leaving is the channel's match. */
static uint32_t match_count(const struct timer *timer, const struct timer_channel *channel,
                            uint32_t top)
{
    if (!timer->layout->short_pulses || !channel->pwm || channel->compare >= top)
        return channel->compare;
    return channel->compare ? channel->compare - 1 : top;
}

/* In CTC mode only a count that runs to the counter's end does. */
static bool overflows_at_top(const struct timer *timer, uint32_t top)
{
    return timer->mode.shape != SHAPE_PLAIN || top == timer->most ||
           (timer->layout->kind == TIMER_HIGH_SPEED && !timer->layout->clears_at_top.mask);
}

/* A flag that is set and masked can be raised again unseen. */
static bool is_noticed(const struct mcu *mcu, const struct interrupt *interrupt)
{
    return bits_any(mcu, interrupt->enable) || !bits_any(mcu, interrupt->flag);
}

/* Ticks to the next one that matters, or 0 if the timer can go round unseen. */
static uint32_t ticks_to_next(const struct timer *timer)
{
    if (timer->just_written)
        return 1;
    const struct timer_layout *layout = timer->layout;
    uint32_t top = top_of(timer);
    uint32_t count = timer->count;
    uint32_t before = timer->falling ? count : (count > top ? timer->most : top) - count;
    bool seen = count > top ||
                (overflows_at_top(timer, top) && is_noticed(timer->mcu, &layout->overflow)) ||
                (timer->mode.top == TOP_ICR && layout->captured.vector &&
                 is_noticed(timer->mcu, &layout->captured));
    for (int i = 0; i < timer->channel_count; i++) {
        const struct timer_channel *channel = &timer->channels[i];
        seen = seen || channel->buffered != channel->compare;
        uint32_t at = match_count(timer, channel, top);
        if (channel->output == OUTPUT_OFF &&
            (!is_noticed(timer->mcu, &channel->layout->match) || (at > top && count <= top)))
            continue;
        seen = true;
        before = MIN(before, timer->falling ? count - at : at - count); /* huge if it is behind */
    }
    if ((!seen || before > 0) && !shortcut_take(timer->mcu->shortcuts, SHORTCUT_TIMER_JUMPS))
        return 1;
    return seen ? before + 1 : 0;
}

static bool level_at_match(const struct timer *timer, const struct timer_channel *channel)
{
    if (channel->output == OUTPUT_TOGGLE)
        return !channel->pin.high;
    return (channel->output == OUTPUT_SET) != (channel->pwm && timer->falling);
}

static void set_output(struct timer *timer, struct timer_channel *channel, bool high)
{
    if (channel->output == OUTPUT_OFF || high == channel->pin.high)
        return;
    ports_drive(timer->mcu, &channel->pin, high);
    if (channel->layout->complement_pin)
        ports_drive(timer->mcu, &channel->complement, !high);
}

void timer_force_match(struct timer *timer, struct timer_channel *channel)
{
    set_output(timer, channel, level_at_match(timer, channel));
}

/*
 * A PWM output's level as the count wraps or turns, with the compare value that then holds. On two
 * slopes this is the datasheet's change without a match, which keeps pulses symmetric about BOTTOM.
 */
static bool level_at_update(const struct timer *timer, const struct timer_channel *channel,
                            bool high)
{
    bool in_pulse = channel->compare > 0;
    if (timer->mode.shape == SHAPE_FAST_PWM)
        in_pulse = in_pulse || !timer->layout->short_pulses;
    else if (channel->compare > top_of(timer))
        return high;
    else if (timer->mode.shape == SHAPE_PHASE_CORRECT)
        in_pulse = channel->compare == top_of(timer);
    return in_pulse == (channel->output == OUTPUT_CLEAR);
}

/* Moves the count on and raises its flags. True if the compare values are due to be renewed. */
static bool advance(struct timer *timer, uint32_t top)
{
    const struct timer_layout *layout = timer->layout;
    uint32_t count = timer->count;
    bool misses_top = timer->just_written && timer->mode.top < 0 && !timer_has_two_slopes(timer);
    bool at_top = count == top && !timer->falling && !misses_top;
    if (at_top && timer->mode.top == TOP_ICR)
        interrupts_set_flag(timer->mcu, layout->captured.vector, true);
    if (timer_has_two_slopes(timer)) {
        if (count == 0 && (timer->falling || at_top))
            interrupts_set_flag(timer->mcu, layout->overflow.vector, true);
        timer->falling = count > 0 && (timer->falling || at_top);
        if (count > 0 || !at_top)
            timer->count = (timer->falling ? count - 1 : count + 1) & timer->most;
        return timer->mode.shape == SHAPE_PHASE_CORRECT ? at_top : count == 0;
    }
    if (count == timer->most || (at_top && overflows_at_top(timer, top)))
        interrupts_set_flag(timer->mcu, layout->overflow.vector, true);
    timer->count = at_top ? 0 : (count + 1) & timer->most;
    return timer->count == 0;
}

void timer_step(struct timer *timer)
{
    uint32_t top = top_of(timer);
    uint32_t left = timer->count;
    bool renews = advance(timer, top);
    for (int i = 0; i < timer->channel_count; i++) {
        struct timer_channel *channel = &timer->channels[i];
        bool high = channel->pin.high;
        if (left == match_count(timer, channel, top) && !timer->just_written) {
            interrupts_set_flag(timer->mcu, channel->layout->match.vector, true);
            high = level_at_match(timer, channel);
        }
        if (renews && channel->pwm) {
            channel->compare = channel->buffered;
            if (channel->output >= OUTPUT_CLEAR)
                high = level_at_update(timer, channel, high);
        }
        set_output(timer, channel, high);
    }
    timer->just_written = false;
}

void timer_schedule(struct timer *timer)
{
    uint32_t ticks = timer->running ? ticks_to_next(timer) : 0;
    timer->due_tick = timer->tick + ticks;
    if (ticks)
        core_schedule(timer->mcu, &timer->event,
                      timer->origin_cycle + (timer->due_tick << timer->prescale_shift));
    else
        events_cancel(timer->mcu->events, &timer->event);
}

static void slide(struct timer *timer, uint64_t ticks)
{
    timer->count += (uint32_t)(timer->falling ? -ticks : ticks);
}

void timer_fire(void *owner)
{
    struct timer *timer = owner;
    slide(timer, timer->due_tick - timer->tick - 1);
    timer->tick = timer->due_tick;
    timer_step(timer);
    timer_schedule(timer);
    circuit_settle(timer->mcu->circuit);
}

static void go_round(struct timer *timer, uint64_t ticks)
{
    uint32_t top = top_of(timer);
    if (!timer_has_two_slopes(timer)) {
        timer->count = (uint32_t)((timer->count + ticks) % (top + 1));
    } else if (top > 0) {
        uint64_t phase = (timer->falling ? 2 * top - timer->count : timer->count) + ticks;
        phase = (phase - 1) % (2 * (uint64_t)top) + 1;
        timer->falling = phase > top;
        timer->count = (uint32_t)(timer->falling ? 2 * (uint64_t)top - phase : phase);
    }
}

void timer_catch_up(struct timer *timer, uint64_t cycle)
{
    uint64_t tick = (cycle - timer->origin_cycle) >> timer->prescale_shift;
    if (!timer->running || cycle < timer->origin_cycle || tick <= timer->tick)
        return;
    if (timer->event.pending) {
        tick = MIN(tick, timer->due_tick - 1);
        slide(timer, tick - timer->tick);
    } else {
        go_round(timer, tick - timer->tick);
    }
    timer->tick = tick;
}
