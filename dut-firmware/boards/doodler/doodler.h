/* What the doodler's two profiles share: the drawing, the parameters and the raw scan. */
#pragma once

#include "core/board.h"
#include "sensing/reverse_bias.h"

enum plane {
    PLANE_GREEN,
    PLANE_RED,
};

enum search_mode {
    SEARCH_PIXEL,   /* the article's: a row of pixels after each frame, one by one */
    SEARCH_ROW,     /* a whole row at once */
    SEARCH_NEAREST, /* nearest the last spot first */
};

/* Its id, as fixtures/doodler/board.yaml declares it. */
#define PARAMETER_SETTLE 2

/* The tuned firmware ignores `mode` and `margin_us`, and uses `timing` only for raw scans. */
struct doodler {
    struct frame drawing;
    uint16_t mode;
    struct read_timing timing;
    uint16_t margin_us;
};

extern struct doodler doodler;

void doodler_init(void);
