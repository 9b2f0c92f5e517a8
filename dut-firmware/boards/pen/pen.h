/* What the pen board's two profiles share: the drawing, the parameters and the raw scan. */
#pragma once

#include "core/board.h"
#include "sensing/pen_format.h"

/* The board has no buttons, so the link chooses. */
enum tool {
    TOOL_WRITE,
    TOOL_ERASE,
};

struct pen {
    struct frame drawing;
    uint8_t tool;
    struct pen_calibration timing; /* classic uses it only for raw scans */
};

extern struct pen pen;

void pen_init(void);

/* Writes or erases the pixel, as the tool says. */
void pen_touch(uint8_t row, uint8_t column);

/* One row of the drawing, or of the test pattern while there is one. */
uint8_t pen_row_bits(uint8_t row);
