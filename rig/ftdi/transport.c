/* No failed transfer is repeated, since nothing says how much of it went through. */
#include "ftdi/transport.h"

#include <string.h>

#include "ftdi/mpsse_setup.h"
#include "ftdi/selection.h"
#include "ftdi/usb_queue.h"

enum {
    FASTEST_SCK_HZ = 30000000,
    USB_TIMEOUT_MS = 1000,
    SHIFT_HEADER_BYTES = 3,
    HARMLESS_OPCODE = LOOPBACK_END,
};

struct transport {
    struct ftdi_context *ftdi;
    struct usb_queue *queue;
    char *name;
    GByteArray *commands; /* held back until the next wait */
    GByteArray *replies;
    size_t in_flight; /* bytes sent and not yet received */
    GError *failure;  /* after one, the stream's place is unknown, and every call repeats it */

    struct {
        size_t packet_bytes; /* of the pattern, in each packet; 0 while none is repeated */
        uint64_t written_before;
        size_t bytes; /* clocked out, and not yet reported */
    } repeat;
};

static const char silent[] =
    "stays silent; check that no other program uses it, and plug it in again";

static bool healthy(const struct transport *transport, GError **error)
{
    if (transport->failure)
        g_propagate_error(error, g_error_copy(transport->failure));
    return !transport->failure;
}

static bool break_down(struct transport *transport, const char *what, GError **error)
{
    (void)fail(&transport->failure, ERROR_RIG, "adapter %s %s", transport->name, what);
    (void)healthy(transport, error);
    return false;
}

/* Most causes look alike, so ask whether the adapter is still there. */
static bool fail_usb(struct transport *transport, const char *cause, GError **error)
{
    g_autofree char *what = g_strdup_printf(
        "stopped answering (%s); check its cable and hub, and plug it in again", cause);
    unsigned char latency_ms;
    bool gone = ftdi_get_latency_timer(transport->ftdi, &latency_ms) < 0;
    return break_down(transport, gone ? "was unplugged or lost power; check its cable" : what,
                      error);
}

static void take_reply(void *owner, uint8_t line_status G_GNUC_UNUSED, const uint8_t *bytes,
                       size_t size)
{
    struct transport *transport = owner;
    g_byte_array_append(transport->replies, bytes, (guint)size);
}

static bool set_up(struct transport *transport, uint16_t divisor, GError **error)
{
    switch (mpsse_setup(transport->ftdi, divisor)) {
    case MPSSE_READY:
        transport->queue =
            usb_queue_new(transport->ftdi->usb_ctx, transport->ftdi, take_reply, transport);
        return true;
    case MPSSE_SILENT:
        return break_down(transport, silent, error);
    case MPSSE_UNEXPECTED_BYTES:
        return break_down(transport,
                          "keeps sending bytes that were not asked for; check that its EEPROM "
                          "leaves the channel a UART, and plug it in again",
                          error);
    default:
        return fail_usb(transport, ftdi_get_error_string(transport->ftdi), error);
    }
}

struct transport *transport_open(const char *selector, uint32_t sck_hz, GError **error)
{
    /* The clock is the timebase, so a rate that is only near would spoil every measurement. */
    if (sck_hz == 0 || FASTEST_SCK_HZ % sck_hz != 0 || FASTEST_SCK_HZ / sck_hz > UINT16_MAX + 1) {
        (void)fail(error, ERROR_RIG,
                   "an FT2232H cannot clock at %u Hz; it divides 30 MHz by 1 to 65536", sck_hz);
        return NULL;
    }
    struct ftdi_context *ftdi = selection_new_context(error);
    if (!ftdi)
        return NULL;
    ftdi->usb_read_timeout = ftdi->usb_write_timeout = USB_TIMEOUT_MS;
    struct adapter adapter;
    if (!selection_open(ftdi, selector, &adapter, error)) {
        ftdi_free(ftdi);
        return NULL;
    }

    struct transport *transport = g_new(struct transport, 1);
    *transport = (struct transport){.ftdi = ftdi,
                                    .name = selection_name(&adapter),
                                    .commands = g_byte_array_new(),
                                    .replies = g_byte_array_new()};
    if (set_up(transport, (uint16_t)(FASTEST_SCK_HZ / sck_hz - 1), error))
        return transport;
    transport_close(transport);
    return NULL;
}

void transport_close(struct transport *transport)
{
    if (!transport)
        return;
    usb_queue_free(transport->queue);
    /* Control requests overtake the chip's FIFO. If they fail, there is nothing left to try. */
    (void)mpsse_restart(transport->ftdi);
    ftdi_usb_close(transport->ftdi);
    ftdi_free(transport->ftdi);
    g_byte_array_unref(transport->commands);
    g_byte_array_unref(transport->replies);
    g_clear_error(&transport->failure);
    g_free(transport->name);
    g_free(transport);
}

static void add_shift_header(GByteArray *commands, uint8_t flags, size_t size)
{
    const uint8_t header[SHIFT_HEADER_BYTES] = {MPSSE_DO_WRITE | MPSSE_WRITE_NEG | flags,
                                                (uint8_t)(size - 1), (uint8_t)((size - 1) >> 8)};
    g_byte_array_append(commands, header, sizeof header);
}

