#include "bench/board_faults.h"

#include <math.h>

bool board_faults_read(struct board_faults *faults, const struct board *board, char *const *specs,
                       GError **error)
{
    *faults = (struct board_faults){board, g_array_new(FALSE, FALSE, sizeof(struct board_fault))};
    for (; specs && *specs; specs++) {
        struct board_fault fault;
        if (!board_fault_claims(*specs))
            continue;
        if (!board_fault_parse(*specs, board, &fault, error))
            return false;
        g_array_append_val(faults->all, fault);
    }
    return true;
}

void board_faults_clear(struct board_faults *faults)
{
    g_clear_pointer(&faults->all, g_array_unref);
}

static const struct board_fault *fault_at(const struct board_faults *faults, guint index)
{
    return &g_array_index(faults->all, struct board_fault, index);
}

bool board_faults_silence_mcu(const struct board_faults *faults)
{
    for (guint i = 0; i < faults->all->len; i++)
        if (fault_at(faults, i)->kind == BOARD_FAULT_SILENT_DUT)
            return true;
    return false;
}

static bool is_in_plane(const struct board_faults *faults, const struct part *part, int plane)
{
    return matrix_led_at(faults->board, plane, (int)part_number(part, "first_row"),
                         (int)part_number(part, "first_column"))
               .part == part;
}

bool board_faults_open_line(const struct board_faults *faults, const struct part *part,
                            enum matrix_axis axis, int line)
{
    for (guint i = 0; i < faults->all->len; i++) {
        const struct board_fault *fault = fault_at(faults, i);
        /* A row's pin serves both colours. */
        if (axis == MATRIX_ROWS && fault->kind == BOARD_FAULT_OPEN_ROW &&
            fault->row == line + (int)part_number(part, "first_row"))
            return true;
        if (axis == MATRIX_COLUMNS && fault->kind == BOARD_FAULT_OPEN_COLUMN &&
            fault->column == line + (int)part_number(part, "first_column") &&
            is_in_plane(faults, part, fault->plane))
            return true;
    }
    return false;
}

static bool is_at_die(const struct board_faults *faults, const struct board_fault *fault,
                      const struct part *part, int row, int column)
{
    struct matrix_led led = matrix_led_at(faults->board, fault->plane, fault->row, fault->column);
    return led.part == part && led.lines[MATRIX_ROWS] == row && led.lines[MATRIX_COLUMNS] == column;
}

bool board_faults_kill_die(const struct board_faults *faults, const struct part *part, int row,
                           int column)
{
    for (guint i = 0; i < faults->all->len; i++)
        if (fault_at(faults, i)->kind == BOARD_FAULT_DEAD_LED &&
            is_at_die(faults, fault_at(faults, i), part, row, column))
            return true;
    return false;
}

bool board_faults_kill_pixel(const struct board_faults *faults, int row, int column,
                             enum led_colour colour)
{
    for (guint i = 0; faults && i < faults->all->len; i++) {
        const struct board_fault *fault = fault_at(faults, i);
        bool in_plane = !faults->board->bicolour ||
                        (fault->plane == MATRIX_RED_PLANE) == (colour == COLOUR_RED);
        if (fault->kind == BOARD_FAULT_DEAD_LED && fault->row == row && fault->column == column &&
            in_plane)
            return true;
    }
    return false;
}

double board_faults_shunt_ohm(const struct board_faults *faults, const struct part *part, int row,
                              int column)
{
    double ohm = INFINITY;
    for (guint i = 0; i < faults->all->len; i++)
        if (fault_at(faults, i)->ohm > 0 &&
            is_at_die(faults, fault_at(faults, i), part, row, column))
            ohm = fmin(ohm, fault_at(faults, i)->ohm);
    return ohm;
}

/* In a display of several modules, each module that the column runs through has the bridge. */
static void add_bridge(const struct board *board, const struct board_fault *fault,
                       struct circuit *circuit)
{
    for (int row = 0; row < board->rows; row++) {
        struct matrix_led left = matrix_led_at(board, fault->plane, row, fault->column);
        struct matrix_led right = matrix_led_at(board, fault->plane, row, fault->column + 1);
        if (left.part && right.part && left.lines[MATRIX_ROWS] == 0 &&
            left.nets[MATRIX_COLUMNS] != NETLIST_UNCONNECTED &&
            right.nets[MATRIX_COLUMNS] != NETLIST_UNCONNECTED)
            circuit_add_resistor(circuit, left.nets[MATRIX_COLUMNS], right.nets[MATRIX_COLUMNS],
                                 fault->ohm);
    }
}

void board_faults_add_bridges(const struct board_faults *faults, struct circuit *circuit)
{
    for (guint i = 0; i < faults->all->len; i++)
        if (fault_at(faults, i)->kind == BOARD_FAULT_BRIDGED_COLUMNS)
            add_bridge(faults->board, fault_at(faults, i), circuit);
}
