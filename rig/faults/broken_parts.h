/*
 * What can be broken on the rig itself, with `--fault broken-rig:PART`. The bench acts it out, and
 * `pixelrig doctor` must find it from the outside.
 */
#pragma once

#include "base/error.h"

enum broken_part {
    BROKEN_SCK, /* these six are open wires */
    BROKEN_MOSI,
    BROKEN_MISO,
    BROKEN_STREAM,
    BROKEN_ARM,
    BROKEN_ISP,
    BROKEN_TIMEBASE,      /* it stands still */
    BROKEN_TIMEBASE_RATE, /* it runs fast */
    BROKEN_CUT_OFF,       /* it never lapses */
    BROKEN_CUT_OFF_TIME,  /* it lapses early */
    BROKEN_LIGHT_GATE,    /* the lights ignore it */
    BROKEN_REFERENCE,     /* the converters' 3.3 V is low */
    BROKEN_LIGHT_DAC,     /* these nine have an open chip select */
    BROKEN_GALVO_DAC,
    BROKEN_ROOM_DAC,
    BROKEN_POT_DAC,
    BROKEN_TOUCH_X,
    BROKEN_TOUCH_Y,
    BROKEN_TOUCH_CONTACT,
    BROKEN_PEN,
    BROKEN_PEN_DAC,
    BROKEN_CONTACTS,         /* their bits of the control word stay low */
    BROKEN_LINK,             /* the request line stays high */
    BROKEN_GAIN,             /* the amplifier stays at gain 1 */
    BROKEN_DETECTOR_ADDRESS, /* its lowest row bit stays low */
    BROKEN_SHROUD,           /* room light gets in at one cell */
    BROKEN_DETECTOR,         /* one cell's photodiodes are open */
    BROKEN_EMITTER,          /* one cell's emitter is open */
    BROKEN_PARTS,
    BROKEN_FIRST_WITH_CELL = BROKEN_SHROUD,
};

struct broken_parts {
    bool parts[BROKEN_PARTS];
    struct {
        int row, column;
    } cells[BROKEN_PARTS];
};

/* Adds PART or PART,ROW,COL, given as a NULL-terminated list of words. */
bool broken_parts_add(struct broken_parts *broken_parts, char *const *words, GError **error);

static inline bool broken_parts_at(const struct broken_parts *broken_parts, enum broken_part part,
                                   int row, int column)
{
    return broken_parts->parts[part] && broken_parts->cells[part].row == row &&
           broken_parts->cells[part].column == column;
}
