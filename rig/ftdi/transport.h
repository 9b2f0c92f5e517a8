/*
 * Channel B of an FT2232H, or an FT232H's only one, in MPSSE mode through libftdi1: a full-duplex
 * SPI stream (mode 0) and the low byte's pins. It knows nothing of what is wired to them.
 * Every failure is an ERROR_RIG whose message says what to check.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* The most bytes that may be sent and not yet received. The queued reads have room for them. */
#define TRANSPORT_WINDOW_BYTES 98304

/*
 * More is sent as several commands, and the adapter may pause between them. With its status bytes,
 * the reply to one fits one of the queued reads.
 */
#define TRANSPORT_COMMAND_BYTES 2036

struct transport;

/*
 * Opens the adapter that `selector` names by serial number or USB path; with NULL, the only one.
 * It resets the channel, drops stale bytes, and leaves all pins floating.
 */
struct transport *transport_open(const char *selector, uint32_t sck_hz, GError **error);

/* Lets the pins float, even with bytes in flight or after an error, and frees it. Takes NULL. */
void transport_close(struct transport *transport);

/* Waits its turn behind the bytes already sent. Pins outside `outputs` float. */
bool transport_set_pins(struct transport *transport, uint8_t levels, uint8_t outputs,
                        GError **error);

/*
 * Adds bytes to clock out; as many come back. They are held until the next transport_receive() or
 * transport_set_pins(), so a stream starts with all that was sent already in the kernel's queue.
 */
bool transport_send(struct transport *transport, const uint8_t *out, size_t size, GError **error);

/* Reads exactly `size` bytes, or fails when the adapter stays silent. */
bool transport_receive(struct transport *transport, uint8_t *in, size_t size, GError **error);

/*
 * Clocks a short pattern out again and again while the program does something else, and keeps no
 * reply. It ends after a whole pattern: when other bytes start, or before `most_bytes`.
 */
bool transport_repeat(struct transport *transport, const uint8_t *pattern, size_t size,
                      size_t most_bytes, GError **error);

/* How many bytes went out in the repeats that have ended since this was last asked. */
size_t transport_take_repeated_bytes(struct transport *transport);

/* Whether the adapter is an FT232H. */
bool transport_has_one_channel(const struct transport *transport);

/* For opening the adapter's other channel. */
struct ftdi_context *transport_context(struct transport *transport);

/* "serial at path", for records. */
const char *transport_name(const struct transport *transport);
