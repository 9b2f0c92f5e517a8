/*
 * An FT2232H as the USB host sees it: vendor requests, and a pair of bulk endpoints for each
 * channel. Both engines work whenever time passes here; they take turns, as there is one clock.
 */
#pragma once

#include "bench/usb/mpsse.h"
#include "bench/usb/uart.h"

enum {
    FT2232H_CHANNELS = 2,
    FT232H_FIFO_BYTES = 1024,
    FT2232H_PACKET_BYTES = 512,
    FT2232H_STATUS_BYTES = 2,
    FT2232H_PAYLOAD_BYTES = FT2232H_PACKET_BYTES - FT2232H_STATUS_BYTES,
};

struct ft2232h_channel {
    struct mpsse engine;
    struct uart uart; /* it shares the engine's FIFOs */
    bool in_mpsse_mode;
    uint8_t latency_ms;
    int64_t last_packet_ps;
};

/* It points into itself, so it must stay where ft2232h_init() found it. */
struct ft2232h {
    struct pin_port port;
    struct ft2232h_channel channels[FT2232H_CHANNELS];
};

void ft2232h_init(struct ft2232h *chip, struct pin_port port, int64_t command_ps);

/* Makes it an FT232H, which has the same engine and smaller buffers. */
void ft2232h_shrink_to_ft232h(struct ft2232h *chip);

/* As when its power goes: the pins float and the queues are lost. */
void ft2232h_reset(struct ft2232h *chip);

int64_t ft2232h_now_ps(const struct ft2232h *chip);

/* Lets time pass. Like every wait here, it may end late by the byte or command under way. */
void ft2232h_run(struct ft2232h *chip, int64_t until_ps);

/* One command of each engine, as for mpsse_step(); with none, time passes until `until_ps`. */
void ft2232h_step(struct ft2232h *chip, int64_t until_ps, size_t most_bytes);

/* As ft2232h_run(), but returns false as soon as neither engine has work that it can do. */
bool ft2232h_run_queued(struct ft2232h *chip, int64_t until_ps);

/* Returns how many bytes of `answer` it filled, or -1 to refuse the request. */
int ft2232h_request(struct ft2232h *chip, uint8_t request, uint16_t value, uint16_t index,
                    uint8_t answer[FT2232H_STATUS_BYTES]);

/* Takes whole packets as room appears. Returns the bytes taken: all, unless the deadline came. */
size_t ft2232h_write(struct ft2232h *chip, enum virtual_rig_channel channel, const uint8_t *bytes,
                     size_t size, int64_t deadline_ps);

/* When the latency timer next lets a packet go, however little it holds. */
int64_t ft2232h_latency_end_ps(const struct ft2232h *chip, enum virtual_rig_channel channel);

/*
 * Waits for a packet: a full one, or less after "send immediate" or the latency timer. It holds the
 * status and up to `most_payload` bytes. Returns its size, or 0 if the deadline came first.
 */
size_t ft2232h_read(struct ft2232h *chip, enum virtual_rig_channel channel,
                    uint8_t packet[FT2232H_PACKET_BYTES], size_t most_payload, int64_t deadline_ps);
