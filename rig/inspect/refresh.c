#include "inspect/refresh.h"

#include "inspect/finding.h"
#include "inspect/upstream.h"

extern const struct inspection_check check_slow_refresh;

static const struct threshold min_refresh = {"min_refresh", UNIT_HERTZ, 90, 0, 1e6};

/* A scan that is slow for only a while must be so for this long, and this many frames. */
#define LEAST_SLOW_S 0.25
#define LEAST_SLOW_FRAMES 5

/* Past this, lines that take turns are an animation, unless each only flashes. */
#define LONGEST_SCAN_S 0.45
#define LONGEST_FLASH_S 5e-3

/* The remedy aims this far past the limit. */
#define MARGIN 1.15

enum {
    VECTORS = 64
};

struct refresh {
    double period_s; /* 0 until there is one */
    double scatter_s, frames;
    double length_s; /* of the stretch that gave it */
    bool scanned;
    uint32_t count_set_at[VECTORS], prescaler_set_at[VECTORS];
};

/* A time in which the scan has one period. */
struct interval {
    double from_s, to_s, period_s;
};

static struct refresh *state_of(const struct inspection *inspection)
{
    return check_state(inspection, &check_slow_refresh);
}

static void on_timer_set(struct inspection *inspection, unsigned vector, bool by_count,
                         uint32_t stack)
{
    struct refresh *refresh = state_of(inspection);
    if (vector < VECTORS)
        (by_count ? refresh->count_set_at : refresh->prescaler_set_at)[vector] = stack;
}

double refresh_period_s(const struct inspection *inspection)
{
    double period_s = state_of(inspection)->period_s;
    return period_s > 0 ? period_s : NAN;
}

static bool takes_turns(const struct scan *scan, size_t signal)
{
    return scan->scanning[signal] && scan->trains[signal].count >= 2;
}

size_t refresh_count_lines(const struct scan *scan)
{
    size_t count = 0;
    for (size_t signal = scan->layout->die_count; signal < layout_signals(scan->layout); signal++)
        count += takes_turns(scan, signal);
    return count;
}

/* Whether the lines show different pixels, several at a time, and the same in each round. */
static bool shows_one_picture(const struct scan *scan)
{
    g_autofree size_t *lit = g_new0(size_t, layout_signals(scan->layout));
    size_t fewest = SIZE_MAX, most = 0;
    for (size_t die = 0; die < scan->layout->die_count; die++) {
        int line = scan->scan_lines[die];
        if (line >= 0 && scan->trains[die].count + 2 >= scan->trains[line].count)
            lit[line] += scan->trains[die].count >= 2;
    }
    for (size_t line = scan->layout->die_count; line < layout_signals(scan->layout); line++)
        if (takes_turns(scan, line) && lit[line] > 0) {
            fewest = MIN(fewest, lit[line]);
            most = MAX(most, lit[line]);
        }
    return most >= 2 && fewest < most;
}

/* The period of a scan that is so slow that the model view takes each turn for a picture. */
static double very_slow_period_s(const struct scan *scan)
{
    struct span periods = SPAN_EMPTY;
    double on_s = 0;
    size_t lines = 0;
    for (size_t line = scan->layout->die_count; line < layout_signals(scan->layout); line++) {
        struct train train = scan->trains[line];
        if (!takes_turns(scan, line) || train.count < 3)
            continue;
        const struct pulse *last = &train.pulses[train.count - 1];
        periods.least = fmin(periods.least, last->start_s - last[-1].start_s);
        periods.most = fmax(periods.most, last->start_s - last[-1].start_s);
        on_s += pulse_length_s(&last[-1]);
        lines++;
    }
    if (lines < 3 || periods.most > 1.1 * periods.least || on_s > 1.1 * periods.most)
        return NAN;
    bool flashes = on_s / (double)lines <= LONGEST_FLASH_S;
    return flashes || (periods.most <= LONGEST_SCAN_S && shows_one_picture(scan)) ? periods.most
                                                                                  : NAN;
}

