/*
 * Shift registers that can take a byte in one step. That gives what its 16 edges would, as long as
 * nothing else is on the wires, the clock is within every chip's limits, and no other pin of theirs
 * moves meanwhile. The sender checks the first two here. It then holds the byte back, and is told
 * before the third can happen, so that it can make the edges after all.
 */
#pragma once

#include "bench/circuit/circuit.h"

/* Eight clock pulses whose data changes as the clock falls: SPI mode 0 or 3. */
struct clock_pulses {
    bool idles_high;
    int64_t last_rise_ps, last_fall_ps;
};

enum {
    SHIFT_STAGE_CONTROLS = 2
};

/* A chip. A net that it lacks is NET_GND, and one that is not connected is negative. */
struct shift_stage {
    int clock_net, data_net, output_net;
    int control_nets[SHIFT_STAGE_CONTROLS]; /* whatever else bears on the shift register */
    int64_t least_pulse_ps, least_period_ps, setup_ps;
    int64_t output_delay_ps;

    /*
     * Takes the bits, the first in bit 7, and gives those that its output showed to the rising
     * edges. It leaves that output, with no delay, as the pulses would have.
     */
    uint8_t (*take_byte)(void *chip, uint8_t bits, const struct clock_pulses *pulses);
    void *chip;
};

void circuit_add_shift_stage(struct circuit *circuit, const struct shift_stage *stage);

struct shift_chain;

/*
 * All that hangs on a sender's clock and data, in a finished circuit. NULL if anything but its own
 * pins and such chips is there. The circuit owns it, and has at most one.
 */
struct shift_chain *shift_chain_find(struct circuit *circuit, int clock_net, int data_net,
                                     int reply_net);

/*
 * Begins to hold a byte back, unless the circuit is traced or the clock is too fast for a chip.
 * `lead_ps` is the time until the first edge. circuit_catch_up() then calls `catch_up` once.
 */
bool shift_chain_defer(struct shift_chain *chain, int64_t half_period_ps, int64_t lead_ps,
                       circuit_listener *catch_up, void *owner);

/* How long after its last edge a byte leaves no trace but its result. */
int64_t shift_chain_settling_ps(const struct shift_chain *chain);

/* Gives the byte to every chip. The caller sets its own data pin, and settles the circuit. */
void shift_chain_carry(struct shift_chain *chain, uint8_t bits, const struct clock_pulses *pulses);
