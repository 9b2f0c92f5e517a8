/* Records a bench's run into the VCD and SPICE files that its set-up asks for. */
#pragma once

#include "bench/dut.h"

struct trace;

/* *trace is NULL when no file is asked for. `control` is the rig's control word as it acts. */
bool trace_start(struct trace **trace, const struct bench_setup *setup, struct dut *dut,
                 const uint16_t *control, GError **error);

/* Completes the files, and frees it. A file that could not be written is removed. Takes NULL. */
void trace_finish(struct trace *trace);
