#include "flicker/svm.h"

#include <glib.h>

#include "waveform/spectrum.h"

#define DURATION_SLACK 1.002 /* a record of "1 s" may lack its last sample */
#define AMPLE_RATE_HZ 10000

double svm_threshold(double frequency_hz)
{
    return 1 / (1 + exp(-0.00518 * (frequency_hz - 306.6))) + 20 * exp(-frequency_hz / 10);
}

static struct estimate measure_stretch(const struct waveform *waveform)
{
    struct spectrum spectrum;
    spectrum_init_below(&spectrum, waveform, SVM_HIGHEST_HZ);
    /* A line at exactly the highest frequency counts, whichever way it is rounded. */
    size_t last = spectrum_index(&spectrum, SVM_HIGHEST_HZ + spectrum.resolution_hz / 2);
    double sum = 0, strongest = 0, threshold_there = 1;
    for (size_t i = 1; i <= last; i++) {
        if (!spectrum_is_peak(&spectrum, i))
            continue;
        struct spectral_line line = spectrum_line(&spectrum, i);
        double threshold = svm_threshold(line.frequency_hz);
        sum += pow(line.amplitude / threshold, SVM_EXPONENT);
        if (line.amplitude / threshold > strongest) {
            strongest = line.amplitude / threshold;
            threshold_there = threshold;
        }
    }
    double mean = spectrum.mean, noise = spectrum_floor(&spectrum, 1, last);
    spectrum_clear(&spectrum);
    if (mean <= 2 * noise)
        return estimate_none("there is no light: the mean is not above the dark level");
    double svm = pow(sum, 1 / SVM_EXPONENT) / mean;
    return (struct estimate){svm, noise / mean * hypot(1 / threshold_there, svm / 2), NULL};
}

struct estimate svm_measure(const struct waveform *waveform)
{
    if (waveform->rate_hz * DURATION_SLACK < 2 * SVM_HIGHEST_HZ)
        return estimate_none("the record is too coarse: SVM needs 4 kS/s or more");
    size_t count = (size_t)(waveform_duration_s(waveform) * DURATION_SLACK / SVM_LEAST_S);
    if (count == 0)
        return estimate_none("the record is too short: SVM needs 1 s");

    g_autofree double *values = g_new(double, count);
    size_t length = waveform->count / count;
    double noise = 0;
    for (size_t i = 0; i < count; i++) {
        struct waveform stretch = waveform_part(waveform, i * length, (i + 1) * length);
        struct estimate one = measure_stretch(&stretch);
        if (isnan(one.value))
            return one;
        values[i] = one.value;
        noise = hypot(noise, one.uncertainty / (double)count);
    }
    struct estimate svm = estimate_mean(values, count);
    svm.uncertainty = fmax(svm.uncertainty, noise);
    if (waveform->rate_hz * DURATION_SLACK < AMPLE_RATE_HZ)
        svm.why = "under 10 kS/s, harmonics may alias into the band that counts";
    return svm;
}
