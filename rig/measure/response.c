#include "measure/response.h"

#include "observe/head_view.h"
#include "observe/view.h"
#include "step/needs.h"

/* Light counts from this share of a lit pixel's pulse, above whatever else the detector sees. */
#define FIRST_LIGHT_SHARE 0.4

/* A ghost shares its current with the row that is meant, and stays below this. */
#define NO_GHOST_SHARE 0.75

/* How long the detector's two poles take to bring a step to that share. */
#define FILTER_DELAY_S (1.38 * DETECTOR_POLE_S)

/* Firmware may take so long to show that its drawing has been erased. */
#define LONGEST_ERASE_S 0.05

struct watch {
    const struct job *job;
    double floor_v;
    size_t frames, flash_frame; /* so far, and before the present flash */
    double flash_area;
    bool seen;
};

/* A flash is the pixel's own once it is too bright or has lasted too long for a ghost. */
static void follow_flash(struct watch *watch, double volts)
{
    const struct lit_pixel *lit_pixel = &watch->job->lit_pixel;
    if (volts <= FIRST_LIGHT_SHARE * lit_pixel->peak_v) {
        watch->flash_frame = watch->frames + 1;
        watch->flash_area = 0;
        return;
    }
    watch->flash_area += volts;
    watch->seen = volts > NO_GHOST_SHARE * lit_pixel->peak_v ||
                  watch->flash_area >
                      VIEW_LIT_SHARE * lit_pixel->mean_v * lit_pixel->period_s * lit_pixel->rate_hz;
}

/*
 * The cell's own emitter shines on the detector too. It comes on at once and the pixel cannot, so
 * the lowest level after the filter has settled is the floor that the pixel's pulse stands on.
 */
static void watch_for_light(void *owner, const struct sample *samples, size_t count)
{
    struct watch *watch = owner;
    for (size_t i = 0; i < count && !watch->seen; i++, watch->frames++) {
        if (watch->frames < DETECTOR_SETTLE_FRAMES)
            continue;
        double volts = detector_volts(watch->job->rig, samples[i].code);
        watch->floor_v = fmin(watch->floor_v, volts);
        follow_flash(watch, volts - watch->floor_v);
    }
}

bool response_await_light(struct job *job, double timeout_s, double *time_s, GError **error)
{
    struct timeline *timeline = job->rig->timeline;
    struct watch watch = {.job = job, .floor_v = INFINITY};
    double end_s = timeline_now_s(timeline) + timeout_s;
    timeline_listen_promptly(timeline, watch_for_light, &watch);
    while (!watch.seen && timeline_now_s(timeline) < end_s && !timeline_failed(timeline))
        timeline_wait(timeline, 1e-3);
    if (!timeline_sync(timeline, error))
        return false;
    *time_s = watch.seen
                  ? ((double)watch.flash_frame - 0.5) / timeline_rate_hz(timeline) - FILTER_DELAY_S
                  : INFINITY;
    return true;
}

/* A pixel that is lit before its stimulus would pass for one that answered at once. */
static bool wait_for_dark(struct job *job, struct pixel pixel, GError **error)
{
    struct timeline *timeline = job->rig->timeline;
    double end_s = timeline_now_s(timeline) + LONGEST_ERASE_S;
    do {
        struct watch watch = {.job = job, .floor_v = INFINITY};
        timeline_wait(timeline, job->lit_pixel.period_s);
        timeline_listen(timeline, watch_for_light, &watch);
        timeline_wait(timeline, job->lit_pixel.period_s);
        if (!timeline_sync(timeline, error))
            return false;
        if (!watch.seen)
            return true;
    } while (timeline_now_s(timeline) < end_s);
    return fail(error, ERROR_BOARD,
                "pixel [%d, %d] is lit before its stimulus; this needs a display that stays dark "
                "until it is drawn on",
                pixel.row, pixel.column);
}

/*
 * A rare trial may miss one more scan than any that was seen. So the largest time is uncertain by
 * this share of a scan, whatever the others say (assumed).
 */
#define RARE_SCAN_SHARE 0.2

static struct estimate quantile(const struct job *job, const double *sorted_ms, size_t count,
                                double share)
{
    struct estimate ms = estimate_quantile(sorted_ms, count, share);
    double rare_s = share < 1 ? 0 : RARE_SCAN_SHARE * job->lit_pixel.period_s;
    ms.uncertainty = hypot(ms.uncertainty, 1e3 * hypot(rare_s, 1 / FRAME_RATE_HZ));
    return ms;
}

