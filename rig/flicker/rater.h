/*
 * Rates a record of any length in bounded memory, as its parts arrive. Each part is rated by
 * itself. PstLM runs through them all, and a coarse copy of the whole record is kept for light that
 * changes too slowly for one part.
 */
#pragma once

#include <glib.h>

#include "flicker/rating.h"

struct record_part {
    float *samples; /* the receiver may change them */
    size_t count;
    double rate_hz;
    bool follows; /* it carries on from the last part, with no gap and at that rate */
    bool last;
};

struct rated_record {
    struct rating rating;
    double zero;           /* the small negative level that was taken as dark, or 0 */
    struct waveform shown; /* what to plot; the rater owns it */
    bool changes;          /* the parts disagree, so the shape is that of the worst */
    double shown_from_s;
};

struct rater *rater_new(void);
void rater_free(struct rater *rater);
typedef struct rater Rater; /* for g_autoptr(Rater) */
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rater, rater_free)

void rater_feed(struct rater *rater, const struct record_part *part);

/* After the last part. */
struct rated_record rater_result(struct rater *rater);
