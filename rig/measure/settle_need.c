#include "measure/settle_need.h"

#include <math.h>

#include "instruments/head_detector.h"
#include "instruments/light_sources.h"

/* More light shortens the delay. Where it lengthens it by this ratio, there is a step. */
#define STEP_RATIO 1.1

enum {
    LEAST = 0,
    ASKED = SETTLE_DEVIATIONS,
    MOST = SETTLE_LEVELS - 1,
};

struct search {
    struct settle_spot *spot;
    double light_a, from_s, to_s;
    struct settle_need *need;
};

/* Where even the range's end blooms, the need counts as that end. */
static bool search_and_end(const struct search *search, int level, struct settle_interval *interval,
                           GError **error)
{
    struct settle_spot *spot = search->spot;
    *interval = (struct settle_interval){NAN, search->from_s};
    if (settle_is_seen(spot) && !settle_search(spot, search->from_s, search->to_s, interval, error))
        return false;
    search->need->safe_s[level] = fmin(interval->safe_s, search->to_s);
    search->need->spill_pixels[level] = spot->spill_pixels;
    return settle_end(spot, error);
}

static bool search_level(const struct search *search, int level, GError **error)
{
    struct settle_spot *spot = search->spot;
    struct rig *rig = spot->rig;
    double share = hypot(LIGHT_EMITTER_UNCERTAINTY, emitter_uncertainty(rig, search->light_a));
    double light_a = search->light_a * exp((level - ASKED) * share);
    struct settle_interval interval;
    return settle_begin(spot, rig, spot->pixel, fmin(light_a, emitter_reach_a(rig->file).high),
                        error) &&
           search_and_end(search, level, &interval, error);
}

static void interpolate(double *values, int level)
{
    double end = values[level < ASKED ? LEAST : MOST];
    values[level] = values[ASKED] + (end - values[ASKED]) * abs(level - ASKED) / SETTLE_DEVIATIONS;
}

bool settle_need_find(struct settle_spot *spot, double from_s, double to_s,
                      struct settle_need *need, GError **error)
{
    const struct search search = {spot, spot->rig->emitter.level_a, from_s, to_s, need};
    if (!search_and_end(&search, ASKED, &need->interval, error) ||
        !search_level(&search, LEAST, error) || !search_level(&search, MOST, error))
        return false;
    /* The levels between need a search of their own only if there is a step among them. */
    bool smooth = need->safe_s[LEAST] >= need->safe_s[ASKED] &&
                  need->safe_s[ASKED] >= need->safe_s[MOST] &&
                  need->spill_pixels[LEAST] == need->spill_pixels[MOST];
    for (int level = LEAST + 1; level < MOST; level++) {
        if (smooth) {
            interpolate(need->safe_s, level);
            interpolate(need->spill_pixels, level);
        } else if (level != ASKED && !search_level(&search, level, error)) {
            return false;
        }
    }
    return true;
}

void settle_need_keep_worst(struct settle_need *worst, const struct settle_need *need)
{
    if (!isnan(worst->interval.safe_s) && !(need->interval.safe_s <= worst->interval.safe_s))
        worst->interval = need->interval;
    for (int level = 0; level < SETTLE_LEVELS; level++) {
        worst->safe_s[level] = fmax(worst->safe_s[level], need->safe_s[level]);
        worst->spill_pixels[level] = fmax(worst->spill_pixels[level], need->spill_pixels[level]);
    }
}

static double uncertainty_by_light(const double *values)
{
    double uncertainty = 0;
    for (int level = 0; level < SETTLE_LEVELS; level++)
        if (level != ASKED)
            uncertainty =
                fmax(uncertainty, fabs((values[level] - values[ASKED]) / (level - ASKED)));
    return uncertainty;
}

/* The supply counts twice: it moves the step as light does, and the delay about one for one. */
struct estimate settle_need_delay_us(const struct rig *rig, const struct settle_need *need)
{
    double safe_s = need->interval.safe_s;
    double search_s = settle_interval_uncertainty_s(&need->interval);
    double supply_s = rig->head ? HEAD_SUPPLY_UNCERTAINTY * safe_s : 0;
    return (struct estimate){
        1e6 * safe_s, 1e6 * hypot(hypot(search_s, supply_s), uncertainty_by_light(need->safe_s)),
        NULL};
}

struct estimate settle_need_spill(const struct settle_need *need)
{
    return (struct estimate){need->spill_pixels[ASKED], uncertainty_by_light(need->spill_pixels),
                             NULL};
}

double settle_need_peak_s(const struct settle_need *need)
{
    double peak_s = 0;
    for (int level = 0; level < SETTLE_LEVELS; level++)
        peak_s = fmax(peak_s, need->safe_s[level]);
    return peak_s > STEP_RATIO * need->safe_s[LEAST] ? peak_s : NAN;
}
