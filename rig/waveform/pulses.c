#include "waveform/pulses.h"

#include <stdlib.h>

/* Two times are alike within this share, plus what an interrupt may add to either. */
#define ALIKE_SHARE 0.1
#define INTERRUPT_S 12e-6

/* Patterns of several pulses are looked for up to this period, and this many pulses. */
#define LONGEST_PATTERN_S 0.05
enum {
    MOST_PULSES_A_PERIOD = 64
};

/* A longer pattern must hold this many times as long as a shorter one, to be preferred. */
#define LONGER_PATTERN_GAIN 1.5

size_t train_find(struct train train, double time_s)
{
    size_t low = 0;
    for (size_t high = train.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (train.pulses[middle].start_s < time_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Where the line from sample i - 1 to sample i passes the level. */
static double crossing_s(const struct waveform *waveform, size_t i, double level)
{
    const float *light = waveform->samples;
    double early = i > 0 ? (light[i] - level) / (light[i] - light[i - 1]) : 0;
    return ((double)i - early) / waveform->rate_hz;
}

GArray *pulses_find(const struct waveform *waveform, double on)
{
    GArray *pulses = g_array_new(FALSE, FALSE, sizeof(struct pulse));
    const float *light = waveform->samples;
    for (size_t i = 0; i < waveform->count; i++) {
        if (light[i] < on)
            continue;
        struct pulse pulse = {.start_s = crossing_s(waveform, i, on)};
        size_t last_high = i;
        for (; i < waveform->count && light[i] >= on / 2; i++) {
            pulse.area += light[i] / waveform->rate_hz;
            last_high = light[i] >= on ? i : last_high;
        }
        pulse.end_s = last_high + 1 < waveform->count ? crossing_s(waveform, last_high + 1, on)
                                                      : waveform_duration_s(waveform);
        g_array_append_val(pulses, pulse);
    }
    return pulses;
}

static inline bool alike(double a_s, double b_s)
{
    return fabs(a_s - b_s) <= ALIKE_SHARE * MAX(a_s, b_s) + INTERRUPT_S;
}

/* Whether pulse i, and the time to the next, are as they were `each` pulses before. */
static inline bool repeats(const struct pulse *pulse, size_t each)
{
    const struct pulse *before = pulse - each;
    return alike(pulse[1].start_s - pulse->start_s, before[1].start_s - before->start_s) &&
           alike(pulse_length_s(pulse), pulse_length_s(before));
}

static struct run follow(struct train train, size_t first, size_t each)
{
    size_t last = first + each;
    while (last + 1 < train.count && repeats(&train.pulses[last], each))
        last++;
    size_t periods = (last - first) / each;
    double span_s = train.pulses[first + periods * each].start_s - train.pulses[first].start_s;
    return (struct run){first, last, each, span_s / (double)periods};
}

/* The run from that pulse that lasts longest; one of no pulses if there is none. */
static struct run best_run(struct train train, size_t first, run_filter *accept,
                           const void *context)
{
    struct run best = {first, first, 0, 0};
    for (size_t each = 1; each <= MOST_PULSES_A_PERIOD && first + 2 * each < train.count; each++) {
        double period_s = train.pulses[first + each].start_s - train.pulses[first].start_s;
        double best_s = run_length_s(&best, train);
        if (each > 1 && (period_s > LONGEST_PATTERN_S || best_s > LONGEST_PATTERN_S))
            break;
        struct run run = follow(train, first, each);
        if (run.last >= first + 2 * each &&
            run_length_s(&run, train) > LONGER_PATTERN_GAIN * best_s &&
            accept(&run, train, context))
            best = run;
    }
    return best;
}

void runs_find(struct train train, run_filter *accept, const void *context, GArray *runs)
{
    for (size_t first = 0; first + 2 < train.count;) {
        struct run run = best_run(train, first, accept, context);
        if (run.each > 0)
            g_array_append_val(runs, run);
        first = MAX(run.last, first + 1);
    }
}

/* Through the detector's filter, a flash's tail is below a thousandth after so many samples. */
enum {
    TAIL_SAMPLES = 7
};

struct estimate pulses_mean(const struct waveform *waveform, double noise_v)
{
    double least_v = PULSES_FLASH_NOISES * noise_v;
    double sums_v[2] = {0};
    double counts[2] = {0};
    size_t flash_end = TAIL_SAMPLES; /* one may have come just before the capture */
    for (size_t i = 0; i < waveform->count; i++) {
        if (waveform->samples[MIN(i + 1, waveform->count - 1)] > least_v)
            flash_end = i + 2 + TAIL_SAMPLES;
        sums_v[i < flash_end] += waveform->samples[i];
        counts[i < flash_end]++;
    }
    double dark_v = counts[0] > 0 ? sums_v[0] / counts[0] : 0;
    double variance = counts[1] + counts[1] * counts[1] / fmax(counts[0], 1);
    return (struct estimate){(sums_v[1] - counts[1] * dark_v) / (double)waveform->count,
                             noise_v * sqrt(variance) / (double)waveform->count, NULL};
}
