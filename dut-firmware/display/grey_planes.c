#include "display/grey_planes.h"

#include <stddef.h>

struct frame grey_off_masks[GREY_PLANES];

void grey_planes_set(uint8_t row, uint8_t column, uint8_t level)
{
    static const uint8_t plane_units[GREY_PLANES] = {1, 4, 8, 16, 32, 64, 100};
    uint8_t left = (uint8_t)GREY_UNITS(level);
    for (uint8_t plane = GREY_PLANES; plane-- > 0;) {
        bool lit = left >= plane_units[plane];
        if (lit)
            left = (uint8_t)(left - plane_units[plane]);
        frame_set(&grey_off_masks[plane], 0, row, column, !lit);
    }
}

bool grey_planes_in_use(void)
{
    const uint8_t *bytes = (const uint8_t *)grey_off_masks;
    for (size_t i = 0; i < sizeof grey_off_masks; i++)
        if (bytes[i])
            return true;
    return false;
}
