/* The light that the rig puts on the matrix: a cell's emitter, the laser and the room lamp. */
#pragma once

#include "bench/dut.h"
#include "faults/broken_parts.h"

/* Light is stated as the photocurrent that it causes in a nominal LED. */
struct light_settings {
    int emitter_row, emitter_column;
    double emitter_a, laser_a, lamp_a; /* 0 when gated off */
    double laser_row, laser_column;    /* where the galvos are told to point */

    /* With the probe: each pixel's share of emitter_a, in rows of MATRIX_MAX_SIDE. */
    const double *head_shares;
};

struct lights {
    struct dut *dut;
    bool fitted;
    double leak_a, spill, spot_variance, laser_gain;
    double emitter_gain[MATRIX_MAX_SIDE][MATRIX_MAX_SIDE];

    struct light_settings settings;
    double spot_row, spot_column; /* where the galvos have got to */
    int64_t moved_ps;
    struct event galvo_event;

    /* What arrives in each cell, from the green sources and from the room. */
    double green_a[MATRIX_MAX_SIDE][MATRIX_MAX_SIDE];
    double room_a;

    circuit_listener *on_change;
    void *owner;
};

void lights_init(struct lights *lights, struct dut *dut, struct spread spread,
                 const struct broken_parts *broken, circuit_listener *on_change, void *owner);
void lights_set(struct lights *lights, const struct light_settings *settings);

/* Of the light on one pixel, what arrives that many rows and columns away. */
double lights_spill_share(const struct lights *lights, int down, int across);
