/*
 * Fast PWM on an enable pin chops each slot into dozens of pulses. They are joined into one with
 * the same light, or else the PWM would pass for the scan.
 */
#include "model/scan.h"

/* A burst is longer than any data that ripple through a shift register. */
#define LONGEST_GAP_S 20e-6
#define SHORTEST_BURST_S 100e-6
enum {
    LEAST_PULSES = 24
};

/* Pulses of two lines that start this close together come from one enable pin. */
#define TOGETHER_S 150e-9

/* The index after the pulses that follow `first` closely. *is_burst says if they are enough. */
static size_t burst_end(struct train train, size_t first, bool *is_burst)
{
    size_t end = first + 1;
    while (end < train.count &&
           train.pulses[end].start_s - train.pulses[end - 1].end_s < LONGEST_GAP_S)
        end++;
    *is_burst = end - first >= LEAST_PULSES &&
                train.pulses[end - 1].end_s - train.pulses[first].start_s >= SHORTEST_BURST_S;
    return end;
}

/* In a very fast scan, other lines take their turns between two pulses of a line. */
static bool others_take_turns(const struct scan *scan, const struct pulse *pulse)
{
    for (size_t line = scan->layout->die_count; line < layout_signals(scan->layout); line++) {
        struct train train = scan->trains[line];
        size_t next = train_find(train, pulse->start_s + TOGETHER_S);
        if (next < train.count && train.pulses[next].start_s < pulse[1].start_s - TOGETHER_S)
            return true;
    }
    return false;
}

/* By the first burst of any line that is followed by a rest: a line that never rests is no scan. */
static bool is_chopped(const struct scan *scan)
{
    for (size_t line = scan->layout->die_count; line < layout_signals(scan->layout); line++) {
        struct train train = scan->trains[line];
        for (size_t first = 0, end = 0; first < train.count; first = end) {
            bool is_burst = false;
            end = burst_end(train, first, &is_burst);
            if (is_burst && end < train.count)
                return !others_take_turns(scan, &train.pulses[first + LEAST_PULSES / 2]);
        }
    }
    return false;
}

static void join_bursts(struct train *train)
{
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < train->count; first = end) {
        bool is_burst = false;
        end = burst_end(*train, first, &is_burst);
        train->pulses[kept++] = train->pulses[first];
        for (size_t i = first + 1; i < end; i++) {
            if (is_burst) {
                train->pulses[kept - 1].end_s = train->pulses[i].end_s;
                train->pulses[kept - 1].area += train->pulses[i].area;
            } else {
                train->pulses[kept++] = train->pulses[i];
            }
        }
    }
    train->count = kept;
}

void scan_join_pwm(struct scan *scan)
{
    if (!is_chopped(scan))
        return;
    for (size_t signal = 0; signal < layout_signals(scan->layout); signal++)
        join_bursts(&scan->trains[signal]);
}
