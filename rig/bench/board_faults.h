/* A unit's planted faults, as changes to its circuit. The matrix's model asks as it is built. */
#pragma once

#include "bench/circuit/circuit.h"
#include "board/matrix.h"
#include "faults/board_fault.h"

struct board_faults {
    const struct board *board;
    GArray *all; /* struct board_fault */
};

/* Takes the board's faults from the --fault specs (or NULL), and passes over the rig's. */
bool board_faults_read(struct board_faults *faults, const struct board *board, char *const *specs,
                       GError **error);
void board_faults_clear(struct board_faults *faults);
typedef struct board_faults BoardFaults;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(BoardFaults, board_faults_clear)

bool board_faults_silence_mcu(const struct board_faults *faults);

/* Lines count within the part. */
bool board_faults_open_line(const struct board_faults *faults, const struct part *part,
                            enum matrix_axis axis, int line);
bool board_faults_kill_die(const struct board_faults *faults, const struct part *part, int row,
                           int column);

/* What lies across the die; INFINITY for nothing. */
double board_faults_shunt_ohm(const struct board_faults *faults, const struct part *part, int row,
                              int column);

void board_faults_add_bridges(const struct board_faults *faults, struct circuit *circuit);

/* For the parts that are no led-matrix, by the display's row and column. `faults` may be NULL. */
bool board_faults_kill_pixel(const struct board_faults *faults, int row, int column,
                             enum led_colour colour);
