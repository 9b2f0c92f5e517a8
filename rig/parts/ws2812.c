/*
 * Chains of WS2812 and SK6812 pixels. Their datasheets changed from one revision to the next, so
 * each window here spans those of the revisions, as recalled. All of a chain's pixels dim by one
 * PWM clock, which is the worst case for the supply; real ones drift apart.
 */
#include "parts/pins.h"

static struct placement place_addressable(const struct part *part)
{
    enum led_colour order[4];
    bool white = part_colour_order(part, order) == 4;
    return place_sized(part, RGB_COLOURS | (white ? 1U << COLOUR_WHITE : 0));
}

#define ADDRESSABLE(name_, summary_)                                                     \
    {                                                                                    \
        .name = (name_), .summary = (summary_), .ratings = {.idle_pixel_a = 0.7e-3},     \
        .placement = place_addressable,                                                  \
        .pins = {ONE_PIN("DIN", NULL, "Data, at 800 kbit/s."),                           \
                 ONE_PIN("DOUT", "nc", "From the last pixel, to the next part's DIN.")}, \
        .parameters = {                                                                  \
            SIZE_PARAMETERS(NULL, NULL),                                                 \
            CHOICE("layout", layout_names, "rows",                                       \
                   "How the chain runs. A zigzag turns back at each end."),              \
            CHOICE("start", start_names, "top-left", "The corner of the first pixel."),  \
            CHOICE("order", colour_order_names, "GRB",                                   \
                   "Of a pixel's bytes. W is a fourth, white die."),                     \
            BUILTIN_LED_PARAMETERS,                                                      \
        },                                                                               \
    }

const struct part_type type_ws2812 = ADDRESSABLE("ws2812", "A chain of WS2812 or WS2812B pixels.");
const struct part_type type_sk6812 =
    ADDRESSABLE("sk6812", "A chain of SK6812 pixels, RGB or RGBW.");

#ifndef PINS_ONLY
#include "base/quantity.h"
#include "bench/parts/builtin_leds.h"
#include "bench/parts/bus_monitor.h"
#include "bench/parts/logic.h"

#define CLOCK_DEVIATION 0.03 /* assumed */
#define DOUT_DELAY_S 100e-9

/* The datasheets promise a reset only after much longer, but early chips take this as one. */
#define LATCH_PS (9 * PS_PER_US)

struct variant {
    int64_t least_zero_ps, most_zero_ps, least_one_ps, most_one_ps; /* high times */
    int64_t least_low_ps, reset_ps;
    double pwm_hz;
};

static const struct variant ws2812 = {NS(200), NS(550), NS(580), NS(1000), NS(220), NS(50000), 400};
static const struct variant sk6812 = {NS(150), NS(450),   NS(450), NS(1000),
                                      NS(200), NS(80000), 1200};

enum {
    FULL_LEVEL = 255,
    NO_CHANNEL = -1,
};

/* One die, in the order of the data. */
struct channel {
    struct die *die;
    uint8_t received, level;
    int next; /* with the same level */
};

struct chain {
    const struct variant *variant;
    struct events *events;
    struct builtin_leds leds;
    struct bus_monitor monitor;
    struct outputs dout;

    bool high, passing_on;
    int64_t rise_ps, fall_ps;
    long bits; /* of this frame */
    struct event latch;

    int64_t step_ps, period_start_ps; /* of the PWM, which has FULL_LEVEL steps */
    int step;                         /* the next at which a die changes */
    int first_at[FULL_LEVEL + 1];     /* a list of channels for each level */
    struct event pwm;

    int pixel_channels, channel_count;
    struct channel channels[];
};

static void switch_level(struct chain *chain, int level, bool on)
{
    for (int i = chain->first_at[level]; i != NO_CHANNEL; i = chain->channels[i].next)
        builtin_leds_switch(&chain->leds, chain->channels[i].die, on);
}

/* The next step at which a die goes off, or else the end of the period. */
static void schedule_after(struct chain *chain, int step)
{
    do
        step++;
    while (step < FULL_LEVEL && chain->first_at[step] == NO_CHANNEL);
    chain->step = step;
    events_schedule(chain->events, &chain->pwm, chain->period_start_ps + step * chain->step_ps);
    display_settle(chain->leds.display);
}

