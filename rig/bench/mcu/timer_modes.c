/* What a timer's control registers ask for: its clock, its waveform and its outputs. */
#include "bench/mcu/timer.h"
#include "bench/warning.h"

enum {
    SOURCE_FALLING_EDGE = 6,
    SOURCE_RISING_EDGE = 7,
    NOISE_CANCELLER = 1 << 7,
    SLEEP_POWER_SAVE = 3, /* in the mode's low bits; extended standby has them too */
};

/* The datasheet's "Waveform Generation Mode" tables. A reserved mode has no TOP here. */
/* clang-format off */
static const struct mode narrow_modes[8] = {
    {SHAPE_PLAIN, 0xff},     {SHAPE_PHASE_CORRECT, 0xff},
    {SHAPE_PLAIN, TOP_OCRA}, {SHAPE_FAST_PWM, 0xff},
    {0},                     {SHAPE_PHASE_CORRECT, TOP_OCRA},
    {0},                     {SHAPE_FAST_PWM, TOP_OCRA},
};
static const struct mode wide_modes[16] = {
    {SHAPE_PLAIN, 0xffff},              {SHAPE_PHASE_CORRECT, 0xff},
    {SHAPE_PHASE_CORRECT, 0x1ff},       {SHAPE_PHASE_CORRECT, 0x3ff},
    {SHAPE_PLAIN, TOP_OCRA},            {SHAPE_FAST_PWM, 0xff},
    {SHAPE_FAST_PWM, 0x1ff},            {SHAPE_FAST_PWM, 0x3ff},
    {SHAPE_FREQUENCY_CORRECT, TOP_ICR}, {SHAPE_FREQUENCY_CORRECT, TOP_OCRA},
    {SHAPE_PHASE_CORRECT, TOP_ICR},     {SHAPE_PHASE_CORRECT, TOP_OCRA},
    {SHAPE_PLAIN, TOP_ICR},             {0},
    {SHAPE_FAST_PWM, TOP_ICR},          {SHAPE_FAST_PWM, TOP_OCRA},
};
/* clang-format on */

static bool has_clock(const struct timer *timer)
{
    const struct mcu *mcu = timer->mcu;
    bool stays_awake = timer->layout->clocks == CLOCKS_ASYNCHRONOUS &&
                       (mcu->sleep_mode & SLEEP_POWER_SAVE) == SLEEP_POWER_SAVE;
    return !bits_any(mcu, timer->layout->power_off) && (!mcu->sleep_mode || stays_awake);
}

void timer_read_clock(struct timer *timer, uint64_t cycle)
{
    static const unsigned shifts[][8] = {
        [CLOCKS_SHARED] = {0, 0, 3, 6, 8, 10}, [CLOCKS_ASYNCHRONOUS] = {0, 0, 3, 5, 6, 7, 8, 10}};
    struct mcu *mcu = timer->mcu;
    const struct timer_layout *layout = timer->layout;
    unsigned source = has_clock(timer) ? bits_value(mcu, layout->clock_select) : 0;
    if (source && bits_any(mcu, layout->other_clock)) {
        bench_warn("%s is clocked from %s, which the bench lacks, and stands still", layout->name,
                   layout->kind == TIMER_HIGH_SPEED ? "the PLL" : "a watch crystal (AS2)");
        source = 0;
    }
    timer->counts_edges = layout->clocks == CLOCKS_SHARED && source >= SOURCE_FALLING_EDGE;
    timer->counts_rising = source == SOURCE_RISING_EDGE;
    if (timer->counts_edges)
        ports_watch(mcu, pin_of(layout->clock_pin), PERIPHERAL_TIMERS, true);
    timer->prescale_shift =
        layout->clocks == CLOCKS_BINARY ? MAX(source, 1) - 1 : shifts[layout->clocks][source];
    bool halted = timer->prescale_shift > 0 && bits_any(mcu, layout->prescaler_hold) &&
                  bits_any(mcu, layout->prescaler_reset);
    timer->running = source && !timer->counts_edges && !halted;
    timer->tick = (cycle - timer->origin_cycle) >> timer->prescale_shift;
}

static struct mode high_speed_mode(const struct timer *timer, unsigned number)
{
    const struct timer_layout *layout = timer->layout;
    for (int i = 0; i < timer->channel_count; i++)
        if (bits_any(timer->mcu, layout->channels[i].pwm))
            return (struct mode){number ? SHAPE_FREQUENCY_CORRECT : SHAPE_FAST_PWM, TOP_ICR};
    bool clears = !layout->clears_at_top.mask || bits_any(timer->mcu, layout->clears_at_top);
    return (struct mode){SHAPE_PLAIN, clears ? TOP_ICR : (int)timer->most};
}

static void warn_if_taken(const struct mcu *mcu, const struct pin_claim *claim)
{
    const char *other = claim->pin == CHIP_NO_PIN ? NULL : mcu_pin_owner(mcu, claim->pin);
    if (other)
        bench_warn("%s and %s are both connected to %s; the bench gives it to the later one", other,
                   claim->owner, chip_pin_name(claim->pin).text);
}

static void read_output(struct timer *timer, struct timer_channel *channel)
{
    struct mcu *mcu = timer->mcu;
    bool high_speed = timer->layout->kind == TIMER_HIGH_SPEED;
    channel->pwm =
        high_speed ? bits_any(mcu, channel->layout->pwm) : timer->mode.shape != SHAPE_PLAIN;
    channel->output = bits_value(mcu, channel->layout->output_mode);
    bool pwm_toggles = channel->pwm && channel->output == OUTPUT_TOGGLE;
    if (pwm_toggles && high_speed) /* there it asks for the complement on a second pin */
        channel->output = OUTPUT_CLEAR;
    else if (pwm_toggles && (channel != timer->channels || timer->mode.top > 0))
        channel->output = OUTPUT_OFF;
    if (!channel->pwm)
        channel->compare = channel->buffered;
    if (channel->output != OUTPUT_OFF && channel->pin.use == PIN_RELEASED)
        warn_if_taken(mcu, &channel->pin);
    ports_claim(mcu, &channel->pin, channel->output == OUTPUT_OFF ? PIN_RELEASED : PIN_LEVEL);
    ports_claim(mcu, &channel->complement, pwm_toggles && high_speed ? PIN_LEVEL : PIN_RELEASED);
}

/* Firmware passes through reserved modes as it sets one bit after another; they count as normal. */
void timer_read_mode(struct timer *timer)
{
    const struct timer_layout *layout = timer->layout;
    unsigned number = bits_joined(timer->mcu, layout->waveform);
    if (layout->kind == TIMER_HIGH_SPEED)
        timer->mode = high_speed_mode(timer, number);
    else
        timer->mode = (layout->kind == TIMER_16_BIT ? wide_modes : narrow_modes)[number];
    if (!timer->mode.top)
        timer->mode.top = (int)timer->most;
    if (layout->kind == TIMER_16_BIT &&
        bits_any(timer->mcu, (struct bits){layout->capture_rising.address, NOISE_CANCELLER}))
        bench_warn("the firmware turns on %s's noise canceller (ICNC), which the bench does not "
                   "model",
                   layout->name);
    timer->falling = timer->falling && timer_has_two_slopes(timer);
    for (int i = 0; i < timer->channel_count; i++)
        read_output(timer, &timer->channels[i]);
}
