#include "model/level_steps.h"

#include "base/sort.h"

/* How late, in periods, a die's next pulse may come before it counts as having gone dark. */
#define LATEST_PULSE 1.35

/* A level counts as changed by this factor. */
#define LEVEL_STEP 1.25

/*
 * A die that is lit in only some frames is dimmed, if the pattern is quick and keeps on. Text that
 * scrolls by one pixel every 20 ms gives 40 ms.
 */
#define DITHER_LONGEST_S 0.038
#define DITHER_LEAST_PERIODS 3

struct finder {
    const struct scan *scan;
    GArray *steps;
    GArray *retimed, *runs; /* scratch */
    GArray **line_periods;  /* by signal, made when needed: struct weighted, period and start */
};

static const GArray *line_periods(struct finder *finder, int line)
{
    if (finder->line_periods[line])
        return finder->line_periods[line];
    g_autoptr(GArray) pulses = g_array_new(FALSE, FALSE, sizeof(struct pulse));
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(struct run));
    GArray *periods = g_array_new(FALSE, FALSE, sizeof(struct weighted));
    struct train train = scan_retime(finder->scan, finder->scan->trains[line], pulses);
    runs_find(train, scan_accepts_run, NULL, runs);
    for (guint i = 0; i < runs->len; i++) {
        const struct run *run = &g_array_index(runs, struct run, i);
        /* Within one frame of a scan by pixels, a line's slots may repeat for a moment. */
        if (run_length_s(run, train) > 1.5 * finder->scan->frame_s)
            g_array_append_vals(
                periods, &(struct weighted){run->period_s, train.pulses[run->first].start_s}, 1);
    }
    return finder->line_periods[line] = periods;
}

/* The frame around a die at that time: it follows the picture where only lit pixels are scanned. */
static double frame_at(struct finder *finder, uint32_t die, double time_s, guint *next)
{
    const struct scan *scan = finder->scan;
    if (isnan(scan->frame_s) || scan->scan_lines[die] < 0)
        return isnan(scan->frame_s) ? 0 : scan->frame_s;
    const GArray *periods = line_periods(finder, scan->scan_lines[die]);
    while (*next < periods->len && g_array_index(periods, struct weighted, *next).weight <= time_s)
        ++*next;
    return periods->len ? g_array_index(periods, struct weighted, MAX(*next, 1) - 1).value
                        : scan->frame_s;
}

static bool accepts_die(const struct run *run, struct train train, const void *context)
{
    double frame_s = *(const double *)context;
    if (run->period_s < 1.5 * frame_s)
        return true;
    bool one_flash = run->each == 1 && pulse_length_s(&train.pulses[run->first]) < frame_s;
    return run->last - run->first >= DITHER_LEAST_PERIODS * run->each &&
           (one_flash ? scan_accepts_run(run, train, NULL) : run->period_s <= DITHER_LONGEST_S);
}

/* The mean light over the brightest period that holds this pulse, which may be one of a burst. */
static double held_level_a(struct train train, size_t index, double hold_s)
{
    const struct pulse *pulse = &train.pulses[index];
    if (pulse_length_s(pulse) >= hold_s)
        return pulse->area / pulse_length_s(pulse);
    double reach_s = 0.9 * hold_s;
    const struct pulse *first = pulse, *next = pulse + 1, *end = train.pulses + train.count;
    double area = pulse->area, most = 0;
    for (; first > train.pulses && pulse->start_s - first[-1].start_s < reach_s; first--)
        area += first[-1].area;
    for (; first <= pulse; first++) {
        for (; next < end && next->start_s - first->start_s < reach_s; next++)
            area += next->area;
        most = fmax(most, area);
        area -= first->area;
    }
    return most / hold_s;
}

static void add_steps_of_die(struct finder *finder, uint32_t die)
{
    const struct scan *scan = finder->scan;
    struct train train = scan_retime(scan, scan->trains[die], finder->retimed);
    g_array_set_size(finder->runs, 0);
    if (!isnan(scan->frame_s))
        runs_find(train, accepts_die, &scan->frame_s, finder->runs);
    const struct run *run = (const struct run *)(void *)finder->runs->data;
    guint runs_left = finder->runs->len, next_period = 0;
    struct level_step step = {.die = die};
    for (size_t i = 0; i < train.count; i++) {
        const struct pulse *pulse = &train.pulses[i];
        for (; runs_left > 0 && (run->last < i || (runs_left > 1 && run[1].first == i)); run++)
            runs_left--;
        step.hold_s = frame_at(finder, die, pulse->start_s, &next_period);
        if (runs_left > 0 && run->first <= i)
            step.hold_s = fmax(step.hold_s, run->period_s);
        double level_a = held_level_a(train, i, step.hold_s);
        if (level_a > LEVEL_STEP * step.level_a || step.level_a > LEVEL_STEP * level_a) {
            step.time_s = pulse->start_s;
            step.level_a = (float)level_a;
            g_array_append_val(finder->steps, step);
        }
        double due_s = fmax(pulse->start_s + step.hold_s, pulse->end_s);
        double next_s = i + 1 < train.count ? pulse[1].start_s : scan_time_s(scan, scan->to_s);
        if (next_s > due_s + (LATEST_PULSE - 1) * step.hold_s) {
            step.time_s = due_s;
            step.level_a = 0;
            g_array_append_val(finder->steps, step);
        }
    }
}

GArray *level_steps_find(const struct scan *scan)
{
    size_t signals = layout_signals(scan->layout);
    g_autoptr(GArray) retimed = g_array_new(FALSE, FALSE, sizeof(struct pulse));
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(struct run));
    g_autofree GArray **periods = g_new0(GArray *, signals + 1);
    struct finder finder = {scan, g_array_new(FALSE, FALSE, sizeof(struct level_step)), retimed,
                            runs, periods};
    for (uint32_t die = 0; die < scan->layout->die_count; die++)
        add_steps_of_die(&finder, die);
    SORT_ARRAY_BY(finder.steps, struct level_step, time_s);
    for (size_t i = 0; i < signals; i++)
        if (periods[i])
            g_array_unref(periods[i]);
    return finder.steps;
}
