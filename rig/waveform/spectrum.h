/* The amplitude spectrum of a waveform under a Hann window, and the lines that stand out of it. */
#pragma once

#include "waveform/waveform.h"

/* Longer waveforms are decimated or cut by the caller, so time and memory stay bounded. */
enum {
    SPECTRUM_MAX_SAMPLES = 300000
};

struct spectrum {
    double *amplitudes; /* a sine of amplitude a peaks at a; the mean is taken out */
    size_t count;
    double step_hz;       /* between entries; finer than the resolution */
    double resolution_hz; /* 1 / duration */
    double mean;          /* under the window */
};

struct spectral_line {
    double frequency_hz;
    double amplitude;
};

/* Needs two samples or more. */
void spectrum_init(struct spectrum *spectrum, const struct waveform *waveform);

/* Good up to `highest_hz` only. Decimates, then takes the first SPECTRUM_MAX_SAMPLES. */
void spectrum_init_below(struct spectrum *spectrum, const struct waveform *waveform,
                         double highest_hz);
void spectrum_clear(struct spectrum *spectrum);

/* The sums of x[i] x[i + lag] for the first `lags` lags, for g_free(). */
double *spectrum_autocorrelation(const float *samples, size_t count, size_t lags);

/* The entry nearest a frequency, within the spectrum. */
size_t spectrum_index(const struct spectrum *spectrum, double frequency_hz);

/* The highest entry of [from, to]. */
size_t spectrum_highest(const struct spectrum *spectrum, size_t from, size_t to);

/* Whether the entry tops a main lobe. A side lobe has a higher neighbour, so it does not. */
bool spectrum_is_peak(const struct spectrum *spectrum, size_t index);

/* The line that peaks at that entry, interpolated between entries. */
struct spectral_line spectrum_line(const struct spectrum *spectrum, size_t index);

/* The median amplitude of [from, to]. */
double spectrum_floor(const struct spectrum *spectrum, size_t from, size_t to);
