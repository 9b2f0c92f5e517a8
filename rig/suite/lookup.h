/* Finding suites by name: in the board's own folder first, and then among the general ones. */
#pragma once

#include "board/board.h"

/* The names that this board can run, the usual four first. Free with g_strfreev(). */
char **suite_names_for_board(const struct board *board);

/* The file for a name or a path. The caller frees it. */
char *suite_lookup(const struct board *board, const char *name_or_path, GError **error);
