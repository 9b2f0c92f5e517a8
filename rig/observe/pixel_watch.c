/* Watching one pixel for a long time, and telling a pause of the scan from a change of picture. */
#include "observe/cell_light.h"
#include "observe/pixel_light.h"
#include "observe/view.h"
#include "step/model_view.h"

/* A pixel that is silent for more frames than this has gone dark, unless the whole scan has. */
#define LONGEST_FRAMES 1.9

/* The whole display must stand still for this share of the pixel's silence. */
#define PAUSE_LEAST_SHARE 0.6
#define LONGEST_CHECK_S 4.0

#define MODEL_BLOCK_S 0.25

static const char went_dark[] = "the pixel went dark while the scan went on, so the picture moves; "
                                "show a still picture, or name a pixel that stays lit with \"at\"";

static const char went_dark_or_paused[] =
    "the pixel went dark, and with one pixel in view the probe cannot tell a pause of the scan "
    "from a picture that moves; it needs the link for that";

/* Passes blocks on, and keeps the longest time from one rise of the light to the next. */
struct watch {
    light_sink *sink;
    void *owner;
    double on, floor;
    bool lit;
    double since_s, longest_s;
};

static void follow(void *owner, const struct waveform *block)
{
    struct watch *watch = owner;
    double sample_s = 1 / block->rate_hz;
    g_autofree float *samples = g_new(float, block->count);
    for (size_t i = 0; i < block->count; i++) {
        samples[i] = block->samples[i] - (float)watch->floor;
        bool lit = samples[i] > watch->on / (watch->lit ? 2 : 1);
        watch->since_s = lit && !watch->lit ? 0 : watch->since_s + sample_s;
        watch->longest_s = MAX(watch->longest_s, watch->since_s);
        watch->lit = lit;
    }
    watch->sink(watch->owner, &(struct waveform){samples, block->count, block->rate_hz});
}

bool pixel_light_stream_model(struct job *job, struct pixel pixel, int signal, double seconds,
                              light_sink *sink, void *owner, GError **error)
{
    struct rendering what = {pixel.row, pixel.column, signal, 0, FRAME_RATE_HZ};
    if (!model_view_sync(job, &what.from_s, error))
        return false;
    g_autofree float *samples = g_new(float, (size_t)(MODEL_BLOCK_S * FRAME_RATE_HZ) + 1);
    for (size_t left = (size_t)ceil(seconds * what.rate_hz), count = 0; left > 0; left -= count) {
        double block_s = fmin(MODEL_BLOCK_S, recording_room_s(job->recording) / 2);
        count = MIN(left, (size_t)(block_s * what.rate_hz) + 1);
        job->recording->keep_from_s = what.from_s;
        if (!model_view_run_until(job, what.from_s + (double)count / what.rate_hz, error))
            return false;
        recording_render(job->recording, &what, samples, count);
        sink(owner, &(struct waveform){samples, count, what.rate_hz});
        what.from_s += (double)count / what.rate_hz;
    }
    return true;
}

/* The longest time in which no pixel of the display flashed, hopping over them all. */
static bool longest_standstill(struct rig *rig, double seconds, double *longest_s, GError **error)
{
    size_t count = board_pixels(rig->board);
    g_autofree struct cell *cells = cells_of_display(rig->board);
    g_auto(HopSamples) hop_samples = {0};
    if (!hop_samples_take(rig, &(struct hop_plan){cells, count, MAX(count, 2), seconds, true},
                          &hop_samples, error))
        return false;
    g_autofree bool *flashed = g_new0(bool, hop_samples.rounds);
    for (size_t i = 0; i < count; i++) {
        struct waveform cell = hop_samples_of(&hop_samples, i);
        double on_v = cell_floor_v(rig, &cell) + cell_least_flash_v(rig);
        for (size_t round = 1; round < cell.count; round++)
            flashed[round] |= cell.samples[round] > on_v && cell.samples[round - 1] <= on_v;
    }
    double since_s = *longest_s = 0;
    for (size_t round = 0; round < hop_samples.rounds; round++) {
        since_s = flashed[round] ? 0 : since_s + hop_samples.round_s;
        *longest_s = fmax(*longest_s, since_s);
    }
    return true;
}

static bool model_paused(struct job *job, double silent_s, double seconds, bool *paused,
                         GError **error)
{
    if (!model_view_run_until(job, job->recording->to_s + seconds, error))
        return false;
    g_autoptr(Scan) scan = scan_new(job->recording);
    for (guint i = 0; i < scan->pauses->len; i++)
        *paused |=
            g_array_index(scan->pauses, struct pause, i).cut_s > PAUSE_LEAST_SHARE * silent_s;
    return true;
}

/* Whether the whole scan stands still as long as the pixel was silent, when it is watched again. */
static bool scan_pauses(struct job *job, double silent_s, double seconds, bool *paused,
                        GError **error)
{
    seconds = fmin(2 * seconds, LONGEST_CHECK_S);
    if (job->source == SOURCE_MODEL)
        return model_paused(job, silent_s, seconds, paused, error);
    double longest_s = 0;
    if (!job->rig->head && !longest_standstill(job->rig, seconds, &longest_s, error))
        return false;
    *paused = longest_s > PAUSE_LEAST_SHARE * silent_s;
    return true;
}

static bool stream(struct job *job, bool of_scan, const struct pixel_light *light,
                   struct watch *watch, GError **error)
{
    double seconds = step_number(job->step, "for");
    watch->on = of_scan ? 0.5 : 0.4 * light->stretch.height;
    if (job->source == SOURCE_MODEL)
        return pixel_light_stream_model(job, light->pixel, of_scan ? light->scan_line : -1, seconds,
                                        follow, watch, error);
    detector_choose(job->rig, (struct cell){light->pixel, false});
    return detector_stream(job->rig, seconds, light->saturated, follow, watch, error);
}

bool pixel_light_watch(struct job *job, bool of_scan, light_sink *sink, void *owner,
                       struct pixel_light *light, GError **error)
{
    const struct argument *at = step_argument(job->step, "at");
    bool linked = false;
    *light = (struct pixel_light){.scan_line = -1};
    if ((!at->given && !job_light_all(job, &linked, error)))
        return false;
    light->linked = linked;
    /* The pixel is watched from now on, so it must be one that is lit now. */
    if (job->source == SOURCE_MODEL && !model_view_sync(job, &job->step_start_s, error))
        return false;
    if (!pixel_light_capture_as_shown(job, at->given ? &at->pixel : NULL, VIEW_CAPTURE_S, light,
                                      error))
        return false;
    of_scan = of_scan && light->scan_line >= 0;
    struct watch watch = {sink, owner, .floor = light->floor};
    if (!light->why && !stream(job, of_scan, light, &watch, error))
        return false;
    double period_s = light->stretch.period_s;
    bool paused = false;
    if (!light->why && !linked && !of_scan && light->stretch.kind == STRETCH_PULSED &&
        watch.longest_s > LONGEST_FRAMES * period_s) {
        if (!scan_pauses(job, watch.longest_s - period_s, step_number(job->step, "for"), &paused,
                         error))
            return false;
        light->why = paused                                             ? NULL
                     : job->rig->head && job->source == SOURCE_DETECTOR ? went_dark_or_paused
                                                                        : went_dark;
    }
    return !linked || job_show_pattern(job, job->pattern, error);
}
