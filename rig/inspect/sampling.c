/*
 * A pulse of between one and two samples shows as either. If nearly all of a strobe's pulses show
 * as one, they may be narrower, and then some were never seen.
 */
#include "inspect/sampling.h"

#include <inttypes.h>

#include "record/wording.h"

#define NEARLY_ALL 0.9
#define ALIASED_SHARE 0.3 /* of the highs and of the lows: a clock past half the rate */
#define LEAST_WHOLE_SHARE 0.95
enum {
    LEAST_PULSES = 8,
    SAMPLES_WANTED = 4,
    MOST_LENGTHS = 6,
};

/* An addressable LED's 0 and 1 differ by about 350 ns, and its frames rest for over 9 us. */
#define ADDRESSABLE_PERIOD_PS 210e3
#define ADDRESSABLE_GRID_PS 460e3 /* a made-up file's times may all be multiples of 400 ns */
#define ADDRESSABLE_REST_PS 9000000

struct widths {
    int64_t shortest_ps;
    uint64_t count, near_shortest; /* within half as much again */
};

struct channel {
    enum strobe strobe;
    bool addressable;
    struct widths widths[2]; /* lows and highs */
};

struct sampling {
    const struct pin_log *log;
    struct channel *channels;
    bool has_strobes;
    uint64_t clocks, last_clocks; /* between two latches */
    uint64_t transfers, whole_transfers;
    struct length {
        uint64_t clocks, transfers;
    } lengths[MOST_LENGTHS];
    uint64_t frames;
    int64_t first_frame_ps, last_frame_ps;
};

static bool feeds_addressable(const struct netlist *netlist, int net)
{
    for (guint i = 0; i < netlist->parts->len; i++) {
        const struct part *part = netlist->parts->pdata[i];
        if ((part_is(part, "ws2812") || part_is(part, "sk6812")) && part_net(part, "DIN") == net)
            return true;
    }
    return false;
}

struct sampling *sampling_new(const struct pin_log *log)
{
    struct sampling *sampling = g_new(struct sampling, 1);
    *sampling = (struct sampling){log, g_new0(struct channel, log->pin_count + 1)};
    for (size_t i = 0; i < log->pin_count; i++) {
        struct channel *channel = &sampling->channels[i];
        channel->strobe = upstream_strobe(log->board->netlist, log->pins[i].net);
        channel->addressable = feeds_addressable(log->board->netlist, log->pins[i].net);
        channel->widths[0].shortest_ps = channel->widths[1].shortest_ps = INT64_MAX / 4;
        sampling->has_strobes |= channel->strobe != STROBE_NONE;
    }
    return sampling;
}

void sampling_free(struct sampling *sampling)
{
    if (sampling)
        g_free(sampling->channels);
    g_free(sampling);
}

static void count_length(struct sampling *sampling)
{
    for (struct length *length = sampling->lengths; length < sampling->lengths + MOST_LENGTHS;
         length++)
        if (length->clocks == 0 || length->clocks == sampling->clocks) {
            *length = (struct length){sampling->clocks, length->transfers + 1};
            return;
        }
}

static void note_rise(struct sampling *sampling, const struct channel *channel,
                      const struct pin *pin, int64_t time_ps)
{
    sampling->clocks += channel->strobe == STROBE_CLOCK;
    if (channel->strobe == STROBE_LATCH && sampling->clocks > 0) {
        if (pin->rises > 0) {
            sampling->transfers++;
            count_length(sampling);
        }
        sampling->whole_transfers +=
            sampling->clocks % 8 == 0 && sampling->clocks == sampling->last_clocks;
        sampling->last_clocks = pin->rises > 0 ? sampling->clocks : 0;
        sampling->clocks = 0;
    }
    if (channel->addressable &&
        (pin->rises == 0 || time_ps - pin->since_ps > ADDRESSABLE_REST_PS)) {
        sampling->first_frame_ps = sampling->frames++ ? sampling->first_frame_ps : time_ps;
        sampling->last_frame_ps = time_ps;
    }
}

void sampling_note(struct sampling *sampling, const struct replayed_change *change)
{
    const struct pin *pin = &sampling->log->pins[change->pin];
    struct channel *channel = &sampling->channels[change->pin];
    if (pin->state == PIN_LOW)
        note_rise(sampling, channel, pin, change->time_ps);
    if (pin->changes < 2)
        return;
    struct widths *widths = &channel->widths[pin->state != PIN_LOW];
    int64_t width_ps = change->time_ps - pin->since_ps;
    if (3 * width_ps < 2 * widths->shortest_ps)
        widths->near_shortest = 0;
    widths->shortest_ps = MIN(widths->shortest_ps, width_ps);
    widths->near_shortest += 2 * width_ps < 3 * widths->shortest_ps;
    widths->count++;
}

