/*
 * The probe's head and its analog parts, with the tolerances of docs/hardware/probe-circuit.md.
 * Each seed has a probe of its own. The framing, the registers and the stand-ins are the shroud
 * rig's.
 */
#pragma once

#include "bench/rig/light_sources.h"
#include "wiring/probe.h"
#include "wiring/rig_file.h"

struct instruments;

/* In pitches from the top left pixel's centre. */
struct head_pose {
    double row, column;
    bool seated;
};

/* How this probe differs from the drawing. */
struct probe_parts {
    double coupling, droop_a, full_drive_a, dead_drive_a;
    double sensitivity, red_sensitivity; /* against the nominal */
    double filter_red, filter_green, filter_emitter, filter_room;
    double gains[4], bright_divider;
    double dark_v, offset_v, room_a, rail_v, poles_s[2];
    double reflection, leak;
    double reference_v, loopback_gains[PROBE_LOOPBACK_POT_1 + 1];
    double cut_off_s, timebase_hz, supply_v;
};

/* Evenly within a tolerance either way, as a part that is made to a limit and not to a mean. */
static inline double spread_within(struct spread *spread, double tolerance)
{
    return (2 * random_uniform(&spread->random) - 1) * tolerance * spread->scale;
}

struct probe_parts probe_parts_draw(const struct rig_file *file, uint64_t seed);

/* What the head gets of a dot that far from its centre, and what that dot gets of the emitter. */
double probe_overlap(double pitches);
double probe_detector_share(const struct probe_parts *parts, double pitches);
double probe_emitter_share(double pitches);

struct probe {
    struct instruments *instruments;
    struct dut *dut;
    struct rig_file *file;
    struct probe_parts parts;
    struct spread noise;
    struct head_pose pose;
    double reflected; /* at this pose, against a head that is centred on a dot */

    double drive_a, wanted_drive_a; /* the emitter's, which takes a moment to come on */
    struct event emitter_event;
    double emitter_shares[MATRIX_MAX_SIDE][MATRIX_MAX_SIDE];

    /* For the detector's word: the photodiode's current for each ampere in the dies near it. */
    uint16_t word;
    struct {
        const struct die *die;
        double share;
    } seen_dies[9 * PIXEL_MAX_DIES];
    int seen_count;
    double background_a, room_a;
    double volts_per_ampere, dark_v, noise_codes;

    double overload_a; /* the most since the amplifier met its rail, or 0 */
    struct event recovery_event;

    double input_v, first_v, second_v; /* the filter's input and its two poles */
    double poles_s[2];
    int64_t filtered_ps, step_ps;
    double decays[2]; /* over that step */
    int64_t ripple_ps;
    double ripple_v; /* the room light's, as it was then */
};

/* Takes the file. */
struct probe *probe_new(struct instruments *instruments, struct rig_file *file);
void probe_free(struct probe *probe);

void probe_set_pose(struct probe *probe, struct head_pose pose);

/* After the emitter's gate or its DAC has changed. */
void probe_update_emitter(struct probe *probe);

/* probe_detector.c. The first takes a word; the second is for any change of light or loop-back. */
void probe_select(struct probe *probe, uint16_t word);
void probe_sense(void *owner);
void probe_recover(void *owner);
uint16_t probe_convert(struct probe *probe, int64_t time_ps);

/* In a nominal LED under the head's centre. */
static inline double probe_photocurrent_a(const struct probe *probe)
{
    return probe->parts.coupling * probe->drive_a / (1 + probe->drive_a / probe->parts.droop_a);
}
