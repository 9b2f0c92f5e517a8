/*
 * Channel A of the transport's adapter as a serial port: 8 data bits, no parity, one stop bit. Its
 * reads stay queued, and are taken in whenever the transport waits.
 */
#pragma once

#include "ftdi/transport.h"

struct serial_port;

/* All that has arrived since the opening, and what the UART said of it. */
struct serial_input {
    GByteArray *bytes;  /* the first SERIAL_MOST_KEPT_BYTES */
    uint64_t dropped;   /* past those */
    bool framing_error; /* a stop bit was low */
    bool overrun;       /* the adapter's FIFO was full, so bytes are missing */
};

enum {
    SERIAL_MOST_KEPT_BYTES = 16 * 1024 * 1024,
    SERIAL_LATENCY_MS = 2, /* the longest that the adapter holds a byte back */
    SERIAL_FRAME_BITS = 10,
};

/* An adapter with one channel gives an ERROR_SKIP. Close the port before the transport. */
struct serial_port *serial_port_open(struct transport *transport, int baud, GError **error);

/* Takes NULL. */
void serial_port_close(struct serial_port *port);

bool serial_port_set_baud(struct serial_port *port, int baud, GError **error);

/* Queues the bytes, which start to leave at once. */
void serial_port_write(struct serial_port *port, const uint8_t *bytes, size_t size);
bool serial_port_is_writing(const struct serial_port *port);

const struct serial_input *serial_port_input(const struct serial_port *port);

/* Fails if a transfer has. */
bool serial_port_check(const struct serial_port *port, GError **error);
