/* The least light that draws: from an emitter on a matrix that senses, or from a pixel to a pen. */
#include "instruments/light_pen.h"
#include "instruments/light_sources.h"
#include "measure/pen_flash.h"
#include "step/needs.h"

enum {
    HALVINGS = 8
};

/* For the firmware to see the light go, before the next trial. */
#define REST_S 2e-3

struct stimulus {
    const char *measurement;
    double scale; /* from a level to the measurement's unit */
    double least, most;
    void (*choose)(struct rig *rig, struct pixel pixel);
    void (*shine)(struct rig *rig, double level);
};

static const struct stimulus emitter = {"least_light_ua", 1e6,          0.1e-6, LIGHT_MOST_A,
                                        emitter_choose,   emitter_shine};
static const struct stimulus pen = {
    "least_coupling_percent", 100, 0.02, PEN_FULL_COUPLING, light_pen_choose, light_pen_couple};

static bool draws(struct job *job, const struct stimulus *stimulus, struct pixel pixel,
                  double level, bool *drawn, GError **error)
{
    struct rig *rig = job->rig;
    g_autofree uint8_t *planes = g_malloc(board_pixels(rig->board));
    if (!link_clear(rig, error))
        return false;
    stimulus->choose(rig, pixel);
    stimulus->shine(rig, level);
    timeline_wait(rig->timeline, step_number(job->step, "for"));
    stimulus->shine(rig, 0);
    timeline_wait(rig->timeline, REST_S);
    if (!link_read_frame(rig, planes, error))
        return false;
    *drawn = planes[pixel_index(rig->board, pixel)];
    return true;
}

/* Bisects by ratio. The value is NAN if even the most does not draw, or even the least does. */
static bool find_least(struct job *job, const struct stimulus *stimulus, struct pixel pixel,
                       struct estimate *least, GError **error)
{
    double most = stimulus == &emitter ? emitter_reach_a(job->rig->file).high : stimulus->most;
    double low = stimulus->least;
    double high = most;
    for (int halving = 0; halving < HALVINGS; halving++) {
        double middle = sqrt(low * high);
        bool drawn = false;
        if (!draws(job, stimulus, pixel, middle, &drawn, error))
            return false;
        *(drawn ? &high : &low) = middle;
    }
    double value = stimulus->scale * sqrt(low * high);
    double interval = (high / low - 1) / sqrt(12);
    double source = stimulus == &emitter
                        ? hypot(LIGHT_EMITTER_UNCERTAINTY, emitter_uncertainty(job->rig, high))
                        : PEN_REPEATER_UNCERTAINTY;
    *least = high == most ? estimate_none("the most light that the rig has draws nothing")
             : low == stimulus->least
                 ? estimate_none("the pixel is drawn at the least light that is tried")
                 : (struct estimate){value, value * hypot(interval, source), NULL};
    return true;
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    const struct stimulus *stimulus = job->rig->board->features & FEATURE_LIGHT ? &emitter : &pen;
    size_t count = 0;
    const struct pixel *pixels = job_sample_pixels(job, step_argument(step, "at"), &count);
    struct estimate worst = {0};
    for (size_t i = 0; i < count && !isnan(worst.value); i++) {
        struct estimate least;
        if (!find_least(job, stimulus, pixels[i], &least, error))
            return false;
        if (!(least.value <= worst.value))
            worst = least;
    }
    job_measure(job, stimulus->measurement, worst);
    return link_clear(job->rig, error);
}

static bool check(const struct step *step, const struct board *board, GError **error)
{
    (void)step;
    return (board->features & (FEATURE_LIGHT | FEATURE_PEN)) ||
           fail(error, ERROR_INPUT, "this step needs %s or %s, which board %s does not have",
                board_feature_name(FEATURE_LIGHT), board_feature_name(FEATURE_PEN), board->name);
}

const struct step_type step_measure_sensitivity = {
    .name = "measure sensitivity",
    .needs = INSTRUMENT_EMITTER | INSTRUMENT_PEN,
    .summary = "Finds the least light that draws each of some pixels, and gives the worst.",
    .arguments = {ARGUMENT("at", ARGUMENT_PIXELS, "centre", "Which pixels."),
                  TIME_ARGUMENT("for", "300 ms", "Each trial; at least two whole scans.")},
    .measurements = {{"least_light_ua", "uA", "On a matrix that senses light: from its emitters."},
                     {"least_coupling_percent", "%",
                      "With a light pen: of the light that it gets when held on the pixel."}},
    .check = check,
    .run = run,
};