/* The slowest interval that at least three lines share. */
static struct interval slowest_interval(const struct scan *scan)
{
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(struct run));
    struct interval slowest[3] = {{0}};
    for (size_t line = scan->layout->die_count; line < layout_signals(scan->layout); line++) {
        struct train train = scan->trains[line];
        struct interval own = {0};
        g_array_set_size(runs, 0);
        if (takes_turns(scan, line))
            runs_find(train, scan_accepts_run, NULL, runs);
        for (guint i = 0; i < runs->len; i++) {
            const struct run *run = &g_array_index(runs, struct run, i);
            double least_s = fmax(LEAST_SLOW_S, LEAST_SLOW_FRAMES * run->period_s);
            if (run->each == 1 && run->period_s > own.period_s &&
                run_length_s(run, train) >= least_s)
                own = (struct interval){train.pulses[run->first].start_s,
                                        train.pulses[run->last].start_s, run->period_s};
        }
        for (size_t i = 0; i < G_N_ELEMENTS(slowest); i++)
            if (own.period_s > slowest[i].period_s) {
                struct interval faster = slowest[i];
                slowest[i] = own;
                own = faster;
            }
    }
    return slowest[G_N_ELEMENTS(slowest) - 1];
}

/* The last turn of any scan line that leaves room for a frame and a half after it; or NULL. */
static const struct pulse *late_turn(const struct scan *scan, struct interval interval, int *line)
{
    for (size_t signal = scan->layout->die_count; signal < layout_signals(scan->layout); signal++) {
        size_t next = train_find(scan->trains[signal], interval.to_s - 1.5 * interval.period_s);
        if (takes_turns(scan, signal) && scan->trains[signal].count > 2) {
            *line = (int)(signal - scan->layout->die_count);
            return &scan->trains[signal].pulses[MAX(next, (size_t)1) - 1];
        }
    }
    return NULL;
}

static void blame_time(struct inspection *inspection, struct finding *finding,
                       struct interval interval, double allowed_s)
{
    const struct scan *scan = inspection->stream.scan;
    g_auto(Profiler) profiler = profiler_new(inspection);
    double from_s = fmax(interval.from_s, inspection->stream.stretch_from_s), busy_s = 0;
    profiler_add(&profiler, from_s, interval.to_s, 1);
    for (guint i = 0; i < scan->pauses->len; i++) {
        const struct pause *pause = &g_array_index(scan->pauses, struct pause, i);
        profiler_add(&profiler, fmax(pause->start_s, from_s),
                     fmin(pause->start_s + pause->cut_s, interval.to_s), -1);
    }
    finding_blame(inspection, finding, profiler_busiest(&profiler, "takes the most time", &busy_s),
                  NO_CALL_SITE);
    if (!finding->code)
        return;
    busy_s *= interval.period_s / (scan_time_s(scan, interval.to_s) - scan_time_s(scan, from_s));
    busy_s = fmin(busy_s, interval.period_s);
    add_sentence(&finding->cause, "%s of that is spent on %s.", format_si(busy_s, UNIT_SECOND).text,
                 finding_line(finding, "").text);
    double left_s = busy_s - (interval.period_s - allowed_s);
    if (left_s > 0)
        add_sentence(&finding->remedy,
                     "Cut the time that %s takes to %.0f%% of what it is, or less.",
                     finding_line(finding, "").text, floor(100 * left_s / busy_s));
    else
        add_sentence(&finding->remedy, "Take %s out of the scan, or scan from a timer interrupt.",
                     finding_line(finding, "").text);
}

static void blame(struct inspection *inspection, struct finding *finding, struct interval interval,
                  const struct pin_change *turn, double allowed_s)
{
    const struct refresh *refresh = state_of(inspection);
    unsigned vector = turn ? code_map_place(inspection->code, turn->stack)->vector % VECTORS : 0;
    if (!vector) {
        blame_time(inspection, finding, interval, allowed_s);
        return;
    }
    struct call_site scan = {turn->stack, "moves the scan on"};
    struct call_site timer = {refresh->count_set_at[vector], "sets the timer's period"};
    if (timer.stack == NO_STACK)
        timer = (struct call_site){refresh->prescaler_set_at[vector], "sets the timer's prescaler"};
    bool is_own = code_map_line(inspection->code, timer.stack, 0).path;
    finding_blame(inspection, finding, is_own ? timer : scan, is_own ? scan : NO_CALL_SITE);
    add_sentence(
        &finding->cause, "An interrupt moves the scan on%s.",
        is_own ? phrase_of(", at the pace that %s sets", finding_line(finding, "").text).text : "");
    add_sentence(&finding->remedy, "Cut its timer's period to %.0f%% of what it is, or less.",
                 floor(100 * allowed_s / interval.period_s));
}

