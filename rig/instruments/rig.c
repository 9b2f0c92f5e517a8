#include "instruments/rig.h"

#include <math.h>
#include <string.h>

/* Long enough for the board's decoupling to drain through the supply switch (assumed). */
#define POWER_OFF_S 0.01

void rig_power(struct rig *rig, bool on)
{
    if (!on) {
        rig->link.shown = (struct link_shown){0};
        memset(rig->link.settings, 0, sizeof rig->link.settings);
    }
    timeline_switch(rig->timeline, CONTROL_BOARD_OFF, !on);
    timeline_wait(rig->timeline, on ? 1 / FRAME_RATE_HZ : POWER_OFF_S);
}

void rig_power_cycle(struct rig *rig)
{
    if (!timeline_is_on(rig->timeline, CONTROL_BOARD_OFF))
        rig_power(rig, false);
    rig_power(rig, true);
    timeline_wait(rig->timeline, rig->board->boot_s);
}

void rig_set_supply(struct rig *rig, double volts)
{
    timeline_write_dac(rig->timeline, CHIP_ROOM_DAC, 1, volts / SUPPLY_FULL_SCALE_V);
}

void rig_set_contact(struct rig *rig, int index, bool closed)
{
    timeline_switch(rig->timeline, (unsigned)CONTROL_CONTACT_0 << index, closed);
}

struct pixel pixel_nearest(const struct board *board, struct point point)
{
    int row = (int)lround(point.row);
    int column = (int)lround(point.column);
    return (struct pixel){CLAMP(row, 0, board->rows - 1), CLAMP(column, 0, board->columns - 1)};
}
