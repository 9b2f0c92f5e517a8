/* The 74HC595, its power twin the TPIC6C595, and the 74HC164. */
#include "parts/pins.h"

#define SHIFT_595_PINS                                                         \
    {                                                                          \
        ONE_PIN("SER", NULL, "Serial data."),                                  \
            ONE_PIN("SRCLK", NULL, "Shifts on its rising edge."),              \
            ONE_PIN("RCLK", NULL, "Latches on its rising edge."),              \
            ONE_PIN("OE", "GND", "Output enable, active low."),                \
            ONE_PIN("SRCLR", "VCC", "Clears the shift register, active low."), \
            {"Q", 1, 8, NULL, "Outputs, from QA, where a bit enters."},        \
            ONE_PIN("QS", "nc", "Serial output, for the next chip."),          \
    }

const struct part_type type_74hc595 = {
    .name = "74hc595",
    .summary = "An 8-bit shift register with an output latch.",
    .output = {"Q", 0.035, 30, 0},
    .ratings = {.package_a = 0.07},
    .pins = SHIFT_595_PINS,
};

const struct part_type type_tpic6c595 = {
    .name = "tpic6c595",
    .summary = "A 595 with open-drain power outputs: a 1 sinks current.",
    .output = {"Q", 0.1, 7, 0, .slack = true},
    .pins = SHIFT_595_PINS,
};

const struct part_type type_74hc164 = {
    .name = "74hc164",
    .summary = "An 8-bit shift register with no latch: its outputs move as it shifts.",
    .output = {"Q", 0.025, 46, 0},
    .ratings = {.package_a = 0.05},
    .pins = {ONE_PIN("A", NULL, "Serial data, ANDed with B."),
             ONE_PIN("B", "VCC", "Serial data."),
             ONE_PIN("CLK", NULL, "Shifts on its rising edge."),
             ONE_PIN("CLR", "VCC", "Clear, active low."),
             {"Q", 1, 8, NULL, "Outputs, from QA, where a bit enters."}},
};

#ifndef PINS_ONLY
#include "bench/circuit/shift_chain.h"
#include "bench/parts/logic.h"

/* Typical, from a clock to an output; recalled from the datasheets. */
#define HC595_DELAY_S 17e-9 /* Nexperia's sheet gives 20 ns at 4.5 V and 16 ns at 6 V */
#define HC164_DELAY_S 23e-9
#define TPIC_DELAY_S 80e-9

/* The typical rDS(on) of TI's datasheet SLIS061A. */
static const struct driver_model tpic_output = {.ohm = {[DRIVE_LOW] = 7}};

enum input {
    INPUT_DATA,
    INPUT_DATA_B,
    INPUT_SHIFT,
    INPUT_LATCH,
    INPUT_DISABLE,
    INPUT_KEEP, /* low clears */
    INPUT_COUNT,
};

struct shift_register {
    bool inputs[INPUT_COUNT];
    bool latched, open_drain;
    uint32_t shifted, stored;
    uint32_t before_edge; /* what a latch clock that is tied to the shift clock takes */
    int64_t edge_ps;
    struct random random;
    struct outputs outputs, serial;
};

static void update_outputs(struct shift_register *chip)
{
    uint32_t levels = chip->latched ? chip->stored : chip->shifted;
    uint32_t enabled = chip->inputs[INPUT_DISABLE] ? 0 : ALL_OUTPUTS;
    if (chip->open_drain)
        outputs_set(&chip->outputs, 0, levels & enabled);
    else
        outputs_set(&chip->outputs, levels, enabled);
}

static void shift_to(struct shift_register *chip, uint32_t shifted)
{
    chip->shifted = chip->inputs[INPUT_KEEP] ? shifted & 0xff : 0;
    if (chip->latched)
        outputs_set(&chip->serial, chip->shifted >> 7, ALL_OUTPUTS);
    else
        update_outputs(chip);
}

