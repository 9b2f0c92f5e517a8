#include "measure/response.h"

#include "instruments/head.h"
#include "measure/head_response.h"
#include "observe/view.h"
#include "step/needs.h"

/*
 * Where the times span more than one scan, some trials missed a scan that others caught, and a rare
 * one may miss yet another. The largest time is then uncertain by this share of the excess, up to
 * that of one scan (assumed).
 */
#define RARE_SCAN_SHARE 0.2

static struct estimate quantile(const struct job *job, const double *sorted_ms, size_t count,
                                double share)
{
    struct estimate ms = estimate_quantile(sorted_ms, count, share);
    if (share == 1) {
        double scan_ms = 1e3 * job->lit_pixel.period_s;
        double excess_ms = CLAMP(sorted_ms[count - 1] - sorted_ms[0] - scan_ms, 0, scan_ms);
        /* N trials fall short of the scan's worst phase by 1 / (N + 1) of it, on average. */
        ms.uncertainty =
            hypot(fmax(ms.uncertainty, scan_ms / ((double)count + 1)), RARE_SCAN_SHARE * excess_ms);
    }
    ms.uncertainty = hypot(ms.uncertainty, 1e3 / FRAME_RATE_HZ);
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
    struct plot *plot = result_plot_histogram(job->result, "response", "Stimulus to first light",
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
    if (!response_wait_for_dark(job, pixel, error))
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
    if (!lit_pixel_learn(job, error))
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
    .measurements = RESPONSE_MEASUREMENTS,
    .run = run,
};
