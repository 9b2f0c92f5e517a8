#include "waveform/spectrum.h"

#include <complex.h>
#include <fftw3.h>
#include <glib.h>

enum {
    FLOOR_PROBES = 101
};
#define LEAST_PADDING 1.5
#define PEAK_REACH_BINS 1.5 /* a Hann window's side lobes are one bin apart */
#define LEAST_OVERSAMPLING 24

/* FFTW's planner is not thread-safe. */
G_LOCK_DEFINE_STATIC(planner);

static void transform_in_place(double *data, size_t size)
{
    G_LOCK(planner);
    /* Only FFTW_ESTIMATE picks the same plan, and so the same rounding, every time. */
    fftw_plan plan =
        fftw_plan_dft_r2c_1d((int)size, data, (fftw_complex *)data, FFTW_ESTIMATE | FFTW_UNALIGNED);
    fftw_execute(plan);
    fftw_destroy_plan(plan);
    G_UNLOCK(planner);
}

/* 2^n or 3 * 2^n. */
static size_t padded_size(size_t count)
{
    size_t least = (size_t)(LEAST_PADDING * (double)count), size = 8;
    while (size < least)
        size *= 2;
    return size / 4 * 3 >= least ? size / 4 * 3 : size;
}

void spectrum_init(struct spectrum *spectrum, const struct waveform *waveform)
{
    size_t count = waveform->count, size = padded_size(count);
    double *data = g_new0(double, size + 2);
    double complex turn = cexp(2 * G_PI * I / (double)count), phasor = csqrt(turn);
    double weights = 0, sum = 0;
    for (size_t i = 0; i < count; i++, phasor *= turn) {
        data[i] = 1 - creal(phasor);
        weights += data[i];
        sum += data[i] * waveform->samples[i];
    }
    double mean = sum / weights, scale = 2 / weights;
    for (size_t i = 0; i < count; i++)
        data[i] *= (waveform->samples[i] - mean) * scale;
    transform_in_place(data, size);
    for (size_t i = 0; i <= size / 2; i++)
        data[i] = sqrt(data[2 * i] * data[2 * i] + data[2 * i + 1] * data[2 * i + 1]);
    *spectrum = (struct spectrum){data, size / 2 + 1, waveform->rate_hz / (double)size,
                                  1 / waveform_duration_s(waveform), mean};
}

void spectrum_init_below(struct spectrum *spectrum, const struct waveform *waveform,
                         double highest_hz)
{
    double most =
        fmin(waveform->rate_hz / highest_hz / LEAST_OVERSAMPLING, (double)waveform->count / 16);
    size_t factor = (size_t)fmax(1, most);
    struct waveform part = waveform_part(waveform, 0, factor * SPECTRUM_MAX_SAMPLES);
    g_autofree float *storage = NULL;
    struct waveform coarse = waveform_decimate(&part, factor, &storage);
    spectrum_init(spectrum, &coarse);

    /* Undo the kernel's droop. */
    size_t last = spectrum_index(spectrum, fmin(2 * highest_hz, coarse.rate_hz / 2));
    for (size_t i = 1; factor > 1 && i <= last; i++) {
        double angle = G_PI * (double)i * spectrum->step_hz / coarse.rate_hz;
        double gain = sin(angle) / ((double)factor * sin(angle / (double)factor));
        spectrum->amplitudes[i] /= gain * gain;
    }
}

void spectrum_clear(struct spectrum *spectrum)
{
    g_clear_pointer(&spectrum->amplitudes, g_free);
}

double *spectrum_autocorrelation(const float *samples, size_t count, size_t lags)
{
    size_t size = padded_size((size_t)((double)(count + lags) / LEAST_PADDING) + 2);
    double *data = g_new0(double, size + 2);
    for (size_t i = 0; i < count; i++)
        data[i] = samples[i];
    transform_in_place(data, size);
    /* The power spectrum is real and even, so the forward transform also inverts it. */
    for (size_t i = 0; i <= size / 2; i++)
        data[i] = data[2 * i] * data[2 * i] + data[2 * i + 1] * data[2 * i + 1];
    for (size_t i = 1; i < size / 2; i++)
        data[size - i] = data[i];
    transform_in_place(data, size);
    for (size_t lag = 0; lag < lags; lag++)
        data[lag] = lag <= size / 2 ? data[2 * lag] / (double)size : 0;
    return data;
}

size_t spectrum_index(const struct spectrum *spectrum, double frequency_hz)
{
    return (size_t)fmin(round(frequency_hz / spectrum->step_hz), (double)(spectrum->count - 1));
}

size_t spectrum_highest(const struct spectrum *spectrum, size_t from, size_t to)
{
    size_t best = from;
    for (size_t i = from; i <= to && i < spectrum->count; i++)
        if (spectrum->amplitudes[i] > spectrum->amplitudes[best])
            best = i;
    return best;
}

bool spectrum_is_peak(const struct spectrum *spectrum, size_t index)
{
    size_t reach = (size_t)(PEAK_REACH_BINS * spectrum->resolution_hz / spectrum->step_hz);
    return index > 0 && index + 1 < spectrum->count &&
           spectrum_highest(spectrum, index - MIN(index, reach), index + reach) == index;
}

/* The Hann window's gain, `bins` from the middle of its main lobe. */
static double hann_gain(double bins)
{
    return fabs(bins) < 1e-9 ? 1 : sin(G_PI * bins) / (G_PI * bins * (1 - bins * bins));
}

struct spectral_line spectrum_line(const struct spectrum *spectrum, size_t index)
{
    const double *at = spectrum->amplitudes + index;
    double offset = 0;
    if (index > 0 && index + 1 < spectrum->count && at[-1] > 0 && at[1] > 0 && at[0] > at[-1] &&
        at[0] >= at[1])
        offset = log(at[1] / at[-1]) / (2 * log(at[0] / at[-1] * (at[0] / at[1])));
    return (struct spectral_line){
        ((double)index + offset) * spectrum->step_hz,
        at[0] / hann_gain(offset * spectrum->step_hz / spectrum->resolution_hz)};
}

double spectrum_floor(const struct spectrum *spectrum, size_t from, size_t to)
{
    size_t span = MIN(to, spectrum->count - 1) - from + 1, count = MIN(span, (size_t)FLOOR_PROBES);
    double probes[FLOOR_PROBES];
    for (size_t i = 0; i < count; i++)
        probes[i] = spectrum->amplitudes[from + i * span / count];
    return estimate_median(probes, count).value;
}
