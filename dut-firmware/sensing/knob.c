#include "sensing/knob.h"

#include <stdbool.h>

#define FILTER_WEIGHT 4U

static bool fit_is_valid(const struct knob_fit *fit)
{
    return fit->low <= KNOB_MOST_END_STOP && fit->high >= KNOB_FULL_SCALE - KNOB_MOST_END_STOP &&
           fit->high <= KNOB_FULL_SCALE && fit->hysteresis >= KNOB_LEAST_HYSTERESIS &&
           fit->hysteresis <= KNOB_MOST_HYSTERESIS;
}

static uint16_t level_of(uint16_t reading)
{
    return (uint16_t)(reading * KNOB_LSB + KNOB_LSB / 2);
}

static uint16_t lower_edge(const struct knob *knob)
{
    return (uint16_t)(knob->low + knob->cell * knob->pitch);
}

static void follow_level(struct knob *knob, uint16_t margin)
{
    while (knob->cell < knob->last_cell && knob->level >= lower_edge(knob) + knob->pitch + margin)
        knob->cell++;
    while (knob->cell > 0 && knob->level + margin < lower_edge(knob))
        knob->cell--;
}

void knob_start(struct knob *knob, const struct knob_fit *fit, uint8_t cells, uint16_t reading)
{
    static const struct knob_fit whole_range = {0, KNOB_FULL_SCALE, KNOB_LEAST_HYSTERESIS};
    if (!fit_is_valid(fit))
        fit = &whole_range;
    *knob = (struct knob){
        .low = fit->low,
        .pitch = (uint16_t)(((unsigned)fit->high - fit->low + cells / 2U) / cells),
        .hysteresis = fit->hysteresis,
        .level = level_of(reading),
        .last_cell = (uint8_t)(cells - 1),
    };
    follow_level(knob, 0);
}

uint8_t knob_update(struct knob *knob, uint16_t reading)
{
    knob->level =
        (uint16_t)(knob->level - knob->level / FILTER_WEIGHT + level_of(reading) / FILTER_WEIGHT);
    follow_level(knob, knob->hysteresis);
    return knob->cell;
}
