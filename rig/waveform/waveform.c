#include "waveform/waveform.h"

#include <glib.h>

enum {
    NOISE_PROBES = 600
};
#define NOISE_SHARE_KEPT 0.85
#define NOISE_VARIANCE_KEPT 0.5206 /* of a normal variable cut to its central 85% */

struct waveform waveform_part(const struct waveform *waveform, size_t from, size_t to)
{
    return (struct waveform){waveform->samples + from, MIN(to, waveform->count) - from,
                             waveform->rate_hz};
}

struct range waveform_range(const struct waveform *waveform)
{
    float low = waveform->samples[0], high = low;
    for (size_t i = 1; i < waveform->count; i++) {
        low = MIN(low, waveform->samples[i]);
        high = MAX(high, waveform->samples[i]);
    }
    return (struct range){low, high};
}

double waveform_mean(const struct waveform *waveform, double from, double to)
{
    to = fmin(to, (double)waveform->count);
    size_t first = (size_t)from, last = (size_t)to;
    double sum = -(from - (double)first) * waveform->samples[first];
    for (size_t i = first; i < last; i++)
        sum += waveform->samples[i];
    if (last < waveform->count)
        sum += (to - (double)last) * waveform->samples[last];
    return sum / (to - from);
}

struct waveform waveform_decimate(const struct waveform *waveform, size_t factor, float **storage)
{
    *storage = NULL;
    if (factor < 2)
        return *waveform;
    size_t count = waveform->count / factor;
    float *out = *storage = g_new(float, MAX(count, 1));
    double width = (double)factor, rising = 0;
    for (size_t block = 0; block < count; block++) {
        const float *in = waveform->samples + block * factor;
        double sum = 0, moment = 0;
        for (size_t i = 0; i < factor; i++) {
            sum += in[i];
            moment += in[i] * (double)(long)i;
        }
        if (block > 0)
            out[block - 1] = (float)((rising + sum - moment / width) / width);
        rising = moment / width;
    }
    return (struct waveform){out, count ? count - 1 : 0, waveform->rate_hz / width};
}

double waveform_noise(const struct waveform *waveform, size_t lag)
{
    if (waveform->count < 2 * lag + 2)
        return INFINITY;
    size_t span = waveform->count - 2 * lag, count = MIN(span, (size_t)NOISE_PROBES);
    double squares[NOISE_PROBES], sum = 0, place = 0;
    for (size_t i = 0; i < count; i++) {
        /* Golden-ratio steps cannot fall into step with the waveform. */
        place += (sqrt(5) - 1) / 2;
        place -= floor(place);
        const float *x = waveform->samples + (count == span ? i : (size_t)(place * (double)span));
        double difference = (double)x[0] - 2.0 * x[lag] + x[2 * lag];
        squares[i] = difference * difference / 6;
    }
    sort_values(squares, count);
    size_t kept = (size_t)(NOISE_SHARE_KEPT * (double)count);
    for (size_t i = 0; i < kept; i++)
        sum += squares[i];
    return sqrt(sum / (double)kept / NOISE_VARIANCE_KEPT);
}
