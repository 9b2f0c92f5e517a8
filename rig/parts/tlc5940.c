/* The TLC5940, without its status data and EEPROM writes. Figures are recalled from TI's sheet. */
#include "parts/pins.h"

const struct part_type type_tlc5940 = {
    .name = "tlc5940",
    .summary = "Sixteen constant-current sinks with 12-bit PWM and dot correction.",
    .ratings = {.pins = {{"OUT", 0.13}}, .idle_a = 16e-3},
    .pins = {ONE_PIN("SIN", NULL, "Serial data, from the top bit of OUT15."),
             ONE_PIN("SCLK", NULL, "Shifts on its rising edge."),
             ONE_PIN("XLAT", NULL, "Latches while high."),
             ONE_PIN("BLANK", NULL, "High turns the outputs off, and resets the PWM counter."),
             ONE_PIN("GSCLK", NULL, "The PWM counter's clock."),
             ONE_PIN("VPRG", "GND", "High takes the data as dot correction."),
             ONE_PIN("DCPRG", "VCC", "Low uses the EEPROM's dot correction, which is full scale."),
             ONE_PIN("SOUT", "nc", "To the next chip's SIN."),
             {"OUT", 1, 16, NULL, "Cathodes, OUT0 first."}},
    .parameters = {QUANTITY("iref", UNIT_OHM, 300, 1e5, "2 kohm",
                            "From IREF to ground. An output sinks 39.06 V over this.")},
};

#ifndef PINS_ONLY
#include <string.h>

#include "bench/parts/bus_monitor.h"
#include "bench/parts/logic.h"

#define FULL_SCALE_V (1.24 * 31.5) /* over the resistor at IREF */
#define SINK_OHM 10.0              /* it regulates 60 mA from about 0.6 V */
#define CURRENT_DEVIATION 0.01
#define OUTPUT_DELAY_S 60e-9
#define SOUT_DELAY_S 25e-9
#define XLAT_HIGH_PS NS(20)

static const struct clocked_timing timing = {"SCLK", "SIN", NS(16), NS(16), NS(33), NS(5)};
static const struct chain_pins chain_pins = {"SIN", "SOUT", "XLAT"};

enum {
    CHANNELS = 16,
    GREY_BITS = 12,
    DOT_BITS = 6,
    REGISTER_BITS = CHANNELS * GREY_BITS,
    FULL_DOT = 63,
    LAST_COUNT = 4096,
};

enum input {
    INPUT_XLAT,
    INPUT_BLANK,
    INPUT_VPRG,
    INPUT_DCPRG,
    INPUT_COUNT,
};

struct tlc5940 {
    bool inputs[INPUT_COUNT];
    uint8_t bits[REGISTER_BITS]; /* a ring */
    size_t newest;
    unsigned grey[CHANNELS], dots[CHANNELS];
    unsigned count, next_change; /* of the PWM counter */
    double full_a[CHANNELS];

    struct chain_position position;
    long frame_bits;
    int64_t latch_rise_ps;
    struct random random;
    struct bus_monitor monitor;
    struct clocked_input input;
    struct outputs sinks, sout;
};

static unsigned dot_of(const struct tlc5940 *chip, int channel)
{
    return chip->inputs[INPUT_DCPRG] ? chip->dots[channel] : FULL_DOT;
}

/* An output is on from the first count after BLANK, for as many counts as its value. */
static void update_outputs(struct tlc5940 *chip)
{
    uint32_t on = 0;
    chip->next_change = chip->count == 0 ? 1 : LAST_COUNT;
    for (int i = 0; i < CHANNELS && chip->count > 0; i++)
        if (chip->count <= chip->grey[i] && dot_of(chip, i) > 0) {
            on |= 1U << i;
            chip->next_change = MIN(chip->next_change, chip->grey[i] + 1);
        }
    outputs_set(&chip->sinks, 0, on);
}

static void update_currents(struct tlc5940 *chip)
{
    for (int i = 0; i < CHANNELS; i++)
        if (chip->sinks.drivers[i] && dot_of(chip, i) > 0)
            driver_set_limit(chip->sinks.drivers[i], DRIVE_LOW,
                             chip->full_a[i] * dot_of(chip, i) / FULL_DOT);
}

static int word_bits(const struct tlc5940 *chip)
{
    return chip->inputs[INPUT_VPRG] ? DOT_BITS : GREY_BITS;
}

/* The bit that came `age` clocks before the newest. */
static unsigned bit_at(const struct tlc5940 *chip, int age)
{
    return chip->bits[(chip->newest + REGISTER_BITS - (size_t)age) % REGISTER_BITS];
}

