#include "board/placement.h"

#include <string.h>

const char *const rotation_names[] = {"0", "90", "180", "270", NULL};
const char *const start_names[] = {"top-left", "top-right", "bottom-left", "bottom-right", NULL};
const char *const layout_names[] = {"rows", "zigzag", "columns", "column-zigzag", NULL};
const char *const colour_order_names[] = {"GRB", "RGB",  "BRG",  "BGR", "RBG",
                                          "GBR", "GRBW", "RGBW", NULL};
const char *const colour_names[] = {"red", "green", "yellow", "blue", "white", NULL};
const char *const common_names[] = {"cathode", "anode", NULL};

/* The bits of an index into start_names, and into layout_names. */
enum {
    START_RIGHT = 1 << 0,
    START_BOTTOM = 1 << 1,
    LAYOUT_ZIGZAG = 1 << 0,
    LAYOUT_COLUMNS = 1 << 1,
};

struct placement placement_read(const struct part *part, int rows, int columns, unsigned colours,
                                bool turnable)
{
    return (struct placement){
        .first = {part_count(part, "first_row"), part_count(part, "first_column")},
        .rows = rows,
        .columns = columns,
        .turns = turnable ? part_count(part, "rotation") : 0,
        .colours = colours,
    };
}

struct place placement_at(const struct placement *placement, struct place own)
{
    for (int turn = 0; turn < placement->turns; turn++) {
        int rows = turn % 2 ? placement->columns : placement->rows;
        own = (struct place){own.column, rows - 1 - own.row};
    }
    return (struct place){placement->first.row + own.row, placement->first.column + own.column};
}

struct place placement_end(const struct placement *placement)
{
    bool sideways = placement->turns % 2;
    return (struct place){placement->first.row + (sideways ? placement->columns : placement->rows),
                          placement->first.column +
                              (sideways ? placement->rows : placement->columns)};
}

bool part_covers(const struct part *part, struct place place)
{
    if (!part->type->placement)
        return false;
    struct placement placement = part->type->placement(part);
    struct place end = placement_end(&placement);
    return place.row >= placement.first.row && place.row < end.row &&
           place.column >= placement.first.column && place.column < end.column;
}

struct place chain_place(const struct part *part, int rows, int columns, int index)
{
    int layout = part_count(part, "layout");
    int start = part_count(part, "start");
    int length = layout & LAYOUT_COLUMNS ? rows : columns;
    int run = index / length;
    int along = layout & LAYOUT_ZIGZAG && run % 2 ? length - 1 - index % length : index % length;
    struct place place =
        layout & LAYOUT_COLUMNS ? (struct place){along, run} : (struct place){run, along};
    return (struct place){start & START_BOTTOM ? rows - 1 - place.row : place.row,
                          start & START_RIGHT ? columns - 1 - place.column : place.column};
}

int part_colour_order(const struct part *part, enum led_colour colours[4])
{
    static const char letters[] = {[COLOUR_RED] = 'R',  [COLOUR_GREEN] = 'G', [COLOUR_YELLOW] = 'Y',
                                   [COLOUR_BLUE] = 'B', [COLOUR_WHITE] = 'W', '\0'};
    const char *order = colour_order_names[part_count(part, "order")];
    int count = 0;
    for (; order[count]; count++)
        colours[count] = (enum led_colour)(strchr(letters, order[count]) - letters);
    return count;
}

bool placement_check_extent(const struct part *part, const struct placement *placement,
                            GError **error)
{
    struct place end = placement_end(placement);
    return (end.row <= DISPLAY_MAX_ROWS && end.column <= DISPLAY_MAX_COLUMNS) ||
           node_fail(part->node, error,
                     "%s makes the display %d columns by %d rows; the most is %d by %d", part->name,
                     end.column, end.row, DISPLAY_MAX_COLUMNS, DISPLAY_MAX_ROWS);
}