static void run_pwm(void *owner)
{
    struct chain *chain = owner;
    if (chain->step < FULL_LEVEL) {
        switch_level(chain, chain->step, false);
        schedule_after(chain, chain->step);
        return;
    }
    chain->period_start_ps = chain->events->now_ps;
    for (int level = 1; level < FULL_LEVEL; level++)
        switch_level(chain, level, true);
    schedule_after(chain, 0);
}

/* New levels take effect at once, wherever the PWM is in its period. */
static void show_levels(struct chain *chain)
{
    int64_t into_ps = chain->events->now_ps % (FULL_LEVEL * chain->step_ps);
    int step = (int)(into_ps / chain->step_ps);
    chain->period_start_ps = chain->events->now_ps - into_ps;
    for (int level = 0; level <= FULL_LEVEL; level++)
        chain->first_at[level] = NO_CHANNEL;
    for (int i = chain->channel_count; i-- > 0;) {
        struct channel *channel = &chain->channels[i];
        channel->next = chain->first_at[channel->level];
        chain->first_at[channel->level] = i;
        builtin_leds_switch(&chain->leds, channel->die, channel->level > step);
    }
    schedule_after(chain, step);
}

static void check_frame(struct chain *chain)
{
    int pixel_bits = 8 * chain->pixel_channels;
    long pixels = chain->channel_count / chain->pixel_channels;
    if (chain->bits > 8L * chain->channel_count && chain->dout.connected)
        return;
    if (chain->bits % pixel_bits)
        part_bus_fault(&chain->monitor, (struct bus_fault){"DIN", "pixel length", NAN, NAN},
                       "a frame ends after %ld bits, and a pixel takes %d; check RGB against RGBW, "
                       "and that no interrupt pauses the data",
                       chain->bits, pixel_bits);
    else if (chain->bits / pixel_bits > pixels)
        bus_report_length(&chain->monitor, "DIN", chain->bits / pixel_bits, pixels, "pixels");
}

/* It looks again for as long as data comes, which costs less than moving it at each bit. */
static void latch_when_quiet(void *owner)
{
    struct chain *chain = owner;
    if (chain->high)
        return;
    if (chain->events->now_ps < chain->fall_ps + LATCH_PS) {
        events_schedule(chain->events, &chain->latch, chain->fall_ps + LATCH_PS);
        return;
    }
    check_frame(chain);
    long whole = chain->bits / (8L * chain->pixel_channels) * chain->pixel_channels;
    for (long i = 0; i < MIN(whole, chain->channel_count); i++)
        chain->channels[i].level = chain->channels[i].received;
    chain->bits = 0;
    show_levels(chain);
}

static void report_high(struct chain *chain, int64_t high_ps, int64_t nearest_ps)
{
    const struct variant *variant = chain->variant;
    part_bus_fault(
        &chain->monitor,
        (struct bus_fault){"DIN", "high time", s_from_ps(high_ps), s_from_ps(nearest_ps)},
        "the high time is %s; a 0 takes %d to %d ns, and a 1 takes %d to %d ns",
        quantity_format(s_from_ps(high_ps), UNIT_SECOND).text,
        (int)(variant->least_zero_ps / PS_PER_NS), (int)(variant->most_zero_ps / PS_PER_NS),
        (int)(variant->least_one_ps / PS_PER_NS), (int)(variant->most_one_ps / PS_PER_NS));
}

static void take_pulse(struct chain *chain, int64_t high_ps)
{
    const struct variant *variant = chain->variant;
    bool one = 2 * high_ps > variant->most_zero_ps + variant->least_one_ps;
    int64_t nearest_ps = one ? CLAMP(high_ps, variant->least_one_ps, variant->most_one_ps)
                             : CLAMP(high_ps, variant->least_zero_ps, variant->most_zero_ps);
    if (llabs(high_ps - nearest_ps) > PS_PER_NS)
        report_high(chain, high_ps, nearest_ps);
    if (2 * high_ps < variant->least_zero_ps)
        return;
    if (chain->bits / 8 < chain->channel_count) {
        uint8_t *byte = &chain->channels[chain->bits / 8].received;
        *byte = (uint8_t)(*byte << 1 | one);
    }
    chain->bits++;
}

