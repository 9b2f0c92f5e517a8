/* A value change dump of the MCU's pins, the rig's control lines and the nets' voltages. */
#pragma once

#include <stdio.h>

#include "bench/dut.h"

struct vcd;

/* The present bench time becomes time 0. The caller keeps the file. */
struct vcd *vcd_start(FILE *file, struct dut *dut, const uint16_t *control);

/* Writes what has changed. */
void vcd_record(struct vcd *vcd);

/* Writes the end time, and frees it. */
void vcd_finish(struct vcd *vcd);
