#include "instruments/rig.h"

#include <string.h>

#include "instruments/head.h"
#include "instruments/head_detector.h"
#include "instruments/light_sources.h"
#include "instruments/loopback.h"
#include "instruments/serial.h"

/* Long enough for the board's decoupling to drain through the supply switch (assumed). */
#define POWER_OFF_S 0.01

/* The DACs keep what the last run left in them. */
static void rest_dacs(struct rig *rig)
{
    for (int channel = 0; channel < 2; channel++) {
        timeline_write_dac(rig->timeline, CHIP_LIGHT_DAC, channel, 0);
        timeline_write_dac(rig->timeline, CHIP_POT_DAC, channel, 0);
    }
    rig_set_supply(rig, rig->board->supply_v);
}

struct rig *rig_open(const struct board *board, const char *selector, bool link_expected,
                     GError **error)
{
    return rig_open_as(NULL, NULL, board, selector, link_expected, error);
}

struct rig *rig_open_as(const struct rig_file *file, struct head *head, const struct board *board,
                        const char *selector, bool link_expected, GError **error)
{
    struct timeline *timeline = timeline_open_as(head ? RIG_PROBE : RIG_SHROUD, selector, error);
    if (!timeline)
        return NULL;
    struct rig *rig = g_new(struct rig, 1);
    *rig = (struct rig){.board = board,
                        .file = file,
                        .head = head,
                        .timeline = timeline,
                        .link.expected = link_expected,
                        .detector = {.gains = DETECTOR_GAINS,
                                     .lowest_factor = 1,
                                     .clipped_code = DETECTOR_CLIPPED_CODE,
                                     .cell_gain = 1},
                        .emitter.output = 1};
    rig_power(rig, false);
    rest_dacs(rig);
    if (head)
        head_detector_init(rig);
    if (!loopback_check_rig(timeline, error) ||
        !(head ? emitter_measure_driver(rig, error) && head_detector_take_dark(rig, error)
               : detector_take_dark(rig, error)))
        g_clear_pointer(&rig, rig_close);
    return rig;
}

void rig_close(struct rig *rig)
{
    if (!rig)
        return;
    serial_close(rig);
    timeline_close(rig->timeline);
    g_free(rig);
}

void rig_power(struct rig *rig, bool on)
{
    if (!on) {
        rig->link.shown = (struct link_shown){0};
        memset(rig->link.settings, 0, sizeof rig->link.settings);
    }
    timeline_switch(rig->timeline, CONTROL_BOARD_OFF, !on);
    timeline_wait(rig->timeline, on ? 1 / FRAME_RATE_HZ : POWER_OFF_S);
}

void rig_power_cycle(struct rig *rig)
{
    if (!timeline_is_on(rig->timeline, CONTROL_BOARD_OFF))
        rig_power(rig, false);
    rig_power(rig, true);
    timeline_wait(rig->timeline, rig->board->boot_s);
}

void rig_set_supply(struct rig *rig, double volts)
{
    timeline_write_dac(rig->timeline, CHIP_ROOM_DAC, 1, volts / SUPPLY_FULL_SCALE_V);
}

void rig_set_contact(struct rig *rig, int index, bool closed)
{
    timeline_switch(rig->timeline, (unsigned)CONTROL_CONTACT_0 << index, closed);
}
