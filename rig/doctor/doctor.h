/* Checks the host, the adapter, the rig and the wires to the board, in that order. */
#pragma once

#include "instruments/rig_calibration.h"
#include "record/record.h"
#include "suite/session.h"

/*
 * Appends a test for each check to the record. `trim` starts neutral. Returns whether it now
 * holds a calibration, which takes a shroud rig with its lamp that has passed.
 */
bool doctor_examine(const struct session_setup *setup, struct rig_calibration *calibration,
                    struct record *record);
