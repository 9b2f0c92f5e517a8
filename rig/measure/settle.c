#include "measure/settle.h"

#include <math.h>

#include "instruments/light_sources.h"

/* Light that is seen within the timeout drains a row in less; ten of them leave no doubt. */
#define LONG_DELAY_TIMEOUTS 10

#define RESOLUTION 0.01

static bool scan(struct settle_spot *spot, struct charge_timing timing, const bool *wanted,
                 double *times_s, GError **error)
{
    return charge_time_set_timing(spot->rig, &timing, error) &&
           charge_time_read(spot->rig, &timing, wanted, times_s, error);
}

/* A pixel's light is in inverse proportion to its charge time. A time of 0 is under one count. */
static double apparent_light(const struct settle_spot *spot, double time_s)
{
    double step_s = charge_time_step_s(spot->rig->board);
    return fmax(spot->lit_s, step_s) / fmax(time_s, step_s);
}

bool settle_is_seen(const struct settle_spot *spot)
{
    return spot->lit_s < spot->own.timeout_s;
}

bool settle_begin(struct settle_spot *spot, struct rig *rig, struct pixel pixel, double light_a,
                  GError **error)
{
    const struct board *board = rig->board;
    *spot = (struct settle_spot){.rig = rig, .pixel = pixel};
    emitter_choose(rig, pixel);
    emitter_shine(rig, light_a);
    if (!charge_time_get_timing(rig, &spot->own, error))
        return false;
    double timeout_s = spot->own.timeout_s;
    double rested_s[SETTLE_MOST_PIXELS];
    double hasty_s[SETTLE_MOST_PIXELS];
    if (!scan(spot, (struct charge_timing){LONG_DELAY_TIMEOUTS * timeout_s, timeout_s}, NULL,
              rested_s, error) ||
        !scan(spot, (struct charge_timing){0, timeout_s}, NULL, hasty_s, error))
        return false;

    size_t own = pixel_index(board, pixel);
    spot->lit_s = rested_s[own];
    for (size_t i = 0; i < board_pixels(board); i++) {
        if (i == own)
            continue;
        bool spilt = rested_s[i] < timeout_s;
        spot->spill_pixels += spilt;
        spot->victims[i] =
            !spilt && (hasty_s[i] < timeout_s || pixel_at(board, i).column == pixel.column);
    }
    return true;
}

bool settle_end(struct settle_spot *spot, GError **error)
{
    emitter_shine(spot->rig, 0);
    return charge_time_set_timing(spot->rig, &spot->own, error);
}

bool settle_map(struct settle_spot *spot, double settle_s, double *ratios, GError **error)
{
    if (!scan(spot, (struct charge_timing){settle_s, spot->own.timeout_s}, NULL, ratios, error))
        return false;
    for (size_t i = 0; i < board_pixels(spot->rig->board); i++)
        ratios[i] = ratios[i] < spot->own.timeout_s ? apparent_light(spot, ratios[i]) : 0;
    return true;
}

static bool quickest_victim(struct settle_spot *spot, struct charge_timing timing, double *time_s,
                            GError **error)
{
    double times_s[SETTLE_MOST_PIXELS];
    if (!scan(spot, timing, spot->victims, times_s, error))
        return false;
    *time_s = timing.timeout_s;
    for (size_t i = 0; i < board_pixels(spot->rig->board); i++)
        *time_s = fmin(*time_s, times_s[i]); /* fmin passes over the NAN of the rest */
    return true;
}

bool settle_crosstalk(struct settle_spot *spot, double settle_s, double *ratio, GError **error)
{
    struct charge_timing timing = {settle_s, charge_time_limits(spot->rig->board).timeout_s};
    double time_s = 0;
    if (!quickest_victim(spot, timing, &time_s, error))
        return false;
    *ratio = apparent_light(spot, time_s);
    return true;
}

/* Narrows the interval by what one delay shows. */
static bool probe(struct settle_spot *spot, double settle_s, struct settle_interval *interval,
                  GError **error)
{
    double step_s = charge_time_step_s(spot->rig->board);
    double time_s = 0;
    settle_s = step_s * round(settle_s / step_s);
    if (!quickest_victim(spot, (struct charge_timing){settle_s, spot->own.timeout_s}, &time_s,
                         error))
        return false;
    *(time_s < spot->own.timeout_s ? &interval->blooms_s : &interval->safe_s) = settle_s;
    return true;
}

bool settle_search(struct settle_spot *spot, double from_s, double to_s,
                   struct settle_interval *interval, GError **error)
{
    double step_s = charge_time_step_s(spot->rig->board);
    *interval = (struct settle_interval){NAN, NAN};
    if (!probe(spot, to_s, interval, error))
        return false;
    while (isnan(interval->blooms_s) && interval->safe_s > from_s + step_s / 2) {
        double half_s = step_s * floor(interval->safe_s / step_s / 2 + 1e-6);
        if (!probe(spot, fmax(half_s, from_s), interval, error))
            return false;
    }
    /* With either end missing the comparison is false. */
    while (interval->safe_s - interval->blooms_s >
           fmax(1.5 * step_s, RESOLUTION * interval->safe_s))
        if (!probe(spot, (interval->safe_s + interval->blooms_s) / 2, interval, error))
            return false;
    return true;
}

double settle_interval_uncertainty_s(const struct settle_interval *interval)
{
    return (interval->safe_s - fmax(interval->blooms_s, 0)) / sqrt(3);
}
