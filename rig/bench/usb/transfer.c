#include "bench/usb/transfer.h"

#include "bench/usb/descriptors.h"

enum {
    REQUEST_TYPE_MASK = 0x60,
    REQUEST_READ_EEPROM = 0x90,
    STALE_NOISE_BYTES = 700, /* more than a packet */
};

static int answer_standard(const struct bench_adapter *adapter, uint8_t request, uint16_t value,
                           uint8_t *answer)
{
    switch (request) {
    case LIBUSB_REQUEST_GET_DESCRIPTOR:
        return descriptors_get(value, adapter->serial, answer);
    case LIBUSB_REQUEST_GET_STATUS:
        answer[0] = answer[1] = 0;
        return 2;
    case LIBUSB_REQUEST_GET_CONFIGURATION:
        answer[0] = descriptors_configuration.bConfigurationValue;
        return 1;
    default:
        return -1;
    }
}

static int answer_vendor(struct bench_adapter *adapter, uint8_t request, uint16_t value,
                         uint16_t index, uint8_t *answer)
{
    if (request != REQUEST_READ_EEPROM)
        return ft2232h_request(&adapter->chip, request, value, index, answer);
    uint16_t word = descriptors_eeprom_word(index, adapter->serial);
    answer[0] = (uint8_t)word;
    answer[1] = (uint8_t)(word >> 8);
    return 2;
}

int transfer_control(struct bench_adapter *adapter, uint8_t type, uint8_t request, uint16_t value,
                     uint16_t index, uint8_t *data, uint16_t size)
{
    uint8_t answer[DESCRIPTOR_MAX_BYTES];
    int count = -1;
    if ((type & REQUEST_TYPE_MASK) == LIBUSB_REQUEST_TYPE_STANDARD)
        count = answer_standard(adapter, request, value, answer);
    else if ((type & REQUEST_TYPE_MASK) == LIBUSB_REQUEST_TYPE_VENDOR)
        count = answer_vendor(adapter, request, value, index, answer);
    if (count < 0)
        return LIBUSB_ERROR_PIPE;
    if (!(type & LIBUSB_ENDPOINT_IN))
        return size;
    count = MIN(count, size);
    if (count > 0)
        memcpy(data, answer, (size_t)count);
    return count;
}

/*
 * What a crashed program left behind, arriving after every purge. It ends with the answer to the
 * usual probe, 0xaa, so a host that stops at the first echo runs one exchange late.
 */
static void add_stale_bytes(struct bench_adapter *adapter, enum virtual_rig_channel channel)
{
    struct ft2232h_channel *target = &adapter->chip.channels[channel];
    if (!adapter->stale[channel] || !target->in_mpsse_mode)
        return;
    adapter->stale[channel] = false;
    uint8_t bytes[STALE_NOISE_BYTES + 2] = {[STALE_NOISE_BYTES] = 0xfa, 0xaa};
    for (size_t i = 0; i < STALE_NOISE_BYTES; i++)
        bytes[i] = (uint8_t)random_next(&adapter->random);
    fifo_put(&target->engine.replies, bytes, MIN(sizeof bytes, fifo_room(&target->engine.replies)));
}

/* libftdi reads on until a packet is empty, so it takes one to make its caller see a short count.
 */
static size_t payload_limit(struct bench_adapter *adapter)
{
    double empty_share = adapter->empty_reads ? 0.5 : adapter->short_reads ? 0.125 : 0;
    if (empty_share > 0 && random_uniform(&adapter->random) < empty_share)
        return 0;
    if (adapter->short_reads)
        return 1 + random_next(&adapter->random) % FT2232H_PAYLOAD_BYTES;
    return FT2232H_PAYLOAD_BYTES;
}

void transfer_submit(struct transfer *transfer, int64_t start_ps, int64_t timeout_ps)
{
    struct bench_adapter *adapter = transfer->adapter;
    transfer->pending = true;
    transfer->start_ps = start_ps;
    transfer->deadline_ps = timeout_ps == PS_NEVER ? PS_NEVER : start_ps + timeout_ps;
    transfer->most_payload = transfer->in ? payload_limit(adapter) : 0;
    transfer->link = (GList){.data = transfer};
    g_queue_push_tail_link(&adapter->pending[transfer->channel][transfer->in], &transfer->link);
}

void transfer_end(struct transfer *transfer, int status)
{
    struct bench_adapter *adapter = transfer->adapter;
    if (transfer->pending)
        g_queue_unlink(&adapter->pending[transfer->channel][transfer->in], &transfer->link);
    transfer->pending = false;
    transfer->status = status;
    transfer->link = (GList){.data = transfer->asynchronous ? transfer : NULL};
    if (transfer->asynchronous)
        g_queue_push_tail_link(&adapter->finished, &transfer->link);
}

