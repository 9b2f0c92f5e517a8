/* Opening the transport over usb_mock.h, and streaming bytes that are checked as they return. */
#pragma once

#include "usb_mock.h"

#include "base/random.h"
#include "ftdi/transport.h"

enum {
    SCK_HZ = 6000000,
    CHUNK_BYTES = 2000,
    CHUNKS_IN_FLIGHT = 3,
    DEEP_CHUNKS = 45,
};

static inline struct transport *open_with(const char *faults, const char *selector)
{
    g_autoptr(GError) error = NULL;
    use_faults(faults);
    struct transport *transport = transport_open(selector, SCK_HZ, &error);
    assert_ok(transport != NULL, error);
    assert_ok(transport_set_pins(transport, 0x20, 0x3b, &error), error);
    return transport;
}

static inline void assert_open_fails(const char *faults, const char *selector, const char *text)
{
    g_autoptr(GError) error = NULL;
    use_faults(faults);
    ck_assert_ptr_null(transport_open(selector, SCK_HZ, &error));
    ck_assert(error_is(error, ERROR_RIG));
    assert_error_says(error, text);
    ck_assert(!mock.alive);
}

static inline void fill_chunk(uint8_t *bytes, size_t size, int chunk)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_mix((uint64_t)chunk << 32 | i);
}

/* Streams as the timeline does, and checks every byte that the transport calls good. */
static inline bool stream(struct transport *transport, int chunks, size_t size, int depth,
                          GError **error)
{
    uint8_t out[TRANSPORT_WINDOW_BYTES], in[TRANSPORT_WINDOW_BYTES];
    for (int sent = 0, received = 0; received < chunks; received++) {
        for (; sent < chunks && sent < received + depth; sent++) {
            fill_chunk(out, size, sent);
            if (!transport_send(transport, out, size, error))
                return false;
        }
        if (!transport_receive(transport, in, size, error))
            return false;
        fill_chunk(out, size, received);
        for (size_t i = 0; i < size; i++)
            out[i] = (uint8_t)~out[i];
        ck_assert_mem_eq(in, out, size);
    }
    return true;
}

static inline void stream_well(struct transport *transport, int chunks)
{
    g_autoptr(GError) error = NULL;
    assert_ok(stream(transport, chunks, CHUNK_BYTES, CHUNKS_IN_FLIGHT, &error), error);
}
