#include "observe/detector_filter.h"

#include "instruments/detector_poles.h"

double sampling_passed(double frequency_hz)
{
    return 1 / (1 + pow(2 * M_PI * frequency_hz * DETECTOR_POLE_S, 2));
}

double sampling_unfiltered(const struct waveform *seen, size_t index)
{
    const float *y = &seen->samples[index];
    return detector_poles_undo(detector_pole_decay(seen->rate_hz), y[-2], y[-1], y[0]);
}

double sampling_share_left(const struct waveform *seen, double period_s, double periods)
{
    double drift = M_PI * remainder(period_s * seen->rate_hz, 1);
    return fmin(1, 1 / fabs(periods * sin(drift)));
}

double sampling_area_error_s(const struct waveform *seen, double period_s, double periods)
{
    return sampling_share_left(seen, period_s, periods) * M_SQRT2 * sampling_passed(seen->rate_hz) /
           (M_PI * seen->rate_hz);
}

double sampling_dwell_error_v(const struct lit_pixel *lit, double dwell_s)
{
    const struct waveform seen = {.rate_hz = FRAME_RATE_HZ};
    double area_s = sampling_area_error_s(&seen, lit->period_s, round(dwell_s / lit->period_s));
    return lit->peak_v * area_s / lit->period_s;
}

struct alias sampling_alias(const struct waveform *seen, double period_s, int multiple)
{
    double folded_hz = multiple * seen->rate_hz;
    return (struct alias){fabs(remainder(folded_hz, 1 / period_s)),
                          2 / (M_PI * folded_hz * period_s) * sampling_passed(folded_hz)};
}
