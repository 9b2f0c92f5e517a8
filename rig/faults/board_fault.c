#include "faults/board_fault.h"

#include <string.h>

#include "base/names.h"
#include "board/matrix.h"
#include "board/placement.h"

#define LEAST_LEAK_OHM 10.0
#define MOST_LEAK_OHM 1e10

/* The resistances are assumed. */
const struct board_fault_type board_fault_types[BOARD_FAULT_KINDS] = {
    [BOARD_FAULT_DEAD_LED] = {"dead-led", ":ROW,COL[,red]", "the die is open", true, true},
    [BOARD_FAULT_LEAKY_LED] = {"leaky-led", ":ROW,COL[,red][,OHMS]",
                               "1 kohm, or as given, lies across the die", true, true, 1e3},
    [BOARD_FAULT_SHORTED_LED] = {"shorted-led", ":ROW,COL[,red]", "1 ohm lies across the die", true,
                                 true, 1},
    [BOARD_FAULT_OPEN_ROW] = {"open-row", ":ROW", "the row's pin is not soldered", true, false},
    [BOARD_FAULT_OPEN_COLUMN] = {"open-column", ":COL[,red]", "the column's pin is not soldered",
                                 false, true},
    [BOARD_FAULT_BRIDGED_COLUMNS] = {"bridged-columns", ":COL[,red]",
                                     "0.1 ohm of solder joins the column to the next", false, true,
                                     0.1},
    [BOARD_FAULT_SILENT_DUT] = {"silent-dut", "", "the MCU never runs"},
};

static int find_kind(const char *spec)
{
    g_autofree char *name = g_strstrip(g_strndup(spec, strcspn(spec, ":")));
    for (int kind = 0; kind < BOARD_FAULT_KINDS; kind++)
        if (names_equal(name, board_fault_types[kind].name))
            return kind;
    return -1;
}

bool board_fault_claims(const char *spec)
{
    return find_kind(spec) >= 0;
}

static bool parse_line(const char *word, const char *what, int count, int *line, GError **error)
{
    gint64 number = 0;
    if (!g_ascii_string_to_signed(word, 10, 0, count - 1, &number, NULL))
        return fail(error, ERROR_INPUT, "the %s must be a number from 0 to %d on this board", what,
                    count - 1);
    *line = (int)number;
    return true;
}

static bool misshapen(const struct board_fault_type *type, GError **error)
{
    return fail(error, ERROR_INPUT, "write it as %s%s", type->name, type->arguments);
}

/* A fault that would be planted nowhere is refused. */
static bool check_place(const struct board *board, const struct board_fault *fault, GError **error)
{
    bool on_line = fault->row < 0 || fault->column < 0;
    for (int i = 0; i < (on_line ? MAX(board->rows, board->columns) : 1); i++)
        if (matrix_led_at(board, fault->plane, fault->row < 0 ? i : fault->row,
                          fault->column < 0 ? i : fault->column)
                .part)
            return true;
    for (guint i = 0; i < board->netlist->parts->len; i++) {
        const struct part *part = board->netlist->parts->pdata[i];
        if (part_is(part, "led-matrix") ||
            !part_covers(part, (struct place){MAX(fault->row, 0), MAX(fault->column, 0)}))
            continue;
        return fault->kind == BOARD_FAULT_DEAD_LED ||
               fail(error, ERROR_INPUT, "%s is of type %s, in which only dead-led can be planted",
                    part->name, part->type->name);
    }
    return on_line || fail(error, ERROR_INPUT, "this board has no LED there");
}

static bool parse_words(char **words, const struct board *board, struct board_fault *fault,
                        GError **error)
{
    const struct board_fault_type *type = &board_fault_types[fault->kind];
    if (g_strv_length(words) < (guint)(type->has_row + type->has_column))
        return misshapen(type, error);
    int columns = board->columns - (fault->kind == BOARD_FAULT_BRIDGED_COLUMNS);
    if ((type->has_row && !parse_line(*words++, "row", board->rows, &fault->row, error)) ||
        (type->has_column && !parse_line(*words++, "column", columns, &fault->column, error)))
        return false;
    if (type->has_column && *words && names_equal(*words, "red")) {
        fault->plane = matrix_planes(board) - 1;
        words++;
    }
    if (fault->kind == BOARD_FAULT_LEAKY_LED && *words &&
        !quantity_parse_within(*words++, UNIT_OHM, LEAST_LEAK_OHM, MOST_LEAK_OHM, &fault->ohm,
                               error))
        return false;
    if (*words)
        return misshapen(type, error);
    return (!type->has_row && !type->has_column) || check_place(board, fault, error);
}

bool board_fault_parse(const char *spec, const struct board *board, struct board_fault *fault,
                       GError **error)
{
    int kind = find_kind(spec);
    g_assert(kind >= 0);
    *fault = (struct board_fault){(enum board_fault_kind)kind, -1, -1, MATRIX_FIRST_PLANE,
                                  board_fault_types[kind].ohm};
    const char *colon = strchr(spec, ':');
    g_auto(GStrv) words = g_strsplit(colon ? colon + 1 : "", ",", -1);
    for (char **word = words; *word; word++)
        g_strstrip(*word);
    if (parse_words(words, board, fault, error))
        return true;
    g_prefix_error(error, "--fault %s: ", spec);
    return false;
}
