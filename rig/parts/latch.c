/* The 74HCT573. */
#include "parts/pins.h"

const struct part_type type_74hct573 = {
    .name = "74hct573",
    .summary = "An octal transparent latch.",
    .paired_pins = true,
    .output = {"Q", 0.035, 30, 0},
    .ratings = {.package_a = 0.07},
    .pins = {{"D", 1, 8, NULL, "Inputs."},
             {"Q", 1, 8, NULL, "Outputs."},
             ONE_PIN("LE", NULL, "Transparent while high."),
             ONE_PIN("OE", "GND", "Output enable, active low.")},
};

#ifndef PINS_ONLY
#include "bench/parts/logic.h"

#define DELAY_S 20e-9 /* typical, D or LE to Q; recalled */

enum {
    INPUT_LE = 8, /* after D0 to D7 */
    INPUT_OE,
};

struct latch {
    uint32_t inputs, stored;
    struct outputs outputs;
};

static void update(void *state)
{
    struct latch *latch = state;
    if (latch->inputs >> INPUT_LE & 1)
        latch->stored = latch->inputs & 0xff;
    outputs_set(&latch->outputs, latch->stored, latch->inputs >> INPUT_OE & 1 ? 0 : ALL_OUTPUTS);
}

static void input_changed(void *owner, int index, bool high)
{
    (void)high;
    struct latch *latch = owner;
    latch->inputs ^= 1U << index;
    if (index >= INPUT_LE || (latch->inputs >> INPUT_LE & 1))
        update(latch);
}

static void *build(struct part_site *site)
{
    struct latch *latch = g_new0(struct latch, 1);
    logic_listen(site, "D", &ttl_input, input_changed, latch, 0);
    logic_listen(site, "LE", &ttl_input, input_changed, latch, INPUT_LE);
    logic_listen(site, "OE", &ttl_input, input_changed, latch, INPUT_OE);
    outputs_init(&latch->outputs, site, "Q", &hc_bus_output, DELAY_S);
    return latch;
}

const struct part_model model_74hct573 = {.build = build, .power_on = update};
#endif
