/* A capture's changes, through the board's circuit. */
#include <string.h>

#include "base/stop.h"
#include "inspect/finding.h"
#include "inspect/refresh.h"
#include "inspect/sampling.h"
#include "inspect/watch.h"
#include "logic/channel_map.h"
#include "logic/input_nets.h"

/* A file with a finer grid that states it comes from a simulator, and its times are exact. */
#define EXACT_PS 1000

/* A made-up file's times may all lie on a coarse grid, and no analyser is as slow as that. */
#define MOST_INFERRED_PS 5e6

/* The board runs for no longer, and takes no more changes, before the inspection has its turn. */
#define LONGEST_STEP_PS INT64_C(2000000000)
enum {
    BATCH = 2048,
    CHECK_EVERY_BATCHES = 16,
};

/*
 * A sample does not show in which order its changes came. They get the order in which a working bus
 * makes them, a picosecond apart.
 */
enum order {
    ORDER_STROBE_FALLS,
    ORDER_DATA,
    ORDER_CLOCK_RISES,
    ORDER_LATCH_RISES,
    ORDER_COUNT,
};

struct replayed_pin {
    enum strobe strobe;
    bool open_drain;
};

struct replay {
    struct inspection *inspection;
    struct capture_request request;
    struct logic_reader *reader;
    struct sampling *sampling;
    int *pins; /* by channel; -1 for one that is left out */
    struct replayed_pin *roles;
    bool exact, open;

    GArray *instant, *batch; /* struct replayed_change */
    int64_t now_ps;
    size_t batches;
};

/* A probe on a chip's output would fight that chip's model. Only our own traces show inputs. */
static bool is_replayed(const struct replay *replay, const struct input_nets *inputs, int net)
{
    const struct netlist *netlist = replay->inspection->board->netlist;
    for (int pin = 0; replay->exact && netlist->chip && net >= 0 && pin < CHIP_PORT_PINS; pin++)
        if (netlist->chip_nets[pin] == net)
            return true;
    return input_nets_has(inputs, net);
}

static bool take_channels(struct replay *replay, const struct channel_map *map, GError **error)
{
    struct inspection *inspection = replay->inspection;
    const struct netlist *netlist = inspection->board->netlist;
    const char *const *names = logic_channel_names(replay->reader);
    size_t channels = (size_t)logic_channel_count(replay->reader), count = 0;
    g_autofree int *nets = g_new(int, channels + 1);
    g_autofree const char **used = g_new(const char *, channels + 1);
    g_auto(InputNets) inputs = {0};
    input_nets_find(&inputs, netlist);
    replay->pins = g_new(int, channels + 1);
    replay->roles = g_new(struct replayed_pin, channels + 1);
    for (size_t i = 0; i < channels; i++) {
        int net = map->channels[i].net;
        replay->pins[i] = is_replayed(replay, &inputs, net) ? (int)count : -1;
        if (replay->pins[i] < 0) {
            texts_add(&inspection->details->unused_channels, names[i]);
            continue;
        }
        struct channel_summary *channel =
            LIST_ADD(inspection->details->channels, ENTRY_NEW(channel_summary));
        set_text(&channel->name, names[i]);
        set_text(&channel->net, netlist->net_names->pdata[net]);
        channel->guessed = map->channels[i].match == MATCH_DEFAULT;
        bool is_i2c = upstream_pin_named(netlist, net, (const char *[]){"SDA", "SCL", NULL});
        replay->roles[count] = (struct replayed_pin){upstream_strobe(netlist, net), is_i2c};
        used[count] = names[i];
        nets[count++] = net;
    }
    pin_log_init_channels(&inspection->pins, inspection->board, used, nets, count);
    replay->sampling = sampling_new(&inspection->pins);
    return replay->open = inspection->port->open_replay(nets, count, error);
}

static bool name_file(const struct replay *replay, GError **error)
{
    const char *path = replay->request.path;
    g_prefix_error(error, "%s: ", g_str_equal(path, "-") ? "standard input" : path);
    return false;
}

