#include "faults/broken_parts.h"

#include "base/names.h"
#include "wiring/frame.h"

static const char *const names[BROKEN_PARTS + 1] = {
    [BROKEN_SCK] = "sck",
    [BROKEN_MOSI] = "mosi",
    [BROKEN_MISO] = "miso",
    [BROKEN_STREAM] = "stream",
    [BROKEN_ARM] = "arm",
    [BROKEN_ISP] = "isp",
    [BROKEN_TIMEBASE] = "timebase",
    [BROKEN_TIMEBASE_RATE] = "timebase-rate",
    [BROKEN_CUT_OFF] = "cut-off",
    [BROKEN_CUT_OFF_TIME] = "cut-off-time",
    [BROKEN_LIGHT_GATE] = "light-gate",
    [BROKEN_REFERENCE] = "reference",
    [BROKEN_LIGHT_DAC] = "light-dac",
    [BROKEN_GALVO_DAC] = "galvo-dac",
    [BROKEN_ROOM_DAC] = "room-dac",
    [BROKEN_POT_DAC] = "pot-dac",
    [BROKEN_TOUCH_X] = "touch-x",
    [BROKEN_TOUCH_Y] = "touch-y",
    [BROKEN_TOUCH_CONTACT] = "touch-contact",
    [BROKEN_PEN] = "pen-word",
    [BROKEN_PEN_DAC] = "pen-dac",
    [BROKEN_CONTACTS] = "contacts",
    [BROKEN_LINK] = "link",
    [BROKEN_GAIN] = "gain",
    [BROKEN_DETECTOR_ADDRESS] = "detector-address",
    [BROKEN_SHROUD] = "shroud",
    [BROKEN_DETECTOR] = "detector",
    [BROKEN_EMITTER] = "emitter",
};

static bool read_index(const char *word, int *index)
{
    gint64 value = 0;
    bool read = g_ascii_string_to_signed(word, 10, 0, CELL_COLUMN, &value, NULL);
    *index = (int)value;
    return read;
}

static int find_part(const char *word)
{
    /* Release 1's names for these two, which scripts may use. */
    if (names_equal(word, "witness"))
        return BROKEN_TIMEBASE;
    if (names_equal(word, "witness-rate"))
        return BROKEN_TIMEBASE_RATE;
    return names_find(names, word);
}

bool broken_parts_add(struct broken_parts *broken_parts, char *const *words, GError **error)
{
    int part = find_part(words[0]);
    if (part < 0) {
        g_autofree char *message = names_unknown("part of the rig", words[0], names);
        return fail(error, ERROR_INPUT, "%s", message);
    }
    broken_parts->parts[part] = true;
    if (part < BROKEN_FIRST_WITH_CELL)
        return !words[1] || fail(error, ERROR_INPUT, "%s takes no row or column", names[part]);
    return (words[1] && words[2] && !words[3] &&
            read_index(words[1], &broken_parts->cells[part].row) &&
            read_index(words[2], &broken_parts->cells[part].column)) ||
           fail(error, ERROR_INPUT, "write it as %s,ROW,COL, each from 0 to %d", names[part],
                CELL_COLUMN);
}
