/*
 * A stand-in for the rig, for the tests of the virtual USB bus and of the transport. It defines
 * rig.h's functions, so it is a header: in the shared test library it would shadow the real
 * one. MISO answers each bit with its inverse, and `mock` logs what the pins did.
 */
#pragma once

#include <ftdi.h>
#include <libusb.h>

#include "bench/rig/virtual_rig.h"
#include "support/unit.h"

#define PS_PER_MS (1000 * PS_PER_US)

struct virtual_rig {
    bool alive;
    int64_t now_ps;
    uint16_t levels[2], driven[2];
    int64_t floated_ps;   /* when a channel last let go of its pins */
    int64_t pin_5_low_ps; /* the rig holds GPIOL1 low until then */
    struct clocking clocking;
    uint8_t last_out;
    size_t bits, runs;
    int64_t last_shift_end_ps, longest_gap_ps;
};

static struct virtual_rig mock;
static int benches_made;
static void (*on_rig_free)(void);

struct virtual_rig *virtual_rig_new(const struct bench_setup *setup, GError **error)
{
    if (strcmp(setup->board_path, "broken") == 0) {
        g_set_error(error, PIXELRIG_ERROR, ERROR_INPUT, "the mock board is broken");
        return NULL;
    }
    ck_assert(!mock.alive);
    mock = (struct virtual_rig){.alive = true};
    benches_made++;
    return &mock;
}

void virtual_rig_free(struct virtual_rig *rig)
{
    rig->alive = false;
    if (on_rig_free)
        on_rig_free();
}

int64_t virtual_rig_now_ps(const struct virtual_rig *rig)
{
    return rig->now_ps;
}

void virtual_rig_idle(struct virtual_rig *rig, int64_t duration_ps)
{
    g_assert(rig->alive && duration_ps > 0);
    rig->now_ps += duration_ps;
}

void virtual_rig_set_pins(struct virtual_rig *rig, enum virtual_rig_channel channel,
                          uint16_t levels, uint16_t driven)
{
    if (rig->driven[channel] && !driven)
        rig->floated_ps = rig->now_ps;
    rig->levels[channel] = levels;
    rig->driven[channel] = driven;
}

uint16_t virtual_rig_get_pins(struct virtual_rig *rig, enum virtual_rig_channel channel)
{
    uint16_t pins = rig->levels[channel] | (uint16_t)~rig->driven[channel];
    return rig->now_ps < rig->pin_5_low_ps ? pins & ~(1 << 5) : pins;
}

struct serial_leads *virtual_rig_serial_leads(struct virtual_rig *rig G_GNUC_UNUSED)
{
    return NULL;
}

bool virtual_rig_has_one_channel(const struct virtual_rig *rig)
{
    (void)rig;
    return false;
}

void virtual_rig_shift(struct virtual_rig *rig, enum virtual_rig_channel channel,
                       const struct clocking *clocking, const uint8_t *out, uint8_t *in,
                       size_t bits)
{
    (void)channel;
    for (size_t i = 0; i < (bits + 7) / 8; i++) {
        rig->last_out = out[i];
        in[i] = (uint8_t)~out[i];
    }
    if (rig->runs++ > 0)
        rig->longest_gap_ps = MAX(rig->longest_gap_ps, rig->now_ps - rig->last_shift_end_ps);
    rig->bits += bits;
    rig->clocking = *clocking;
    rig->now_ps += llround(clocking->bit_ps * (double)bits);
    rig->last_shift_end_ps = rig->now_ps;
}

/* Sets up the next bench, with these faults between spaces. */
static inline void use_faults(const char *specs)
{
    g_auto(GStrv) faults = g_strsplit(specs, " ", -1);
    bench_setup_export(&(struct bench_setup){.board_path = "mock", .faults = faults});
}

/* Whether the kernel's serial driver holds this interface of the first adapter. */
static inline bool driver_attached(int interface)
{
    libusb_device_handle *handle = libusb_open_device_with_vid_pid(NULL, 0x0403, 0x6010);
    ck_assert_ptr_nonnull(handle);
    int active = libusb_kernel_driver_active(handle, interface);
    libusb_close(handle);
    return active == 1;
}
