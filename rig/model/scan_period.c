/* The scan's period, and its pauses. */
#include "model/scan.h"

/* Any light that repeats this fast is one impression. So are short flashes down to 10 Hz. */
#define FUSED_PERIOD_S 0.05
#define FLASHING_PERIOD_S 0.105
#define FLASHING_MOST_DUTY 0.3

/* Scan lines whose turns are this short are being scanned, however long they then wait. */
#define BURST_LONGEST_SLOT_S 5e-3

/* The share of all pulses that must repeat, or be of one rough period, for there to be a scan. */
#define LEAST_REPEATING 0.3
#define LEAST_ROUGHLY 0.7

/* A wait is a pause if it passes the usual one by this share of that, and this share of a frame. */
#define PAUSE_OVER_WAIT 0.25
#define PAUSE_OVER_FRAME 0.15

bool scan_accepts_run(const struct run *run, struct train train, const void *context)
{
    (void)context;
    return run->period_s <= FUSED_PERIOD_S ||
           (run->period_s <= FLASHING_PERIOD_S &&
            pulse_length_s(&train.pulses[run->first + 1]) <= FLASHING_MOST_DUTY * run->period_s);
}

static bool accepts_slots(const struct run *run, struct train train, const void *context)
{
    return scan_accepts_run(run, train, context) ||
           (run->period_s <= SCAN_LONGEST_PAUSE_S &&
            pulse_length_s(&train.pulses[run->first + 1]) <= BURST_LONGEST_SLOT_S);
}

struct periods {
    GArray *runs;      /* struct weighted: a run's period, and its length */
    GArray *intervals; /* struct weighted: from one pulse to the next, of a sample of them */
    size_t pulses, repeating;
};

static void add_periods(struct periods *periods, struct train train, run_filter *accept)
{
    enum {
        MOST_INTERVALS = 64
    };
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(struct run));
    runs_find(train, accept, NULL, runs);
    periods->pulses += train.count;
    for (guint i = 0; i < runs->len; i++) {
        const struct run *run = &g_array_index(runs, struct run, i);
        periods->repeating += run->last - run->first;
        g_array_append_vals(periods->runs,
                            &(struct weighted){run->period_s, run_length_s(run, train)}, 1);
    }
    for (size_t i = 1; i < train.count; i += 1 + train.count / MOST_INTERVALS) {
        double interval_s = train.pulses[i].start_s - train.pulses[i - 1].start_s;
        g_array_append_vals(periods->intervals, &(struct weighted){interval_s, 1}, 1);
    }
}

/* For a scan that jitters too much to repeat: the median interval, if most are near it. */
static void take_rough_period(struct scan *scan, GArray *intervals)
{
    struct weighted *all = (struct weighted *)(void *)intervals->data;
    double median_s = weighted_median(all, intervals->len);
    g_autofree double *near_s = g_new(double, intervals->len + 1);
    size_t near = 0;
    for (guint i = 0; i < intervals->len; i++)
        if (all[i].value > median_s / 1.6 && all[i].value < median_s * 1.6)
            near_s[near++] = all[i].value;
    if (median_s > FUSED_PERIOD_S || near < 8 || (double)near < LEAST_ROUGHLY * intervals->len)
        return;
    struct estimate mean = estimate_mean(near_s, near);
    scan->frame_s = mean.value;
    scan->scatter_s = mean.uncertainty;
}

static void take_period(struct scan *scan, bool of_lines)
{
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(struct weighted));
    g_autoptr(GArray) intervals = g_array_new(FALSE, FALSE, sizeof(struct weighted));
    struct periods periods = {runs, intervals, 0, 0};
    size_t dies = scan->layout->die_count;
    size_t pulsing = 0;
    for (size_t i = 0; i < dies; i++)
        pulsing += scan->trains[i].count > 1;
    size_t stride = 1 + pulsing / 512, passed = 0; /* a sample of the dies that pulse is enough */
    for (size_t i = of_lines ? dies : 0; i < (of_lines ? layout_signals(scan->layout) : dies); i++)
        if (of_lines ? scan->scanning[i] : scan->trains[i].count > 1 && passed++ % stride == 0)
            add_periods(&periods, scan->trains[i], of_lines ? accepts_slots : scan_accepts_run);
    if ((double)periods.repeating < LEAST_REPEATING * (double)periods.pulses || runs->len == 0) {
        take_rough_period(scan, intervals);
        return;
    }
    struct weighted *all = (struct weighted *)(void *)runs->data;
    scan->frame_s = weighted_median(all, runs->len);
    double squares = 0, weights = 0;
    for (guint i = 0; i < runs->len; i++)
        if (fabs(all[i].value / scan->frame_s - 1) < 0.3) {
            squares += all[i].weight * pow(all[i].value - scan->frame_s, 2);
            weights += all[i].weight;
        }
    scan->scatter_s = sqrt(squares / weights);
}

