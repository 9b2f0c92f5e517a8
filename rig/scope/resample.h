/* Turns a column of times into one step, and evens out the samples if it has to. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct time_stamps {
    double *times; /* one for each sample, never falling */
    double unit_s;
    int most_digits, finest_place; /* as they were written, which tells how they were rounded */
    bool of_day;                   /* a computer's clock, which may have stamped rows in batches */
};

enum mending {
    MENDED_NOTHING,
    MENDED_ARRIVAL,
    MENDED_JITTER,
    MENDED_GAPS,
};

struct evened {
    enum mending mending;
    size_t start, count; /* the stretch that was kept, which now leads the samples */
    double step;
    double stray; /* the furthest that a time lay from its even place */
};

/*
 * The last of the `count` times is above the first. Uneven samples are interpolated, over the
 * longest stretch with no gap.
 */
struct evened resample_evenly(const struct time_stamps *time_stamps, float *samples, size_t count);
