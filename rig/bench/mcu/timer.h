/*
 * A timer/counter: its counting (timer.c) and its registers (timer_registers.c). As in the
 * datasheet's timing diagrams, whatever belongs to a count happens at the tick that leaves it.
 */
#pragma once

#include "bench/mcu/core.h"

enum shape {
    SHAPE_PLAIN, /* normal and CTC */
    SHAPE_FAST_PWM,
    SHAPE_PHASE_CORRECT,     /* new compare values come at TOP */
    SHAPE_FREQUENCY_CORRECT, /* and here at BOTTOM */
};

enum {
    TOP_OCRA = -1,
    TOP_ICR = -2,
};

struct mode {
    enum shape shape;
    int top;
};

enum output_mode {
    OUTPUT_OFF,
    OUTPUT_TOGGLE,
    OUTPUT_CLEAR,
    OUTPUT_SET,
};

struct timer_channel {
    const struct channel_layout *layout;
    enum output_mode output;
    bool pwm;
    uint32_t compare, buffered;
    struct pin_claim pin, complement;
};

struct timer {
    struct mcu *mcu;
    const struct timer_layout *layout;
    struct mode mode;
    uint32_t count, most;
    uint32_t capture;  /* ICR */
    uint8_t temporary; /* the high byte of a 16-bit access */
    bool falling;
    bool just_written; /* a write to the count blocks any match at the next tick */

    bool running; /* from the prescaler */
    bool counts_edges, counts_rising;
    unsigned prescale_shift;
    uint64_t origin_cycle; /* when the prescaler was last reset */
    uint64_t tick;         /* the prescaler's count at which `count` holds */
    uint64_t due_tick;     /* of the pending event */
    struct event event;

    int channel_count;
    struct timer_channel channels[TIMER_CHANNELS];
};

static inline bool timer_has_two_slopes(const struct timer *timer)
{
    return timer->mode.shape >= SHAPE_PHASE_CORRECT;
}

/* Brings the count up to a cycle by which no event of this timer is due. */
void timer_catch_up(struct timer *timer, uint64_t cycle);
void timer_schedule(struct timer *timer);
void timer_fire(void *owner);

/* One tick. The caller settles the circuit, here and after the next. */
void timer_step(struct timer *timer);
void timer_force_match(struct timer *timer, struct timer_channel *channel);

/* timer_modes.c. The count must have caught up. */
void timer_read_clock(struct timer *timer, uint64_t cycle);
void timer_read_mode(struct timer *timer);
