#include "bench/rig/repeater.h"

#include "wiring/pen_stand_in.h"

void repeater_update(struct repeater *repeater, struct dut *dut, bool on)
{
    int row = (repeater->cell_word & CELL_ROW) >> CELL_ROW_SHIFT;
    int column = repeater->cell_word & CELL_COLUMN;
    double light_a = on ? repeater->dac.share[1] * PEN_STRAY_FULL_SCALE_A : 0;
    if (on && display_holds(&dut->display, row, column))
        light_a += display_light_a(&dut->display, row, column) * repeater->dac.share[0] *
                   PEN_FULL_COUPLING * repeater->gain;
    if (light_a != repeater->light_a)
        dut_stimulate(dut, repeater->sensor, 0, repeater->light_a = light_a);
}
