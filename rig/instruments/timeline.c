#include "instruments/timeline.h"

#include <math.h>
#include <string.h>

#include "base/quantity.h"
#include "base/stop.h"
#include "ftdi/transport.h"
#include "instruments/motions.h"
#include "instruments/timebase_check.h"

enum {
    CHUNK_FRAMES = 500, /* each is one command to the adapter */
    /* 120 ms: a host may be 117 ms late, and with the cut-off a hung one is dark in 140 ms. */
    WINDOW_FRAMES = 45 * CHUNK_FRAMES,
    /* 21 ms, for a loop that acts on what it hears. */
    SHORT_WINDOW_FRAMES = 8 * CHUNK_FRAMES,

    OUTPUT_PINS = PIN_SCK | PIN_MOSI | PIN_STREAM_N | PIN_ARM_N | PIN_ARM,
};
G_STATIC_ASSERT(WINDOW_FRAMES *FRAME_BYTES <= TRANSPORT_WINDOW_BYTES);
G_STATIC_ASSERT(CHUNK_FRAMES *FRAME_BYTES <= TRANSPORT_COMMAND_BYTES);

struct timeline {
    struct transport *transport;
    GError *error;
    uint16_t control;
    uint8_t chunk[CHUNK_FRAMES * FRAME_BYTES];
    uint64_t appended, sent, received; /* frames */

    struct timebase timebase;
    double rate_hz;
    uint64_t window_frames;
    uint16_t last_control; /* in the last frame appended */
    bool timing_matters;   /* in this run */
    bool lit_at_sync;
    bool allows_pauses;
    bool gaps_tolerated, gaps_excused;

    timeline_listener *listener;
    void *listener_owner;
    uint64_t listen_from;
    struct motions motions;
};

static void receive_chunk(struct timeline *timeline)
{
    uint8_t bytes[CHUNK_FRAMES * FRAME_BYTES];
    struct sample samples[CHUNK_FRAMES];
    size_t count = (size_t)MIN(timeline->sent - timeline->received, CHUNK_FRAMES);
    if (!stop_check(&timeline->error) ||
        !transport_receive(timeline->transport, bytes, count * FRAME_BYTES, &timeline->error))
        return;
    timeline->timebase.unseen_frames =
        transport_take_repeated_bytes(timeline->transport) / FRAME_BYTES;
    bool resumes_light = timeline->timebase.run_frames == 0 && timeline->lit_at_sync;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *frame = &bytes[i * FRAME_BYTES];
        uint16_t status = (uint16_t)(frame[2] << 8 | frame[3]);
        samples[i] = (struct sample){(uint16_t)(frame[0] << 8 | frame[1]),
                                     status & STATUS_LINK_HIGH, status & STATUS_CUT_OFF, 0};
        timebase_check_frame(&timeline->timebase, samples[i].code, status, i == 0);
    }
    samples[0].pause_frames = (float)timebase_command_pause_frames(&timeline->timebase);
    uint64_t first = timeline->received;
    timeline->received += count;
    if (timeline->timebase.fault) {
        (void)fail(&timeline->error, ERROR_RIG, "%s", timeline->timebase.fault);
    } else if (timeline->timebase.gap_s > 0 && timeline->timing_matters &&
               !timeline->gaps_tolerated && !timeline->gaps_excused) {
        (void)fail(&timeline->error, ERROR_STALL,
                   "the stream stalled for %s%s, as the timebase counter shows; the host or its "
                   "USB port was too busy",
                   timeline->timebase.gap_s >= 0.99 * CUT_OFF_S ? "at least " : "",
                   quantity_format(timeline->timebase.gap_s, UNIT_SECOND).text);
    } else if (resumes_light && count > 0 && samples[0].cut_off && !timeline->allows_pauses) {
        (void)fail(&timeline->error, ERROR_STALL,
                   "the host paused for so long that the cut-off put the light out");
    } else if (timeline->listener && timeline->received > timeline->listen_from) {
        size_t skipped = (size_t)(MAX(timeline->listen_from, first) - first);
        timeline->listener(timeline->listener_owner, samples + skipped, count - skipped);
    }
}

static void send_chunk(struct timeline *timeline)
{
    size_t bytes = (size_t)(timeline->appended - timeline->sent) * FRAME_BYTES;
    if (!timeline->error && stop_check(&timeline->error) && bytes > 0)
        transport_send(timeline->transport, timeline->chunk, bytes, &timeline->error);
    timeline->sent = timeline->appended;
    while (!timeline->error &&
           timeline->sent - timeline->received > timeline->window_frames - CHUNK_FRAMES)
        receive_chunk(timeline);
}