static void latch(struct tlc5940 *chip)
{
    unsigned *values = chip->inputs[INPUT_VPRG] ? chip->dots : chip->grey;
    for (int i = 0; i < CHANNELS; i++) {
        values[i] = 0;
        for (int bit = 0; bit < word_bits(chip); bit++)
            values[i] |= bit_at(chip, i * word_bits(chip) + bit) << bit;
    }
    update_currents(chip);
    update_outputs(chip);
}

static void shift_clock_changed(void *owner, int index, bool high)
{
    (void)index;
    struct tlc5940 *chip = owner;
    unsigned bit = 0;
    if (!clocked_take_edge(&chip->input, high, &bit))
        return;
    chip->newest = (chip->newest + 1) % REGISTER_BITS;
    chip->bits[chip->newest] = (uint8_t)bit;
    chip->frame_bits++;
    outputs_set(&chip->sout, bit_at(chip, CHANNELS * word_bits(chip) - 1), ALL_OUTPUTS);
    if (chip->inputs[INPUT_XLAT])
        latch(chip);
}

static void grey_clock_rose(void *owner, int index, bool high)
{
    (void)index;
    struct tlc5940 *chip = owner;
    if (high && !chip->inputs[INPUT_BLANK] && chip->count < LAST_COUNT &&
        ++chip->count == chip->next_change)
        update_outputs(chip);
}

/* The datasheet asks for one clock more after dot correction, so that is no fault. */
static void check_frame(struct tlc5940 *chip)
{
    long held = (long)(chip->position.index + 1) * CHANNELS * word_bits(chip);
    if (chip->position.last && chip->frame_bits > 1 &&
        (chip->frame_bits < held || chip->frame_bits > held + 1))
        bus_report_length(&chip->monitor, "XLAT", chip->frame_bits, held, "bits");
    chip->frame_bits = 0;
}

static void input_changed(void *owner, int index, bool high)
{
    struct tlc5940 *chip = owner;
    chip->inputs[index] = high;
    if (index == INPUT_XLAT && high) {
        chip->latch_rise_ps = chip->monitor.events->now_ps;
        check_frame(chip);
        latch(chip);
    } else if (index == INPUT_XLAT) {
        bus_check_least(&chip->monitor, "XLAT", "high time", chip->latch_rise_ps, XLAT_HIGH_PS);
    } else if (index == INPUT_BLANK && high) {
        chip->count = 0;
        update_outputs(chip);
    } else if (index == INPUT_DCPRG) {
        update_currents(chip);
        update_outputs(chip);
    }
}

/* The grey values wake at random. So may dot correction, but firmware relies on full scale. */
static void power_on(void *state)
{
    struct tlc5940 *chip = state;
    memset(chip->bits, 0, sizeof chip->bits);
    for (int i = 0; i < CHANNELS; i++) {
        chip->grey[i] = (unsigned)(random_next(&chip->random) % LAST_COUNT);
        chip->dots[i] = FULL_DOT;
    }
    chip->count = 0;
    chip->frame_bits = 0;
    update_currents(chip);
    update_outputs(chip);
    outputs_set(&chip->sout, 0, ALL_OUTPUTS);
}

static void *build(struct part_site *site)
{
    static const char *const pins[INPUT_COUNT] = {"XLAT", "BLANK", "VPRG", "DCPRG"};
    static const struct driver_model sink = {.ohm = {[DRIVE_LOW] = SINK_OHM}};
    struct tlc5940 *chip = g_new0(struct tlc5940, 1);
    chip->position = chain_find_position(site->part, &chain_pins);
    chip->monitor = bus_monitor_at(site);
    chip->monitor.silent = chip->position.index > 0;
    chip->input = clocked_input_of(&chip->monitor, &timing);
    for (int input = 0; input < INPUT_COUNT; input++)
        logic_listen(site, pins[input], &cmos_input, input_changed, chip, input);
    logic_listen(site, "SIN", &cmos_input, clocked_data_changed, &chip->input, 0);
    logic_listen(site, "SCLK", &cmos_input, shift_clock_changed, chip, 0);
    struct input_model rising = cmos_input;
    rising.rising_only = true;
    logic_listen(site, "GSCLK", &rising, grey_clock_rose, chip, 0);
    outputs_init(&chip->sinks, site, "OUT", &sink, OUTPUT_DELAY_S);
    outputs_init(&chip->sout, site, "SOUT", &hc_output, SOUT_DELAY_S);
    for (int i = 0; i < CHANNELS; i++)
        chip->full_a[i] = FULL_SCALE_V / part_number(site->part, "iref") *
                          spread_factor(&site->spread, CURRENT_DEVIATION);
    chip->random = spread_for_noise(site->spread).random;
    return chip;
}

const struct part_model model_tlc5940 = {.build = build, .power_on = power_on};
#endif
