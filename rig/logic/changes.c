/* Turns the levels that a format's reader sets into the queue of changes that the caller pulls. */
#include <math.h>

#include "logic/format.h"

static void queue_change(struct logic_reader *reader, int channel)
{
    if (reader->queue_end == reader->queue_room) {
        reader->queue_room = MAX(1024, 2 * reader->queue_room);
        reader->queue = g_renew(struct logic_change, reader->queue, reader->queue_room);
    }
    reader->queued_levels[channel] = reader->levels[channel];
    reader->queue[reader->queue_end++] =
        (struct logic_change){reader->now_ps - reader->origin_ps, channel, reader->levels[channel]};
}

static void close_instant(struct logic_reader *reader)
{
    for (guint word = 0; word * 64 < reader->channel_names->len; word++) {
        for (uint64_t bits = reader->touched[word]; bits; bits &= bits - 1) {
            int channel = (int)word * 64 + __builtin_ctzll(bits);
            if (reader->levels[channel] != reader->queued_levels[channel])
                queue_change(reader, channel);
        }
        reader->touched[word] = 0;
    }
}

bool logic_set_time(struct logic_reader *reader, __int128 time_ps, GError **error)
{
    const int64_t most_ps = LOGIC_MAX_SECONDS * LOGIC_PS_PER_S;
    if (time_ps > most_ps || time_ps < -most_ps)
        return logic_fail(reader, error, "a time past the limit of %d s", LOGIC_MAX_SECONDS);
    if (!reader->started) {
        reader->origin_ps = reader->now_ps = (int64_t)time_ps;
        reader->started = true;
    }
    if (time_ps < reader->now_ps)
        return logic_fail(reader, error, "time goes backwards, from %.12g s to %.12g s",
                          (double)reader->now_ps * 1e-12, (double)time_ps * 1e-12);
    if (time_ps > reader->now_ps) {
        close_instant(reader);
        if (reader->stated_period_ps == 0)
            sample_grid_add(&reader->grid, (int64_t)time_ps - reader->now_ps);
        reader->now_ps = (int64_t)time_ps;
    }
    return true;
}

bool logic_set_sample(struct logic_reader *reader, uint64_t sample, uint64_t rate_hz,
                      GError **error)
{
    unsigned __int128 time_ps =
        ((unsigned __int128)sample * LOGIC_PS_PER_S + rate_hz / 2) / rate_hz;
    return logic_set_time(reader, (__int128)time_ps, error);
}

void logic_read_ahead(struct logic_reader *reader, size_t changes)
{
    while (!reader->ended && reader->queue_end < changes) {
        if (reader->format->advance(reader, &reader->flaw))
            continue;
        reader->ended = true;
        close_instant(reader);
        if (!reader->flaw && reader->queue_end == 0 && reader->given == 0)
            (void)logic_fail(reader, &reader->flaw,
                             "the capture is empty: it names its channels, but has no samples");
    }
}

bool logic_next(struct logic_reader *reader, struct logic_change *change, GError **error)
{
    if (reader->queue_start == reader->queue_end) {
        reader->queue_start = reader->queue_end = 0;
        logic_read_ahead(reader, 1);
    }
    if (reader->queue_start < reader->queue_end) {
        *change = reader->queue[reader->queue_start++];
        reader->given++;
        return true;
    }
    if (reader->flaw)
        g_propagate_error(error, g_error_copy(reader->flaw));
    return false;
}

int64_t logic_end_ps(const struct logic_reader *reader)
{
    return reader->now_ps - reader->origin_ps;
}

struct logic_resolution logic_resolution(const struct logic_reader *reader)
{
    if (reader->stated_period_ps > 0)
        return (struct logic_resolution){
            fmax(reader->stated_period_ps, (double)reader->grid.tick_ps), false};
    return (struct logic_resolution){sample_grid_period_ps(&reader->grid), true};
}

const char *const *logic_channel_names(const struct logic_reader *reader)
{
    return (const char *const *)reader->channel_names->pdata;
}

int logic_channel_count(const struct logic_reader *reader)
{
    return (int)reader->channel_names->len;
}
