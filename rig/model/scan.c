/* Changes into pulses. */
#include "model/scan.h"

#include <stdlib.h>

#include "base/sort.h"
#include "waveform/lit.h"

/* Less than this is no light at all, even as a ghost. */
#define FAINTEST_LEAK_A 50e-9

/* An AVR's pull-up is at least 20 kohm. */
#define MOST_PULL_UP_A 0.2e-3

/* A signal while the changes are read. */
struct trace {
    double since_s;
    float value;
};

static inline bool is_on(float value)
{
    return value >= LIT_LEAST_PEAK_A;
}

static void allocate_trains(struct scan *scan, const struct recording *recording)
{
    size_t signals = layout_signals(scan->layout);
    g_autofree bool *on = g_new0(bool, signals + 1);
    size_t total = 0;
    scan->trains = g_new0(struct train, signals + 1);
    for (size_t i = 0; i < recording->changes->len; i++) {
        const struct model_change *change = recording_change(recording, i);
        bool rises = is_on(change->value) && !on[change->signal];
        scan->trains[change->signal].count += rises;
        total += rises;
        on[change->signal] = is_on(change->value);
    }
    struct pulse *next = scan->storage = g_new(struct pulse, total + 1);
    for (size_t signal = 0; signal < signals; signal++) {
        scan->trains[signal].pulses = next;
        next += scan->trains[signal].count;
        scan->trains[signal].count = 0;
    }
}

/* Books a signal's value up to now. What lasts no time leaves no pulse, and no gap. */
static inline void book(struct scan *scan, uint32_t signal, const struct trace *trace, double now_s)
{
    if (trace->value < FAINTEST_LEAK_A || now_s <= trace->since_s)
        return;
    struct pulse pulse = {trace->since_s, now_s, trace->value * (now_s - trace->since_s)};
    struct train *train = &scan->trains[signal];
    if (!is_on(trace->value)) {
        g_array_append_vals(scan->ghosts, &(struct ghost){pulse, signal, GHOST_LEAK}, 1);
    } else if (train->count > 0 && train->pulses[train->count - 1].end_s == pulse.start_s) {
        train->pulses[train->count - 1].end_s = now_s;
        train->pulses[train->count - 1].area += pulse.area;
    } else {
        train->pulses[train->count++] = pulse;
    }
}

static void read_changes(struct scan *scan, const struct recording *recording)
{
    size_t signals = layout_signals(scan->layout);
    g_autofree struct trace *traces = g_new0(struct trace, signals + 1);
    for (size_t i = 0; i < recording->changes->len; i++) {
        const struct model_change *change = recording_change(recording, i);
        book(scan, change->signal, &traces[change->signal], change_time_s(change));
        traces[change->signal] = (struct trace){change_time_s(change), change->value};
    }
    for (uint32_t signal = 0; signal < signals; signal++)
        book(scan, signal, &traces[signal], scan->to_s);
}

/* A net that is both an anode's line and a cathode's has its name twice. */
static bool is_charlieplexed(const struct model_layout *layout)
{
    g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);
    for (size_t line = 0; line < layout->line_count; line++)
        if (!g_hash_table_add(names, (gpointer)layout->line_names[line]))
            return true;
    return false;
}

/* There a pin must float between its turns, so what its pull-up lets through is never meant. */
static void move_pull_up_light(struct scan *scan)
{
    for (uint32_t die = 0; die < scan->layout->die_count; die++) {
        struct train *train = &scan->trains[die];
        size_t kept = 0;
        for (const struct pulse *pulse = train->pulses; pulse < train->pulses + train->count;
             pulse++)
            if (pulse->area < MOST_PULL_UP_A * pulse_length_s(pulse))
                g_array_append_vals(scan->ghosts, &(struct ghost){*pulse, die, GHOST_LEAK}, 1);
            else
                train->pulses[kept++] = *pulse;
        train->count = kept;
    }
}

