/* What the FT2232H model needs from the world beyond its pins. Each function is as in fixture.h. */
#pragma once

#include "bench/rig/virtual_rig.h"

struct pin_port {
    void *context;
    int64_t (*now_ps)(void *context);
    void (*idle)(void *context, int64_t duration_ps);
    void (*set_pins)(void *context, enum virtual_rig_channel channel, uint16_t levels,
                     uint16_t driven);
    uint16_t (*get_pins)(void *context, enum virtual_rig_channel channel);
    void (*shift)(void *context, enum virtual_rig_channel channel, const struct clocking *clocking,
                  const uint8_t *out, uint8_t *in, size_t bits);
    struct serial_leads *serial; /* on channel A, or NULL */
};

struct pin_port pin_port_to_rig(struct virtual_rig *rig);

/* Pins that nothing is wired to. They keep their own time, in a state that the caller owns. */
struct open_pins {
    int64_t now_ps;
    uint16_t pulled_low[2];
};

struct pin_port pin_port_to_nothing(struct open_pins *pins);
