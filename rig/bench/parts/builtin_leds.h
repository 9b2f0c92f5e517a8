/* The dies inside a part, which it switches at a constant current. They load no net. */
#pragma once

#include "bench/parts/part_model.h"
#include "board/placement.h"

struct builtin_leds {
    struct display *display;
    struct placement placement;
    float current_a; /* of one die */
    double idle_a;
    size_t lit_count;
};

/* `power_changed` hears of the supply, and must turn the dies off as it goes. */
void builtin_leds_init(struct builtin_leds *leds, struct part_site *site,
                       input_listener *power_changed, void *owner);

/* At one of the part's own pixels. NULL for a die that is dead. */
struct die *builtin_leds_add(struct builtin_leds *leds, struct part_site *site, struct place own,
                             enum led_colour colour, const int lines[2]);

static inline void builtin_leds_switch(struct builtin_leds *leds, struct die *die, bool on)
{
    if (!die || (die->current_a > 0) == on)
        return;
    leds->lit_count = on ? leds->lit_count + 1 : leds->lit_count - 1;
    display_set_current(leds->display, die, on ? leds->current_a : 0);
}

/* What the part takes from the supply now. */
static inline double builtin_leds_supply_a(const struct builtin_leds *leds)
{
    return leds->idle_a + (double)leds->lit_count * leds->current_a;
}
