/*
 * The running bench: the rig, the adapters, and the faults that strike as its time passes.
 * libusb's interface gives it no owner, so there is one for the process. The caller holds the
 * bus's lock.
 */
#pragma once

#include "base/random.h"
#include "bench/usb/ft2232h.h"
#include "faults/rig_fault.h"

enum bench_adapter_index {
    ADAPTER_WIRED,
    ADAPTER_SECOND,
    BENCH_ADAPTERS,
};

/* These outlive every bench, so a pointer that a program keeps too long stays harmless. */
struct bench_adapter {
    bool present;
    char serial[RIG_FAULT_SERIAL_MAX + 1];
    uint8_t address;
    uint8_t ports[2];
    uint8_t port_count;
    bool forbidden, busy, short_reads, empty_reads;
    bool stale[FT2232H_CHANNELS];
    bool kernel_driver[FT2232H_CHANNELS];
    const void *claimed_by[FT2232H_CHANNELS];
    GQueue pending[FT2232H_CHANNELS][2]; /* of struct transfer: the writes, and the reads */
    GQueue finished;                     /* asynchronous ones that the program has yet to reap */
    struct random random;                /* for its faults */
    struct ft2232h chip;
};

/* Builds a fresh bench from the setup in the environment. */
bool bench_start(GError **error);

/*
 * Drops every transfer, as the kernel does when a program ends. Then it lets the commands in the
 * chip run out and the cut-off lapse, and frees the rig.
 */
void bench_stop(void);

struct bench_adapter *bench_adapter(enum bench_adapter_index index);

#define BENCH_TURNAROUND_PS                                              \
    (125 * PS_PER_US) /* before a transfer starts; assumed: a microframe \
                       */

bool bench_is_running(void);
int64_t bench_now_ps(void);

/* Lets the bench catch up with the time that the program has spent since its last call. */
void bench_charge_host(void);

/*
 * The program waits until `until_ps`, or until `is_over` says so, if it is given. It wakes later
 * than that if a host-pause holds it.
 */
void bench_wait(int64_t until_ps, bool (*is_over)(const void *context), const void *context);
