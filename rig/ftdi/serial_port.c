#include "ftdi/serial_port.h"

#include <libusb.h>

#include "ftdi/selection.h"
#include "ftdi/usb_queue.h"

enum {
    LINE_OVERRUN = 1 << 1,
    LINE_FRAMING_ERROR = 1 << 3,
    FTDI_CANNOT_CLAIM = -5, /* from ftdi_usb_open_dev() */
};

struct serial_port {
    struct ftdi_context *ftdi;
    const char *adapter;
    struct usb_queue *queue;
    int baud;
    struct serial_input input;
};

static bool fail_port(const struct serial_port *port, const char *cause, GError **error)
{
    return fail(error, ERROR_RIG, "the serial port of adapter %s failed (%s); check its cable",
                port->adapter, cause);
}

static void take_packet(void *owner, uint8_t line_status, const uint8_t *bytes, size_t size)
{
    struct serial_input *input = &((struct serial_port *)owner)->input;
    size_t kept = MIN(size, SERIAL_MOST_KEPT_BYTES - input->bytes->len);
    g_byte_array_append(input->bytes, bytes, (guint)kept);
    input->dropped += size - kept;
    /* An empty packet may repeat the status of bytes from before the opening. */
    if (size > 0) {
        input->framing_error |= line_status & LINE_FRAMING_ERROR;
        input->overrun |= line_status & LINE_OVERRUN;
    }
}

bool serial_port_set_baud(struct serial_port *port, int baud, GError **error)
{
    if (baud != port->baud && ftdi_set_baudrate(port->ftdi, baud) < 0)
        return fail_port(port, ftdi_get_error_string(port->ftdi), error);
    port->baud = baud;
    return true;
}

/* The stream's own device is opened again, so both channels' transfers end in one context. */
static bool set_up(struct serial_port *port, struct ftdi_context *stream, int baud, GError **error)
{
    struct ftdi_context *ftdi = port->ftdi;
    ftdi_set_interface(ftdi, INTERFACE_A);
    int status = ftdi_usb_open_dev(ftdi, libusb_get_device(stream->usb_dev));
    if (status == FTDI_CANNOT_CLAIM)
        return fail(error, ERROR_RIG,
                    "the serial port of adapter %s is in use; close the terminal or the programmer "
                    "that holds its channel A",
                    port->adapter);
    /* A programmer leaves the channel in MPSSE mode. */
    if (status < 0 || ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) < 0 ||
        ftdi_set_line_property(ftdi, BITS_8, STOP_BIT_1, NONE) < 0 ||
        ftdi_setflowctrl(ftdi, SIO_DISABLE_FLOW_CTRL) < 0 ||
        ftdi_set_latency_timer(ftdi, SERIAL_LATENCY_MS) < 0 || ftdi_tcioflush(ftdi) < 0)
        return fail_port(port, ftdi_get_error_string(ftdi), error);
    if (!serial_port_set_baud(port, baud, error))
        return false;
    port->queue = usb_queue_new(stream->usb_ctx, ftdi, take_packet, port);
    return true;
}

struct serial_port *serial_port_open(struct transport *transport, int baud, GError **error)
{
    struct ftdi_context *stream = transport_context(transport);
    if (stream->type != TYPE_2232H) {
        (void)fail(error, ERROR_SKIP, "needs a serial port, and adapter %s has only one channel",
                   transport_name(transport));
        return NULL;
    }
    struct ftdi_context *ftdi = selection_new_context(error);
    if (!ftdi)
        return NULL;
    struct serial_port *port = g_new(struct serial_port, 1);
    *port = (struct serial_port){
        .ftdi = ftdi, .adapter = transport_name(transport), .input.bytes = g_byte_array_new()};
    if (!set_up(port, stream, baud, error))
        g_clear_pointer(&port, serial_port_close);
    return port;
}

void serial_port_close(struct serial_port *port)
{
    if (!port)
        return;
    if (port->queue) {
        usb_queue_free(port->queue);
        (void)ftdi_tcoflush(port->ftdi); /* or a slow text would run on into the next test */
    }
    ftdi_usb_close(port->ftdi);
    ftdi_free(port->ftdi);
    g_byte_array_unref(port->input.bytes);
    g_free(port);
}

void serial_port_write(struct serial_port *port, const uint8_t *bytes, size_t size)
{
    usb_queue_write(port->queue, bytes, size);
}

bool serial_port_is_writing(const struct serial_port *port)
{
    return usb_queue_is_writing(port->queue);
}

const struct serial_input *serial_port_input(const struct serial_port *port)
{
    return &port->input;
}

bool serial_port_check(const struct serial_port *port, GError **error)
{
    const char *failure = usb_queue_failure(port->queue);
    return !failure || fail_port(port, failure, error);
}
