#include "instruments/loopback.h"

#include <math.h>

#include "wiring/probe.h"

enum {
    SETTLE_FRAMES = 16,
    READ_FRAMES = 64,
};

/* Wide, since this only tells the standard from a detector cell; `pixelrig doctor` is strict. */
#define STANDARD_TOLERANCE_V 0.4

static void add_codes(void *owner, const struct sample *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        *(double *)owner += samples[i].code;
}

/* The other type of rig reads the same word as its laser's loop-back, and so as 0 V. */
static uint16_t word_for(enum rig_type type, enum loopback which)
{
    static const enum probe_loopback namesakes[] = {
        [LOOPBACK_EMITTER] = PROBE_LOOPBACK_EMITTER,   [LOOPBACK_LASER] = PROBE_LOOPBACK_LASER,
        [LOOPBACK_POT_0] = PROBE_LOOPBACK_POT_0,       [LOOPBACK_POT_1] = PROBE_LOOPBACK_POT_1,
        [LOOPBACK_SUPPLY] = PROBE_LOOPBACK_SUPPLY,     [LOOPBACK_LINK] = PROBE_LOOPBACK_LINK,
        [LOOPBACK_SWITCHES] = PROBE_LOOPBACK_SWITCHES,
    };
    bool probe = type == RIG_PROBE;
    return (uint16_t)(CELL_AUX | (probe ? LOOPBACK_LASER : which) |
                      (probe ? namesakes[which] : PROBE_LOOPBACK_LASER)
                          << PROBE_CELL_LOOPBACK_SHIFT);
}

static bool read_word(struct timeline *timeline, uint16_t word, double *volts, GError **error)
{
    double sum = 0;
    timeline_write(timeline, CHIP_DETECTOR, word);
    timeline_wait_frames(timeline, SETTLE_FRAMES);
    timeline_listen(timeline, add_codes, &sum);
    timeline_wait_frames(timeline, READ_FRAMES);
    bool read = timeline_sync(timeline, error);
    *volts = sum / READ_FRAMES * ADC_REFERENCE_V / ADC_CODES;
    return read;
}

bool loopback_read(struct timeline *timeline, enum loopback which, double *volts, GError **error)
{
    return read_word(timeline, word_for(timeline_rig_type(timeline), which), volts, error);
}

bool loopback_check_rig(struct timeline *timeline, GError **error)
{
    enum rig_type type = timeline_rig_type(timeline);
    enum rig_type other = type == RIG_PROBE ? RIG_SHROUD : RIG_PROBE;
    double volts = 0, other_v = 0;
    if (!read_word(timeline, word_for(type, LOOPBACK_STANDARD), &volts, error))
        return false;
    if (fabs(volts - LOOPBACK_STANDARD_V) < STANDARD_TOLERANCE_V)
        return true;
    if (!read_word(timeline, word_for(other, LOOPBACK_STANDARD), &other_v, error))
        return false;
    if (fabs(other_v - LOOPBACK_STANDARD_V) < STANDARD_TOLERANCE_V)
        return fail(error, ERROR_RIG, "the adapter is wired to %s",
                    other == RIG_PROBE ? "a probe; add --rig probe"
                                       : "a shroud rig; leave out --rig");
    return fail(error, ERROR_RIG,
                "the rig takes no commands: its %.1f V standard reads %.2f V; check %s",
                LOOPBACK_STANDARD_V, volts,
                type == RIG_PROBE ? "PIN_MOSI, PIN_ARM, PIN_ARM_N, and the control register"
                                  : "the wires on BD1 (MOSI), BD5 (ARM) and BD6 (ARM_N), and the "
                                    "control register U10");
}
