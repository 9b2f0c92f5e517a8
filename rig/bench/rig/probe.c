/* The head's place, and its emitter. */
#include "bench/rig/probe.h"

#include <string.h>

#include "bench/rig/instruments.h"

/* The driver's loop comes out of saturation the more slowly, the less is asked of it. */
#define EMITTER_DELAY_S 2.7e-6
#define EMITTER_DELAY_AMPERE_S 95e-9
#define LONGEST_EMITTER_DELAY_S 200e-6

/* Of the reflection from a dot, what the rod's own end scatters. */
#define SCATTERED_SHARE (1.0 / 3)

static void shine(void *owner)
{
    struct probe *probe = owner;
    struct instruments *instruments = probe->instruments;
    probe->drive_a = instruments->broken.parts[BROKEN_EMITTER] ? 0 : probe->wanted_drive_a;
    lights_set(&instruments->lights,
               &(struct light_settings){.emitter_a = probe_photocurrent_a(probe),
                                        .head_shares = &probe->emitter_shares[0][0]});
}

void probe_update_emitter(struct probe *probe)
{
    const struct instruments *instruments = probe->instruments;
    struct events *events = &probe->dut->events;
    double drive_a =
        instruments->light_dac.share[0] * probe->parts.full_drive_a - probe->parts.dead_drive_a;
    probe->wanted_drive_a = instruments->control & CONTROL_EMITTER ? fmax(drive_a, 0) : 0;
    events_cancel(events, &probe->emitter_event);
    if (probe->drive_a == 0 && probe->wanted_drive_a > 0)
        events_schedule(events, &probe->emitter_event,
                        events->now_ps +
                            ps_from_s(fmin(EMITTER_DELAY_S + EMITTER_DELAY_AMPERE_S / drive_a,
                                           LONGEST_EMITTER_DELAY_S)));
    else
        shine(probe);
}

/* The dot's own light, and what the matrix spills from there to the dots around it. */
static void light_dot(struct probe *probe, int row, int column, double share)
{
    for (int down = -1; down <= 1; down++)
        for (int across = -1; across <= 1; across++)
            if (display_holds(&probe->dut->display, row + down, column + across) &&
                MAX(row + down, column + across) < MATRIX_MAX_SIDE)
                probe->emitter_shares[row + down][column + across] +=
                    share * lights_spill_share(&probe->instruments->lights, down, across);
}

void probe_set_pose(struct probe *probe, struct head_pose pose)
{
    probe->pose = pose;
    probe->reflected = SCATTERED_SHARE;
    memset(probe->emitter_shares, 0, sizeof probe->emitter_shares);
    for (int corner = 0; corner < 4 && pose.seated; corner++) {
        int row = (int)floor(pose.row) + corner / 2;
        int column = (int)floor(pose.column) + corner % 2;
        double pitches = hypot(row - pose.row, column - pose.column);
        if (!display_holds(&probe->dut->display, row, column))
            continue;
        light_dot(probe, row, column, probe_emitter_share(pitches));
        probe->reflected +=
            (1 - SCATTERED_SHARE) * probe_emitter_share(pitches) * probe_overlap(pitches);
    }
    if (probe->drive_a > 0)
        shine(probe);
    else
        probe_select(probe, probe->word);
}

struct probe *probe_new(struct instruments *instruments, struct rig_file *file)
{
    struct dut *dut = instruments->dut;
    struct probe *probe = g_new(struct probe, 1);
    *probe = (struct probe){
        .instruments = instruments,
        .dut = dut,
        .file = file,
        .parts = probe_parts_draw(file, dut->seed && dut->rig_seed ? dut->rig_seed : dut->seed),
        .noise = instruments->detector.noise,
        .emitter_event = {.fire = shine, .owner = probe},
        .recovery_event = {.fire = probe_recover, .owner = probe},
        .poles_s = {DETECTOR_POLE_S, 2 * DETECTOR_POLE_S},
    };
    if (instruments->broken.parts[BROKEN_REFERENCE])
        probe->parts.reference_v = instruments->detector.reference_v;
    instruments->detector.reference_v = probe->parts.reference_v;
    return probe;
}

void probe_free(struct probe *probe)
{
    if (probe)
        rig_file_free(probe->file);
    g_free(probe);
}
