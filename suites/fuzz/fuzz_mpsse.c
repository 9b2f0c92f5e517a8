/*
 * Drives the FT2232H model with any mix of writes, reads, requests and waits. Beyond memory errors,
 * it checks that FIFOs and packets keep their bounds and that every wait ends near its deadline.
 */
#include "bench/usb/ft2232h.h"

#define WAIT_PS (200 * PS_PER_US)
/* Both engines may finish a byte at the slowest clock (12 MHz / 65536 / 3), a few times over. */
#define LATEST_PS (WAIT_PS + 600000 * PS_PER_US)

enum action {
    WRITE,
    WRITE_REPEATED,
    READ,
    REQUEST,
    WAIT,
    ACTIONS
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void write_repeated(struct ft2232h *chip, enum virtual_rig_channel channel, uint8_t byte,
                           int64_t deadline_ps)
{
    uint8_t bytes[FIFO_BYTES / 2 + 1];
    memset(bytes, byte, sizeof bytes);
    g_assert(ft2232h_write(chip, channel, bytes, sizeof bytes, deadline_ps) <= sizeof bytes);
}

/* Does what the first two bytes say, and returns how many bytes it used. */
static size_t act(struct ft2232h *chip, const uint8_t *data, size_t size)
{
    enum virtual_rig_channel channel = data[0] & 1;
    int64_t deadline_ps = ft2232h_now_ps(chip) + WAIT_PS;
    size_t length = MIN(data[1], size - 2);
    uint8_t packet[FT2232H_PACKET_BYTES];
    switch ((data[0] >> 1) % ACTIONS) {
    case WRITE:
        g_assert(ft2232h_write(chip, channel, data + 2, length, deadline_ps) <= length);
        return 2 + length;
    case WRITE_REPEATED:
        write_repeated(chip, channel, data[1], deadline_ps);
        return 2;
    case READ:
        g_assert(ft2232h_read(chip, channel, packet, 4u * data[1], deadline_ps) <= sizeof packet);
        return 2;
    case REQUEST:
        if (size < 5)
            return size;
        g_assert(ft2232h_request(chip, data[1], (uint16_t)(data[2] << 8 | data[3]), data[4],
                                 packet) <= FT2232H_STATUS_BYTES);
        return 5;
    default:
        ft2232h_run(chip, deadline_ps);
        return 2;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct open_pins pins;
    struct ft2232h chip;
    ft2232h_init(&chip, pin_port_to_nothing(&pins), PS_PER_US);
    for (unsigned i = 0; i < FT2232H_CHANNELS; i++)
        chip.channels[i].in_mpsse_mode = true;

    for (size_t used = 0; size - used >= 2;) {
        int64_t before_ps = pins.now_ps;
        used += act(&chip, data + used, size - used);
        g_assert(pins.now_ps >= before_ps && pins.now_ps - before_ps <= LATEST_PS);
        for (unsigned i = 0; i < FT2232H_CHANNELS; i++) {
            const struct mpsse *engine = &chip.channels[i].engine;
            g_assert(engine->commands.count <= FIFO_BYTES && engine->replies.count <= FIFO_BYTES);
            g_assert(engine->urgent_bytes <= engine->replies.count);
        }
    }
    return 0;
}
