/* Where a part's pixels lie in the display, and in which order a chain passes through them. */
#pragma once

#include "board/netlist.h"

struct place {
    int row, column;
};

struct placement {
    struct place first; /* its top left corner in the display */
    int rows, columns;  /* before it is turned */
    int turns;          /* quarter turns, clockwise */
    unsigned colours;   /* a bit for each enum led_colour */
};

/* Of a part with first_row and first_column, and with a rotation if `turnable`. */
struct placement placement_read(const struct part *part, int rows, int columns, unsigned colours,
                                bool turnable);

/* The display's pixel for one of the part's own. */
struct place placement_at(const struct placement *placement, struct place own);

/* Just past its bottom right corner in the display. */
struct place placement_end(const struct placement *placement);

/* Fails if the part reaches past the largest display. */
bool placement_check_extent(const struct part *part, const struct placement *placement,
                            GError **error);

/* Whether the part has a pixel there. */
bool part_covers(const struct part *part, struct place place);

/* Where a chain's element `index` lies in a grid, by the part's `start` and `layout`. */
struct place chain_place(const struct part *part, int rows, int columns, int index);

/* An addressable LED's dies in the order of its data: 3 or 4 of them. */
int part_colour_order(const struct part *part, enum led_colour colours[4]);

/* The choices of a display part's parameters. */
extern const char *const rotation_names[];
extern const char *const start_names[];
extern const char *const layout_names[];
extern const char *const colour_order_names[];
extern const char *const colour_names[];
extern const char *const common_names[];
