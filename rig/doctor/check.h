/*
 * The checks of `pixelrig doctor`. Each runs on a freshly opened rig with the board off, and says
 * which wire or part to look at by its name in the rig's schematic. The context points to a pointer
 * to the struct rig_calibration that the shroud's checks fill in.
 */
#pragma once

#include "suite/session.h"

/* Records a measurement with its limits (NAN for none); if it fails, `advice` is its note. */
struct expectation {
    const char *name, *unit;
    double least, most;
    const char *advice;
};
bool check_expect(struct job *job, const struct expectation *expectation, double value);

/* The advice that fits the rig: the probe's parts have other names. */
static inline const char *check_advice(const struct job *job, const char *shroud, const char *probe)
{
    return job->rig->head ? probe : shroud;
}

/* electrical.c */
session_work check_converter, check_light_dac, check_galvo_dac, check_room_dac, check_pot_dac,
    check_switches, check_link_driver;

/* timing.c */
session_work check_timebase, check_cut_off;

/* shroud.c, in the order in which they build on each other */
session_work check_amplifier, check_detectors, check_emitters;

/* probe.c; the last moves the stage, and switches the board on */
session_work check_probe_lights, check_probe_supply, check_head, check_stage;

/* stand_ins.c; these two switch the board on, and need its link */
session_work check_touch, check_pen;
