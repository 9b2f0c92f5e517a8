/*
 * The ways in which the bench saves time. None changes a result, and each can be switched off to
 * show that. docs/internals/bench.md describes them.
 */
#pragma once

#include <stdint.h>

#include "base/error.h"

enum shortcut {
    SHORTCUT_DECODED_INSTRUCTIONS,
    SHORTCUT_IDLE_LOOPS,
    SHORTCUT_TIMER_JUMPS,
    SHORTCUT_DIRECT_PINS,
    SHORTCUT_WHOLE_BYTES,
    SHORTCUT_RISING_CLOCKS,
    SHORTCUT_REMEMBERED_SOLUTIONS,
    SHORTCUT_UNREAD_VOLTAGES,
    SHORTCUT_WHOLE_FRAMES,
    SHORTCUT_COUNT,
};

/* NULL-terminated. */
extern const char *const shortcut_names[];

/* All zero has every shortcut on. */
struct shortcuts {
    bool off[SHORTCUT_COUNT];
    uint64_t uses[SHORTCUT_COUNT];
};

/* Asked where the shortcut would apply. True, and counted, unless it is off. */
static inline bool shortcut_take(struct shortcuts *shortcuts, enum shortcut shortcut)
{
    if (G_UNLIKELY(shortcuts->off[shortcut]))
        return false;
    shortcuts->uses[shortcut]++;
    return true;
}

/* Holds names with commas between them, or "all". */
#define SHORTCUTS_OFF_VARIABLE "PIXELRIG_SHORTCUTS_OFF"

bool shortcuts_read_environment(struct shortcuts *shortcuts, GError **error);
