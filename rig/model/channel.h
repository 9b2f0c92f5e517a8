/*
 * The one reader of the model view's channel (bench_api/model_view.h). It keeps the latest changes
 * of every LED and line, in bounded memory. Times are the bench's, in seconds.
 */
#pragma once

#include <glib.h>

#include "bench_api/model_view.h"

struct recording {
    const struct model_layout *layout;
    GArray *changes; /* struct model_change; those at from_s give the state then */
    double from_s, to_s;
    double keep_from_s; /* what is older than this may go; INFINITY keeps only the latest */
    bool all_or_none;   /* once that no longer fits, only the latest is of use */
};

/* Starts to record the running bench. NULL on a real adapter, which has no model view. */
struct recording *channel_open(void);

/* Call it before the bench stops. Takes NULL. */
void channel_close(struct recording *recording);

/* Brings the recording up to the bench's present time, and returns that. */
double channel_catch_up(struct recording *recording);

/* Drops the changes up to that time, and keeps the state that they leave. */
void recording_forget(struct recording *recording, double before_s);

/* How long a stretch the recording can hold, at the rate of change so far. */
double recording_room_s(const struct recording *recording);

/* The virtual bench's warnings since the last call, or NULL. Free with g_strfreev(). */
char **channel_take_warnings(void);

/* The rest of the channel, bench_api/inspection.h. NULL on a real adapter. */
const struct inspection_port *channel_inspection_port(void);

static inline double change_time_s(const struct model_change *change)
{
    return (double)change->time_ps * 1e-12;
}

static inline const struct model_change *recording_change(const struct recording *recording,
                                                          size_t index)
{
    return &g_array_index(recording->changes, struct model_change, index);
}

static inline size_t layout_signals(const struct model_layout *layout)
{
    return layout->die_count + layout->line_count;
}

/* One pixel's light, or with `signal` 0 or more that signal, as `count` means of 1 / rate_hz. */
struct rendering {
    int row, column;
    int signal;
    double from_s, rate_hz;
};
void recording_render(const struct recording *recording, const struct rendering *what,
                      float *samples, size_t count);
