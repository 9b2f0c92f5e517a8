#include "bench/usb/pin_port.h"

static int64_t now_ps(void *rig)
{
    return virtual_rig_now_ps(rig);
}

static void idle(void *rig, int64_t duration_ps)
{
    virtual_rig_idle(rig, duration_ps);
}

static void set_pins(void *rig, enum virtual_rig_channel channel, uint16_t levels, uint16_t driven)
{
    virtual_rig_set_pins(rig, channel, levels, driven);
}

static uint16_t get_pins(void *rig, enum virtual_rig_channel channel)
{
    return virtual_rig_get_pins(rig, channel);
}

static void shift(void *rig, enum virtual_rig_channel channel, const struct clocking *clocking,
                  const uint8_t *out, uint8_t *in, size_t bits)
{
    virtual_rig_shift(rig, channel, clocking, out, in, bits);
}

struct pin_port pin_port_to_rig(struct virtual_rig *rig)
{
    return (struct pin_port){
        rig, now_ps, idle, set_pins, get_pins, shift, virtual_rig_serial_leads(rig)};
}
