/* Reads an item of a test's `steps`, and checks it against the board. */
#pragma once

#include "step/step.h"

/* For step_free(). */
struct step *step_read(const struct node *item, const struct board *board, GError **error);
