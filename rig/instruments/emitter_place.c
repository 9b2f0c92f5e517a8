/* Choosing the pixel that the emitter shines on: by the shroud's address, or by moving the head. */
#include "instruments/head.h"
#include "instruments/light_sources.h"

void emitter_choose(struct rig *rig, struct pixel pixel)
{
    if (rig->head) {
        head_go(rig, pixel);
        return;
    }
    timeline_write(rig->timeline, CHIP_EMITTER, cell_address(pixel));
    if (!rig->calibration)
        return;
    rig->emitter.output =
        rig->calibration->tables[RIG_CALIBRATION_EMITTER][pixel_index(rig->board, pixel)];
    if (rig->emitter.level_a > 0)
        emitter_shine(rig, rig->emitter.level_a);
}
