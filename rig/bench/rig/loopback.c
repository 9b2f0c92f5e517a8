#include "bench/rig/loopback.h"

static double gated(const struct instruments *self, unsigned gate, double share)
{
    return self->control & gate ? share * self->detector.reference_v : 0;
}

double loopback_v(const struct instruments *self, enum loopback which)
{
    double reference_v = self->detector.reference_v;
    double divided_supply_v = self->dut->supply_v / LOOPBACK_DIVIDER;
    switch (which) {
    case LOOPBACK_STANDARD:
        return LOOPBACK_STANDARD_V;
    case LOOPBACK_EMITTER:
        return gated(self, CONTROL_EMITTER, self->light_dac.share[0]);
    case LOOPBACK_LASER:
        return gated(self, CONTROL_LASER, self->light_dac.share[1]);
    case LOOPBACK_LAMP:
        return gated(self, CONTROL_ROOM, self->room_dac.share[0]);
    case LOOPBACK_GALVO_X:
    case LOOPBACK_GALVO_Y:
        return self->galvo_dac.share[which - LOOPBACK_GALVO_X] * reference_v;
    case LOOPBACK_POT_0:
    case LOOPBACK_POT_1:
        return self->pot_dac.share[which - LOOPBACK_POT_0] * divided_supply_v;
    case LOOPBACK_SUPPLY:
        return divided_supply_v;
    case LOOPBACK_LINK:
        return self->control & CONTROL_LINK_LOW ? 0 : divided_supply_v;
    case LOOPBACK_SWITCHES:
        return (self->control & LOOPBACK_SWITCH_BITS) * reference_v / LOOPBACK_SWITCH_FULL_SCALE;
    default:
        return 0; /* the spare inputs are grounded */
    }
}
