#include "observe/cell_light.h"

#include "waveform/lit.h"
#include "waveform/pulses.h"

#define FLASH_LEAST_NOISES 6

/* The most that a rippling or drifting lamp moves a cell's reading (assumed: twice the nominal). */
#define LAMP_SWING_V 15e-3

/* The floor is found from this share of the lowest samples, so a duty of up to 85% is followed. */
#define FLOOR_QUANTILE 0.15

/* Of their spacing: how evenly a chip's flashes come. */
#define EVEN_FLASHES 0.1

enum {
    FLOOR_PROBES = 256
};

bool cell_own_light_is_on(const struct rig *rig)
{
    return timeline_is_on(rig->timeline, CONTROL_LIGHTS);
}

double cell_least_flash_v(const struct rig *rig)
{
    bool lamp_moves = timeline_is_on(rig->timeline, CONTROL_ROOM) &&
                      (rig->room.ripple > 0 || rig->room.final_a != rig->room.level_a);
    return fmax(fmax(LIT_LEAST_PEAK_A * DETECTOR_VOLTS_PER_AMPERE, rig->detector.least_flash_v),
                FLASH_LEAST_NOISES * HOP_SAMPLE_NOISE * detector_noise_v(rig)) +
           (lamp_moves ? LAMP_SWING_V : 0);
}

double cell_floor_v(const struct rig *rig, const struct waveform *waveform)
{
    if (!cell_own_light_is_on(rig))
        return 0;
    double probes_v[FLOOR_PROBES];
    size_t count = MIN(waveform->count, (size_t)FLOOR_PROBES);
    for (size_t i = 0; i < count; i++)
        probes_v[i] =
            waveform->samples[count < waveform->count ? (size_t)(fmod((double)i * 0.618034, 1) *
                                                                 (double)waveform->count)
                                                      : i];
    (void)estimate_median(probes_v, count);
    double most_v = probes_v[(size_t)(FLOOR_QUANTILE * (double)count)] + cell_least_flash_v(rig);
    double sum_v = 0, dark = 0;
    for (size_t i = 0; i < waveform->count; i++)
        if (waveform->samples[i] <= most_v) {
            sum_v += waveform->samples[i];
            dark++;
        }
    return sum_v / dark;
}

struct cell_light cell_light_of(const struct rig *rig, const struct waveform *waveform,
                                double flash_v)
{
    double floor_v = cell_floor_v(rig, waveform);
    struct cell_light look = {.samples = waveform->count};
    for (size_t i = 0; i < waveform->count; i++) {
        double volts = waveform->samples[i] - floor_v;
        look.level_v += volts;
        look.peak_v = MAX(look.peak_v, volts);
        look.flashes += volts > flash_v;
    }
    look.level_v /= (double)waveform->count;
    return look;
}

/* The mean over the cell's own whole periods, if flashes fill the time evenly; else NAN. */
static double mean_of_own_periods_v(const struct waveform *waveform, double level_v)
{
    g_autoptr(GArray) pulses = pulses_find(waveform, level_v);
    struct train train = train_of(pulses);
    size_t first = train.count > 0 && train.pulses[0].start_s <= 0;
    if (train.count < first + 2)
        return NAN;
    double from_s = train.pulses[first].start_s, to_s = train.pulses[train.count - 1].start_s;
    double period_s = (to_s - from_s) / (double)(train.count - 1 - first);
    bool even = fmax(from_s, waveform_duration_s(waveform) - to_s) < (1 + EVEN_FLASHES) * period_s;
    for (size_t i = first + 1; i < train.count; i++)
        even &= fabs(train.pulses[i].start_s - train.pulses[i - 1].start_s - period_s) <
                EVEN_FLASHES * period_s;
    return even ? waveform_mean(waveform, from_s * waveform->rate_hz, to_s * waveform->rate_hz)
                : NAN;
}

bool cell_light_read(struct rig *rig, const struct hop_plan *plan, double flash_v,
                     struct cell_light *looks, GError **error)
{
    g_auto(HopSamples) hop_samples = {0};
    for (bool again = plan->count > 0; again;) {
        if (!hop_samples_take(rig, plan, &hop_samples, error))
            return false;
        again = false;
        for (size_t i = 0; i < plan->count; i++)
            again = again || (hop_samples.clipped[i] && rig->detector.gain > 0);
        rig->detector.gain -= again;
    }
    for (size_t i = 0; i < plan->count; i++) {
        struct waveform waveform = hop_samples_of(&hop_samples, i);
        looks[i] = cell_light_of(rig, &waveform, fmax(flash_v, cell_least_flash_v(rig)));
        looks[i].clipped = hop_samples.clipped[i];
        if (rig->board->period_ratio == 1 || plan->shuffled || looks[i].flashes == 0)
            continue;
        double floor_v = cell_floor_v(rig, &waveform);
        double own_v = mean_of_own_periods_v(&waveform, floor_v + looks[i].peak_v / 2);
        looks[i].level_v = isnan(own_v) ? looks[i].level_v : own_v - floor_v;
    }
    return true;
}

struct cell *cells_of_display(const struct board *board)
{
    struct cell *cells = g_new(struct cell, board_pixels(board));
    for (size_t i = 0; i < board_pixels(board); i++)
        cells[i] = (struct cell){pixel_at(board, i), false};
    return cells;
}

bool cell_capture_take(struct rig *rig, struct cell cell, double seconds,
                       struct cell_capture *capture, GError **error)
{
    cell_capture_clear(capture);
    if (!detector_capture_saturating(rig, cell, seconds, &capture->waveform, &capture->storage,
                                     &capture->saturated, error))
        return false;
    capture->floor_v = cell_floor_v(rig, &capture->waveform);
    for (size_t i = 0; capture->floor_v != 0 && i < capture->waveform.count; i++)
        capture->storage[i] -= (float)capture->floor_v;
    capture->stretch = stretch_find(&capture->waveform, cell_least_flash_v(rig));
    return true;
}
