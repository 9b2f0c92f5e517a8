#include "bench/rig/stream.h"

#include <string.h>

#include "bench/rig/rules.h"

enum {
    WORD_BITS = 16,
    FRAME_BITS = 32,
};

#define CRYSTAL_DEVIATION 25e-6 /* a part of 50 ppm */
#define BROKEN_TIMEBASE_HZ (1.01 * TIMEBASE_HZ)
#define BROKEN_CUT_OFF_S 0.004

static struct dut *dut_of(const struct stream *stream)
{
    return stream->instruments.dut;
}

static bool is_broken(const struct stream *stream, enum broken_part part)
{
    return stream->instruments.broken.parts[part];
}

static void apply_control(struct stream *stream)
{
    unsigned control = stream->armed ? stream->latched & ~(unsigned)CONTROL_CHIP : 0;
    if (stream->cut_off && !is_broken(stream, BROKEN_LIGHT_GATE))
        control &= ~(unsigned)CONTROL_LIGHTS;
    instruments_set_control(&stream->instruments, (uint16_t)control);
}

static void lapse(void *owner)
{
    struct stream *stream = owner;
    stream->cut_off = !is_broken(stream, BROKEN_CUT_OFF);
    apply_control(stream);
}

static void retrigger(struct stream *stream, int64_t at_ps)
{
    events_schedule(&dut_of(stream)->events, &stream->cut_off_event, at_ps + stream->cut_off_ps);
}

static uint16_t status_word(const struct stream *stream, int64_t time_ps)
{
    const struct instruments *instruments = &stream->instruments;
    /* The reply line is pulled up to the board's supply, and reads high when nothing is wired. */
    bool link_high =
        !instruments->link || (instruments->link->reply_high && dut_of(stream)->supply_v > 0);
    return (uint16_t)((time_ps / stream->timebase_tick_ps & STATUS_TIMEBASE) |
                      (link_high ? STATUS_LINK_HIGH : 0) | (stream->cut_off ? STATUS_CUT_OFF : 0));
}

/* Mid-frame: the chosen chip's select rises, and the monostable is retriggered. */
static void end_first_half(struct stream *stream, uint16_t word)
{
    retrigger(stream, dut_of(stream)->events.now_ps);
    if (stream->cut_off) {
        stream->cut_off = false;
        apply_control(stream);
    }
    if (stream->armed && !is_broken(stream, BROKEN_MOSI))
        instruments_write(&stream->instruments, stream->latched & CONTROL_CHIP, word);
}

static void end_frame(struct stream *stream, uint16_t control)
{
    stream->latched = is_broken(stream, BROKEN_MOSI) ? 0 : control;
    apply_control(stream);
}

static bool clock_bit(struct stream *stream, bool out, int64_t end_ps)
{
    struct dut *dut = dut_of(stream);
    if (stream->bit == 0)
        stream->offered = instruments_convert(&stream->instruments, dut->events.now_ps);
    bool in = stream->offered >> (WORD_BITS - 1 - stream->bit % WORD_BITS) & 1;
    stream->taken = (uint16_t)(stream->taken << 1 | out);
    mcu_run_until(dut->mcu, end_ps);
    stream->bit = (stream->bit + 1) % FRAME_BITS;
    if (stream->bit == WORD_BITS) {
        stream->offered = status_word(stream, end_ps);
        end_first_half(stream, stream->taken);
    } else if (stream->bit == 0) {
        end_frame(stream, stream->taken);
    }
    return in;
}

