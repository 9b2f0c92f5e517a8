/* For the transport: bringing a channel's MPSSE to a known state, with libftdi's blocking calls. */
#pragma once

#include <ftdi.h>
#include <stdbool.h>

enum mpsse_setup_result {
    MPSSE_READY,
    MPSSE_USB_FAILED, /* libftdi has the message */
    MPSSE_SILENT,
    MPSSE_UNEXPECTED_BYTES, /* it keeps sending bytes that were not asked for */
};

/* An idle adapter sends an empty packet every 2 ms, so counting them gives a deadline that a busy
 * host cannot shorten. */
enum {
    MPSSE_MOST_EMPTY_READS = 250
};

/* Drops stale bytes, sets SCK to 30 MHz / (1 + divisor), and leaves all pins floating. */
enum mpsse_setup_result mpsse_setup(struct ftdi_context *ftdi, uint16_t divisor);

/* Ends any half-done command at once, and makes every pin an input. */
bool mpsse_restart(struct ftdi_context *ftdi);
