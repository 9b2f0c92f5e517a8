#include "flicker/plots.h"

#include <glib.h>

#include "waveform/spectrum.h"

enum {
    BUCKETS = 500,
    SHOWN_PERIODS = 4,
    SHOWN_HARMONICS = 20,
};
#define CHART_LOWEST_HZ 10.0
#define CHART_HIGHEST_HZ 10000.0
#define CHART_LOWEST_PERCENT 0.01

/* Each bucket gives its lowest and its highest sample, so that no flash falls between points. */
static void plot_waveform(struct result *result, const struct waveform *waveform,
                          const struct flicker *flicker, const char *light_label)
{
    double wanted = SHOWN_PERIODS * waveform->rate_hz / flicker->refresh_hz.value;
    size_t count = (size_t)fmin(wanted, (double)waveform->count), points = 0;
    double span_s = (double)count / waveform->rate_hz;
    double scale = span_s > 2 ? 1 : span_s > 2e-3 ? 1e3 : 1e6;
    const char *time_label = span_s > 2 ? "Time (s)" : span_s > 2e-3 ? "Time (ms)" : "Time (us)";

    double x[2 * BUCKETS], y[2 * BUCKETS];
    size_t width = (count - 1) / BUCKETS + 1;
    for (size_t from = 0; from < count; from += width) {
        size_t low = from, high = from;
        for (size_t i = from; i < MIN(from + width, count); i++) {
            low = waveform->samples[i] < waveform->samples[low] ? i : low;
            high = waveform->samples[i] >= waveform->samples[high] ? i : high;
        }
        size_t picks[] = {MIN(low, high), MAX(low, high)};
        for (int i = 0; i <= (low != high); i++, points++) {
            x[points] = scale * (double)picks[i] / waveform->rate_hz;
            y[points] = waveform->samples[picks[i]];
        }
    }
    struct plot *plot =
        result_plot_xy(result, "waveform", "Waveform", (struct plot_axis){time_label, false},
                       (struct plot_axis){light_label, false});
    plot_add_series(plot, "light", PLOT_LINES, x, y, points);
    if (isnan(flicker->crest.level.value))
        return;
    double crest = flicker->crest.level.value, trough = flicker->trough.level.value;
    double end = scale * span_s;
    plot_add_series(plot, "crest and trough", PLOT_DASHED, (double[]){0, end, NAN, 0, end},
                    (double[]){crest, crest, NAN, trough, trough}, 5);
}

static void plot_spectrum(struct result *result, const struct waveform *waveform,
                          const struct flicker *flicker)
{
    double fundamental_hz = flicker->refresh_hz.value;
    double highest_hz = isnan(fundamental_hz) ? fmax(ieee1789_free_above_hz(IEEE1789_NO_EFFECT),
                                                     BUCKETS / 10.0 / waveform_duration_s(waveform))
                                              : (SHOWN_HARMONICS + 0.5) * fundamental_hz;
    struct spectrum spectrum;
    spectrum_init_below(&spectrum, waveform, highest_hz);
    bool relative = !flicker->unlit && flicker->mean.value > 0;
    double scale = relative ? 100 / flicker->mean.value : 1, x[BUCKETS], y[BUCKETS];
    size_t last = spectrum_index(&spectrum, highest_hz), width = last / BUCKETS + 1, points = 0;
    for (size_t from = 0; from <= last; from += width, points++) {
        size_t index = spectrum_highest(&spectrum, from, from + width - 1);
        struct spectral_line line = spectrum_line(&spectrum, index);
        x[points] = line.frequency_hz;
        y[points] = scale * line.amplitude;
    }
    spectrum_clear(&spectrum);

    struct plot *plot = result_plot_xy(
        result, "spectrum", "Spectrum", (struct plot_axis){"Frequency (Hz)", false},
        (struct plot_axis){relative ? "Amplitude (% of the mean)" : "Amplitude", false});
    plot_add_series(plot, "light", PLOT_LINES, x, y, points);
    if (!isnan(fundamental_hz))
        plot_add_marker(plot, "fundamental", fundamental_hz);
}

static void plot_chart(struct result *result, const struct ieee1789 *rating)
{
    struct plot *plot =
        result_plot_xy(result, "ieee1789", "IEEE 1789", (struct plot_axis){"Frequency (Hz)", true},
                       (struct plot_axis){"Percent flicker (%)", true});
    if (!isnan(rating->frequency_hz))
        plot_add_series(plot, "measured", PLOT_POINTS, &rating->frequency_hz,
                        (double[]){fmax(rating->percent, CHART_LOWEST_PERCENT)}, 1);
    for (int class = IEEE1789_LOW_RISK; class >= IEEE1789_NO_EFFECT; class --) {
        double x[] = {fmin(CHART_LOWEST_HZ, rating->frequency_hz / 2), IEEE1789_KNEE_HZ - 1e-3,
                      IEEE1789_KNEE_HZ, ieee1789_free_above_hz((enum ieee1789_class) class),
                      fmax(CHART_HIGHEST_HZ, 2 * rating->frequency_hz)};
        double y[G_N_ELEMENTS(x)];
        for (size_t i = 0; i < G_N_ELEMENTS(x); i++)
            y[i] = fmin(100, ieee1789_limit_percent((enum ieee1789_class) class, x[i]));
        plot_add_series(plot, ieee1789_name((enum ieee1789_class) class), PLOT_DASHED, x, y,
                        G_N_ELEMENTS(x));
    }
}

void flicker_add_plots(struct result *result, const struct waveform *waveform,
                       const struct flicker *flicker, const struct ieee1789 *rating,
                       const char *light_label)
{
    if (waveform->count < 2)
        return;
    plot_waveform(result, waveform, flicker, light_label);
    plot_spectrum(result, waveform, flicker);
    if (!isnan(rating->class.value))
        plot_chart(result, rating);
}
