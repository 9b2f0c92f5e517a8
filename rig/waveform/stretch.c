#include "waveform/stretch.h"

#include "waveform/pulses.h"

/* Light that stays on for this long is steady, and what comes back later than this is no refresh.
 */
#define STEADY_LEAST_S 0.025
#define SLOWEST_PERIOD_S 0.5

/* A frame this many times as long as usual is a pause, or the pixel was dark in it. */
#define LATEST_FRAME 1.5

/* So many pulses in a row that are all longer, or all shorter, by this share are another picture.
 */
#define CHANGED_SHARE 0.08
#define CHANGED_LEAST_S 8e-6
enum {
    CHANGED_PULSES = 3,
    LEAST_ROUGH_PULSES = 5,
};

/* A run with less of the brightest one's light is the pixel's ghost, or a dimmer picture. */
#define LEAST_RUN_SHARE 0.6

/* Pulses that differ more than this are not one picture's, however rough the scan. */
#define LEAST_ROUGH_SHARE 0.3

/* A slow square wave is a pixel that blinks. */
static bool accept(const struct run *run, struct train train, const void *context)
{
    (void)context;
    return run->period_s <= 2 * STEADY_LEAST_S ||
           (run->period_s <= SLOWEST_PERIOD_S &&
            pulse_length_s(&train.pulses[run->first + 1]) <= 0.3 * run->period_s);
}

static double run_mean(const struct run *run, struct train train)
{
    double area = 0;
    for (size_t i = run->first; i < run->last; i++)
        area += train.pulses[i].area;
    return area / run_length_s(run, train);
}

/* For a scan that jitters too much to repeat: two pulses that are the median time apart. */
static bool find_rough_run(struct train train, struct run *run)
{
    if (train.count < LEAST_ROUGH_PULSES)
        return false;
    g_autofree double *intervals_s = g_new(double, train.count);
    struct range areas = {INFINITY, 0};
    for (size_t i = 1; i < train.count; i++) {
        intervals_s[i - 1] = train.pulses[i].start_s - train.pulses[i - 1].start_s;
        areas.low = fmin(areas.low, train.pulses[i - 1].area);
        areas.high = fmax(areas.high, train.pulses[i - 1].area);
    }
    double median_s = estimate_median(intervals_s, train.count - 1).value;
    *run = (struct run){0, train.count - 1, 1,
                        run_length_s(&(struct run){0, train.count - 1}, train) /
                            (double)(train.count - 1)};
    return areas.low > LEAST_ROUGH_SHARE * areas.high && median_s <= 2 * STEADY_LEAST_S &&
           intervals_s[0] > median_s / LATEST_FRAME &&
           intervals_s[train.count - 2] < LATEST_FRAME * median_s;
}

static bool choose_run(struct train train, struct run *best)
{
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(struct run));
    runs_find(train, accept, NULL, found);
    const struct run *runs = (const struct run *)(void *)found->data;
    double brightest = 0, longest_s = 0;
    for (guint i = 0; i < found->len; i++)
        brightest = fmax(brightest, run_mean(&runs[i], train));
    for (guint i = 0; i < found->len; i++)
        if (run_mean(&runs[i], train) >= LEAST_RUN_SHARE * brightest &&
            run_length_s(&runs[i], train) > longest_s) {
            longest_s = run_length_s(&runs[i], train);
            *best = runs[i];
        }
    struct run rough;
    if (found->len != 1 && longest_s < 8 * best->period_s && find_rough_run(train, &rough)) {
        *best = rough;
        return true;
    }
    return found->len > 0;
}

static int side_of(double value, double usual, double least)
{
    double room = CHANGED_SHARE * usual + least;
    return (value > usual + room) - (value < usual - room);
}

/*
 * How many more frames of single pulses go with the run, from `edge` in that direction. One late
 * frame belongs to the scan; a change that stays does not.
 */
