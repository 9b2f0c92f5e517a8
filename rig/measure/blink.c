/* How fast a pixel blinks, as a cursor does. The scan's own flashes are averaged out first. */
#include "observe/pixel_light.h"
#include "observe/view.h"

#define LEAST_SLICE_S 5e-3

/* Of the pixel's light while it is lit. The gap between them keeps noise from counting as a blink.
 */
#define ON_SHARE 0.6
#define OFF_SHARE 0.4

/* Blinks whose periods differ by more than this share, and two slices, have no one rate. */
#define REGULAR_SHARE 0.2

/* The light's mean over slices of whole frames. */
struct slices {
    double length_s, filled_s, sum;
    GArray *means;
};

static void slice(void *owner, const struct waveform *block)
{
    struct slices *slices = owner;
    for (size_t i = 0; i < block->count; i++) {
        slices->sum += block->samples[i] / block->rate_hz;
        slices->filled_s += 1 / block->rate_hz;
        if (slices->filled_s >= slices->length_s) {
            g_array_append_vals(slices->means, &(double){slices->sum / slices->length_s}, 1);
            slices->filled_s -= slices->length_s;
            slices->sum = 0;
        }
    }
}

static double share_lit(const struct slices *slices, guint index, double lit, double floor)
{
    return CLAMP((g_array_index(slices->means, double, index) - floor) / lit, 0, 1);
}

static struct estimate rate_of(const struct slices *slices, double lit, double floor,
                               double frame_s)
{
    int rises = 0;
    double first = 0, last = 0, shortest = INFINITY, longest = 0;
    bool on = true, ever_off = false;
    for (guint i = 0; i < slices->means->len; i++) {
        double share = share_lit(slices, i, lit, floor);
        if (!on && share > ON_SHARE) {
            /* How much of this slice and the one before is lit tells when the light came on. */
            double rise = i + 1 - share - share_lit(slices, i - 1, lit, floor);
            shortest = rises > 0 ? fmin(shortest, rise - last) : shortest;
            longest = rises > 0 ? fmax(longest, rise - last) : longest;
            first = rises++ == 0 ? rise : first;
            last = rise;
        }
        on = share > (on ? OFF_SHARE : ON_SHARE);
        ever_off = ever_off || !on;
    }
    if (rises < 2)
        return ever_off ? estimate_none("the pixel did not come on twice; watch it for longer")
                        : estimate_exact(0);
    if (longest - shortest > REGULAR_SHARE * longest + 2)
        return estimate_none("the pixel comes on at uneven times, so the picture moves and does "
                             "not blink");
    double hz = (rises - 1) / ((last - first) * slices->length_s);
    /* At each end, the firmware waits for the pixel's turn and a slice cuts a frame somewhere. */
    double share = frame_s * sqrt(4.0 / 12) / ((last - first) * slices->length_s);
    return (struct estimate){hz, hz * share, NULL};
}

static bool run(struct job *job, const struct step *step, GError **error)
{
    struct pixel pixel = step_argument(step, "at")->pixel;
    double seconds = step_number(step, "for");
    g_auto(PixelLight) light = {0};
    if (!pixel_light_capture(job, &pixel, VIEW_CAPTURE_S, &light, error))
        return false;
    if (light.why)
        return job_measure_none(job, light.why);
    double period_s = fmax(light.stretch.period_s, VIEW_STEADY_PERIOD_S / 8);
    g_autoptr(GArray) means = g_array_new(FALSE, FALSE, sizeof(double));
    struct slices slices = {period_s * ceil(LEAST_SLICE_S / period_s), 0, 0, means};
    if (job->source == SOURCE_MODEL
            ? !pixel_light_stream_model(job, pixel, -1, seconds, slice, &slices, error)
            : !detector_stream(job->rig, seconds, light.saturated, slice, &slices, error))
        return false;
    double lit = waveform_mean(&light.waveform, 0, (double)light.waveform.count);
    job_measure(job, "blink_hz", rate_of(&slices, lit, light.floor, period_s));
    return true;
}

const struct step_type step_measure_blink = {
    .name = "measure blink",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "How often a pixel goes dark and lights again, as a cursor does.",
    .view = STEP_EITHER_VIEW,
    .arguments = {ARGUMENT("at", ARGUMENT_PIXEL, NULL, "Which."),
                  QUANTITY_ARGUMENT("for", UNIT_SECOND, 0.1, 60, "2 s", "How long to watch.")},
    .measurements = {{"blink_hz", "Hz", "0 for a pixel that stays lit."}},
    .run = run,
};
