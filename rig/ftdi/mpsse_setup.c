#include "ftdi/mpsse_setup.h"

#include <stddef.h>

enum {
    LATENCY_MS = 2,
    MOST_STALE_BYTES = 16384, /* twice what both FIFOs hold */
    SYNC_ATTEMPTS = 4,
    FIRST_BAD_OPCODE = 0xaa,
    BAD_OPCODE_ECHO = 0xfa,
};

static enum mpsse_setup_result read_byte(struct ftdi_context *ftdi, uint8_t *byte)
{
    for (int i = 0; i < MPSSE_MOST_EMPTY_READS; i++) {
        int count = ftdi_read_data(ftdi, byte, 1);
        if (count != 0)
            return count > 0 ? MPSSE_READY : MPSSE_USB_FAILED;
    }
    return MPSSE_SILENT;
}

/* Sends an opcode that does not exist, and looks for its echo within `most_bytes` bytes. */
static enum mpsse_setup_result find_echo(struct ftdi_context *ftdi, uint8_t opcode,
                                         size_t most_bytes)
{
    const uint8_t command[] = {opcode, SEND_IMMEDIATE};
    if (ftdi_write_data(ftdi, command, sizeof command) != sizeof command)
        return MPSSE_USB_FAILED;
    uint8_t byte = 0;
    for (size_t i = 0; i < most_bytes; i++) {
        uint8_t previous = byte;
        enum mpsse_setup_result result = read_byte(ftdi, &byte);
        if (result != MPSSE_READY || (previous == BAD_OPCODE_ECHO && byte == opcode))
            return result;
    }
    return MPSSE_UNEXPECTED_BYTES;
}

/* Stale bytes can look like an echo, so a second one must follow with nothing in between. */
static enum mpsse_setup_result synchronise(struct ftdi_context *ftdi)
{
    uint8_t opcode = FIRST_BAD_OPCODE;
    enum mpsse_setup_result result = MPSSE_UNEXPECTED_BYTES;
    for (int attempt = 0; attempt < SYNC_ATTEMPTS && result == MPSSE_UNEXPECTED_BYTES; attempt++) {
        result = find_echo(ftdi, opcode++, MOST_STALE_BYTES);
        if (result == MPSSE_READY)
            result = find_echo(ftdi, opcode++, 2);
    }
    return result;
}

/* Leaving MPSSE mode ends the command; entering it floats the pins. */
bool mpsse_restart(struct ftdi_context *ftdi)
{
    return ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) == 0 && ftdi_tcioflush(ftdi) == 0 &&
           ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE) == 0;
}

enum mpsse_setup_result mpsse_setup(struct ftdi_context *ftdi, uint16_t divisor)
{
    if (ftdi_set_event_char(ftdi, 0, 0) < 0 || ftdi_set_error_char(ftdi, 0, 0) < 0 ||
        ftdi_set_latency_timer(ftdi, LATENCY_MS) < 0 || !mpsse_restart(ftdi))
        return MPSSE_USB_FAILED;
    enum mpsse_setup_result result = synchronise(ftdi);
    if (result != MPSSE_READY)
        return result;
    const uint8_t clock[] = {
        DIS_DIV_5,        DIS_ADAPTIVE,           DIS_3_PHASE, LOOPBACK_END, TCK_DIVISOR,
        (uint8_t)divisor, (uint8_t)(divisor >> 8)};
    const uint8_t pins[] = {SET_BITS_LOW, 0, 0, SET_BITS_HIGH, 0, 0};
    bool written = ftdi_write_data(ftdi, clock, sizeof clock) == sizeof clock &&
                   ftdi_write_data(ftdi, pins, sizeof pins) == sizeof pins;
    return written ? MPSSE_READY : MPSSE_USB_FAILED;
}
