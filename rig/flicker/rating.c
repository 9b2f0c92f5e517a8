#include "flicker/rating.h"

#include <glib.h>

#include "waveform/clipping.h"

/* Whether nearly every pulse is one sample with darkness on both sides, so that others were missed.
 */
static bool pulses_are_unresolved(const struct waveform *waveform)
{
    struct range range = waveform_range(waveform);
    double swing = range.high - range.low, dark = range.low + swing / 10;
    size_t bright = 0, lone = 0;
    for (const float *x = waveform->samples + 1; x + 1 < waveform->samples + waveform->count; x++) {
        bright += *x > range.low + swing / 2;
        lone += *x > range.low + swing / 2 && x[-1] < dark && x[1] < dark;
    }
    return 10 * lone > 9 * bright;
}

void rating_measure_shape(const struct waveform *waveform, struct rating *rating)
{
    struct flicker *flicker = &rating->flicker;
    flicker_analyse(waveform, flicker);
    if (flicker->flicker_index.value > 0.5 && pulses_are_unresolved(waveform))
        flicker->refresh_hz.why =
            "pulses are one sample wide, so some may be missed; sample faster";
    rating->ieee1789 = ieee1789_rate(waveform, flicker);
    rating->svm = rating->pst_lm = estimate_none(NULL);
    rating->clipped = clipping_find(waveform);
}

void rating_add_cautions(struct rating *rating)
{
    struct flicker *flicker = &rating->flicker;
    if (flicker->unlit)
        rating->svm = rating->pst_lm = estimate_none(flicker->unlit);
    struct estimate *depths[] = {&flicker->percent_flicker, &flicker->flicker_index,
                                 &rating->ieee1789.class, &rating->svm, &rating->pst_lm};
    for (size_t i = 0; rating->clipped && i < G_N_ELEMENTS(depths); i++)
        if (!isnan(depths[i]->value))
            depths[i]->why = rating->clipped;
}