void response_report(struct job *job, double *times_s, size_t count)
{
    static const struct {
        const char *name;
        double share;
    } quantiles[] = {{"response_p50_ms", 0.5}, {"response_p95_ms", 0.95}, {"response_max_ms", 1}};
    sort_values(times_s, count);
    g_autofree double *times_ms = g_new0(double, count);
    size_t answered = 0;
    for (; answered < count && isfinite(times_s[answered]); answered++)
        times_ms[answered] = 1e3 * times_s[answered];

    bool whole = count > 0 && answered == count;
    for (size_t i = 0; i < G_N_ELEMENTS(quantiles); i++)
        job_measure(job, quantiles[i].name,
                    whole ? quantile(job, times_ms, count, quantiles[i].share)
                          : estimate_none("a pixel did not light in time"));
    if (answered == 0)
        return;
    json_t *plot = result_plot_histogram(job->result, "response", "Stimulus to first light",
                                         "Response time (ms)", times_ms, answered);
    if (whole)
        plot_add_marker(plot, "p95", quantile(job, times_ms, count, 0.95).value);
}

static bool time_trial(struct job *job, const struct step *step, struct pixel pixel, double phase,
                       double *time_s, GError **error)
{
    struct rig *rig = job->rig;
    const struct pointer *pointer = step_pointer(step);
    struct force force = step_force(step);

    /* What cannot be lifted waits on the next pixel, and its stimulus is the move from there. */
    struct pixel start = pixel;
    if (!pointer->press)
        start.column += pixel.column > 0 ? -1 : 1;
    pointer_travel(rig, pointer, point_of(start));
    timeline_wait(rig->timeline, step_number(step, "rest"));
    if (!job_clear(job, error))
        return false;

    /* A whole scan is taken to be at most one frame for each row. */
    detector_choose(rig, (struct cell){pixel, false});
    if (!wait_for_dark(job, pixel, error))
        return false;
    timeline_wait(rig->timeline, job->lit_pixel.period_s * phase * rig->board->rows);
    if (pointer->press)
        pointer->press(rig, &force);
    else
        pointer->move(rig, point_of(pixel));
    if (!response_await_light(job, step_number(step, "timeout"), time_s, error))
        return false;
    pointer_lift(rig, pointer);
    return true;
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    const struct argument *at = step_argument(step, "at");
    size_t trials = at->list->len * (size_t)step_number(step, "phases");
    g_autofree double *times_s = g_new(double, trials);
    if (!view_learn_lit_pixel(job, error))
        return false;
    size_t done = 0, count = 0;
    const struct pixel *pixels = job_sample_pixels(job, at, &count);
    bool dazzles = job->rig->head && step_pointer(step)->instrument == INSTRUMENT_EMITTER;
    double guess_s = 0;
    for (bool answered = true; done < trials && answered; done++) {
        /* A head stays on each pixel for all of its trials. */
        struct pixel pixel = pixels[job->rig->head ? done * count / trials : done % count];
        if (dazzles ? !head_response_trial(job, pixel, job_phase(job, done), &guess_s,
                                           &times_s[done], error)
                    : !time_trial(job, step, pixel, job_phase(job, done), &times_s[done], error))
            return false;
        answered = isfinite(times_s[done]);
        if (!answered)
            result_note(job->result, "pixel [%d, %d] did not light within %s", pixel.row,
                        pixel.column,
                        quantity_format(step_number(step, "timeout"), UNIT_SECOND).text);
    }
    response_report(job, times_s, done);
    return true;
}

const struct step_type step_measure_response = {
    .name = "measure response",
    .needs = INSTRUMENT_DETECTOR,
    .summary =
        "From the start of a stimulus to the pixel's first light, over pixels and scan phases.",
    .arguments = {ARGUMENT("at", ARGUMENT_PIXELS, "diagonal", "Which pixels."),
                  COUNT_ARGUMENT("phases", 1, 1000, "5", "Trials for each pixel."),
                  TIME_ARGUMENT("timeout", "1 s", "The longest wait for light."),
                  TIME_ARGUMENT("rest", "5 ms",
                                "Before each trial, for the firmware to see the last one end."),
                  POINTER_ARGUMENTS},
    .yields = RESPONSE_YIELDS,
    .run = run,
};
