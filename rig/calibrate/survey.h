/*
 * One colour of a display that may be faulty, as the detector sees it. Nothing here trusts any one
 * pixel, and a reading that fills the detector is no error: a short can cause one.
 */
#pragma once

#include "board/matrix.h"
#include "observe/view.h"

enum {
    SURVEY_MOST_PIXELS = MATRIX_MAX_SIDE * MATRIX_MAX_SIDE
};

/* A pixel with less than this share of the usual light counts as dark. */
#define SURVEY_DARK_SHARE 0.1

/* The arrays go by pixel_index(). */
struct survey {
    struct job *job;
    const struct board *board;
    int plane;
    double usual_v; /* the median LED's mean light, with all lit */
    double noise_v; /* of one reading */
    struct matrix_led leds[SURVEY_MOST_PIXELS];
    double shares[SURVEY_MOST_PIXELS];  /* of usual_v, with all lit; NAN where there is no LED */
    bool explained[SURVEY_MOST_PIXELS]; /* a finding accounts for whatever is odd about it */
    bool open[SURVEY_MOST_PIXELS];      /* it is on an open line */
};

/* Makes job->lit_pixel known, and measures the refresh rate. It stays unknown if nothing lights. */
bool survey_learn(struct job *job, struct estimate *refresh_hz, GError **error);

/* Reads every pixel of a plane with all lit, unless a tour's readings are given. */
bool survey_take(struct survey *survey, struct job *job, int plane, const struct reading *toured,
                 GError **error);

bool survey_show(const struct survey *survey, enum link_pattern pattern, size_t pixel,
                 GError **error);

/* The light of these pixels now, as shares of the usual. */
bool survey_read(const struct survey *survey, const size_t *pixels, size_t count, double *shares,
                 GError **error);

static inline bool survey_is_dark(const struct survey *survey, size_t pixel)
{
    return survey->shares[pixel] < SURVEY_DARK_SHARE;
}

/* It lights, and nothing has been found wrong with it. */
static inline bool survey_is_sound(const struct survey *survey, size_t pixel)
{
    return survey->shares[pixel] >= SURVEY_DARK_SHARE && !survey->explained[pixel];
}

/* The mean of a row's LEDs; NAN if it has none. */
double survey_row_share(const struct survey *survey, int row);

/* Adds this plane's part to each row's light over the mean row's. All planes count alike. */
void survey_add_rows(const struct survey *survey, double *row_shares);

/* The standard uncertainty of one LED's share. */
double survey_share_uncertainty(const struct survey *survey);

/* How far the worst of the rows' shares is from 1, in percent, given one LED's uncertainty. */
struct estimate survey_worst_row(const struct board *board, const double *row_shares,
                                 double share_uncertainty);