static void check_low(struct chain *chain, int64_t low_ps)
{
    const struct variant *variant = chain->variant;
    bus_check_least(&chain->monitor, "DIN", "low time", chain->fall_ps, variant->least_low_ps);
    if (low_ps < LATCH_PS || low_ps >= variant->reset_ps - variant->reset_ps / 1000)
        return;
    part_bus_fault(
        &chain->monitor,
        (struct bus_fault){"DIN", "reset time", s_from_ps(low_ps), s_from_ps(variant->reset_ps)},
        "it rests for %s: too long for a bit, so the data starts again at the first pixel, and "
        "too short for the reset of %s",
        quantity_format(s_from_ps(low_ps), UNIT_SECOND).text,
        quantity_format(s_from_ps(variant->reset_ps), UNIT_SECOND).text);
}

static void data_changed(void *owner, int index, bool high)
{
    (void)index;
    struct chain *chain = owner;
    int64_t now_ps = chain->events->now_ps;
    chain->high = high;
    if (high) {
        check_low(chain, now_ps - chain->fall_ps);
        chain->rise_ps = now_ps;
        chain->passing_on = chain->dout.connected && chain->bits >= 8L * chain->channel_count;
    } else if (circuit_powered_ps(chain->monitor.circuit) > 0) {
        take_pulse(chain, now_ps - chain->rise_ps);
        chain->fall_ps = now_ps;
        if (!chain->latch.pending)
            events_schedule(chain->events, &chain->latch, now_ps + LATCH_PS);
    }
    if (chain->passing_on)
        outputs_set(&chain->dout, high, ALL_OUTPUTS);
}

static void power_changed(void *owner, int index, bool on)
{
    (void)index;
    (void)on;
    struct chain *chain = owner;
    chain->bits = 0;
    chain->fall_ps = LONG_AGO_PS;
    for (int i = 0; i < chain->channel_count; i++)
        chain->channels[i].level = 0;
    show_levels(chain);
    events_cancel(chain->events, &chain->pwm);
    events_cancel(chain->events, &chain->latch);
    outputs_set(&chain->dout, 0, ALL_OUTPUTS);
}

static void *build(struct part_site *site)
{
    const struct part *part = site->part;
    const struct variant *variant = part_is(part, "sk6812") ? &sk6812 : &ws2812;
    enum led_colour colours[PIXEL_MAX_DIES];
    int each = part_colour_order(part, colours);
    int rows = part_count(part, "rows");
    int columns = part_count(part, "columns");
    int count = rows * columns * each;
    struct chain *chain = g_malloc0(sizeof *chain + (size_t)count * sizeof *chain->channels);
    *chain = (struct chain){
        .variant = variant,
        .events = site->events,
        .monitor = bus_monitor_at(site),
        .fall_ps = LONG_AGO_PS,
        .latch = {.fire = latch_when_quiet, .owner = chain},
        .step_ps = ps_from_s(spread_factor(&site->spread, CLOCK_DEVIATION) /
                             (variant->pwm_hz * FULL_LEVEL)),
        .pwm = {.fire = run_pwm, .owner = chain},
        .pixel_channels = each,
        .channel_count = count,
    };
    builtin_leds_init(&chain->leds, site, power_changed, chain);
    for (int i = 0; i < count; i++)
        chain->channels[i].die =
            builtin_leds_add(&chain->leds, site, chain_place(part, rows, columns, i / each),
                             colours[i % each], NULL);
    logic_listen(site, "DIN", &cmos_input, data_changed, chain, 0);
    outputs_init(&chain->dout, site, "DOUT", &hc_output, DOUT_DELAY_S);
    site->display->self_scanned = true;
    return chain;
}

static double supply_a(const void *state)
{
    return builtin_leds_supply_a(&((const struct chain *)state)->leds);
}

const struct part_model model_ws2812 = {.build = build, .supply_a = supply_a};
const struct part_model model_sk6812 = {.build = build, .supply_a = supply_a};
#endif
