/* The 74HC138, the 74LS138 and the 74HC4514. */
#include "parts/pins.h"

#define DECODER_138_PINS                                                  \
    {                                                                     \
        {"A", 3, 3, NULL, "Address, least significant first."},           \
            ONE_PIN("G1", "VCC", "Enable, active high."),                 \
            ONE_PIN("G2A", "GND", "Enable, active low."),                 \
            ONE_PIN("G2B", "GND", "Enable, active low."),                 \
            {"Y", 1, 8, NULL, "Outputs from Y0; the chosen one is low."}, \
    }

const struct part_type type_74hc138 = {
    .name = "74hc138",
    .summary = "A 3-to-8 decoder.",
    .output = {"Y", 0.025, 42, 0},
    .ratings = {.package_a = 0.05},
    .pins = DECODER_138_PINS,
};

const struct part_type type_74ls138 = {
    .name = "74ls138",
    .summary = "A 3-to-8 decoder with TTL levels.",
    .output = {"Y", 0.025, 25, 0.15, .slack = true},
    .pins = DECODER_138_PINS,
};

const struct part_type type_74hc4514 = {
    .name = "74hc4514",
    .summary = "A 4-to-16 demultiplexer, with its address latch left open.",
    .output = {"Q", 0.025, 50, 0},
    .ratings = {.package_a = 0.05},
    .pins = {{"A", 4, 4, NULL, "Address, least significant first."},
             ONE_PIN("E", "GND", "Enable, active low."),
             {"Q", 1, 16, NULL, "Outputs from Q0; the chosen one is high."}},
};

#ifndef PINS_ONLY
#include "bench/parts/logic.h"

/* Typical, from an address to an output; recalled from the datasheets, and not checked. */
#define HC138_DELAY_S 18e-9
#define LS138_DELAY_S 20e-9
#define HC4514_DELAY_S 26e-9

/* Typical: 0.25 V at 4 mA and 0.35 V at 8 mA; 3.4 V when high, behind the totem pole's resistor. */
static const struct driver_model ls_output = {.ohm = {[DRIVE_LOW] = 25, [DRIVE_HIGH] = 120},
                                              .drop_v = {[DRIVE_LOW] = 0.15, [DRIVE_HIGH] = 1.5}};

enum {
    ADDRESS_MASK = 0x0f,
    FIRST_ENABLE = 4,
};

struct decoder {
    uint32_t inputs;
    uint32_t enabled_when; /* the levels that the enable inputs must have */
    uint32_t idle_levels;
    struct outputs outputs;
};

static void update(void *state)
{
    struct decoder *decoder = state;
    bool enabled = decoder->inputs >> FIRST_ENABLE == decoder->enabled_when;
    uint32_t chosen = enabled ? 1U << (decoder->inputs & ADDRESS_MASK) : 0;
    outputs_set(&decoder->outputs, decoder->idle_levels ^ chosen, ALL_OUTPUTS);
}

static void input_changed(void *owner, int index, bool high)
{
    (void)high;
    ((struct decoder *)owner)->inputs ^= 1U << index;
    update(owner);
}

static void *build_138(struct part_site *site, const struct input_model *input,
                       const struct driver_model *output, double delay_s)
{
    struct decoder *decoder = g_new(struct decoder, 1);
    *decoder = (struct decoder){.enabled_when = 1, .idle_levels = ALL_OUTPUTS};
    logic_listen(site, "A", input, input_changed, decoder, 0);
    logic_listen(site, "G1", input, input_changed, decoder, FIRST_ENABLE);
    logic_listen(site, "G2A", input, input_changed, decoder, FIRST_ENABLE + 1);
    logic_listen(site, "G2B", input, input_changed, decoder, FIRST_ENABLE + 2);
    outputs_init(&decoder->outputs, site, "Y", output, delay_s);
    return decoder;
}

static void *build_hc138(struct part_site *site)
{
    return build_138(site, &cmos_input, &hc_output, HC138_DELAY_S);
}

static void *build_ls138(struct part_site *site)
{
    return build_138(site, &ttl_input, &ls_output, LS138_DELAY_S);
}

static void *build_hc4514(struct part_site *site)
{
    struct decoder *decoder = g_new0(struct decoder, 1);
    logic_listen(site, "A", &cmos_input, input_changed, decoder, 0);
    logic_listen(site, "E", &cmos_input, input_changed, decoder, FIRST_ENABLE);
    outputs_init(&decoder->outputs, site, "Q", &hc_output, HC4514_DELAY_S);
    return decoder;
}

const struct part_model model_74hc138 = {.build = build_hc138, .power_on = update};
const struct part_model model_74ls138 = {.build = build_ls138, .power_on = update};
const struct part_model model_74hc4514 = {.build = build_hc4514, .power_on = update};
#endif
