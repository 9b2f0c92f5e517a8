/*
 * Everything on the far side of the FT2232H's pins: the rig's instruments and the board under test.
 * It owns bench time, which passes only in fixture_idle() and fixture_shift().
 */
#pragma once

#include <stddef.h>

#include "bench/clock.h"
#include "bench_api/bench_setup.h"

enum virtual_rig_channel {
    CHANNEL_A,
    CHANNEL_B,
};

/* How the MPSSE clocks a run of bits. */
struct clocking {
    double bit_ps;
    bool write_on_falling; /* SPI mode 0 is this, with SCK idle low and reads on the rising edge */
    bool read_on_falling;
};

struct virtual_rig;
struct serial_leads;

/* The board starts powered, at time 0, with every adapter pin floating. */
struct virtual_rig *virtual_rig_new(const struct bench_setup *setup, GError **error);

/* Also finishes the trace files and saves the unit's memory. */
void virtual_rig_free(struct virtual_rig *rig);

/* Whether it is wired for an FT232H, whose one channel has both the stream and ISP. */
bool virtual_rig_has_one_channel(const struct virtual_rig *rig);

int64_t virtual_rig_now_ps(const struct virtual_rig *rig);
void virtual_rig_idle(struct virtual_rig *rig, int64_t duration_ps);

/* Bits 0 to 7 are xD0 to xD7, and 8 to 15 xC0 to xC7. Pins outside `driven` float high. */
void virtual_rig_set_pins(struct virtual_rig *rig, enum virtual_rig_channel channel,
                          uint16_t levels, uint16_t driven);
uint16_t virtual_rig_get_pins(struct virtual_rig *rig, enum virtual_rig_channel channel);

/* What channel A reaches as a UART, or NULL if the board has no USART. */
struct serial_leads *virtual_rig_serial_leads(struct virtual_rig *rig);

/* Clocks `bits` bits out of `out` and into `in`, each byte's most significant bit first. */
void virtual_rig_shift(struct virtual_rig *rig, enum virtual_rig_channel channel,
                       const struct clocking *clocking, const uint8_t *out, uint8_t *in,
                       size_t bits);