/* The share of those pulses that are no longer than so many samples. */
static double brief_share(const struct widths *widths, double period_ps, double samples)
{
    return widths->count >= LEAST_PULSES &&
                   (double)widths->shortest_ps < (samples + 0.5) * period_ps
               ? (double)widths->near_shortest / (double)widths->count
               : 0;
}

static bool may_lose_pulses(const struct channel *channel, double period_ps)
{
    double lows = brief_share(&channel->widths[0], period_ps, 1);
    double highs = brief_share(&channel->widths[1], period_ps, 1);
    return fmax(lows, highs) >= NEARLY_ALL || fmin(lows, highs) >= ALIASED_SHARE;
}

static bool is_too_slow(const struct sampling *sampling, size_t index,
                        struct logic_resolution resolution)
{
    const struct channel *channel = &sampling->channels[index];
    if (channel->addressable)
        return resolution.period_ps >
               (resolution.inferred ? ADDRESSABLE_GRID_PS : ADDRESSABLE_PERIOD_PS);
    if (channel->strobe == STROBE_NONE)
        return false;
    /* As many whole bytes between each two latches show that nothing was lost. */
    bool uncertain = sampling->transfers > 1
                         ? (double)sampling->whole_transfers <
                               LEAST_WHOLE_SHARE * (double)(sampling->transfers - 1)
                         : !resolution.inferred;
    return uncertain && may_lose_pulses(channel, resolution.period_ps);
}

/* Lines that are driven straight from the pins need a few samples in each turn. */
static const struct pin *find_brief_turns(const struct sampling *sampling, double period_ps)
{
    const struct pin *found = NULL;
    size_t moving = 0, brief = 0;
    for (size_t i = 0; i < sampling->log->pin_count; i++) {
        const struct widths *widths = sampling->channels[i].widths;
        moving += widths[0].count >= LEAST_PULSES;
        if (fmax(brief_share(&widths[0], period_ps, 2), brief_share(&widths[1], period_ps, 2)) >
            ALIASED_SHARE) {
            found = found ? found : &sampling->log->pins[i];
            brief++;
        }
    }
    return 2 * brief > moving ? found : NULL;
}

bool sampling_check(const struct sampling *sampling, struct logic_resolution resolution,
                    GError **error)
{
    struct phrase rate =
        phrase_of("%s%s", resolution.inferred ? "about " : "",
                  format_si(1e12 / fmax(resolution.period_ps, 1), UNIT_HERTZ).text);
    const struct pin *pin = NULL;
    for (size_t i = 0; i < sampling->log->pin_count && !pin; i++)
        pin = is_too_slow(sampling, i, resolution) ? &sampling->log->pins[i] : NULL;
    if (pin && sampling->channels[pin - sampling->log->pins].addressable)
        return fail(error, ERROR_INPUT,
                    "the capture is sampled too slowly: at %s, an addressable LED's 0 and 1 on "
                    "\"%s\" cannot be told apart; record at 16 MHz or more",
                    rate.text, pin->name);
    if (!pin && !sampling->has_strobes && !resolution.inferred)
        pin = find_brief_turns(sampling, resolution.period_ps);
    return !pin ||
           fail(error, ERROR_INPUT,
                "the capture is sampled too slowly: at %s, the pulses on \"%s\" last only a "
                "sample or two, so some may be lost; record at least %d times as fast",
                rate.text, pin->name, SAMPLES_WANTED);
}

static void note_lengths(const struct sampling *sampling, struct result *result)
{
    g_autoptr(GString) text = g_string_new(NULL);
    uint64_t others = sampling->transfers;
    for (size_t i = 0; i < MOST_LENGTHS && sampling->lengths[i].clocks > 0; i++) {
        g_string_append_printf(text, "%s%" PRIu64 " of %" PRIu64 " clocks", i ? ", " : "",
                               sampling->lengths[i].transfers, sampling->lengths[i].clocks);
        others -= sampling->lengths[i].transfers;
    }
    if (text->len > 0)
        result_note(result, "Transfers between latches: %s%s.", text->str,
                    others ? phrase_of(", %" PRIu64 " of other lengths", others).text : "");
}

void sampling_describe_bus(const struct sampling *sampling, struct result *result)
{
    note_lengths(sampling, result);
    if (sampling->frames < 2)
        return;
    double span_s = (double)(sampling->last_frame_ps - sampling->first_frame_ps) * 1e-12;
    result_measure(result, "data_frames", (double)sampling->frames, 0, "", NULL);
    result_measure(result, "data_frame_hz", (double)(sampling->frames - 1) / span_s, NAN, "Hz",
                   NULL);
}