static void append(struct timeline *timeline, uint16_t word, unsigned control, uint64_t count)
{
    const uint8_t frame[FRAME_BYTES] = {(uint8_t)(word >> 8), (uint8_t)word,
                                        (uint8_t)(control >> 8), (uint8_t)control};
    /* A gap does no harm while the rig only lets time pass, with nothing on. */
    if (timeline->listener || (timeline->control & ~CONTROL_BOARD_OFF))
        timeline->timing_matters = true;
    timeline->last_control = (uint16_t)control;
    while (count > 0 && !timeline->error) {
        size_t filled = (size_t)(timeline->appended - timeline->sent);
        size_t taken = (size_t)MIN(count, CHUNK_FRAMES - filled);
        for (size_t i = filled; i < filled + taken; i++)
            memcpy(&timeline->chunk[i * FRAME_BYTES], frame, FRAME_BYTES);
        timeline->appended += taken;
        count -= taken;
        if (filled + taken == CHUNK_FRAMES)
            send_chunk(timeline);
    }
    timeline->appended += count;
}

struct timeline *timeline_open(const char *selector, GError **error)
{
    return timeline_open_as(RIG_SHROUD, selector, error);
}

struct timeline *timeline_open_as(enum rig_type type, const char *selector, GError **error)
{
    struct transport *transport =
        stop_check(error) ? transport_open(selector, FRAME_SCK_HZ, error) : NULL;
    if (!transport)
        return NULL;
    struct timeline *timeline = g_new(struct timeline, 1);
    *timeline = (struct timeline){.transport = transport,
                                  .timebase.type = type,
                                  .rate_hz = FRAME_RATE_HZ,
                                  .window_frames = WINDOW_FRAMES};

    /* The control register holds what the last run left, so it is cleared before it may act. */
    bool opened = transport_set_pins(transport, PIN_STREAM_N | PIN_ARM_N, OUTPUT_PINS, error) &&
                  transport_set_pins(transport, PIN_ARM_N, OUTPUT_PINS, error);
    if (opened)
        timeline_wait_frames(timeline, 4);
    if (!opened || !timeline_sync(timeline, error) ||
        !transport_set_pins(transport, PIN_ARM, OUTPUT_PINS, error))
        g_clear_pointer(&timeline, timeline_close);
    return timeline;
}

void timeline_close(struct timeline *timeline)
{
    if (!timeline)
        return;
    /* Floating pins disarm the rig at once, whatever is queued and whatever went wrong. */
    transport_close(timeline->transport);
    g_clear_error(&timeline->error);
    g_free(timeline);
}

enum rig_type timeline_rig_type(const struct timeline *timeline)
{
    return timeline->timebase.type;
}

const char *timeline_adapter(const struct timeline *timeline)
{
    return transport_name(timeline->transport);
}

struct transport *timeline_transport(struct timeline *timeline)
{
    return timeline->transport;
}

void timeline_switch(struct timeline *timeline, unsigned bits, bool on)
{
    timeline->control = (uint16_t)(on ? timeline->control | bits : timeline->control & ~bits);
}

bool timeline_is_on(const struct timeline *timeline, unsigned bits)
{
    return timeline->control & bits;
}

void timeline_write(struct timeline *timeline, enum frame_chip chip, uint16_t word)
{
    append(timeline, 0, timeline->control | chip, 1);
    append(timeline, word, timeline->control, 1);
}

void timeline_write_dac(struct timeline *timeline, enum frame_chip chip, int channel, double share)
{
    /* The MCP4922's write command: channel, unbuffered reference, gain of 1, active, 12 bits. */
    enum {
        GAIN_ONE = 1 << 13,
        ACTIVE = 1 << 12
    };
    long code = lround(share * DAC_CODES);
    timeline_write(timeline, chip,
                   (uint16_t)(channel << 15 | GAIN_ONE | ACTIVE | CLAMP(code, 0, DAC_CODES - 1)));
}

void timeline_wait_frames(struct timeline *timeline, uint64_t frames)
{
    uint64_t end = timeline->appended + frames;
    while (timeline->appended < end) {
        uint64_t next = end;
        if (timeline->error || end - timeline->appended < MOTION_COST_FRAMES ||
            !motions_move_one(&timeline->motions, timeline->appended, &next))
            append(timeline, 0, timeline->control, next - timeline->appended);
    }
}

