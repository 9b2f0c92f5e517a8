#include "flicker/ieee1789.h"

#include <glib.h>

#include "waveform/spectrum.h"

#define LEAST_CONTRAST 7
#define LEAST_PERIODS 2.5
#define BELOW_FUNDAMENTAL 0.7

static const struct {
    double slope_below_knee, slope; /* percent for each hertz */
    double free_above_hz;
} limits[] = {
    [IEEE1789_NO_EFFECT] = {0.01, 0.0333, 3000},
    [IEEE1789_LOW_RISK] = {0.025, 0.08, 1250},
};

double ieee1789_free_above_hz(enum ieee1789_class class)
{
    return limits[class].free_above_hz;
}

double ieee1789_limit_percent(enum ieee1789_class class, double frequency_hz)
{
    if (frequency_hz > limits[class].free_above_hz)
        return INFINITY;
    return frequency_hz *
           (frequency_hz < IEEE1789_KNEE_HZ ? limits[class].slope_below_knee : limits[class].slope);
}

enum ieee1789_class ieee1789_classify(double frequency_hz, double percent)
{
    if (percent <= ieee1789_limit_percent(IEEE1789_NO_EFFECT, frequency_hz))
        return IEEE1789_NO_EFFECT;
    if (percent <= ieee1789_limit_percent(IEEE1789_LOW_RISK, frequency_hz))
        return IEEE1789_LOW_RISK;
    return IEEE1789_ABOVE_LOW_RISK;
}

const char *ieee1789_name(enum ieee1789_class class)
{
    static const char *const names[] = {"no observable effect", "low risk", "above low risk"};
    return names[class];
}

static void consider_slower_lines(const struct waveform *waveform, const struct flicker *flicker,
                                  struct ieee1789 *rating)
{
    double fundamental_hz = flicker->refresh_hz.value;
    double highest_hz =
        fmin(BELOW_FUNDAMENTAL * fundamental_hz, ieee1789_free_above_hz(IEEE1789_NO_EFFECT));
    /* The k-th harmonic of a pulse reaches 2 swing / (pi k). Near the sample rate, it aliases. */
    double swing = flicker->crest.level.value - flicker->trough.level.value;
    double alias = 3 * swing / (G_PI * waveform->rate_hz / fundamental_hz);

    struct spectrum spectrum;
    spectrum_init_below(&spectrum, waveform, highest_hz);
    size_t first = spectrum_index(&spectrum, LEAST_PERIODS * spectrum.resolution_hz);
    size_t last = spectrum_index(&spectrum, highest_hz);
    double least = fmax(alias, LEAST_CONTRAST * spectrum_floor(&spectrum, 0, last));
    for (size_t i = first; i <= last; i++) {
        if (spectrum.amplitudes[i] <= least || !spectrum_is_peak(&spectrum, i))
            continue;
        struct spectral_line line = spectrum_line(&spectrum, i);
        double percent = fmin(100, 100 * line.amplitude / flicker->mean.value);
        enum ieee1789_class class = ieee1789_classify(line.frequency_hz, percent);
        if (class > rating->class.value)
            *rating = (struct ieee1789){
                {class, 0, "a slower modulation decides the class, not the fundamental"},
                line.frequency_hz,
                percent};
    }
    spectrum_clear(&spectrum);
}

struct ieee1789 ieee1789_rate(const struct waveform *waveform, const struct flicker *flicker)
{
    struct estimate frequency = flicker->refresh_hz, depth = flicker->percent_flicker;
    if (isnan(depth.value))
        return (struct ieee1789){estimate_none(depth.why), NAN, NAN};
    if (flicker->steady)
        return (struct ieee1789){{IEEE1789_NO_EFFECT, 0, NULL}, NAN, NAN};

    enum ieee1789_class class = ieee1789_classify(frequency.value, depth.value);
    struct ieee1789 rating = {
        {class, 0, depth.why ? depth.why : frequency.why}, frequency.value, depth.value};
    if (ieee1789_classify(frequency.value - 2 * frequency.uncertainty,
                          fmin(100, depth.value + 2 * depth.uncertainty)) !=
        ieee1789_classify(frequency.value + 2 * frequency.uncertainty,
                          depth.value - 2 * depth.uncertainty))
        rating.class.why = "the border to the next class lies within the uncertainty";
    if (class != IEEE1789_ABOVE_LOW_RISK && flicker->mean.value > 0)
        consider_slower_lines(waveform, flicker, &rating);
    return rating;
}
