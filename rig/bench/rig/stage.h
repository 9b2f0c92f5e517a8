/*
 * What moves the probe's head: a machine with GRBL's or Marlin's protocol, or a hand. It outlasts
 * each bench, as a real one outlasts a test, and so there is one for the process.
 */
#pragma once

#include "bench/rig/probe.h"
#include "bench_api/stage_port.h"

/* Tells the probe where its head is, now and after every move. `probe` is NULL as a bench ends. */
void stage_attach(struct probe *probe, const struct bench_setup *setup);

extern const struct stage_port pixelrig_stage_port;
