/*
 * Channel B: the logic that cuts the SPI stream into frames (wiring/frame.h), the timebase counter
 * and the light cut-off.
 */
#pragma once

#include "bench/rig/instruments.h"
#include "bench/rig/virtual_rig.h"

struct stream {
    struct instruments instruments;
    bool open, armed; /* by the adapter's pins */
    uint16_t latched; /* the control word in its register */
    bool cut_off;
    struct event cut_off_event;
    int64_t cut_off_ps, timebase_tick_ps;

    /* Of the bits that are being shifted. Times count from the first, so that none drifts. */
    int64_t start_ps;
    double bit_ps;

    /* A frame that is being clocked bit by bit. */
    int bit;
    uint16_t taken, offered;

    /* Whole frames whose answers are filled in as the board runs through them. */
    struct burst {
        uint8_t *in;
        size_t frames, sampled;
        size_t first_bit;
    } burst;
};

void stream_init(struct stream *stream, struct dut *dut, const struct broken_parts *broken);

/* As instruments_fit(). */
void stream_fit(struct stream *stream, struct rig_file *file);

/* `levels` has a 1 for each pin that floats. */
void stream_set_pins(struct stream *stream, uint16_t levels);

/* As fixture_shift(). */
void stream_shift(struct stream *stream, const struct clocking *clocking, const uint8_t *out,
                  uint8_t *in, size_t bits);
