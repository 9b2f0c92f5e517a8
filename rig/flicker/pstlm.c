#include "flicker/pstlm.h"

#include <stdint.h>

#include "waveform/decimator.h"
#include "waveform/filter.h"

#define INNER_RATE_HZ 4000.0 /* the filters run at one to two times this */
#define LEAST_RATE_HZ 500.0
#define AMPLE_RATE_HZ 2000.0
#define MOST_RATE_HZ 1e12
#define SLACK 1.001
#define LEVELLING_S 1.0 /* its mean is taken off, so that the high-pass starts without a step */
#define HALF_TURN_S 10.0
#define SENSATION_SCALE 1.101603155e6
#define LOWEST_DECADE (-10)

enum {
    BUTTERWORTH_SECTIONS = 3,
    LINEAR_STAGES = BUTTERWORTH_SECTIONS + 2,
    CLASSES_PER_DECADE = 200,
    CLASSES = 22 * CLASSES_PER_DECADE,
};

struct pstlm {
    double rate_hz, inner_rate_hz;
    struct decimator decimator; /* where there are several samples for each inner step */
    uint64_t repeats;           /* or several inner steps for each sample */

    struct filter stages[LINEAR_STAGES], smoothing;
    uint64_t steps;
    double sum;
    /*
     * The filters are linear, so dividing by the mean can wait for the end. Until then, the mean
     * of the settling time stands in for it.
     */
    double level, early_mean;
    /* Time in each class of sensation, in two halves that take turns; their gap is the error. */
    uint64_t classes[2][CLASSES];
};

static void design_filters(struct pstlm *meter)
{
    double rate_hz = meter->inner_rate_hz, low = 2 * G_PI * 0.05, high = 2 * G_PI * 35;
    struct filter *stage = meter->stages;
    *stage++ = filter_from_analogue(1, (double[]){0, 1}, (double[]){low, 1}, rate_hz);
    for (int i = 0; i < BUTTERWORTH_SECTIONS; i++) {
        double damping = 2 * sin((2 * i + 1) * G_PI / (4 * BUTTERWORTH_SECTIONS));
        *stage++ = filter_from_analogue(2, (double[]){high * high, 0, 0},
                                        (double[]){high * high, damping * high, 1}, rate_hz);
    }
    /* The eye and the brain. */
    *stage = filter_from_analogue(4, (double[]){0, 29839, 2715.6, 44.758, 0.041661},
                                  (double[]){3505380, 534820, 11781, 196.32, 1}, rate_hz);
    meter->smoothing = filter_from_analogue(1, (double[]){1, 0}, (double[]){1, 0.3}, rate_hz);
}

struct pstlm *pstlm_new(double rate_hz)
{
    struct pstlm *meter = g_new0(struct pstlm, 1);
    double usable_hz = CLAMP(rate_hz, LEAST_RATE_HZ / SLACK, MOST_RATE_HZ);
    meter->rate_hz = rate_hz;
    meter->decimator.factor = (int64_t)fmax(1, usable_hz / INNER_RATE_HZ);
    meter->repeats = (uint64_t)ceil(INNER_RATE_HZ / usable_hz);
    meter->inner_rate_hz = usable_hz * (double)meter->repeats / (double)meter->decimator.factor;
    design_filters(meter);
    return meter;
}

void pstlm_free(struct pstlm *meter)
{
    g_free(meter);
}

static void step(struct pstlm *meter, double light)
{
    double steps = (double)++meter->steps, time_s = steps / meter->inner_rate_hz;
    meter->sum += light;
    if (time_s < LEVELLING_S) {
        meter->level = meter->sum / steps;
        return;
    }
    double signal = light - meter->level;
    for (int i = 0; i < LINEAR_STAGES; i++)
        signal = filter_step(&meter->stages[i], signal);
    signal = filter_step(&meter->smoothing, signal * signal);
    if (time_s < PSTLM_SETTLING_S) {
        meter->early_mean = meter->sum / steps;
        return;
    }
    double sensation = SENSATION_SCALE * signal / (meter->early_mean * meter->early_mean);
    double class = (log10(sensation) - LOWEST_DECADE) * CLASSES_PER_DECADE;
    meter->classes[(uint64_t)(time_s / HALF_TURN_S) % 2]
                  [class > 0 ? (size_t)fmin(class, CLASSES - 1) : 0]++;
}

void pstlm_feed(struct pstlm *meter, const float *samples, size_t count)
{
    if (meter->rate_hz * SLACK < LEAST_RATE_HZ)
        return;
    struct decimator decimator = meter->decimator;
    for (size_t i = 0; i < count; i++) {
        double light = 0;
        if (decimator_step(&decimator, samples[i], &light))
            for (uint64_t repeat = 0; repeat < meter->repeats; repeat++)
                step(meter, light);
    }
    meter->decimator = decimator;
}

/* The sensation that was exceeded for `percent` of the time, in the halves `from` to `to`. */
static double exceeded(const struct pstlm *meter, int from, int to, double percent)
{
    double left = 0;
    for (int half = from; half <= to; half++)
        for (int class = 0; class < CLASSES; class ++)
            left += (double)meter->classes[half][class] * percent / 100;
    for (int class = CLASSES - 1; class > 0; class --) {
        double here =
            (double)(meter->classes[from][class] + (to > from ? meter->classes[to][class] : 0));
        if (here >= left)
            return pow(10, LOWEST_DECADE + (class + 1 - left / here) / CLASSES_PER_DECADE);
        left -= here;
    }
    return 0;
}

static double severity(const struct pstlm *meter, int from, int to)
{
    static const struct {
        double weight;
        int count;
        double percents[5];
    } terms[] = {{0.0314, 1, {0.1}},
                 {0.0525, 3, {0.7, 1, 1.5}},
                 {0.0657, 3, {2.2, 3, 4}},
                 {0.28, 5, {6, 8, 10, 13, 17}},
                 {0.08, 3, {30, 50, 80}}};
    double sum = 0;
    for (size_t t = 0; t < G_N_ELEMENTS(terms); t++)
        for (int i = 0; i < terms[t].count; i++)
            sum +=
                terms[t].weight / terms[t].count * exceeded(meter, from, to, terms[t].percents[i]);
    return sqrt(sum) * meter->early_mean / (meter->sum / (double)meter->steps);
}

struct estimate pstlm_result(const struct pstlm *meter)
{
    if (meter->rate_hz * SLACK < LEAST_RATE_HZ)
        return estimate_none("the record is too coarse: PstLM needs 500 S/s or more");
    if ((double)meter->steps / meter->inner_rate_hz * SLACK < PSTLM_LEAST_S)
        return estimate_none("the record is too short: PstLM needs 60 s");
    if (meter->early_mean <= 0 || meter->sum <= 0)
        return estimate_none("there is no light: the mean is not above the dark level");
    return (struct estimate){severity(meter, 0, 1),
                             fabs(severity(meter, 0, 0) - severity(meter, 1, 1)) / 2,
                             meter->rate_hz * SLACK < AMPLE_RATE_HZ
                                 ? "under 2 kS/s, harmonics may alias into the band that counts"
                                 : NULL};
}

struct estimate pstlm_measure(const struct waveform *waveform)
{
    g_autoptr(Pstlm) meter = pstlm_new(waveform->rate_hz);
    pstlm_feed(meter, waveform->samples, waveform->count);
    return pstlm_result(meter);
}
