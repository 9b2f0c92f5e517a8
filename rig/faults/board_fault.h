/*
 * The syntax of the board's faults, which the bench plants in its circuit (bench/board_faults.h).
 * They share --fault with the rig's own (rig_fault.h). Calibration names its findings after them.
 */
#pragma once

#include "board/board.h"

enum board_fault_kind {
    BOARD_FAULT_DEAD_LED,
    BOARD_FAULT_LEAKY_LED,
    BOARD_FAULT_SHORTED_LED,
    BOARD_FAULT_OPEN_ROW,
    BOARD_FAULT_OPEN_COLUMN,
    BOARD_FAULT_BRIDGED_COLUMNS,
    BOARD_FAULT_SILENT_DUT,
    BOARD_FAULT_KINDS,
};

struct board_fault {
    enum board_fault_kind kind;
    int row, column; /* -1 where the kind has none */
    int plane;
    double ohm; /* of a leak, a short or a bridge */
};

struct board_fault_type {
    const char *name;
    const char *arguments; /* as they follow the name */
    const char *summary;
    bool has_row, has_column;
    double ohm;
};

extern const struct board_fault_type board_fault_types[BOARD_FAULT_KINDS];

/* Whether the spec names one of these kinds, whatever its arguments. */
bool board_fault_claims(const char *spec);

/* Checks the place against the board. Fails with an ERROR_INPUT that quotes the spec. */
bool board_fault_parse(const char *spec, const struct board *board, struct board_fault *fault,
                       GError **error);