struct replay *replay_open(struct inspection *inspection, const struct capture_request *request,
                           GError **error)
{
    g_autoptr(Replay) replay = g_new(struct replay, 1);
    *replay = (struct replay){
        .inspection = inspection,
        .request = *request,
        .reader = logic_open(request->path, error),
        .instant = g_array_new(FALSE, FALSE, sizeof(struct replayed_change)),
        .batch = g_array_new(FALSE, FALSE, sizeof(struct replayed_change)),
    };
    if (!replay->reader)
        return NULL;
    const struct netlist *netlist = inspection->board->netlist;
    const char *const *names = logic_channel_names(replay->reader);
    struct logic_resolution resolution = logic_resolution(replay->reader);
    replay->exact = !resolution.inferred && resolution.period_ps <= EXACT_PS;
    inspection->is_capture = true;
    g_autoptr(ChannelMap) map = channel_map_new(netlist, names, request->channels, error);
    if (!map)
        return NULL;
    bool usable = channel_map_check(map, netlist, names, error) || name_file(replay, error);
    return usable && take_channels(replay, map, error) ? g_steal_pointer(&replay) : NULL;
}

void replay_close(struct replay *replay)
{
    if (!replay)
        return;
    if (replay->open)
        replay->inspection->port->close_replay();
    if (replay->reader)
        logic_close(replay->reader);
    sampling_free(replay->sampling);
    g_array_unref(replay->instant);
    g_array_unref(replay->batch);
    g_free(replay->pins);
    g_free(replay->roles);
    g_free(replay);
}

static bool check_sampling(const struct replay *replay, GError **error)
{
    return sampling_check(replay->sampling, logic_resolution(replay->reader), error) ||
           name_file(replay, error);
}

/* The bench calls this as it takes each change, so that a part's fault finds the log up to date. */
static void note_change(void *owner, const struct replayed_change *change)
{
    struct replay *replay = owner;
    struct pin_log *log = &replay->inspection->pins;
    if (change->state == log->pins[change->pin].state)
        return;
    sampling_note(replay->sampling, change);
    pin_log_add(log, change->time_ps, change->pin, change->state, NO_STACK);
}

/* Hands the batch to the board, and lets that run on until then. */
static bool advance(struct replay *replay, int64_t until_ps, GError **error)
{
    struct inspection *inspection = replay->inspection;
    struct logic_resolution resolution = logic_resolution(replay->reader);
    double period_ps = replay->exact         ? 0
                       : resolution.inferred ? fmin(resolution.period_ps, MOST_INFERRED_PS)
                                             : resolution.period_ps;
    inspection->resolution_s = period_ps * 1e-12;
    inspection->port->set_resolution((int64_t)ceil(period_ps));
    if (replay->batch->len >= BATCH && ++replay->batches % CHECK_EVERY_BATCHES == 0 &&
        !check_sampling(replay, error))
        return false;
    inspection->port->replay((const struct replayed_change *)(void *)replay->batch->data,
                             replay->batch->len, until_ps, note_change, replay);
    g_array_set_size(replay->batch, 0);
    replay->now_ps = until_ps;
    inspection_poll(inspection);
    return true;
}

static enum order order_of(const struct replay *replay, const struct replayed_change *change)
{
    enum strobe strobe = replay->roles[change->pin].strobe;
    if (replay->exact || strobe == STROBE_NONE || change->time_ps == 0)
        return ORDER_DATA;
    return change->state == PIN_LOW ? ORDER_STROBE_FALLS
           : strobe == STROBE_CLOCK ? ORDER_CLOCK_RISES
                                    : ORDER_LATCH_RISES;
}

/* Moves the changes of one sample into the batch. */
static void end_instant(struct replay *replay)
{
    const struct replayed_change *changes = (struct replayed_change *)(void *)replay->instant->data;
    for (enum order order = 0; order < ORDER_COUNT; order++)
        for (guint i = 0; i < replay->instant->len; i++) {
            if (order_of(replay, &changes[i]) != order)
                continue;
            struct replayed_change change = changes[i];
            change.time_ps += replay->exact || change.time_ps == 0 ? 0 : order;
            g_array_append_val(replay->batch, change);
        }
    g_array_set_size(replay->instant, 0);
}

/* Everything before that time has been read. */
static bool catch_up(struct replay *replay, int64_t time_ps, GError **error)
{
    int64_t last_ps = replay->instant->len
                          ? g_array_index(replay->instant, struct replayed_change, 0).time_ps
                          : replay->now_ps;
    end_instant(replay);
    if (last_ps == 0 && replay->now_ps == 0 && !advance(replay, 0, error))
        return false;
    if (replay->batch->len < BATCH && time_ps - replay->now_ps < LONGEST_STEP_PS)
        return true;
    for (last_ps += ORDER_COUNT; last_ps < time_ps && !stop_signal(); last_ps += LONGEST_STEP_PS)
        if (!advance(replay, last_ps, error))
            return false;
    return true;
}

