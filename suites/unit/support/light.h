/* Light waveforms with known answers, for the tests of the flicker metrics. */
#pragma once

#include <stdint.h>

#include "waveform/waveform.h"

#define RIG_RATE_HZ 187500.0

/* Each waveform's samples are the caller's, for light_free(). */
void light_free(struct waveform *waveform);

/* 1 + depth * sin. */
struct waveform light_sine(double rate_hz, double duration_s, double frequency_hz, double depth);

/* `high` for the share `duty` of each period, else `low`; each sample is its interval's mean. */
struct waveform light_square(double rate_hz, double duration_s, double frequency_hz, double duty,
                             double low, double high);

/* Adds gain * other, which it frees. */
void light_add(struct waveform *waveform, double gain, struct waveform other);
void light_add_noise(struct waveform *waveform, double deviation, uint64_t seed);

struct pulses {
    double duration_s, frequency_hz, width_s, height;
    double jitter;     /* deviation of each period, as a share of it */
    double unevenness; /* alternate pulses are this share higher and lower */
    double carrier_hz; /* PWM of duty 1/2 within the pulse, or 0 */
    double noise;
    uint64_t seed;
};

/* A multiplexed pixel as the rig sees it: behind two 4 us poles, in whole converter steps. */
struct waveform light_pulses(const struct pulses *pulses);
