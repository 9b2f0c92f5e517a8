/* A scan that stands still, and then goes on with the same picture. */
#pragma once

#include "inspect/check.h"

/* Other checks leave a frame that is longer than this to the check for pauses. */
extern const struct threshold max_pause;
