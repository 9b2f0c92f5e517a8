#include "bench/shortcuts.h"

#include "base/names.h"

const char *const shortcut_names[] = {
    [SHORTCUT_DECODED_INSTRUCTIONS] = "decoded-instructions",
    [SHORTCUT_IDLE_LOOPS] = "idle-loops",
    [SHORTCUT_TIMER_JUMPS] = "timer-jumps",
    [SHORTCUT_DIRECT_PINS] = "direct-pins",
    [SHORTCUT_WHOLE_BYTES] = "whole-bytes",
    [SHORTCUT_RISING_CLOCKS] = "rising-clocks",
    [SHORTCUT_REMEMBERED_SOLUTIONS] = "remembered-solutions",
    [SHORTCUT_UNREAD_VOLTAGES] = "unread-voltages",
    [SHORTCUT_WHOLE_FRAMES] = "whole-frames",
    [SHORTCUT_COUNT] = NULL,
};

static bool switch_off(struct shortcuts *shortcuts, const char *name, GError **error)
{
    bool all = names_equal(name, "all");
    int named = names_find(shortcut_names, name);
    if (!all && named < 0) {
        g_autofree char *unknown = names_unknown("shortcut", name, shortcut_names);
        return fail(error, ERROR_INPUT, "%s: %s", SHORTCUTS_OFF_VARIABLE, unknown);
    }
    for (int shortcut = 0; shortcut < SHORTCUT_COUNT; shortcut++)
        shortcuts->off[shortcut] = shortcuts->off[shortcut] || all || shortcut == named;
    return true;
}

bool shortcuts_read_environment(struct shortcuts *shortcuts, GError **error)
{
    const char *text = g_getenv(SHORTCUTS_OFF_VARIABLE);
    g_auto(GStrv) names = g_strsplit(text ? text : "", ",", -1);
    *shortcuts = (struct shortcuts){0};
    for (char **name = names; *name; name++)
        if (*g_strstrip(*name) && !switch_off(shortcuts, *name, error))
            return false;
    return true;
}
