/* The 74HC4017. */
#include "parts/pins.h"

const struct part_type type_74hc4017 = {
    .name = "74hc4017",
    .summary = "A decade counter with ten decoded outputs. It wakes at any count.",
    .output = {"Q", 0.025, 46, 0},
    .ratings = {.package_a = 0.05},
    .pins = {ONE_PIN("CLK", NULL, "Counts on its rising edge, while INH is low."),
             ONE_PIN("INH", "GND", "Counts on its falling edge, while CLK is high."),
             ONE_PIN("MR", "GND", "Holds the count at 0 while high."),
             {"Q", 1, 10, NULL, "Outputs from Q0; the count's is high."},
             ONE_PIN("CO", "nc", "High for the counts 0 to 4.")},
};

#ifndef PINS_ONLY
#include "bench/parts/logic.h"

#define DELAY_S 23e-9 /* typical, from the clock or the reset to an output; recalled */

enum input {
    INPUT_CLOCK,
    INPUT_INHIBIT,
    INPUT_RESET,
    INPUT_COUNT,
};

struct counter {
    bool inputs[INPUT_COUNT];
    unsigned count;
    struct random random;
    struct outputs outputs, carry;
};

static void count_to(struct counter *counter, unsigned count)
{
    counter->count = counter->inputs[INPUT_RESET] ? 0 : count % 10;
    outputs_set(&counter->outputs, 1U << counter->count, ALL_OUTPUTS);
    outputs_set(&counter->carry, counter->count < 5, ALL_OUTPUTS);
}

static bool is_clocked(const struct counter *counter)
{
    return counter->inputs[INPUT_CLOCK] && !counter->inputs[INPUT_INHIBIT];
}

static void input_changed(void *owner, int index, bool high)
{
    struct counter *counter = owner;
    bool was_clocked = is_clocked(counter);
    counter->inputs[index] = high;
    count_to(counter, counter->count + (is_clocked(counter) && !was_clocked));
}

static void power_on(void *state)
{
    struct counter *counter = state;
    count_to(counter, (unsigned)(random_next(&counter->random) % 10));
}

static void *build(struct part_site *site)
{
    static const char *const pins[INPUT_COUNT] = {"CLK", "INH", "MR"};
    struct counter *counter = g_new0(struct counter, 1);
    for (int input = 0; input < INPUT_COUNT; input++)
        logic_listen(site, pins[input], &cmos_input, input_changed, counter, input);
    outputs_init(&counter->outputs, site, "Q", &hc_output, DELAY_S);
    outputs_init(&counter->carry, site, "CO", &hc_output, DELAY_S);
    counter->random = spread_for_noise(site->spread).random;
    return counter;
}

const struct part_model model_74hc4017 = {.build = build, .power_on = power_on};
#endif
