/*
 * The rig's light sources: one emitter at a time, the galvo laser and the room lamp. A level is the
 * photocurrent that it causes in a nominal LED.
 */
#pragma once

#include "instruments/rig.h"
#include "waveform/waveform.h"

#define LIGHT_MOST_A 40e-6
#define ROOM_MOST_A 400e-9

/* How much one emitter may differ from another, as a standard uncertainty (assumed). */
#define LIGHT_EMITTER_UNCERTAINTY 0.02

/* From the last aim until the laser's mirrors are within a tenth of a pixel. */
#define LASER_SETTLE_S (6 * GALVO_LAG_S)

/* A level of 0 switches the source off. */
void emitter_choose(struct rig *rig, struct pixel pixel);
void emitter_shine(struct rig *rig, double level_a);

/* The levels that the emitter of this rig gives; `file` may be NULL. */
struct range emitter_reach_a(const struct rig_file *file);

/* The probe's photocurrent over the nominal one, as far as its file knows. */
double emitter_scale(const struct rig_file *file);

/*
 * The relative standard uncertainty that the probe adds to what a board makes of that level: by its
 * emitter, its placing and its fixed supply. 0 with the shroud.
 */
double emitter_uncertainty(const struct rig *rig, double level_a);

/* On the probe, with the board off: how much of the drive the driver's offsets take. */
bool emitter_measure_driver(struct rig *rig, GError **error);

void laser_aim(struct rig *rig, struct point point);
void laser_shine(struct rig *rig, double level_a);

/* It drifts and ripples from now on, within the lamp's range. */
void room_light_set(struct rig *rig, const struct room_light *light);