static void end_repeat(struct transport *transport)
{
    if (transport->repeat.packet_bytes == 0)
        return;
    usb_queue_cancel_writes(transport->queue);
    uint64_t written = usb_queue_bytes_written(transport->queue) - transport->repeat.written_before;
    transport->repeat.bytes +=
        written / transport->ftdi->max_packet_size * transport->repeat.packet_bytes;
    transport->repeat.packet_bytes = 0;
}

/* One transfer, so that no pause of the host can fall between the first commands and the rest. */
static void submit_commands(struct transport *transport)
{
    if (transport->commands->len == 0)
        return;
    /* An idle adapter's empty packets use up the reads. */
    if (!usb_queue_is_writing(transport->queue) || transport->repeat.packet_bytes > 0)
        usb_queue_poll(transport->queue);
    end_repeat(transport);
    usb_queue_write(transport->queue, transport->commands->data, transport->commands->len);
    g_byte_array_set_size(transport->commands, 0);
}

/* `idle_waits` counts those in a row that brought no reply. */
static bool wait_once(struct transport *transport, unsigned *idle_waits, GError **error)
{
    guint before = transport->replies->len;
    if (!usb_queue_failure(transport->queue))
        usb_queue_wait(transport->queue);
    if (usb_queue_failure(transport->queue))
        return fail_usb(transport, usb_queue_failure(transport->queue), error);
    *idle_waits = transport->replies->len > before ? 0 : *idle_waits + 1;
    return *idle_waits < MPSSE_MOST_EMPTY_READS || break_down(transport, silent, error);
}

static bool finish_writes(struct transport *transport, GError **error)
{
    submit_commands(transport);
    for (unsigned idle_waits = 0;
         usb_queue_is_writing(transport->queue) || usb_queue_failure(transport->queue);)
        if (!wait_once(transport, &idle_waits, error))
            return false;
    return true;
}

bool transport_set_pins(struct transport *transport, uint8_t levels, uint8_t outputs,
                        GError **error)
{
    if (!healthy(transport, error))
        return false;
    const uint8_t command[] = {SET_BITS_LOW, levels, outputs};
    g_byte_array_append(transport->commands, command, sizeof command);
    return finish_writes(transport, error);
}

bool transport_send(struct transport *transport, const uint8_t *out, size_t size, GError **error)
{
    if (!healthy(transport, error))
        return false;
    if (size > TRANSPORT_WINDOW_BYTES - transport->in_flight)
        return fail(error, ERROR_RIG, "cannot send %zu bytes with %zu in flight; the window is %d",
                    size, transport->in_flight, TRANSPORT_WINDOW_BYTES);
    for (size_t done = 0, piece = 0; done < size; done += piece) {
        piece = MIN(size - done, TRANSPORT_COMMAND_BYTES);
        add_shift_header(transport->commands, MPSSE_DO_READ, piece);
        g_byte_array_append(transport->commands, out + done, (guint)piece);
        g_byte_array_append(transport->commands, &(uint8_t){SEND_IMMEDIATE}, 1);
    }
    transport->in_flight += size;
    return true;
}

bool transport_receive(struct transport *transport, uint8_t *in, size_t size, GError **error)
{
    if (!healthy(transport, error))
        return false;
    if (size > transport->in_flight)
        return fail(error, ERROR_RIG, "cannot receive %zu bytes with only %zu in flight", size,
                    transport->in_flight);
    submit_commands(transport);
    for (unsigned idle_waits = 0; transport->replies->len < size;)
        if (!wait_once(transport, &idle_waits, error))
            return false;
    if (size > 0)
        memcpy(in, transport->replies->data, size);
    g_byte_array_remove_range(transport->replies, 0, (guint)size);
    transport->in_flight -= size;
    return true;
}

/* Each packet is one whole command with no reply, so the transfer may be cancelled anywhere. */
bool transport_repeat(struct transport *transport, const uint8_t *pattern, size_t size,
                      size_t most_bytes, GError **error)
{
    end_repeat(transport);
    if (!healthy(transport, error) || !finish_writes(transport, error))
        return false;
    guint packet_size = transport->ftdi->max_packet_size;
    size_t payload = (packet_size - SHIFT_HEADER_BYTES) / size * size;
    g_autoptr(GByteArray) packet = g_byte_array_new();
    add_shift_header(packet, 0, payload);
    for (size_t done = 0; done < payload; done += size)
        g_byte_array_append(packet, pattern, (guint)size);
    while (packet->len < packet_size)
        g_byte_array_append(packet, &(uint8_t){HARMLESS_OPCODE}, 1);

    for (size_t done = payload; done <= most_bytes; done += payload)
        g_byte_array_append(transport->commands, packet->data, packet->len);
    transport->repeat.packet_bytes = payload;
    transport->repeat.written_before = usb_queue_bytes_written(transport->queue);
    usb_queue_write(transport->queue, transport->commands->data, transport->commands->len);
    g_byte_array_set_size(transport->commands, 0);
    return true;
}

size_t transport_take_repeated_bytes(struct transport *transport)
{
    size_t bytes = transport->repeat.bytes;
    transport->repeat.bytes = 0;
    return bytes;
}

bool transport_has_one_channel(const struct transport *transport)
{
    return transport->ftdi->type == TYPE_232H;
}

struct ftdi_context *transport_context(struct transport *transport)
{
    return transport->ftdi;
}

const char *transport_name(const struct transport *transport)
{
    return transport->name;
}
