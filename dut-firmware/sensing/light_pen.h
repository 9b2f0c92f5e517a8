/*
 * Asking a light pen whether it is on a pixel, with flashes of about a microsecond. The pen's
 * phototransistor adds their light up over tens of microseconds, and answers with a falling edge.
 * The display must be dark and under direct control, and interrupts off.
 */
#pragma once

#include <stdbool.h>

#include "sensing/pen_format.h"

/* Waits until the pen's output is high again, and clears its edge. False if it stays low. */
bool light_pen_await_release(void);

/*
 * Flashes the addressed pixel twice, and returns true if the pen answers both times. Stray light
 * may make an edge at any moment, but not after each flash. The pen's output must be high at first.
 */
bool light_pen_confirm(const struct pen_calibration *timing);

/* The raw scan of pen_format.h. */
void light_pen_time(uint8_t row, uint8_t column, uint16_t flash_steps, uint16_t times_us[2]);