static void input_changed(void *owner, int index, bool high)
{
    struct shift_register *chip = owner;
    int64_t now_ps = chip->outputs.events->now_ps;
    chip->inputs[index] = high;
    if (index == INPUT_SHIFT && high) {
        chip->before_edge = chip->shifted;
        chip->edge_ps = now_ps;
        shift_to(chip,
                 chip->shifted << 1 | (chip->inputs[INPUT_DATA] && chip->inputs[INPUT_DATA_B]));
    } else if (index == INPUT_KEEP && !high) {
        shift_to(chip, 0);
    } else if (index == INPUT_LATCH && high) {
        chip->stored = now_ps == chip->edge_ps ? chip->before_edge : chip->shifted;
        update_outputs(chip);
    } else if (index == INPUT_DISABLE) {
        update_outputs(chip);
    }
}

static uint8_t take_byte(void *state, uint8_t bits, const struct clock_pulses *pulses)
{
    (void)pulses;
    struct shift_register *chip = state;
    uint8_t pushed_out = (uint8_t)chip->shifted;
    chip->shifted = chip->inputs[INPUT_KEEP] ? bits : 0;
    outputs_drive(&chip->serial, chip->shifted >> 7, ALL_OUTPUTS);
    return pushed_out;
}

/* The 74HC parts have no power-on reset; the TPIC is given none either. */
static void power_on(void *state)
{
    struct shift_register *chip = state;
    chip->stored = random_next(&chip->random) & 0xff;
    shift_to(chip, (uint32_t)random_next(&chip->random));
    update_outputs(chip);
}

static struct shift_register *new_chip(struct part_site *site, const char *const pins[INPUT_COUNT])
{
    struct shift_register *chip = g_new0(struct shift_register, 1);
    chip->random = spread_for_noise(site->spread).random;
    chip->edge_ps = -1;
    for (int input = 0; input < INPUT_COUNT; input++) {
        struct input_model model = cmos_input;
        model.rising_only = input == INPUT_SHIFT || input == INPUT_LATCH;
        if (pins[input])
            logic_listen(site, pins[input], &model, input_changed, chip, input);
    }
    return chip;
}

static struct shift_register *new_595(struct part_site *site, const struct driver_model *output,
                                      double delay_s)
{
    static const char *const pins[INPUT_COUNT] = {"SER", NULL, "SRCLK", "RCLK", "OE", "SRCLR"};
    struct shift_register *chip = new_chip(site, pins);
    chip->inputs[INPUT_DATA_B] = true;
    chip->latched = true;
    chip->open_drain = output->ohm[DRIVE_HIGH] == 0;
    outputs_init(&chip->outputs, site, "Q", output, delay_s);
    outputs_init(&chip->serial, site, "QS", &hc_output, HC595_DELAY_S);
    const struct part *part = site->part;
    circuit_add_shift_stage(site->circuit,
                            &(struct shift_stage){
                                .clock_net = part_net(part, "SRCLK"),
                                .data_net = part_net(part, "SER"),
                                .output_net = part_net(part, "QS"),
                                .control_nets = {part_net(part, "RCLK"), part_net(part, "SRCLR")},
                                .output_delay_ps = chip->serial.delay_ps,
                                .take_byte = take_byte,
                                .chip = chip,
                            });
    return chip;
}

static void *build_hc595(struct part_site *site)
{
    return new_595(site, &hc_bus_output, HC595_DELAY_S);
}

static void *build_tpic(struct part_site *site)
{
    return new_595(site, &tpic_output, TPIC_DELAY_S);
}

static void *build_hc164(struct part_site *site)
{
    static const char *const pins[INPUT_COUNT] = {"A", "B", "CLK", NULL, NULL, "CLR"};
    struct shift_register *chip = new_chip(site, pins);
    outputs_init(&chip->outputs, site, "Q", &hc_output, HC164_DELAY_S);
    return chip;
}

const struct part_model model_74hc595 = {.build = build_hc595, .power_on = power_on};
const struct part_model model_tpic6c595 = {.build = build_tpic, .power_on = power_on};
const struct part_model model_74hc164 = {.build = build_hc164, .power_on = power_on};
#endif
