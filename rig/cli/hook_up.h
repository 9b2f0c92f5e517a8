/*
 * Which of the rig's connector pins goes where on a board. The connectors are drawn in
 * fixtures/rig/ for the shroud rig, and in fixtures/probe/ for the probe.
 */
#pragma once

#include "board/board.h"
#include "report/terminal.h"
#include "wiring/rig_file.h"

/* Adds rows of three cells: the rig's pin, its signal, and the place on the board. */
void hook_up_list(struct terminal *table, const struct board *board, const struct rig_file *rig);