static size_t reach(struct train train, const struct run *run, size_t edge, int way)
{
    double usual_area = run_mean(run, train) * run->period_s;
    double least_area =
        CHANGED_LEAST_S * usual_area / pulse_length_s(&train.pulses[run->first + 1]);
    size_t room = way > 0 ? train.count - 1 - edge : edge;
    size_t odd = 0;
    int last_side = 0;
    for (size_t taken = 0; taken < room; taken++) {
        const struct pulse *pulse = &train.pulses[way > 0 ? edge + taken : edge - taken - 1];
        double frame_s = pulse[1].start_s - pulse->start_s;
        if (frame_s > LATEST_FRAME * run->period_s || frame_s < run->period_s / LATEST_FRAME)
            return taken - odd;
        int side = side_of(pulse->area, usual_area, least_area) +
                   3 * side_of(frame_s, run->period_s, CHANGED_LEAST_S);
        odd = side == 0 ? 0 : side == last_side ? odd + 1 : 1;
        last_side = side;
        if (odd == CHANGED_PULSES)
            return taken + 1 - odd;
    }
    return room - (odd > 1 ? odd : 0);
}

static struct stretch pulsed_stretch(const struct waveform *waveform, struct train train,
                                     struct run run)
{
    struct stretch stretch = {.kind = STRETCH_PULSED, .flashes = true};
    for (size_t i = run.first; i < run.first + run.each; i++)
        stretch.pulse_s = fmax(stretch.pulse_s, pulse_length_s(&train.pulses[i + run.each]));
    if (run.each == 1) {
        size_t before = reach(train, &run, run.first, -1);
        run.last += reach(train, &run, run.last, 1);
        run.first -= before;
    }
    double late_s = (LATEST_FRAME + (run.each > 1)) * run.period_s;
    stretch.whole = train.pulses[run.first].start_s < late_s &&
                    waveform_duration_s(waveform) - train.pulses[run.last].start_s < late_s;
    size_t periods = (run.last - run.first) / MAX(run.each, 1);
    run.last = run.first + periods * run.each;
    stretch.periods = (double)periods;
    stretch.period_s = run_length_s(&run, train) / stretch.periods;

    /* The cuts fall in the dark, just before a pulse. */
    const struct pulse *last = &train.pulses[run.last];
    double early_s = fmin((last->start_s - last[-1].end_s) / 2, train.pulses[run.first].start_s);
    early_s = fmin(early_s, stretch.pulse_s / 2 + 4 / waveform->rate_hz);
    stretch.from = (size_t)lround((train.pulses[run.first].start_s - early_s) * waveform->rate_hz);
    stretch.to = (size_t)lround((last->start_s - early_s) * waveform->rate_hz);
    if (stretch.whole) {
        stretch.from = 0;
        stretch.to = waveform->count;
    }
    return stretch;
}

static struct stretch steady_stretch(const struct waveform *waveform, struct train train)
{
    struct stretch stretch = {.kind = STRETCH_IRREGULAR};
    const struct pulse *longest = train.pulses;
    for (const struct pulse *pulse = train.pulses; pulse < train.pulses + train.count; pulse++) {
        longest = pulse_length_s(pulse) > pulse_length_s(longest) ? pulse : longest;
        stretch.flashes |= pulse_length_s(pulse) < STEADY_LEAST_S && pulse->start_s > 0 &&
                           pulse->end_s < waveform_duration_s(waveform);
    }
    stretch.whole = longest->start_s == 0 && longest->end_s == waveform_duration_s(waveform);
    if (!stretch.whole && pulse_length_s(longest) < STEADY_LEAST_S)
        return stretch;
    double edge_s = stretch.whole ? 0 : STEADY_LEAST_S / 20;
    stretch.kind = STRETCH_STEADY;
    stretch.from = (size_t)lround((longest->start_s + edge_s) * waveform->rate_hz);
    stretch.to = (size_t)lround((longest->end_s - edge_s) * waveform->rate_hz);
    return stretch;
}

struct stretch stretch_find(const struct waveform *waveform, double least)
{
    double height = waveform_range(waveform).high;
    if (!(height > least))
        return (struct stretch){.kind = STRETCH_DARK};
    g_autoptr(GArray) pulses = pulses_find(waveform, 0.4 * height);
    struct train train = train_of(pulses);

    /* A pulse that was under way has no known start. */
    size_t cut = train.count > 1 && train.pulses[0].start_s == 0;
    struct train whole = {train.pulses + cut, train.count - cut};
    struct run run = {.period_s = INFINITY};
    struct stretch stretch = choose_run(whole, &run) ? pulsed_stretch(waveform, whole, run)
                                                     : steady_stretch(waveform, train);
    stretch.height = height;
    return stretch;
}
