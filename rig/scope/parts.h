/* Gathers a source's samples, and hands them on in evenly spaced parts of bounded size. */
#pragma once

#include "scope/capture.h"
#include "scope/resample.h"

struct parts {
    const char *name; /* of the file */
    const struct capture_options *options;
    struct capture *capture;

    /* The source sets `rate_hz`, or else `timebase.unit_s` and gives each sample a time. */
    double rate_hz;
    struct time_stamps time_stamps;
    double stated_hz; /* what a header says beside the times, or 0 */
    long stated_line;

    float *samples;
    size_t count, room;
    size_t handed_on, over_range;
    double last_rate_hz, duration_s;
    bool varies; /* some sample differs from the one before it */
    bool joins;  /* the next part starts where the last one ended */
    unsigned warned;
};

#define PARTS_OVER_RANGE 1e30 /* instruments write 9.9e37 for a sample that is off the screen */

struct parts parts_start(const char *name, const struct capture_options *options,
                         struct capture *capture);
void parts_clear(struct parts *parts);

/* For a file that gives its own rate, in `place`, or 0. --rate overrides it. */
bool parts_set_rate(struct parts *parts, double rate_hz, const char *place, GError **error);

/* Warns if `used_hz`, which came from `source`, is not the rate that `place` states. */
void parts_compare_rates(struct capture *capture, double used_hz, const char *source,
                         double stated_hz, const char *place);

bool parts_make_room(struct parts *parts, GError **error);

/* Times never fall. A value that is over range, or no number, repeats the one before it. */
static inline bool parts_add(struct parts *parts, double time, double value, GError **error)
{
    if (!(fabs(value) < PARTS_OVER_RANGE)) {
        parts->over_range++;
        if (parts->count == 0)
            return true;
        value = parts->samples[parts->count - 1];
    }
    if (parts->count == parts->room && !parts_make_room(parts, error))
        return false;
    if (parts->time_stamps.times)
        parts->time_stamps.times[parts->count] = time;
    parts->samples[parts->count++] = (float)value;
    return true;
}

bool parts_finish(struct parts *parts, GError **error);
