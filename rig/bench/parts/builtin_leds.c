#include "bench/parts/builtin_leds.h"

#include "bench/parts/logic.h"

#define EFFICIENCY_DEVIATION 0.03 /* assumed, as for a binned matrix */

void builtin_leds_init(struct builtin_leds *leds, struct part_site *site,
                       input_listener *power_changed, void *owner)
{
    const struct part *part = site->part;
    const struct ratings *ratings = &part->type->ratings;
    struct placement placement = part->type->placement(part);
    *leds = (struct builtin_leds){
        .display = site->display,
        .placement = placement,
        .current_a = (float)part_number(part, "current"),
        .idle_a = ratings->idle_a + ratings->idle_pixel_a * placement.rows * placement.columns,
    };
    circuit_add_input(site->circuit, NET_VCC, &cmos_input, power_changed, owner, 0);
}

struct die *builtin_leds_add(struct builtin_leds *leds, struct part_site *site, struct place own,
                             enum led_colour colour, const int lines[2])
{
    struct place place = placement_at(&leds->placement, own);
    const struct die die = {.colour = colour,
                            .efficiency = spread_factor(&site->spread, EFFICIENCY_DEVIATION)};
    if (board_faults_kill_pixel(site->faults, place.row, place.column, colour))
        return NULL;
    return display_add_die(leds->display, place.row, place.column, &die, lines);
}