/* They are dealt out by die, and each die's are then mostly in order already. */
static void sort_ghosts(struct scan *scan)
{
    const GArray *found = scan->ghosts;
    g_autofree guint *ends = g_new0(guint, scan->layout->die_count + 1);
    for (guint i = 0; i < found->len; i++)
        ends[g_array_index(found, struct ghost, i).die + 1]++;
    for (size_t die = 0; die < scan->layout->die_count; die++)
        ends[die + 1] += ends[die];
    GArray *sorted = g_array_set_size(g_array_new(FALSE, FALSE, sizeof(struct ghost)), found->len);
    struct ghost *ghosts = (struct ghost *)(void *)sorted->data;
    for (guint i = 0; i < found->len; i++)
        ghosts[ends[g_array_index(found, struct ghost, i).die]++] =
            g_array_index(found, struct ghost, i);
    for (guint die = 0, first = 0; die < scan->layout->die_count; first = ends[die++]) {
        guint next = first + 1;
        while (next < ends[die] && ghosts[next - 1].pulse.start_s <= ghosts[next].pulse.start_s)
            next++;
        if (next < ends[die])
            SORT_BY(ghosts + first, ends[die] - first, struct ghost, pulse.start_s);
    }
    g_array_unref(scan->ghosts);
    scan->ghosts = sorted;
}

struct scan *scan_new(const struct recording *recording)
{
    const struct model_layout *layout = recording->layout;
    struct scan *scan = g_new(struct scan, 1);
    *scan = (struct scan){
        .layout = layout,
        .from_s = recording->from_s,
        .to_s = recording->to_s,
        .scan_lines = g_new(int, layout->die_count + 1),
        .scanning = g_new0(bool, layout_signals(layout) + 1),
        .ghosts = g_array_new(FALSE, FALSE, sizeof(struct ghost)),
        .pauses = g_array_new(FALSE, FALSE, sizeof(struct pause)),
    };
    allocate_trains(scan, recording);
    read_changes(scan, recording);
    if (is_charlieplexed(layout))
        move_pull_up_light(scan);
    scan_join_pwm(scan);
    scan_find_ghosts(scan);
    sort_ghosts(scan);
    scan_find_period(scan, recording);
    return scan;
}

void scan_free(struct scan *scan)
{
    g_free(scan->trains);
    g_free(scan->storage);
    g_free(scan->scan_lines);
    g_free(scan->scanning);
    g_array_unref(scan->ghosts);
    g_array_unref(scan->pauses);
    g_free(scan);
}

/* The last pause that starts by that time, on either clock; or NULL. */
static const struct pause *pause_before(const struct scan *scan, double time_s, bool real)
{
    const struct pause *pauses = (const struct pause *)(void *)scan->pauses->data;
    size_t low = 0;
    for (size_t high = scan->pauses->len; low < high;) {
        size_t middle = (low + high) / 2;
        if ((real ? pauses[middle].start_s : pauses[middle].scan_start_s) <= time_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low > 0 ? &pauses[low - 1] : NULL;
}

double scan_time_s(const struct scan *scan, double real_s)
{
    const struct pause *pause = pause_before(scan, real_s, true);
    return pause ? pause->scan_start_s + fmax(real_s - pause->start_s - pause->cut_s, 0) : real_s;
}

double scan_real_s(const struct scan *scan, double scan_s)
{
    const struct pause *pause = pause_before(scan, scan_s, false);
    return pause ? pause->start_s + pause->cut_s + (scan_s - pause->scan_start_s) : scan_s;
}

struct train scan_retime(const struct scan *scan, struct train train, GArray *pulses)
{
    if (scan->pauses->len == 0)
        return train;
    g_array_set_size(pulses, (guint)train.count);
    for (size_t i = 0; i < train.count; i++) {
        const struct pulse *real = &train.pulses[i];
        struct pulse *pulse = &g_array_index(pulses, struct pulse, i);
        *pulse =
            (struct pulse){scan_time_s(scan, real->start_s), scan_time_s(scan, real->end_s), 0};
        pulse->area = real->area * pulse_length_s(pulse) / pulse_length_s(real);
    }
    return train_of(pulses);
}
