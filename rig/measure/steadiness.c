/* Pauses in the scan. One late frame in a dozen is plain to see, and hardly moves the refresh rate.
 */
#include "instruments/detector.h"
#include "observe/pixel_light.h"
#include "statistics/noise_bias.h"

/* A pulse starts on the way up through the first share of the peak, and is over below the second.
 */
#define RISEN_SHARE 0.5
#define FALLEN_SHARE 0.25

/*
 * A straight line between two samples misplaces an edge by up to this share of a sample's time
 * either way: an edge that has passed the detector's two poles, and the model view's sharp one.
 */
#define FILTERED_EDGE_SAMPLES 0.034
#define SHARP_EDGE_SAMPLES 0.086

/* At half its height, a filtered edge rises by this share of the height in one pole's time. */
#define EDGE_SLOPE 0.313

enum {
    LEAST_FRAMES = 3
};

struct pulse_starts {
    const struct pixel_light *light;
    bool dark;
    float last;
    double samples, rate_hz;
    GArray *starts_ms;
};

static void find_starts(void *owner, const struct waveform *block)
{
    struct pulse_starts *found = owner;
    double peak = found->light->scan_line >= 0 ? 1 : found->light->stretch.height;
    found->rate_hz = block->rate_hz;
    for (size_t i = 0; i < block->count; i++, found->samples++) {
        float light = block->samples[i];
        if (found->dark && light >= RISEN_SHARE * peak) {
            double early = (light - RISEN_SHARE * peak) / (light - found->last);
            double start_ms = 1e3 * (found->samples - early) / block->rate_hz;
            g_array_append_val(found->starts_ms, start_ms);
            found->dark = false;
        }
        found->dark = found->dark || light < FALLEN_SHARE * peak;
        found->last = light;
    }
}

/* Of the longest of so many frames, each of which has two edges. */
static double timing_uncertainty_ms(const struct job *job, const struct pixel_light *light,
                                    double longest_ms, size_t frames, double sample_ms)
{
    if (job->source == SOURCE_MODEL)
        return 2 * SHARP_EDGE_SAMPLES * sample_ms;
    if (light->saturated)
        return sample_ms / 2; /* such an edge may be anywhere between its samples */
    /* The two errors are alike where a frame is a whole number of samples. */
    double line_ms = 2 * FILTERED_EDGE_SAMPLES * sample_ms * sin(M_PI * longest_ms / sample_ms);
    double noise_ms = M_SQRT2 * 1e3 * DETECTOR_POLE_S * detector_noise_v(job->rig) /
                      (EDGE_SLOPE * light->stretch.height);
    return hypot(line_ms, noise_ms * expected_maximum((double)frames));
}

static void report(struct job *job, const struct pixel_light *light, const double *starts_ms,
                   size_t frames, double sample_ms)
{
    g_autofree double *frames_ms = g_new(double, frames);
    for (size_t i = 0; i < frames; i++)
        frames_ms[i] = starts_ms[i + 1] - starts_ms[i];
    struct plot *plot = result_plot_xy(
        job->result, "frames", "From each pulse of light to the next",
        (struct plot_axis){"Time (ms)", false}, (struct plot_axis){"Frame (ms)", false});
    plot_add_series(plot, "One pixel", PLOT_IMPULSES, starts_ms, frames_ms, frames);

    double usual_ms = estimate_median(frames_ms, frames).value;
    double longest_ms = frames_ms[frames - 1];
    /* Which frames of a jittering scan a capture holds moves its median. A pause is no jitter. */
    double jitter_ms = (frames_ms[3 * (frames - 1) / 4] - frames_ms[(frames - 1) / 4]) / 2;
    double timing_ms = timing_uncertainty_ms(job, light, longest_ms, frames, sample_ms);
    job_measure(
        job, "longest_frame_ms",
        (struct estimate){longest_ms, hypot(timing_ms, TIMEBASE_UNCERTAINTY * longest_ms), NULL});
    job_measure(job, "frame_stretch_percent",
                (struct estimate){100 * (longest_ms / usual_ms - 1),
                                  100 * hypot(timing_ms, jitter_ms) / usual_ms, NULL});
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    (void)step;
    g_auto(PixelLight) light = {0};
    g_autoptr(GArray) starts = g_array_new(FALSE, FALSE, sizeof(double));
    struct pulse_starts found = {.light = &light, .starts_ms = starts};
    if (!pixel_light_watch(job, true, find_starts, &found, &light, error))
        return false;
    if (light.why || starts->len <= LEAST_FRAMES)
        return job_measure_none(
            job,
            light.why ? light.why : "the light is steady, or the capture holds too few pulses");
    report(job, &light, (const double *)(void *)starts->data, starts->len - 1, 1e3 / found.rate_hz);
    return true;
}

const struct step_type step_measure_steadiness = {
    .name = "measure steadiness",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "Looks for pauses in a scan that lights each pixel once a frame.",
    .view = STEP_EITHER_VIEW,
    .arguments = {PIXEL_ARGUMENTS("500 ms")},
    .measurements = {{"longest_frame_ms", "ms",
                      "The longest time from one pulse of light to the next."},
                     {"frame_stretch_percent", "%", "How much longer that is than the median."}},
    .run = run,
};
