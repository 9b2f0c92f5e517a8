/* Where the calibration of each real rig is kept, so that runs on it find it by themselves. */
#pragma once

#include "board/board.h"

/*
 * The file for this adapter and this board's shroud; the caller frees it. NULL if the adapter is
 * not there, and on the virtual bench unless PIXELRIG_RIGS names the folder: a simulated run must
 * not depend on what its machine happens to hold.
 */
char *stored_rig_calibration_path(const char *selector, const struct board *board);
