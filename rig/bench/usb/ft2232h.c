#include "bench/usb/ft2232h.h"

/* The numbers are those of libftdi's ftdi.h. */
enum request {
    REQUEST_RESET = 0x00,
    REQUEST_MODEM_CONTROL = 0x01,
    REQUEST_FLOW_CONTROL = 0x02,
    REQUEST_BAUD_RATE = 0x03,
    REQUEST_LINE_FORMAT = 0x04,
    REQUEST_MODEM_STATUS = 0x05,
    REQUEST_EVENT_CHARACTER = 0x06,
    REQUEST_ERROR_CHARACTER = 0x07,
    REQUEST_SET_LATENCY = 0x09,
    REQUEST_GET_LATENCY = 0x0a,
    REQUEST_BIT_MODE = 0x0b,
    REQUEST_READ_PINS = 0x0c,
};

enum {
    PURGE_BOTH = 0,
    PURGE_COMMANDS = 1,
    PURGE_REPLIES = 2,
    MODE_RESET = 0x00,
    MODE_MPSSE = 0x02,
    DEFAULT_LATENCY_MS = 16,
    MODEM_DTR = 1 << 0,
    MODEM_RTS = 1 << 1,
    PIN_RTS_N = 1 << 2,
    PIN_DTR_N = 1 << 4,
};

static void take_status(struct ft2232h_channel *channel, uint8_t status[FT2232H_STATUS_BYTES])
{
    status[0] = 0x32; /* high speed, CTS and DSR */
    status[1] = channel->in_mpsse_mode ? 0x60 : uart_take_line_status(&channel->uart);
}

static void purge(struct mpsse *engine, uint16_t which)
{
    if (which != PURGE_REPLIES)
        engine->commands.count = 0;
    if (which != PURGE_COMMANDS)
        engine->replies.count = engine->urgent_bytes = 0;
}

void ft2232h_init(struct ft2232h *chip, struct pin_port port, int64_t command_ps)
{
    *chip = (struct ft2232h){.port = port};
    for (unsigned i = 0; i < FT2232H_CHANNELS; i++) {
        struct mpsse *engine = &chip->channels[i].engine;
        engine->port = &chip->port;
        engine->channel = (enum virtual_rig_channel)i;
        engine->command_ps = command_ps;
        uart_init(&chip->channels[i].uart, i == CHANNEL_A ? port.serial : NULL, &engine->commands,
                  &engine->replies);
    }
    ft2232h_reset(chip);
}

void ft2232h_shrink_to_ft232h(struct ft2232h *chip)
{
    struct mpsse *engine = &chip->channels[CHANNEL_A].engine;
    engine->commands.missing = engine->replies.missing = FIFO_BYTES - FT232H_FIFO_BYTES;
}

void ft2232h_reset(struct ft2232h *chip)
{
    for (unsigned i = 0; i < FT2232H_CHANNELS; i++) {
        struct ft2232h_channel *channel = &chip->channels[i];
        mpsse_reset(&channel->engine);
        uart_stop(&channel->uart);
        purge(&channel->engine, PURGE_BOTH);
        channel->in_mpsse_mode = false;
        channel->latency_ms = DEFAULT_LATENCY_MS;
    }
}

int64_t ft2232h_now_ps(const struct ft2232h *chip)
{
    return chip->port.now_ps(chip->port.context);
}

static bool step_engines(struct ft2232h *chip, int64_t until_ps, size_t most_bytes)
{
    bool worked = false;
    for (unsigned i = 0; i < FT2232H_CHANNELS; i++)
        if (chip->channels[i].in_mpsse_mode)
            worked |= mpsse_step(&chip->channels[i].engine, until_ps, most_bytes);
    return worked;
}

void ft2232h_step(struct ft2232h *chip, int64_t until_ps, size_t most_bytes)
{
    if (!step_engines(chip, until_ps, most_bytes))
        chip->port.idle(chip->port.context, until_ps - ft2232h_now_ps(chip));
}

void ft2232h_run(struct ft2232h *chip, int64_t until_ps)
{
    while (ft2232h_now_ps(chip) < until_ps)
        ft2232h_step(chip, until_ps, FIFO_BYTES);
}

bool ft2232h_run_queued(struct ft2232h *chip, int64_t until_ps)
{
    while (ft2232h_now_ps(chip) < until_ps)
        if (!step_engines(chip, until_ps, FIFO_BYTES))
            return false;
    return true;
}

/* The bit-bang and FIFO modes are not modelled, and a refusal is better than a pretence. */
static int set_mode(struct ft2232h_channel *channel, unsigned mode)
{
    if (mode != MODE_RESET && mode != MODE_MPSSE)
        return -1;
    if (mode == MODE_RESET || !channel->in_mpsse_mode) {
        mpsse_reset(&channel->engine);
        purge(&channel->engine, PURGE_COMMANDS);
    }
    if (mode == MODE_MPSSE)
        uart_stop(&channel->uart);
    channel->in_mpsse_mode = mode == MODE_MPSSE;
    return 0;
}

