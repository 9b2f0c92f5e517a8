#include "flicker/rater.h"

#include "flicker/pstlm.h"
#include "flicker/svm.h"
#include "flicker/zero.h"
#include "waveform/decimator.h"

enum {
    OVERVIEW_FACTOR = 64,
    AMPLE_PART_PERIODS = 8,
};
#define SAME_FREQUENCY 0.01 /* shares within which parts agree */
#define SAME_DEPTH 0.1
#define SAME_PERCENT 1.0

struct rater {
    GArray *parts; /* of struct rating */
    struct rated_record worst;
    float *shown;
    double elapsed_s, part_s;
    double zero_uncertainty;
    bool broken; /* by a gap or a change of rate, where the next two stop */
    struct pstlm *meter;
    GArray *overview; /* of float */
    struct decimator decimator;
    double overview_rate_hz;
};

struct rater *rater_new(void)
{
    struct rater *rater = g_new0(struct rater, 1);
    rater->parts = g_array_new(FALSE, FALSE, sizeof(struct rating));
    rater->overview = g_array_new(FALSE, FALSE, sizeof(float));
    rater->decimator.factor = OVERVIEW_FACTOR;
    return rater;
}

void rater_free(struct rater *rater)
{
    g_array_unref(rater->parts);
    g_array_unref(rater->overview);
    pstlm_free(rater->meter);
    g_free(rater->shown);
    g_free(rater);
}

static void subtract(const struct record_part *part, double level)
{
    for (size_t i = 0; level != 0 && i < part->count; i++)
        part->samples[i] = (float)(part->samples[i] - level);
}

/* Orders ratings by class and then by depth. One that has neither comes last. */
static double severity(const struct rating *rating)
{
    return fmax(-1, 1000 * rating->ieee1789.class.value + rating->flicker.percent_flicker.value);
}

static void follow_whole_record(struct rater *rater, const struct record_part *part)
{
    if (!rater->meter) {
        rater->meter = pstlm_new(part->rate_hz);
        rater->overview_rate_hz = part->rate_hz / OVERVIEW_FACTOR;
        rater->part_s = (double)part->count / part->rate_hz;
    } else if (rater->broken || !part->follows) {
        rater->broken = true;
        return;
    }
    pstlm_feed(rater->meter, part->samples, part->count);
    if (part->last && rater->parts->len == 0)
        return;
    struct decimator decimator = rater->decimator;
    for (size_t i = 0; i < part->count; i++) {
        double level = 0;
        if (decimator_step(&decimator, part->samples[i], &level))
            g_array_append_vals(rater->overview, &(float){(float)level}, 1);
    }
    rater->decimator = decimator;
}

void rater_feed(struct rater *rater, const struct record_part *part)
{
    struct waveform waveform = {part->samples, part->count, part->rate_hz};
    bool first = rater->parts->len == 0;
    struct rating rating;
    subtract(part, rater->worst.zero);
    rating_measure_shape(&waveform, &rating);
    if (first) {
        struct estimate zero = zero_find(&waveform, &rating.flicker);
        rater->worst.zero = zero.value;
        rater->zero_uncertainty = zero.uncertainty;
    }
    if (first && rater->worst.zero < 0) {
        subtract(part, rater->worst.zero);
        rating_measure_shape(&waveform, &rating);
    }
    rating.svm = svm_measure(&waveform);
    follow_whole_record(rater, part);
    g_array_append_val(rater->parts, rating);

    if (first || severity(&rating) > severity(&rater->worst.rating)) {
        g_free(rater->shown);
        waveform.samples = rater->shown = g_memdup2(part->samples, part->count * sizeof(float));
        rater->worst = (struct rated_record){rating, rater->worst.zero, waveform,
                                             .shown_from_s = rater->elapsed_s};
    }
    rater->elapsed_s += waveform_duration_s(&waveform);
}

static const struct rating *part_at(const struct rater *rater, guint index)
{
    return &g_array_index(rater->parts, struct rating, index);
}