static uint16_t get_word(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static void put_word(uint8_t *bytes, uint16_t word)
{
    bytes[0] = (uint8_t)(word >> 8);
    bytes[1] = (uint8_t)word;
}

static int64_t time_of_bit_ps(const struct stream *stream, size_t bit)
{
    return stream->start_ps + (int64_t)((double)(int64_t)bit * stream->bit_ps + 0.5);
}

static int64_t frame_start_ps(const struct stream *stream, size_t frame)
{
    return time_of_bit_ps(stream, stream->burst.first_bit + FRAME_BITS * frame);
}

static int64_t frame_middle_ps(const struct stream *stream, size_t frame)
{
    return time_of_bit_ps(stream, stream->burst.first_bit + FRAME_BITS * frame + WORD_BITS);
}

/* Takes the burst's samples that are due by now. */
static void catch_up(void *owner)
{
    struct stream *stream = owner;
    struct burst *burst = &stream->burst;
    int64_t now_ps = dut_of(stream)->events.now_ps;
    for (int64_t time_ps = 0; burst->sampled < burst->frames &&
                              (time_ps = frame_start_ps(stream, burst->sampled)) <= now_ps;)
        put_word(&burst->in[FRAME_BYTES * burst->sampled++],
                 instruments_convert(&stream->instruments, time_ps));
}

/* Writes the status words still to come, as they will be if the reply line stays as it is. */
static void fill_status(void *owner)
{
    struct stream *stream = owner;
    const struct burst *burst = &stream->burst;
    int64_t now_ps = dut_of(stream)->events.now_ps;
    for (size_t frame = burst->frames; frame-- > 0;) {
        int64_t middle_ps = frame_middle_ps(stream, frame);
        if (middle_ps < now_ps)
            break;
        put_word(&burst->in[FRAME_BYTES * frame + 2], status_word(stream, middle_ps));
    }
}

/*
 * Clocks whole frames, up to and including the first that changes anything, and returns how many.
 * The board runs through them in one go, which is what makes sampling cheap.
 */
static size_t clock_frames(struct stream *stream, size_t first_bit, const uint8_t *out, uint8_t *in,
                           size_t most)
{
    struct dut *dut = dut_of(stream);
    size_t frames = 1;
    if (!(stream->latched & CONTROL_CHIP) && !stream->cut_off)
        while (frames < most && get_word(&out[FRAME_BYTES * frames - 2]) == stream->latched)
            frames++;
    const uint8_t *last = &out[FRAME_BYTES * (frames - 1)];

    struct burst *burst = &stream->burst;
    *burst = (struct burst){in, frames, 0, first_bit};
    int64_t last_middle_ps = frame_middle_ps(stream, frames - 1);
    mcu_run_until(dut->mcu, frame_middle_ps(stream, 0)); /* the monostable may lapse just before */
    fill_status(stream);
    if (frames > 1 && stream->cut_off) {
        frames = burst->frames = 1;
        last = out;
        last_middle_ps = dut->events.now_ps;
    }
    retrigger(stream, last_middle_ps);
    mcu_run_until(dut->mcu, last_middle_ps);
    catch_up(stream);
    end_first_half(stream, get_word(last));
    int64_t end_ps = frame_start_ps(stream, frames);
    burst->frames = 0;
    mcu_run_until(dut->mcu, end_ps);
    end_frame(stream, get_word(last + 2));
    return frames;
}

void stream_shift(struct stream *stream, const struct clocking *clocking, const uint8_t *out,
                  uint8_t *in, size_t bits)
{
    struct dut *dut = dut_of(stream);
    /* The shroud rig pulls MISO up, and the probe down; so does the ADC, when it has no clock. */
    bool unclocked = is_broken(stream, BROKEN_SCK);
    memset(in, (stream->open ? unclocked : stream->instruments.probe != NULL) ? 0 : 0xff,
           (bits + 7) / 8);
    if (!stream->open || unclocked) {
        mcu_run_until(dut->mcu, dut->events.now_ps + (int64_t)((double)bits * clocking->bit_ps));
        return;
    }
    rules_check_clocking(clocking);

    stream->start_ps = dut->events.now_ps;
    stream->bit_ps = clocking->bit_ps;
    bool quick = FRAME_BITS * clocking->bit_ps < (double)stream->cut_off_ps;
    for (size_t done = 0; done < bits;) {
        if (quick && stream->bit == 0 && done % 8 == 0 && bits - done >= FRAME_BITS &&
            shortcut_take(circuit_shortcuts(dut->circuit), SHORTCUT_WHOLE_FRAMES)) {
            done += FRAME_BITS * clock_frames(stream, done, &out[done / 8], &in[done / 8],
                                              (bits - done) / FRAME_BITS);
            continue;
        }
        uint8_t mask = (uint8_t)(0x80 >> done % 8);
        if (!clock_bit(stream, out[done / 8] & mask, time_of_bit_ps(stream, done + 1)))
            in[done / 8] &= (uint8_t)~mask;
        done++;
    }
    if (is_broken(stream, BROKEN_MISO))
        memset(in, 0xff, (bits + 7) / 8);
}

void stream_set_pins(struct stream *stream, uint16_t levels)
{
    stream->open = !(levels & PIN_STREAM_N) && !is_broken(stream, BROKEN_STREAM);
    stream->armed = (levels & (PIN_ARM | PIN_ARM_N)) == PIN_ARM && !is_broken(stream, BROKEN_ARM);
    if (!stream->open)
        stream->bit = 0;
    apply_control(stream);
}

void stream_init(struct stream *stream, struct dut *dut, const struct broken_parts *broken)
{
    struct spread crystal = instruments_spread(dut, "witness");
    double timebase_hz = broken->parts[BROKEN_TIMEBASE_RATE]
                             ? BROKEN_TIMEBASE_HZ
                             : TIMEBASE_HZ * spread_factor(&crystal, CRYSTAL_DEVIATION);
    *stream = (struct stream){
        .cut_off = true,
        .cut_off_event = {.fire = lapse, .owner = stream},
        .cut_off_ps = ps_from_s(broken->parts[BROKEN_CUT_OFF_TIME] ? BROKEN_CUT_OFF_S : CUT_OFF_S),
        .timebase_tick_ps = broken->parts[BROKEN_TIMEBASE] ? PS_NEVER : ps_from_s(1 / timebase_hz),
    };
    instruments_init(&stream->instruments, dut, broken, catch_up, stream);
    if (stream->instruments.link) {
        stream->instruments.link->on_reply = fill_status;
        stream->instruments.link->owner = stream;
    }
}

void stream_fit(struct stream *stream, struct rig_file *file)
{
    instruments_fit(&stream->instruments, file);
    const struct probe *probe = stream->instruments.probe;
    if (probe && !is_broken(stream, BROKEN_CUT_OFF_TIME))
        stream->cut_off_ps = ps_from_s(probe->parts.cut_off_s);
    if (probe && !is_broken(stream, BROKEN_TIMEBASE) && !is_broken(stream, BROKEN_TIMEBASE_RATE))
        stream->timebase_tick_ps = ps_from_s(1 / probe->parts.timebase_hz);
}
