/* The pen stand-in of wiring/pen_stand_in.h: one cell's light, and stray light, on the board's pen.
 */
#pragma once

#include "bench/dut.h"
#include "bench/rig/mcp4922.h"

struct repeater {
    const struct dut_part *sensor; /* or NULL */
    uint16_t cell_word;
    struct mcp4922 dac;
    double gain;    /* this rig's, over the design's */
    double light_a; /* what the sensor was last given */
};

/* Of that gain, after it has been set up (assumed). */
#define REPEATER_GAIN_DEVIATION 0.02

/* With a sensor, call it when the display's light, a word or the DAC's shutdown has changed. */
void repeater_update(struct repeater *repeater, struct dut *dut, bool on);