static bool is_near(double a, double b, double room)
{
    return isnan(a) ? isnan(b) : fabs(a - b) <= room;
}

static bool parts_agree(const struct rater *rater)
{
    double hz = rater->worst.rating.flicker.refresh_hz.value;
    double percent = rater->worst.rating.flicker.percent_flicker.value;
    for (guint i = 0; i < rater->parts->len; i++) {
        const struct flicker *other = &part_at(rater, i)->flicker;
        if (!is_near(hz, other->refresh_hz.value, SAME_FREQUENCY * hz) ||
            !is_near(percent, other->percent_flicker.value,
                     fmax(SAME_PERCENT, SAME_DEPTH * percent)))
            return false;
    }
    return true;
}

/* The mean over the parts of the estimate at that offset; none if a part has none. */
static struct estimate pool(const struct rater *rater, size_t offset)
{
    guint count = rater->parts->len;
    g_autofree double *values = g_new(double, count);
    struct estimate own = {0};
    for (guint i = 0; i < count; i++) {
        const struct estimate *one =
            (const struct estimate *)((const char *)part_at(rater, i) + offset);
        if (isnan(one->value))
            return *one;
        values[i] = one->value;
        own = (struct estimate){0, own.uncertainty + one->uncertainty / count,
                                one->why ? one->why : own.why};
    }
    struct estimate mean = estimate_mean(values, count);
    return (struct estimate){mean.value, fmax(mean.uncertainty, own.uncertainty), own.why};
}

static void consider_overview(const struct rater *rater, struct rated_record *result)
{
    struct waveform overview = {(const float *)(void *)rater->overview->data, rater->overview->len,
                                rater->overview_rate_hz};
    if (overview.count < 2)
        return;
    struct rating whole, *rating = &result->rating;
    rating_measure_shape(&overview, &whole);
    whole.svm = rating->svm;
    if (isnan(whole.svm.value) && rater->part_s < SVM_LEAST_S)
        whole.svm = rating->svm = svm_measure(&overview);
    bool slow = whole.flicker.refresh_hz.value * rater->part_s < AMPLE_PART_PERIODS;
    bool unrated = isnan(rating->flicker.refresh_hz.value) && !rating->flicker.steady;
    if (!unrated && !(slow && !(whole.ieee1789.class.value < rating->ieee1789.class.value)))
        return;
    struct extreme *extremes[] = {&whole.flicker.crest, &whole.flicker.trough};
    for (size_t i = 0; i < G_N_ELEMENTS(extremes); i++)
        extremes[i]->filter_s = fmax(extremes[i]->filter_s, 1 / overview.rate_hz);
    whole.clipped = rating->clipped;
    *result = (struct rated_record){whole, result->zero, overview};
}

struct rated_record rater_result(struct rater *rater)
{
    struct rated_record result = rater->worst;
    struct rating *rating = &result.rating;
    if (rater->parts->len > 1) {
        result.changes = !parts_agree(rater);
        if (!result.changes) {
            rating->flicker.refresh_hz = pool(rater, offsetof(struct rating, flicker.refresh_hz));
            rating->flicker.flicker_index =
                pool(rater, offsetof(struct rating, flicker.flicker_index));
        }
        rating->svm = pool(rater, offsetof(struct rating, svm));
        for (guint i = 0; !rating->clipped && i < rater->parts->len; i++)
            rating->clipped = part_at(rater, i)->clipped;
        consider_overview(rater, &result);
    }
    /* The index is an area over the mean, and an error of the zero goes straight into the mean. */
    struct estimate *index = &rating->flicker.flicker_index;
    if (result.zero < 0)
        index->uncertainty = hypot(index->uncertainty, index->value * rater->zero_uncertainty /
                                                           rating->flicker.mean.value);
    rating->pst_lm = rater->broken ? estimate_none("the record has gaps, or changes its rate")
                                   : pstlm_result(rater->meter);
    rating_add_cautions(rating);
    return result;
}
