#include "instruments/light_sources.h"

#include <math.h>

#include "instruments/head.h"
#include "instruments/head_detector.h"
#include "instruments/loopback.h"
#include "wiring/probe.h"

/* Ten codes of the probe's DAC. */
#define PROBE_LEAST_LIGHT_A 50e-9

/* Standard uncertainties, from the limits in docs/hardware/probe-circuit.md. */
#define COUPLING_UNCERTAINTY 0.058
#define UNSET_COUPLING_UNCERTAINTY 0.7
#define FULL_DRIVE_UNCERTAINTY 0.029
#define DROOP_UNCERTAINTY 0.14
#define DEAD_DRIVE_UNCERTAINTY_A 0.2e-3

double emitter_scale(const struct rig_file *file)
{
    return isnan(file->emitter_scale) ? 1 : file->emitter_scale;
}

static double probe_drive_a(const struct rig_file *file, double level_a)
{
    level_a = fmin(level_a, emitter_reach_a(file).high) / emitter_scale(file);
    return level_a / (PROBE_EMITTER_COUPLING - level_a / PROBE_EMITTER_DROOP_A);
}

struct range emitter_reach_a(const struct rig_file *file)
{
    const double drive_a = PROBE_EMITTER_FULL_DRIVE_A - PROBE_EMITTER_DEAD_DRIVE_A;
    if (!file || file->type == RIG_SHROUD)
        return (struct range){0, LIGHT_MOST_A};
    return (struct range){emitter_scale(file) * PROBE_LEAST_LIGHT_A,
                          emitter_scale(file) * PROBE_EMITTER_COUPLING * drive_a /
                              (1 + drive_a / PROBE_EMITTER_DROOP_A)};
}

double emitter_uncertainty(const struct rig *rig, double level_a)
{
    if (!rig->head)
        return 0;
    double drive_a = probe_drive_a(rig->file, level_a);
    const double parts[] = {
        isnan(rig->file->emitter_scale) ? UNSET_COUPLING_UNCERTAINTY : COUPLING_UNCERTAINTY,
        FULL_DRIVE_UNCERTAINTY,
        DROOP_UNCERTAINTY * drive_a / (drive_a + PROBE_EMITTER_DROOP_A),
        DEAD_DRIVE_UNCERTAINTY_A / drive_a,
        HEAD_SUPPLY_UNCERTAINTY,
        head_placing_uncertainty(rig->head),
    };
    double uncertainty = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        uncertainty = hypot(uncertainty, parts[i]);
    return uncertainty;
}

/* Where the line through two readings meets zero owes nothing to the loop-back's own gain. */
bool emitter_measure_driver(struct rig *rig, GError **error)
{
    static const double shares[2] = {128.0 / DAC_CODES, 1024.0 / DAC_CODES};
    double volts[2] = {0};
    bool read = true;
    timeline_switch(rig->timeline, CONTROL_EMITTER, true);
    for (int i = 0; read && i < 2; i++) {
        timeline_write_dac(rig->timeline, CHIP_LIGHT_DAC, 0, shares[i]);
        timeline_wait(rig->timeline, PROBE_RECOVERY_S);
        read = loopback_read(rig->timeline, LOOPBACK_EMITTER, &volts[i], error);
    }
    emitter_shine(rig, 0);
    double slope_v = (volts[1] - volts[0]) / (shares[1] - shares[0]);
    bool sound = fabs(slope_v / (PROBE_EMITTER_FULL_DRIVE_A * PROBE_EMITTER_SENSE_OHM) - 1) < 0.2;
    rig->emitter.dead_drive_a =
        sound ? (shares[0] - volts[0] / slope_v) * PROBE_EMITTER_FULL_DRIVE_A : NAN;
    return read;
}

static double dac_share(const struct rig *rig, double level_a)
{
    if (!rig->head)
        return level_a / EMITTER_FULL_SCALE_A;
    double dead_a = isnan(rig->emitter.dead_drive_a) ? 0 : rig->emitter.dead_drive_a;
    return (probe_drive_a(rig->file, level_a) + dead_a) / PROBE_EMITTER_FULL_DRIVE_A;
}

static void shine(struct rig *rig, int channel, unsigned gate, double level_a)
{
    if (level_a > 0)
        timeline_write_dac(rig->timeline, CHIP_LIGHT_DAC, channel, dac_share(rig, level_a));
    timeline_switch(rig->timeline, gate, level_a > 0);
    timeline_wait_frames(rig->timeline, 1);
}

void emitter_shine(struct rig *rig, double level_a)
{
    rig->emitter.level_a = level_a;
    shine(rig, 0, CONTROL_EMITTER, level_a / rig->emitter.output);
}

static double galvo_share(double pixels)
{
    return (GALVO_ORIGIN_CODE + pixels * GALVO_CODES_PER_PIXEL) / DAC_CODES;
}

void laser_aim(struct rig *rig, struct point point)
{
    timeline_write_dac(rig->timeline, CHIP_GALVO_DAC, 0, galvo_share(point.column));
    timeline_write_dac(rig->timeline, CHIP_GALVO_DAC, 1, galvo_share(point.row));
}

void laser_shine(struct rig *rig, double level_a)
{
    shine(rig, 1, CONTROL_LASER, level_a);
}

static void move_room_light(void *owner, double now_s)
{
    struct rig *rig = owner;
    const struct room_light *room = &rig->room;
    double since_s = now_s - rig->room_start_s;
    double drifted = since_s < room->drift_s ? since_s / room->drift_s : 1;
    double level_a = (room->level_a + (room->final_a - room->level_a) * drifted) *
                     (1 + room->ripple * sin(2 * M_PI * room->ripple_hz * since_s));
    timeline_write_dac(rig->timeline, CHIP_ROOM_DAC, 0, level_a / ROOM_FULL_SCALE_A);
}

void room_light_set(struct rig *rig, const struct room_light *light)
{
    rig->room = *light;
    rig->room_start_s = timeline_now_s(rig->timeline);
    move_room_light(rig, rig->room_start_s);
    timeline_switch(rig->timeline, CONTROL_ROOM, light->level_a > 0 || light->final_a > 0);
    if (light->ripple > 0 || light->final_a != light->level_a)
        timeline_start_motion(rig->timeline, move_room_light, rig);
    else
        timeline_stop_motion(rig->timeline, move_room_light);
}