void timeline_wait(struct timeline *timeline, double seconds)
{
    timeline_wait_frames(timeline, seconds > 0 ? (uint64_t)llround(seconds * FRAME_RATE_HZ) : 0);
}

uint64_t timeline_frames(const struct timeline *timeline)
{
    return timeline->appended;
}

double timeline_now_s(const struct timeline *timeline)
{
    return (double)timeline->appended / FRAME_RATE_HZ;
}

void timeline_start_motion(struct timeline *timeline, timeline_motion *motion, void *owner)
{
    motions_start(&timeline->motions, motion, owner);
}

void timeline_stop_motion(struct timeline *timeline, timeline_motion *motion)
{
    motions_stop(&timeline->motions, motion);
}

void timeline_listen(struct timeline *timeline, timeline_listener *listener, void *owner)
{
    timeline->listener = listener;
    timeline->listener_owner = owner;
    timeline->listen_from = timeline->appended;
}

void timeline_listen_promptly(struct timeline *timeline, timeline_listener *listener, void *owner)
{
    timeline_listen(timeline, listener, owner);
    timeline->window_frames = SHORT_WINDOW_FRAMES;
}

void timeline_tolerate_gaps(struct timeline *timeline)
{
    timeline->gaps_tolerated = true;
}

void timeline_excuse_gaps(struct timeline *timeline)
{
    timeline->gaps_excused = true;
}

bool timeline_is_listening(const struct timeline *timeline)
{
    return timeline->listener;
}

void timeline_fail(struct timeline *timeline, GError *error)
{
    if (timeline->error)
        g_error_free(error);
    else
        timeline->error = error;
}

bool timeline_failed(const struct timeline *timeline)
{
    return timeline->error;
}

/* The caller may now analyse for longer than the cut-off waits, so the last frame goes on. */
static void keep_light_on(struct timeline *timeline)
{
    const uint8_t frame[FRAME_BYTES] = {0, 0, (uint8_t)(timeline->last_control >> 8),
                                        (uint8_t)timeline->last_control};
    transport_repeat(timeline->transport, frame, sizeof frame, WINDOW_FRAMES * sizeof frame,
                     &timeline->error);
}

bool timeline_sync(struct timeline *timeline, GError **error)
{
    send_chunk(timeline);
    while (!timeline->error && timeline->received < timeline->sent)
        receive_chunk(timeline);
    timeline->rate_hz = timebase_rate_hz(&timeline->timebase);
    timebase_end_run(&timeline->timebase);
    timeline->listener = NULL;
    timeline->timing_matters = timeline->gaps_excused = false;
    timeline->window_frames = WINDOW_FRAMES;
    timeline->lit_at_sync = timeline->last_control & CONTROL_LIGHTS;
    if (timeline->lit_at_sync && !timeline->allows_pauses && !timeline->error)
        keep_light_on(timeline);
    if (timeline->error)
        g_propagate_error(error, g_error_copy(timeline->error));
    return !timeline->error;
}

void timeline_allow_pauses(struct timeline *timeline)
{
    timeline->allows_pauses = true;
}

bool timeline_pause(struct timeline *timeline, double seconds, GError **error)
{
    /* With the frame counter held, SCK only measures out the time. */
    struct transport *transport = timeline->transport;
    uint8_t bytes[16 * CHUNK_FRAMES * FRAME_BYTES] = {0};
    bool ok = timeline_sync(timeline, error) &&
              transport_set_pins(transport, PIN_ARM | PIN_STREAM_N, OUTPUT_PINS, error);
    for (size_t left = (size_t)(seconds * FRAME_SCK_HZ / 8), size = 0; ok && left; left -= size) {
        size = MIN(left, sizeof bytes);
        ok = transport_send(transport, bytes, size, error) &&
             transport_receive(transport, bytes, size, error);
    }
    return ok && transport_set_pins(transport, PIN_ARM, OUTPUT_PINS, error);
}

double timeline_rate_hz(const struct timeline *timeline)
{
    return timeline->rate_hz;
}

double timeline_elapsed_s(const struct timeline *timeline)
{
    return (double)timeline->timebase.ticks / TIMEBASE_HZ;
}

double timeline_take_longest_pause_s(struct timeline *timeline)
{
    double pause_s = timeline->timebase.pause_s;
    timeline->timebase.pause_s = 0;
    return pause_s;
}
