/*
 * The host controller: it keeps a queue of bulk transfers for each endpoint of an adapter, and
 * moves their packets as the chip has room or data, whatever the program is doing. Results are as
 * in bus.h.
 */
#pragma once

#include "bench/usb/bench.h"

/* Whoever submits it owns it, and leaves it alone while it is pending. */
struct transfer {
    struct bench_adapter *adapter;
    enum virtual_rig_channel channel;
    bool in;
    uint8_t *data;
    size_t size, moved;
    bool asynchronous; /* once it has ended, it waits among the adapter's finished ones */

    bool pending;
    int status; /* LIBUSB_ERROR_INTERRUPTED if it was cancelled */
    int64_t start_ps, deadline_ps;
    size_t most_payload; /* of each packet */
    GList link;
};

/* Answers a control request at once. */
int transfer_control(struct bench_adapter *adapter, uint8_t type, uint8_t request, uint16_t value,
                     uint16_t index, uint8_t *data, uint16_t size);

/* Its first packet moves no sooner than `start_ps`. The timeout may be PS_NEVER. */
void transfer_submit(struct transfer *transfer, int64_t start_ps, int64_t timeout_ps);

/* Takes it off its queue, if it is on one. */
void transfer_end(struct transfer *transfer, int status);
void transfer_end_all(struct bench_adapter *adapter, enum virtual_rig_channel channel, int status);

bool transfer_any_pending(const struct bench_adapter *adapter);

/* Makes every timeout so much longer. */
void transfer_postpone_all(struct bench_adapter *adapter, int64_t delay_ps);

/* Moves the packets that can move now; or else runs the chip until some might, or `until_ps`. */
void transfer_step(struct bench_adapter *adapter, int64_t until_ps);
