/* A pot's noisy readings, turned into one of several equal cells, with a filter and hysteresis. */
#pragma once

#include "sensing/knob_format.h"

struct knob {
    uint16_t low, pitch, hysteresis;
    uint16_t level; /* filtered */
    uint8_t cell, last_cell;
};

/*
 * Starts in the cell of `reading`. An invalid fit, such as one of zeros, is replaced by the
 * whole range of the ADC. There may be from 2 to 16 cells.
 */
void knob_start(struct knob *knob, const struct knob_fit *fit, uint8_t cells, uint16_t reading);

/* Takes the next reading, and gives the cell. Each reading has a quarter of the weight. */
uint8_t knob_update(struct knob *knob, uint16_t reading);
