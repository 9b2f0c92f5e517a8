/*
 * One channel's MPSSE: it takes commands from one FIFO, moves the pins, and puts replies in the
 * other. It waits when a command is incomplete or a reply would not fit.
 */
#pragma once

#include "bench/usb/fifo.h"
#include "bench/usb/pin_port.h"

struct mpsse {
    const struct pin_port *port;
    enum virtual_rig_channel channel;
    int64_t command_ps; /* passes before each command that touches the pins */

    struct fifo commands;
    struct fifo replies;
    size_t urgent_bytes; /* the oldest replies, which "send immediate" has asked to be sent */

    uint16_t levels, driven;
    uint16_t divisor;
    bool divide_by_5, three_phase, loopback;

    uint8_t running;   /* the opcode of a command that takes several steps, or 0 */
    size_t bytes_left; /* of that command */
};

/* Forgets the settings and any half-done command, and lets the pins float. The FIFOs stay. */
void mpsse_reset(struct mpsse *mpsse);

/*
 * Runs one command, or one piece of a long one: at most `most_bytes` (1 or more), and no further
 * than the byte during which `until_ps` comes. False if it can do nothing until the host acts.
 */
bool mpsse_step(struct mpsse *mpsse, int64_t until_ps, size_t most_bytes);
