/* The LM358 as a comparator, and the NAND gate that makes a window of two. */
#include "parts/pins.h"

static const char *const senses[] = {"above", "below", NULL};

const struct part_type type_lm358 = {
    .name = "lm358",
    .summary = "Half an LM358 as a comparator, with the divider that gives its reference.",
    .pins = {ONE_PIN("IN", NULL, "The signal."), ONE_PIN("OUT", NULL, "The output.")},
    .parameters = {QUANTITY("threshold", UNIT_RATIO, 0.02, 0.7, NULL,
                            "Of the supply; its inputs work up to 1.5 V below that."),
                   CHOICE("high_when", senses, "above",
                          "Where the signal is while the output is high.")},
};

const struct part_type type_74hct00 = {
    .name = "74hct00",
    .summary = "One NAND gate with TTL inputs.",
    .pins = {{"A", 2, 2, NULL, "The inputs."}, ONE_PIN("Y", NULL, "The output.")},
};

#ifndef PINS_ONLY
#include "bench/parts/logic.h"

/* Recalled: 0.3 V/us across half its swing, after some microseconds to leave saturation (assumed).
 */
#define LM358_DELAY_S 12e-6
#define THRESHOLD_DEVIATION 0.005 /* the divider's 1% resistors */
#define NAND_DELAY_S 10e-9

/* Recalled: the output stops 1.5 V short of the supply. */
static const struct driver_model lm358_output = {.ohm = {[DRIVE_LOW] = 100, [DRIVE_HIGH] = 50},
                                                 .drop_v = {[DRIVE_HIGH] = 1.5}};

struct gate {
    uint32_t inputs;
    uint32_t low_when; /* the inputs' levels that make the output low */
    struct outputs output;
};

static void update(void *state)
{
    struct gate *gate = state;
    outputs_set(&gate->output, gate->inputs != gate->low_when, ALL_OUTPUTS);
}

static void input_changed(void *owner, int index, bool high)
{
    (void)high;
    ((struct gate *)owner)->inputs ^= 1U << index;
    update(owner);
}

static void *build_lm358(struct part_site *site)
{
    struct gate *gate = g_new0(struct gate, 1);
    double share =
        part_number(site->part, "threshold") * spread_factor(&site->spread, THRESHOLD_DEVIATION);
    gate->low_when = (uint32_t)part_number(site->part, "high_when");
    logic_listen(site, "IN", &(struct input_model){.rising_share = share, .falling_share = share},
                 input_changed, gate, 0);
    outputs_init(&gate->output, site, "OUT", &lm358_output, LM358_DELAY_S);
    return gate;
}

static void *build_nand(struct part_site *site)
{
    struct gate *gate = g_new0(struct gate, 1);
    gate->low_when = 3;
    logic_listen(site, "A", &ttl_input, input_changed, gate, 0);
    outputs_init(&gate->output, site, "Y", &hc_output, NAND_DELAY_S);
    return gate;
}

const struct part_model model_lm358 = {.build = build_lm358, .power_on = update};
const struct part_model model_74hct00 = {.build = build_nand, .power_on = update};
#endif
