#include "waveform/phase.h"

#include <complex.h>
#include <glib.h>

enum {
    POINTS_PER_PERIOD = 32,
    LEAST_WINDOW_POINTS = 32,
    SEGMENTS = 12,
    MOST_ROUNDS = 12,
};
#define EDGE_SAMPLES 0.41 /* two edges, each placed only to within a sample: sqrt(2 / 12) */

/*
 * The line's complex amplitude around `centre`, under a triangle that reaches `half` samples
 * each way. When `half` is whole periods, the triangle has a double null on every harmonic.
 */
static double complex read_line(const struct waveform *waveform, double mean, double cycles,
                                double centre, double half)
{
    size_t first = (size_t)fmax(0, ceil(centre - half));
    size_t last = MIN((size_t)(centre + half), waveform->count - 1);
    double start = cycles * (double)first;
    double complex turn = cexp(-2 * G_PI * I * cycles), sum = 0;
    double complex phasor = cexp(-2 * G_PI * I * (start - floor(start)));
    for (size_t i = first; i <= last; i++, phasor *= turn)
        sum += (half - fabs((double)i - centre)) * (waveform->samples[i] - mean) * phasor;
    return sum;
}

/* How far the line is from `cycles` a sample, in that unit. */
static struct estimate measure_offset(const struct waveform *waveform, double mean, double cycles,
                                      double window_periods)
{
    double length = (double)waveform->count - 1;
    double periods = fmax(window_periods, ceil(LEAST_WINDOW_POINTS * cycles));
    double half = fmax(1, fmin(periods, floor(length * cycles / 4))) / cycles;
    double span = length - 2 * half;
    if (!(cycles > 0 && span > 0.1 * half))
        return estimate_none(NULL);

    size_t segments = (size_t)CLAMP(span / half, 3, SEGMENTS);
    size_t steps = (size_t)fmax(1, round(span / half / (double)segments));
    double hop = span / (double)(segments * steps), offsets[SEGMENTS];
    double complex before = read_line(waveform, mean, cycles, half, half);
    for (size_t segment = 0; segment < segments; segment++) {
        double angle = 0;
        for (size_t step = segment * steps + 1; step <= (segment + 1) * steps; step++) {
            double complex now = read_line(waveform, mean, cycles, half + hop * (double)step, half);
            angle += carg(now * conj(before));
            before = now;
        }
        offsets[segment] = angle / (2 * G_PI * hop * (double)steps);
    }
    struct estimate offset = estimate_mean(offsets, segments);
    /* Readings that overlap agree more than independent ones would. */
    offset.uncertainty *= sqrt(1 + half / (hop * (double)steps)) * fmax(1, half / hop);
    return offset;
}

struct estimate phase_track(const struct waveform *waveform, double rough_hz, double window_periods)
{
    g_autofree float *storage = NULL;
    struct waveform coarse = waveform_decimate(
        waveform, (size_t)(waveform->rate_hz / rough_hz / POINTS_PER_PERIOD), &storage);
    double length = (double)coarse.count, mean = waveform_mean(&coarse, 0, length);
    double cycles = rough_hz / coarse.rate_hz;
    struct estimate offset = {0};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        offset = measure_offset(&coarse, mean, cycles, window_periods);
        cycles += offset.value;
        /* The next round's correction would be smaller again by about this share. */
        if (!(fabs(offset.value) > 1e-4 * cycles))
            break;
    }
    double frequency_hz = cycles * coarse.rate_hz;
    double sampling_hz = frequency_hz * EDGE_SAMPLES / (double)waveform->count;
    return (struct estimate){frequency_hz, hypot(offset.uncertainty * coarse.rate_hz, sampling_hz),
                             NULL};
}
