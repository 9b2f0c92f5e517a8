#include "scope/parts.h"

#include <limits.h>
#include <string.h>

#include "base/quantity.h"

#define SAME_RATE 0.01
#define JOIN_STEPS 4.5

struct parts parts_start(const char *name, const struct capture_options *options,
                         struct capture *capture)
{
    return (struct parts){name, options, capture, .time_stamps.finest_place = INT_MAX};
}

void parts_clear(struct parts *parts)
{
    g_clear_pointer(&parts->samples, g_free);
    g_clear_pointer(&parts->time_stamps.times, g_free);
}

void parts_compare_rates(struct capture *capture, double used_hz, const char *source,
                         double stated_hz, const char *place)
{
    if (stated_hz > 0 && fabs(used_hz / stated_hz - 1) > SAME_RATE)
        capture_warn(capture, "the sample rates disagree: %s by %s, which was used, and %s by %s",
                     quantity_format(used_hz, UNIT_HERTZ).text, source,
                     quantity_format(stated_hz, UNIT_HERTZ).text, place);
}

bool parts_set_rate(struct parts *parts, double rate_hz, const char *place, GError **error)
{
    double given_hz = parts->options->rate_hz;
    parts->rate_hz = given_hz > 0 ? given_hz : rate_hz;
    parts->capture->time_base = g_strdup(given_hz > 0 ? "--rate" : place);
    parts_compare_rates(parts->capture, parts->rate_hz, "--rate", rate_hz, place);
    return parts->rate_hz > 0 ||
           fail(error, ERROR_INPUT, "%s: it states no sample rate; give it with --rate",
                parts->name);
}

static void warn_uneven(struct parts *parts, const struct evened *evened, size_t count)
{
    const struct time_stamps *time_stamps = &parts->time_stamps;
    if (parts->warned & 1U << evened->mending)
        return;
    parts->warned |= 1U << evened->mending;
    if (evened->mending == MENDED_GAPS)
        capture_warn(
            parts->capture,
            "the record is unevenly sampled: it has gaps in time, so only %s is used, %zu of %zu "
            "samples, from %s",
            parts->handed_on || count < parts->count ? "the longest stretch of each part"
                                                     : "its longest stretch",
            evened->count, count,
            quantity_format(time_stamps->times[evened->start] * time_stamps->unit_s, UNIT_SECOND)
                .text);
    if (evened->mending == MENDED_JITTER)
        capture_warn(parts->capture,
                     "the record is unevenly sampled: times stray by up to %.3g steps, so it was "
                     "interpolated, which blunts sharp edges",
                     evened->stray / evened->step);
    if (evened->mending == MENDED_ARRIVAL)
        capture_warn(parts->capture,
                     "the time stamps tell when rows arrived, so the samples were assumed to be "
                     "evenly spaced, and the rate may be off by %.1g%%; log micros() beside each",
                     fmin(9, 200 * evened->stray / (evened->step * (double)count)));
}

static bool hand_on(struct parts *parts, size_t count, GError **error)
{
    struct record_part part = {parts->samples, count, parts->rate_hz, true, count == parts->count};
    double *times = parts->time_stamps.times;
    for (size_t i = 1; i < parts->count && !parts->varies; i++)
        parts->varies = parts->samples[i] != parts->samples[0];
    if (times && times[count - 1] == times[0])
        return fail(error, ERROR_INPUT, "%s: its times stand still for %zu samples; give --rate",
                    parts->name, count);
    if (times) {
        struct evened evened = resample_evenly(&parts->time_stamps, parts->samples, count);
        warn_uneven(parts, &evened, count);
        part.count = evened.count;
        part.rate_hz = 1 / (evened.step * parts->time_stamps.unit_s);
        part.follows = parts->joins && evened.start == 0 &&
                       fabs(part.rate_hz / parts->last_rate_hz - 1) < SAME_RATE;
        parts->joins =
            !part.last && evened.start + evened.count == count &&
            times[count] - times[count - 1] <= JOIN_STEPS * evened.step + evened.stray * 2;
    }
    if (!(part.rate_hz >= CAPTURE_LEAST_RATE_HZ && part.rate_hz <= CAPTURE_MOST_RATE_HZ))
        return fail(error, ERROR_INPUT,
                    "%s: a rate of %g samples a second cannot be right; give --rate", parts->name,
                    part.rate_hz);
    parts->options->sink(parts->options->owner, parts->capture, &part);
    parts->last_rate_hz = part.rate_hz;
    parts->duration_s += (double)part.count / part.rate_hz;
    parts->capture->count += part.count;

    parts->handed_on += count;
    parts->count -= count;
    memmove(parts->samples, parts->samples + count, parts->count * sizeof *parts->samples);
    if (times)
        memmove(times, times + count, parts->count * sizeof *times);
    return true;
}

static bool check_limit(const struct parts *parts, GError **error)
{
    return parts->handed_on + parts->count <= CAPTURE_MAX_SAMPLES ||
           fail(error, ERROR_INPUT, "%s: past the limit of %d samples; save a shorter record",
                parts->name, CAPTURE_MAX_SAMPLES);
}

/* Half a part is held back, so that the last is never too short to rate. */
bool parts_make_room(struct parts *parts, GError **error)
{
    size_t part =
        parts->options->part_samples ? parts->options->part_samples : CAPTURE_PART_SAMPLES;
    if (parts->room == part + part / 2)
        return check_limit(parts, error) && hand_on(parts, part, error);
    parts->room = MIN(MAX(2 * parts->room, 4096), part + part / 2);
    parts->samples = g_renew(float, parts->samples, parts->room);
    if (parts->time_stamps.unit_s > 0)
        parts->time_stamps.times = g_renew(double, parts->time_stamps.times, parts->room);
    return true;
}

bool parts_finish(struct parts *parts, GError **error)
{
    struct capture *capture = parts->capture;
    if (parts->count < 2)
        return fail(error, ERROR_INPUT, "%s: it holds fewer than two samples", parts->name);
    if (parts->over_range)
        capture_warn(capture,
                     "the record is clipped: %zu samples are marked as over range, and "
                     "hold the value before them",
                     parts->over_range);
    if (!check_limit(parts, error) || !hand_on(parts, parts->count, error))
        return false;
    if (!parts->varies && capture->picked_by_default)
        capture_warn(capture,
                     "column %d holds the same number throughout, which measured light seldom "
                     "does; --column picks another",
                     capture->column);
    capture->rate_hz = (double)capture->count / parts->duration_s;
    g_autofree char *place = g_strdup_printf("line %ld", parts->stated_line);
    parts_compare_rates(capture, capture->rate_hz, "the times", parts->stated_hz, place);
    return true;
}