/* The high byte says which lines to set. An idle one is high, which the pins cannot tell from
 * floating. */
static void set_modem_lines(struct ft2232h *chip, struct ft2232h_channel *channel, unsigned value)
{
    struct mpsse *pins = &channel->engine;
    unsigned was =
        (pins->driven & PIN_DTR_N ? MODEM_DTR : 0) | (pins->driven & PIN_RTS_N ? MODEM_RTS : 0);
    unsigned lines = (was & ~(value >> 8)) | (value & value >> 8);
    pins->driven = (lines & MODEM_DTR ? PIN_DTR_N : 0) | (lines & MODEM_RTS ? PIN_RTS_N : 0);
    chip->port.set_pins(chip->port.context, pins->channel, 0, pins->driven);
}

int ft2232h_request(struct ft2232h *chip, uint8_t request, uint16_t value, uint16_t index,
                    uint8_t answer[FT2232H_STATUS_BYTES])
{
    /* The index's low byte counts channels from 1, and 0 also means the first. */
    unsigned number = index & 0xffu;
    if (number > FT2232H_CHANNELS)
        return -1;
    struct ft2232h_channel *channel = &chip->channels[number ? number - 1 : 0];

    switch (request) {
    case REQUEST_RESET:
        purge(&channel->engine, value);
        return 0;
    case REQUEST_MODEM_CONTROL:
        if (!channel->in_mpsse_mode)
            set_modem_lines(chip, channel, value);
        return 0;
    case REQUEST_BAUD_RATE:
        if (!channel->in_mpsse_mode)
            uart_set_divisor(&channel->uart, value, index);
        return 0;
    case REQUEST_LINE_FORMAT:
        uart_set_format(&channel->uart, value);
        return 0;
    case REQUEST_FLOW_CONTROL:
    case REQUEST_EVENT_CHARACTER:
    case REQUEST_ERROR_CHARACTER:
        return 0;
    case REQUEST_MODEM_STATUS:
        take_status(channel, answer);
        return FT2232H_STATUS_BYTES;
    case REQUEST_SET_LATENCY:
        channel->latency_ms = (uint8_t)MAX(value & 0xff, 1);
        return 0;
    case REQUEST_GET_LATENCY:
        answer[0] = channel->latency_ms;
        return 1;
    case REQUEST_BIT_MODE:
        return set_mode(channel, value >> 8u);
    case REQUEST_READ_PINS:
        answer[0] = (uint8_t)chip->port.get_pins(chip->port.context, channel->engine.channel);
        return 1;
    default:
        return -1;
    }
}

size_t ft2232h_write(struct ft2232h *chip, enum virtual_rig_channel channel, const uint8_t *bytes,
                     size_t size, int64_t deadline_ps)
{
    struct fifo *commands = &chip->channels[channel].engine.commands;
    size_t taken = 0;
    while (taken < size) {
        size_t packet = MIN(size - taken, FT2232H_PACKET_BYTES);
        if (packet <= fifo_room(commands)) {
            fifo_put(commands, bytes + taken, packet);
            taken += packet;
            if (!chip->channels[channel].in_mpsse_mode)
                uart_send(&chip->channels[channel].uart);
        } else if (ft2232h_now_ps(chip) < deadline_ps) {
            ft2232h_step(chip, deadline_ps, packet - fifo_room(commands));
        } else {
            break;
        }
    }
    return taken;
}

int64_t ft2232h_latency_end_ps(const struct ft2232h *chip, enum virtual_rig_channel channel)
{
    const struct ft2232h_channel *source = &chip->channels[channel];
    return source->last_packet_ps + source->latency_ms * (1000 * PS_PER_US);
}

size_t ft2232h_read(struct ft2232h *chip, enum virtual_rig_channel channel,
                    uint8_t packet[FT2232H_PACKET_BYTES], size_t most_payload, int64_t deadline_ps)
{
    struct ft2232h_channel *source = &chip->channels[channel];
    struct mpsse *engine = &source->engine;
    int64_t timer_ps = ft2232h_latency_end_ps(chip, channel);
    while (engine->replies.count < FT2232H_PAYLOAD_BYTES && engine->urgent_bytes == 0 &&
           ft2232h_now_ps(chip) < timer_ps) {
        if (ft2232h_now_ps(chip) >= deadline_ps)
            return 0;
        ft2232h_step(chip, MIN(timer_ps, deadline_ps),
                     FT2232H_PAYLOAD_BYTES - engine->replies.count);
    }

    size_t size = MIN(engine->replies.count, MIN(most_payload, FT2232H_PAYLOAD_BYTES));
    take_status(source, packet);
    memcpy(packet + FT2232H_STATUS_BYTES, engine->replies.bytes, size);
    fifo_drop(&engine->replies, size);
    engine->urgent_bytes -= MIN(size, engine->urgent_bytes);
    source->last_packet_ps = ft2232h_now_ps(chip);
    return FT2232H_STATUS_BYTES + size;
}
