/* Every kind of step that a suite may use. */
#pragma once

#include "step/step.h"

/* NULL-terminated, in the order in which the manual lists them. */
extern const struct step_type *const step_types[];
