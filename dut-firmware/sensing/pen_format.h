/* A light pen's raw scan and its calibration, as both the firmware and the rig see them. */
#pragma once

#include <stdint.h>

/*
 * LINK_SCAN takes a row, a column and a flash's length in quarter microseconds, two bytes, where 0
 * is the length that tuned uses. From the flash's start it gives the microseconds until the pen
 * answered, and until its output was high again.
 */
#define PEN_FLASH_STEP_NS 250
#define PEN_NEVER 0xffffU
#define PEN_SCAN_TIMEOUT_US 2000    /* after the flash */
#define PEN_SCAN_RECOVERY_US 30000U /* for the pen to recover, before and after */

/* The section CALIBRATION_PEN. */
struct pen_calibration {
    uint8_t flash_steps;
    uint8_t listen_us; /* after a flash, for the pen's answer */
};

#define PEN_DEFAULTS \
    {                \
        4, 22        \
    }
#define PEN_LONGEST_FLASH_STEPS 12
#define PEN_LONGEST_LISTEN_US 32
