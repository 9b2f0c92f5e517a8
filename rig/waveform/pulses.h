/* Light as a train of pulses, and the stretches of such a train that repeat. */
#pragma once

#include <glib.h>

#include "waveform/waveform.h"

struct pulse {
    double start_s, end_s;
    double area; /* its height times its length */
};

struct train {
    struct pulse *pulses; /* in order */
    size_t count;
};

static inline double pulse_length_s(const struct pulse *pulse)
{
    return pulse->end_s - pulse->start_s;
}

static inline struct train train_of(const GArray *pulses)
{
    return (struct train){(struct pulse *)(void *)pulses->data, pulses->len};
}

/* The first pulse that starts at or after that time; the count if there is none. */
size_t train_find(struct train train, double time_s);

/*
 * A waveform's struct pulse, with times from its first sample. One starts on the way up through
 * `on`, and is over once the light is below half of that.
 */
GArray *pulses_find(const struct waveform *waveform, double on);

/*
 * The mean light in the flashes alone, over the floor between them. A grey level may be lit for 60
 * ppm of the time, and in a plain mean would be lost in the noise and the dark level's error.
 * A sample is part of a flash from PULSES_FLASH_NOISES times `noise_v`.
 */
struct estimate pulses_mean(const struct waveform *waveform, double noise_v);
#define PULSES_FLASH_NOISES 6

/* Pulses `first` to `last` repeat every `each` of them: one for a scan, several for bit planes. */
struct run {
    size_t first, last, each;
    double period_s;
};

/* Whether light that repeats like this is one steady impression, and not a change of picture. */
typedef bool run_filter(const struct run *run, struct train train, const void *context);

/* Appends the train's struct run of three periods' starts or more, in order. */
void runs_find(struct train train, run_filter *accept, const void *context, GArray *runs);

static inline double run_length_s(const struct run *run, struct train train)
{
    return train.pulses[run->last].start_s - train.pulses[run->first].start_s;
}
