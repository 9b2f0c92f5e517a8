#include "sensing/nearest.h"

#include "core/distance.h"

static uint8_t ring_of(uint8_t pixel, uint8_t centre)
{
    uint8_t down = distance(pixel / 8, centre / 8);
    uint8_t across = distance(pixel % 8, centre % 8);
    return down > across ? down : across;
}

uint8_t nearest_next(struct nearest *search)
{
    for (;;) {
        if (search->next == 64) {
            search->next = 0;
            search->ring = (uint8_t)((search->ring + 1U) % 8);
        }
        uint8_t pixel = search->next++;
        if (ring_of(pixel, search->centre) == search->ring)
            return pixel;
    }
}
