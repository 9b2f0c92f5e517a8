/* A sampling profiler: each sample of the call stack stands for INSPECTION_SAMPLE_S. */
#include "inspect/finding.h"

#define MUCH_SHARE 0.25

struct busy_line {
    struct source_line source;
    uint32_t stack;
    guint level;
    double own_s, whole_s; /* without the user's functions that it calls, and with them */
};

struct profiler profiler_new(struct inspection *inspection)
{
    return (struct profiler){inspection, g_array_new(FALSE, FALSE, sizeof(struct busy_line))};
}

void profiler_clear(struct profiler *profiler)
{
    g_array_unref(profiler->lines);
}

static void add_sample(struct profiler *profiler, uint32_t stack, double time_s)
{
    const GArray *own = code_map_place(profiler->inspection->code, stack)->own;
    profiler->time_s += time_s;
    for (guint level = 0; level < own->len; level++) {
        struct busy_line added = {g_array_index(own, struct source_line, level), stack, level};
        guint i = 0;
        while (i < profiler->lines->len &&
               !source_lines_equal(g_array_index(profiler->lines, struct busy_line, i).source,
                                   added.source))
            i++;
        if (i == profiler->lines->len)
            g_array_append_val(profiler->lines, added);
        struct busy_line *line = &g_array_index(profiler->lines, struct busy_line, i);
        line->own_s += level == 0 ? time_s : 0;
        line->whole_s += time_s;
    }
}

void profiler_add(struct profiler *profiler, double from_s, double to_s, double weight)
{
    const GArray *samples = profiler->inspection->samples;
    const struct code_sample *all = (const struct code_sample *)(void *)samples->data;
    guint first = 0;
    for (guint end = samples->len; first < end;) {
        guint middle = (first + end) / 2;
        if (all[middle].time_s < from_s)
            first = middle + 1;
        else
            end = middle;
    }
    for (guint i = first; i < samples->len && all[i].time_s < to_s; i++)
        add_sample(profiler, all[i].stack, weight * INSPECTION_SAMPLE_S);
}

struct call_site profiler_busiest(const struct profiler *profiler, const char *role, double *time_s)
{
    struct busy_line busiest = {.stack = NO_STACK}, call = {.whole_s = INFINITY};
    double much_s = MUCH_SHARE * profiler->time_s;
    for (guint i = 0; i < profiler->lines->len; i++) {
        struct busy_line line = g_array_index(profiler->lines, struct busy_line, i);
        busiest = line.own_s > busiest.own_s ? line : busiest;
        call = line.whole_s >= much_s && line.whole_s < call.whole_s ? line : call;
    }
    if (busiest.own_s < much_s && isfinite(call.whole_s))
        busiest = call;
    *time_s = busiest.whole_s;
    return (struct call_site){busiest.stack, role, busiest.level};
}
