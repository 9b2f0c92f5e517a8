#include "bench/rig/rules.h"

#include <math.h>

#include "base/quantity.h"
#include "bench/warning.h"
#include "wiring/frame.h"

/* docs/hardware/shroud.md gives the sources. */
static const struct clock_limit {
    const char *part;
    double least_hz, most_hz;
} limits[] = {
    {"the path from the ADC to MISO", 0, FRAME_MOST_SCK_HZ},
    {"the MCP4251 pots", 0, 10e6},
    {"the MCP4922 DACs", 0, 20e6},
    {"the AD7476A", 10e3, 20e6},
};

void rules_check_clocking(const struct clocking *clocking)
{
    if (!clocking->write_on_falling || clocking->read_on_falling)
        bench_warn("the rig's parts take SPI mode 0, and channel B is clocked in another");
    double hz = round(PS_PER_S / clocking->bit_ps);
    for (const struct clock_limit *limit = limits; limit < limits + G_N_ELEMENTS(limits); limit++) {
        bool fast = hz > limit->most_hz;
        if (fast || hz < limit->least_hz)
            bench_warn("SCK at %s is too %s for %s; the limit is %s",
                       quantity_format(hz, UNIT_HERTZ).text, fast ? "fast" : "slow", limit->part,
                       quantity_format(fast ? limit->most_hz : limit->least_hz, UNIT_HERTZ).text);
    }
}

void rules_check_pins(enum virtual_rig_channel channel, uint16_t levels, uint16_t driven)
{
    if (channel == CHANNEL_B && (driven & PIN_MISO) && !(levels & PIN_STREAM_N))
        bench_warn("contention on BD2: the adapter drives it while the rig drives MISO");
    if (channel == CHANNEL_A && (driven & PIN_ISP_MISO) && !(levels & PIN_ISP_RESET_N))
        bench_warn("contention on AD2: the adapter drives it while the board drives MISO");
}