static enum pin_state state_of(const struct replay *replay, int pin, enum logic_level level)
{
    if (level == LOGIC_HIGH)
        return replay->roles[pin].open_drain && !replay->exact ? PIN_PULLED_UP : PIN_HIGH;
    return level == LOGIC_LOW ? PIN_LOW : level == LOGIC_PULLED_UP ? PIN_PULLED_UP : PIN_FLOATING;
}

static bool replay_all(struct replay *replay, GError **error)
{
    double length_s = replay->request.length_s;
    int64_t end_ps = isnan(length_s) ? INT64_MAX : (int64_t)(length_s * 1e12), last_ps = 0;
    g_autoptr(GError) cause = NULL;
    struct logic_change read;
    bool more = true;
    while (!stop_signal() && (more = logic_next(replay->reader, &read, &cause)) &&
           read.time_ps < end_ps) {
        int pin = replay->pins[read.channel];
        if (read.time_ps > last_ps && !catch_up(replay, last_ps = read.time_ps, error))
            return false;
        if (pin < 0)
            continue;
        struct replayed_change change = {read.time_ps, pin, state_of(replay, pin, read.level)};
        g_array_append_val(replay->instant, change);
    }
    if (cause && !stop_signal()) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return false;
    }
    end_ps = stop_signal() ? last_ps : more ? end_ps : MIN(end_ps, logic_end_ps(replay->reader));
    return catch_up(replay, end_ps, error) &&
           advance(replay,
                   stop_signal() ? MAX(replay->now_ps, last_ps + ORDER_COUNT)
                                 : end_ps + ORDER_COUNT,
                   error) &&
           check_sampling(replay, error);
}

static bool check_length(const struct replay *replay, double length_s, bool scans, GError **error)
{
    if (length_s >= WATCH_LEAST_S || !scans || !isnan(refresh_period_s(replay->inspection)))
        return true;
    (void)fail(error, ERROR_INPUT,
               "the capture is cut short: it ends after %s, before the scan has repeated twice; "
               "record ten frames or more",
               format_si(length_s, UNIT_SECOND).text);
    return name_file(replay, error);
}

static void describe(const struct replay *replay, struct result *result)
{
    const struct inspection *inspection = replay->inspection;
    struct logic_resolution resolution = logic_resolution(replay->reader);
    double length_s = inspection->details->watched_s;
    g_autofree char *name = g_path_get_basename(replay->request.path);
    struct capture_summary *capture = ENTRY_NEW(capture_summary);
    capture->inferred = resolution.inferred;
    capture->exact = replay->exact;
    set_text(&capture->file, g_str_equal(name, "-") ? "standard input" : name);
    set_text(&capture->format, logic_format_name(replay->reader));
    capture->resolution_s = stored_number(resolution.period_ps * 1e-12);
    inspection->details->capture = capture;
    FOR_EACH (channel, inspection->details->channels) {
        const struct pin *pin = &inspection->pins.pins[channel_index];
        double high_s =
            pin_time_s(pin, PIN_HIGH, length_s) + pin_time_s(pin, PIN_PULLED_UP, length_s);
        channel->pulses = stored_number((double)pin->rises);
        channel->high_share = round_to_digits(high_s / length_s, DETAIL_DIGITS);
        if (pin->longest_high_ps == 0)
            continue;
        channel->shortest_high_s =
            round_to_digits((double)pin->shortest_high_ps * 1e-12, DETAIL_DIGITS);
        channel->longest_high_s =
            round_to_digits((double)pin->longest_high_ps * 1e-12, DETAIL_DIGITS);
    }
    result->bench_time_s = stored_number(length_s);
}

struct result *replay_run(struct replay *replay, GError **error)
{
    struct inspection *inspection = replay->inspection;
    g_autoptr(Result) result = result_new("inspect", "display");
    inspection_start(inspection, result);
    if (!replay_all(replay, error)) {
        inspection_abandon(inspection);
        return NULL;
    }
    double length_s = inspection_length_s(inspection);
    bool scans = !inspection->recording->layout->self_scanned;
    sampling_describe_bus(replay->sampling, result);
    inspection_finish(inspection, !stop_signal());
    if (!stop_signal() && !check_length(replay, length_s, scans, error))
        return NULL;
    describe(replay, result);
    g_auto(GStrv) warnings = channel_take_warnings();
    for (char **warning = warnings; warning && *warning; warning++)
        result_warn(result, "virtual bench: %s", *warning);
    result_set_outcome(result, OUTCOME_PASS, NULL);
    return g_steal_pointer(&result);
}
