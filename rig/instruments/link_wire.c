#include "instruments/link_wire.h"

#include <math.h>
#include <string.h>

/* In frames, for a clock of 8 MHz or more. They leave the firmware about 70 cycles for each edge.
 */
enum {
    SHORT_FRAMES = 2,
    LONG_FRAMES = 5,
    REPLY_BIT_FRAMES = 3,
    RELEASE_FRAMES = 10,
    FIRST_LOOK_FRAMES = 64,
    LONGEST_LOOK_FRAMES = 500,
};

/* Firmware polls at least every 100 ms; classic scans with long delays take longer. */
#define ATTENTION_S 0.5

static uint64_t scaled(const struct rig *rig, uint64_t frames)
{
    return frames * (uint64_t)ceil(8e6 / rig->board->clock_hz);
}

static void hold(struct rig *rig, bool high, uint64_t frames)
{
    timeline_switch(rig->timeline, CONTROL_LINK_LOW, !high);
    timeline_wait_frames(rig->timeline, scaled(rig, frames));
}

static void keep_last_level(void *owner, const struct sample *samples, size_t count)
{
    *(bool *)owner = samples[count - 1].link_high;
}

static bool read_level(struct rig *rig, bool *high, GError **error)
{
    timeline_listen(rig->timeline, keep_last_level, high);
    timeline_wait_frames(rig->timeline, 1);
    return timeline_sync(rig->timeline, error);
}

/* The board holds the line low for 20 ms or more, so a look every few milliseconds is enough. */
static bool await_low(struct rig *rig, double timeout_s, bool *came, GError **error)
{
    double end_s = timeline_now_s(rig->timeline) + timeout_s;
    bool high = true;
    for (uint64_t frames = FIRST_LOOK_FRAMES; high && timeline_now_s(rig->timeline) < end_s;
         frames = MIN(2 * frames, LONGEST_LOOK_FRAMES)) {
        timeline_wait_frames(rig->timeline, frames);
        if (!read_level(rig, &high, error))
            return false;
    }
    *came = !high;
    return true;
}

static void send_bytes(struct rig *rig, const uint8_t *bytes, size_t count)
{
    for (size_t bit = 0; bit < 8 * count; bit++) {
        bool one = bytes[bit / 8] >> (7 - bit % 8) & 1;
        hold(rig, true, one ? LONG_FRAMES : SHORT_FRAMES);
        hold(rig, false, one ? SHORT_FRAMES : LONG_FRAMES);
    }
    hold(rig, true, RELEASE_FRAMES);
}

struct reception {
    uint8_t *bytes;
    uint64_t bit_frames, frame;
};

/* An edge comes as the first frame of its bit ends, so the bit is read a whole bit time on. */
static void take_bits(void *owner, const struct sample *samples, size_t count)
{
    struct reception *reception = owner;
    for (size_t i = 0; i < count; i++, reception->frame++) {
        if (reception->frame == 0 || reception->frame % reception->bit_frames != 0)
            continue;
        uint8_t *byte = &reception->bytes[(reception->frame / reception->bit_frames - 1) / 8];
        *byte = (uint8_t)(*byte << 1 | samples[i].link_high);
    }
}

static bool receive_bytes(struct rig *rig, uint8_t *bytes, size_t count, GError **error)
{
    struct reception reception = {bytes, scaled(rig, REPLY_BIT_FRAMES), 0};
    timeline_listen(rig->timeline, take_bits, &reception);
    for (size_t bit = 0; bit < 8 * count; bit++)
        hold(rig, bit % 2, REPLY_BIT_FRAMES);
    timeline_wait_frames(rig->timeline, 1);
    return timeline_sync(rig->timeline, error);
}

static bool receive_reply(struct rig *rig, uint8_t *reply, GError **error)
{
    memset(reply, 0, LINK_MAX_MESSAGE);
    if (!receive_bytes(rig, reply, LINK_HEADER_BYTES, error) ||
        !receive_bytes(rig, reply + LINK_HEADER_BYTES,
                       (size_t)MIN(reply[1], LINK_MAX_PAYLOAD) + LINK_CRC_BYTES, error))
        return false;
    hold(rig, false, REPLY_BIT_FRAMES);
    hold(rig, true, RELEASE_FRAMES);
    return true;
}

bool link_wire_exchange(struct rig *rig, const uint8_t *request, double timeout_s,
                        uint8_t reply[LINK_MAX_MESSAGE], enum link_result *result, GError **error)
{
    bool idle = false;
    bool came = false;
    *result = LINK_STUCK;
    if (!read_level(rig, &idle, error))
        return false;
    if (!idle)
        return true;

    *result = LINK_SILENT;
    hold(rig, false, 1);
    if (!await_low(rig, ATTENTION_S, &came, error))
        return false;
    if (!came) {
        hold(rig, true, RELEASE_FRAMES);
        return true;
    }

    send_bytes(rig, request, (size_t)LINK_HEADER_BYTES + request[1] + LINK_CRC_BYTES);
    if (!await_low(rig, timeout_s, &came, error))
        return false;
    *result = came ? LINK_ANSWERED : LINK_NO_REPLY;
    return !came || receive_reply(rig, reply, error);
}
