/* Opening the rig, with every instrument at rest, and closing it. */
#include "instruments/head.h"
#include "instruments/head_detector.h"
#include "instruments/light_sources.h"
#include "instruments/loopback.h"
#include "instruments/rig.h"
#include "instruments/serial.h"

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
