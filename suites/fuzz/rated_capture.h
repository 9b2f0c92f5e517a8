/* Reads bytes as a capture, and sends what the reader accepts through every flicker metric. */
#pragma once

#include "fuzz.h"
#include "scope/capture.h"

static inline void check_estimate(struct estimate estimate)
{
    require(isnan(estimate.value) ? estimate.why != NULL
                                  : isfinite(estimate.value) && estimate.value >= 0);
}

static inline void check_part(void *rater, const struct capture *capture,
                              const struct record_part *part)
{
    require(part->count >= 2 && part->rate_hz > 0 && isfinite(part->rate_hz));
    for (size_t i = 0; i < part->count; i++)
        require(isfinite(part->samples[i]));
    require(!capture->column_name || g_utf8_validate(capture->column_name, -1, NULL));
    rater_feed(rater, part);
}

/* The size picks the options. The smallest parts make a short input a long record. */
static inline void rate_capture(const void *data, size_t size)
{
    static const struct capture_options choices[] = {{NULL},
                                                     {.rate_hz = 1000},
                                                     {"3"},
                                                     {.channel = "CH2"},
                                                     {.time_unit_s = 1e-6},
                                                     {.part_samples = 200}};
    g_autoptr(Rater) rater = rater_new();
    struct capture_options options = choices[size % G_N_ELEMENTS(choices)];
    options.sink = check_part;
    options.owner = rater;
    FILE *stream = fopen(file_holding(data, size), "rbe");
    g_autoptr(GError) error = NULL;
    g_autoptr(Capture) capture = capture_read(stream, "fuzz", &options, &error);
    fclose(stream);
    require_result_or_refusal(capture, error);
    if (!capture)
        return;
    require(g_utf8_validate(capture->time_base, -1, NULL));
    struct rating rating = rater_result(rater).rating;
    check_estimate(rating.flicker.refresh_hz);
    check_estimate(rating.flicker.percent_flicker);
    check_estimate(rating.flicker.flicker_index);
    check_estimate(rating.ieee1789.class);
    check_estimate(rating.svm);
    check_estimate(rating.pst_lm);
}
