#include "bench/usb/pin_port.h"

#include <math.h>
#include <string.h>

static int64_t now_ps(void *context)
{
    const struct open_pins *pins = context;
    return pins->now_ps;
}

static void idle(void *context, int64_t duration_ps)
{
    struct open_pins *pins = context;
    pins->now_ps += duration_ps;
}

static void set_pins(void *context, enum virtual_rig_channel channel, uint16_t levels,
                     uint16_t driven)
{
    struct open_pins *pins = context;
    pins->pulled_low[channel] = driven & (uint16_t)~levels;
}

static uint16_t get_pins(void *context, enum virtual_rig_channel channel)
{
    const struct open_pins *pins = context;
    return (uint16_t)~pins->pulled_low[channel];
}

static void shift(void *context, enum virtual_rig_channel channel G_GNUC_UNUSED,
                  const struct clocking *clocking, const uint8_t *out G_GNUC_UNUSED, uint8_t *in,
                  size_t bits)
{
    memset(in, 0xff, (bits + 7) / 8);
    idle(context, llround(clocking->bit_ps * (double)bits));
}

struct pin_port pin_port_to_nothing(struct open_pins *pins)
{
    *pins = (struct open_pins){0};
    return (struct pin_port){pins, now_ps, idle, set_pins, get_pins, shift};
}
