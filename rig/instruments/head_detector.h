/*
 * The probe's side of detector.h. Its eight ranges are each four times the last, and its volts are
 * scaled to the shroud's: DETECTOR_VOLTS_PER_AMPERE for the board's own kind of dot.
 *
 * Some room light gets under the head's rim, with the ripple of its lamps. So a mean is taken under
 * a Hann window of 20 ms or more, which passes under 3% of a ripple from 100 Hz up. Over two or
 * more whole periods of the scan, that mean is exact.
 */
#pragma once

#include "instruments/detector.h"

enum {
    HEAD_GAINS = 8,
    HEAD_FIRST_DIM_GAIN = 4,  /* the lower ones are the bright ranges */
    HEAD_REFLECTION_GAIN = 1, /* the strongest reflection fits */
};

/* How well its volts compare with another rig's: the dots' 30%, and the supply's 5% across an LED.
 */
#define HEAD_SCALE_UNCERTAINTY 0.18

/* The probe's supply is USB's, within 5%. */
#define HEAD_SUPPLY_UNCERTAINTY 0.029

void head_detector_init(struct rig *rig);

/* The word for the present gain. */
uint16_t head_detector_word(const struct rig *rig, bool red);

/* On a red and green display, how much stronger a red die reads than a green one as bright. */
double head_detector_red_factor(const struct rig *rig);

/* The board must be off. */
bool head_detector_take_dark(struct rig *rig, GError **error);

/* The room's light in the photodiode, by the last dark level; and its ripple's rms, in volts. */
double head_detector_room_a(const struct rig *rig);
double head_detector_ripple_v(const struct rig *rig);

/* Reads where the head is, for just so long and at the present gain. */
bool head_detector_dwell(struct rig *rig, bool red, double seconds, struct reading *reading,
                         GError **error);

/* Goes to the cell, and reads it for some multiple of `period_s`. Clipping lowers the gain. */
bool head_detector_read(struct rig *rig, struct cell cell, double period_s, struct reading *reading,
                        GError **error);

/* As detector_survey_once(). A cell that clips is read again lower, and the gain is put back. */
bool head_detector_survey(struct rig *rig, const struct cell *cells, size_t count, double dwell_s,
                          struct reading *readings, GError **error);