static void report(struct inspection *inspection, struct interval interval)
{
    enum {
        MOST_DRAWN = 8
    };
    const struct scan *scan = inspection->stream.scan;
    const struct model_layout *layout = scan->layout;
    double allowed_s = 1 / (MARGIN * check_threshold(inspection, &min_refresh));
    size_t lines = refresh_count_lines(scan);
    int line = 0;
    const struct pulse *turn = late_turn(scan, interval, &line);
    if (!turn)
        return;
    struct finding *finding = finding_new(inspection, &check_slow_refresh, turn->start_s);
    add_sentence(&finding->evidence,
                 "The picture repeats at %s, under the limit of %s, so it flickers.",
                 format_si(1 / interval.period_s, UNIT_HERTZ).text,
                 format_si(check_threshold(inspection, &min_refresh), UNIT_HERTZ).text);
    add_sentence(&finding->cause, "A frame of %zu %ss takes %s.", lines, line_word(layout, line),
                 format_si(interval.period_s, UNIT_SECOND).text);
    add_sentence(&finding->remedy, "Bring a frame down to %s, which is %s for each %s.",
                 format_si(allowed_s, UNIT_SECOND).text,
                 format_si(allowed_s / (double)lines, UNIT_SECOND).text, line_word(layout, line));
    g_autofree bool *pins = upstream_new(&inspection->pins);
    upstream_of_line(&inspection->pins, layout, line, UPSTREAM_SWITCHING, pins);
    blame(inspection, finding, interval, pin_log_last(&inspection->pins, pins, turn->start_s),
          allowed_s);
    struct timing_diagram *timing =
        timing_new(inspection, finding, turn->start_s, turn->start_s + interval.period_s,
                   interval.period_s / 4, "one frame");
    for (size_t signal = layout->die_count, drawn = 0;
         signal < layout_signals(layout) && drawn < MOST_DRAWN; signal++)
        if (takes_turns(scan, signal)) {
            timing_add_signal(inspection, timing, signal);
            drawn++;
        }
    finding_replace(inspection, &check_slow_refresh, interval.period_s, finding);
}

static void analyse(struct inspection *inspection)
{
    struct refresh *refresh = state_of(inspection);
    const struct picture_stream *stream = &inspection->stream;
    const struct scan *scan = stream->scan;
    bool scanned = !scan->layout->self_scanned && refresh_count_lines(scan) >= 2;
    struct interval interval = {stream->stretch_from_s, scan->to_s, scan->frame_s};
    double scatter_s = scan->scatter_s;
    if (scanned && isnan(interval.period_s))
        interval.period_s = very_slow_period_s(scan);
    double limit_s = 1 / check_threshold(inspection, &min_refresh);
    if (scanned && interval.period_s <= limit_s) {
        struct interval slowest = slowest_interval(scan);
        interval =
            slowest.period_s > limit_s && slowest.to_s > interval.from_s ? slowest : interval;
    }
    if (isnan(interval.period_s))
        return;
    double length_s = stream->done_s - stream->stretch_from_s;
    bool slow = scanned && interval.period_s > limit_s;
    if (slow ? finding_is_worse(inspection, &check_slow_refresh, interval.period_s)
             : length_s > refresh->length_s) {
        refresh->period_s = interval.period_s;
        refresh->scatter_s = scatter_s;
        refresh->frames = length_s / interval.period_s;
        refresh->length_s = slow ? INFINITY : length_s;
        refresh->scanned = scanned;
        if (slow)
            report(inspection, interval);
    }
}

void refresh_measure(struct inspection *inspection)
{
    const struct refresh *refresh = state_of(inspection);
    if (refresh->period_s == 0)
        return;
    double hertz = 1 / refresh->period_s;
    /* The frames' own scatter, and where their ends fall between two samples or instructions. */
    double edge_s = fmax(inspection->resolution_s, 1e-6) / fmax(refresh->frames - 1, 1);
    double uncertainty = hertz * hypot(hertz * hypot(refresh->scatter_s, edge_s), 1e-4);
    struct measurement *measurement =
        result_measure(inspection->result, "refresh_hz", hertz, uncertainty, "Hz", NULL);
    if (refresh->scanned)
        result_limit(measurement, check_threshold(inspection, &min_refresh), NAN);
    else if (inspection->recording->layout->self_scanned)
        result_explain(measurement, "by the driver chip's own clock, as its model has it");
}

const struct inspection_check check_slow_refresh = {
    .kind = "slow-refresh",
    .thresholds = {&min_refresh},
    .state_bytes = sizeof(struct refresh),
    .analyse = analyse,
    .on_timer_set = on_timer_set,
};
