/*
 * Pictures as text, one letter a pixel: "." dark, "#" lit in any colour, "?" anything, or a colour:
 * R, G or A (amber) on a red and green display, and R G B Y C M W on an RGB one.
 */
#pragma once

#include "board/board.h"

/* Reads rows of letters, or the word "blank", into board_pixels() letters. */
bool picture_read(const struct node *node, const struct board *board, char *letters,
                  GError **error);

struct picture_difference {
    int missed; /* dark, or of another colour */
    int stray;
};

struct picture_difference picture_compare(const struct board *board, const char *expected,
                                          const char *seen);

/* The two side by side, with a third picture of the differences. The caller frees it. */
char *picture_side_by_side(const struct board *board, const char *expected, const char *seen);

/* A line for each row. The caller frees it. */
char *picture_as_text(const struct board *board, const char *letters);