void transfer_end_all(struct bench_adapter *adapter, enum virtual_rig_channel channel, int status)
{
    for (int in = 0; in < 2; in++)
        while (adapter->pending[channel][in].head)
            transfer_end(adapter->pending[channel][in].head->data, status);
}

/* Each endpoint's queue in turn, by one index. */
enum {
    ENDPOINTS = 2 * FT2232H_CHANNELS
};

static GList *queue_head(const struct bench_adapter *adapter, int endpoint)
{
    return adapter->pending[endpoint / 2][endpoint % 2].head;
}

bool transfer_any_pending(const struct bench_adapter *adapter)
{
    for (int endpoint = 0; endpoint < ENDPOINTS; endpoint++)
        if (queue_head(adapter, endpoint))
            return true;
    return false;
}

void transfer_postpone_all(struct bench_adapter *adapter, int64_t delay_ps)
{
    for (int endpoint = 0; endpoint < ENDPOINTS; endpoint++)
        for (GList *link = queue_head(adapter, endpoint); link; link = link->next) {
            struct transfer *transfer = link->data;
            if (transfer->deadline_ps != PS_NEVER)
                transfer->deadline_ps += delay_ps;
        }
}

static void move_out(struct transfer *transfer, int64_t now_ps)
{
    add_stale_bytes(transfer->adapter, transfer->channel);
    if (transfer->size > 0)
        transfer->moved += ft2232h_write(&transfer->adapter->chip, transfer->channel,
                                         transfer->data + transfer->moved,
                                         transfer->size - transfer->moved, now_ps);
    if (transfer->moved == transfer->size)
        transfer_end(transfer, 0);
}

static void move_in(struct transfer *transfer, int64_t now_ps)
{
    size_t count = FT2232H_PACKET_BYTES;
    while (count == FT2232H_PACKET_BYTES && transfer->moved < transfer->size) {
        uint8_t packet[FT2232H_PACKET_BYTES];
        count = ft2232h_read(&transfer->adapter->chip, transfer->channel, packet,
                             transfer->most_payload, now_ps);
        if (count == 0)
            return;
        if (count > transfer->size - transfer->moved) {
            transfer_end(transfer, LIBUSB_ERROR_OVERFLOW);
            return;
        }
        memcpy(transfer->data + transfer->moved, packet, count);
        transfer->moved += count;
    }
    transfer_end(transfer, 0);
}

/* True if the transfer has ended. */
static bool serve(struct transfer *transfer, int64_t now_ps)
{
    if (now_ps >= transfer->deadline_ps)
        transfer_end(transfer, LIBUSB_ERROR_TIMEOUT);
    else if (now_ps >= transfer->start_ps)
        (transfer->in ? move_in : move_out)(transfer, now_ps);
    return !transfer->pending;
}

void transfer_step(struct bench_adapter *adapter, int64_t until_ps)
{
    struct ft2232h *chip = &adapter->chip;
    int64_t now_ps = ft2232h_now_ps(chip);
    size_t most_bytes[2] = {FIFO_BYTES, FIFO_BYTES}; /* until a write can move, and a read */
    for (int endpoint = 0; endpoint < ENDPOINTS; endpoint++) {
        if (!queue_head(adapter, endpoint))
            continue;
        struct transfer *transfer = queue_head(adapter, endpoint)->data;
        if (serve(transfer, now_ps))
            return;
        until_ps = MIN(until_ps, transfer->deadline_ps);
        if (now_ps < transfer->start_ps) {
            until_ps = MIN(until_ps, transfer->start_ps);
            continue;
        }
        const struct ft2232h_channel *channel = &chip->channels[transfer->channel];
        const struct mpsse *engine = &channel->engine;
        size_t bytes = transfer->in ? FT2232H_PAYLOAD_BYTES - engine->replies.count
                                    : MIN(transfer->size - transfer->moved, FT2232H_PACKET_BYTES) -
                                          fifo_room(&engine->commands);
        if (channel->in_mpsse_mode)
            most_bytes[transfer->in] = MIN(most_bytes[transfer->in], bytes);
        else
            until_ps = MIN(until_ps, now_ps + (int64_t)bytes * uart_frame_ps(&channel->uart));
        if (transfer->in)
            until_ps = MIN(until_ps, ft2232h_latency_end_ps(chip, transfer->channel));
    }
    /* While reads set the pace, a write is served often enough to keep the FIFO from emptying. */
    ft2232h_step(chip, until_ps, most_bytes[most_bytes[1] < FIFO_BYTES]);
}
