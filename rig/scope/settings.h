/* What a file's settings say of its time base. */
#pragma once

#include "base/error.h"
#include "scope/table.h"

/* Where a mark may part thousands, a reading that gives a lower rate is the wrong one. */
#define SETTINGS_LEAST_USEFUL_RATE_HZ 200

struct stated_rate {
    double rate_hz; /* or 0 */
    long line;
    bool from_interval;
    const char *assumption; /* what had to be assumed in reading it, or NULL */
};

struct settings {
    struct stated_rate rate;  /* an interval, if one is given: a rate may be the converter's */
    struct stated_rate other; /* one that disagrees with it */
    double time_unit_s;       /* or 0 */
    long time_unit_line;
};

/*
 * `mark` is the samples' decimal mark, or 0. It fails on a setting under which the rows are no
 * waveform of light. The caller puts the file's name before an error.
 */
bool settings_read(struct settings *settings, const struct table *table, char mark, GError **error);