/* A time in which nothing changes. */
struct wait {
    double start_s, end_s;
    bool open; /* a scan line is on */
    bool dark;
};

/* Those that are long enough to matter. */
static GArray *find_waits(const struct scan *scan, const struct recording *recording)
{
    GArray *waits = g_array_new(FALSE, FALSE, sizeof(struct wait));
    g_autofree bool *on = g_new0(bool, layout_signals(scan->layout) + 1);
    int open = 0, lit = 0;
    double last_s = scan->from_s;
    for (size_t i = 0; i <= recording->changes->len; i++) {
        const struct model_change *change =
            i < recording->changes->len ? recording_change(recording, i) : NULL;
        double now_s = change ? change_time_s(change) : scan->to_s;
        if (now_s - last_s > scan->frame_s / 64)
            g_array_append_vals(waits, &(struct wait){last_s, now_s, open > 0, lit == 0}, 1);
        last_s = now_s;
        if (!change || on[change->signal] == (change->value > 1e-6F))
            continue;
        on[change->signal] = !on[change->signal];
        int step = on[change->signal] ? 1 : -1;
        open += scan->scanning[change->signal] ? step : 0;
        lit += change->signal < scan->layout->die_count ? step : 0;
    }
    return waits;
}

/* The longest wait of that kind in a usual frame. A long wait counts as one frame only. */
static double usual_wait_s(const struct scan *scan, const GArray *waits, bool open)
{
    g_autoptr(GArray) longest = g_array_new(FALSE, FALSE, sizeof(struct weighted));
    struct weighted frame = {0, 1};
    double frame_end_s = scan->from_s + scan->frame_s;
    for (guint i = 0; i < waits->len; i++) {
        const struct wait *wait = &g_array_index(waits, struct wait, i);
        if (wait->start_s >= frame_end_s) {
            g_array_append_val(longest, frame);
            frame.value = 0;
            frame_end_s = wait->start_s + 0.999 * scan->frame_s;
        }
        if (wait->open == open)
            frame.value = fmax(frame.value, wait->end_s - wait->start_s);
    }
    g_array_append_val(longest, frame);
    return weighted_median((struct weighted *)(void *)longest->data, longest->len);
}

/* A long wait is a pause if the scan ran before it and after it: else it is a still picture. */
static void find_pauses(struct scan *scan, const struct recording *recording)
{
    g_autoptr(GArray) waits = find_waits(scan, recording);
    const double usual_s[2] = {usual_wait_s(scan, waits, false), usual_wait_s(scan, waits, true)};
    g_autoptr(GArray) longs = g_array_new(FALSE, FALSE, sizeof(struct wait));
    for (guint i = 0; i < waits->len; i++) {
        const struct wait *wait = &g_array_index(waits, struct wait, i);
        if (wait->end_s - wait->start_s >
            (1 + PAUSE_OVER_WAIT) * usual_s[wait->open] + PAUSE_OVER_FRAME * scan->frame_s)
            g_array_append_val(longs, *wait);
    }
    const struct wait *all = (const struct wait *)(void *)longs->data;
    double cut_so_far_s = 0;
    for (guint i = 0; i < longs->len; i++) {
        double length_s = all[i].end_s - all[i].start_s;
        double before_s = all[i].start_s - (i > 0 ? all[i - 1].end_s : scan->from_s);
        double after_s = (i + 1 < longs->len ? all[i + 1].start_s : scan->to_s) - all[i].end_s;
        if (length_s > SCAN_LONGEST_PAUSE_S || fmin(before_s, after_s) < scan->frame_s / 32)
            continue;
        struct pause pause = {all[i].start_s, all[i].end_s, length_s - usual_s[all[i].open],
                              all[i].start_s - cut_so_far_s, all[i].dark};
        g_array_append_val(scan->pauses, pause);
        cut_so_far_s += pause.cut_s;
    }
}

void scan_find_period(struct scan *scan, const struct recording *recording)
{
    scan->frame_s = NAN;
    take_period(scan, true);
    if (isnan(scan->frame_s))
        take_period(scan, false);
    if (!isnan(scan->frame_s) && !scan->layout->self_scanned)
        find_pauses(scan, recording);
}
