#include "observe/pixel_light.h"

#include <string.h>

#include "observe/detector_reach.h"
#include "observe/head_view.h"
#include "observe/light_search.h"
#include "observe/view.h"
#include "step/model_view.h"
#include "waveform/lit.h"
#include "waveform/phase.h"
#include "waveform/pulses.h"

/* So many periods are enough to stop looking, and so many are the least that can be measured. */
#define AMPLE_PERIODS 10
#define LEAST_PERIODS 4

/* How long the detector hops in one search, tries for any light, and tries for a still stretch. */
#define SEARCH_S 0.6
#define DARK_TIMEOUT_S 1.2
#define TIMEOUT_S 2.5

/* A stretch with less of the light that the search saw in its pixel is that pixel's ghost. */
#define LEAST_FOUND_SHARE 0.3
#define WELL_SEARCHED_PIXELS 128

/* Another pixel must be this much brighter than the one found, to be measured in its place. */
#define BRIGHTER 1.12
#define LONGEST_COMPARISON_S 1.0

/* The model view's waveform. */
#define MODEL_MOST_RATE_HZ 2e6
#define MODEL_MOST_SAMPLES 3e5
#define MODEL_LEAST_JITTER_S 4e-6 /* an interrupt, which one frame has and the next has not */

/* Pulses come in bursts if the light is dark for so many of their periods in each frame. */
#define BURST_GAP_PERIODS 2.5

static const char no_light[] =
    "no pixel ever gives light; the firmware may have crashed or hung, "
    "or it drives other pins or the other polarity than the fixture file "
    "says";
static const char never_still[] =
    "no pixel held still for four frames: the picture moves too fast, or the scan is slow or "
    "irregular; show a still picture, capture for longer, or use --view model on the virtual bench";

static bool is_usable(const struct stretch *stretch)
{
    return stretch->kind == STRETCH_STEADY ||
           (stretch->kind == STRETCH_PULSED &&
            (stretch->whole || stretch->periods >= LEAST_PERIODS));
}

static bool is_better(const struct stretch *stretch, const struct stretch *than)
{
    return is_usable(stretch) &&
           (stretch->kind != than->kind ? stretch->kind > than->kind
                                        : stretch->to - stretch->from > than->to - than->from);
}

static void take_capture(struct pixel_light *light, struct pixel pixel,
                         struct cell_capture *capture)
{
    pixel_light_clear(light);
    light->pixel = pixel;
    light->stretch = capture->stretch;
    light->saturated = capture->saturated;
    light->floor = capture->floor_v;
    light->waveform = waveform_part(&capture->waveform, capture->stretch.from, capture->stretch.to);
    light->storage = g_steal_pointer(&capture->storage);
}

static double mean_of(const struct cell_capture *capture)
{
    return waveform_mean(&capture->waveform, (double)capture->stretch.from,
                         (double)capture->stretch.to);
}

/* Hopping finds a bright pixel. On a picture that holds still, the brightest can be had. */
static bool prefer_brightest(struct job *job, double seconds, struct pixel_light *light,
                             GError **error)
{
    struct rig *rig = job->rig;
    size_t count = board_pixels(rig->board);
    double period_s = light->stretch.kind == STRETCH_PULSED ? light->stretch.period_s : 1e-3;
    double dwell_s = period_s * ceil(0.5e-3 / period_s);
    size_t group = (size_t)ceil((double)count * dwell_s / LONGEST_COMPARISON_S);
    g_autofree struct cell *cells = cells_of_display(rig->board);
    g_autofree struct cell_light *looks = g_new(struct cell_light, count);
    if (!cell_light_read(rig, &(struct hop_plan){cells, count, group, dwell_s}, 0, looks, error))
        return false;
    size_t best = 0;
    for (size_t i = 0; i < count; i++)
        best = looks[i].level_v > looks[best].level_v ? i : best;
    double least_v = BRIGHTER * waveform_mean(&light->waveform, 0, (double)light->waveform.count);
    g_auto(CellCapture) capture = {0};
    if (looks[best].level_v < least_v)
        return true;
    if (!cell_capture_take(rig, cells[best], seconds, &capture, error))
        return false;
    if (capture.stretch.whole && capture.stretch.kind == light->stretch.kind &&
        mean_of(&capture) > least_v)
        take_capture(light, cells[best].pixel, &capture);
    return true;
}

struct hunt {
    const struct pixel *at; /* or NULL */
    bool searches;
    struct found_light found;
    bool seen, flashes;
};

/*
 * Bit planes leave gaps so short that the samples show them in one frame and not in the next, so no
 * train of pulses repeats. A test pattern is known to hold still, and its fundamental will do.
 */
static void take_whole(struct cell_capture *capture)
{
    struct flicker flicker;
    flicker_analyse(&capture->waveform, &flicker);
    double period_s = 1 / flicker.refresh_hz.value;
    double periods = floor(waveform_duration_s(&capture->waveform) / period_s);
    if (!(periods >= AMPLE_PERIODS) || flicker.refresh_hz.why)
        return;
    capture->stretch =
        (struct stretch){.kind = STRETCH_PULSED,
                         .to = capture->waveform.count,
                         .whole = true,
                         .flashes = true,
                         .period_s = period_s,
                         .periods = periods,
                         .pulse_s = flicker.mean.value / capture->stretch.height * period_s,
                         .height = capture->stretch.height};
}

static bool try_once(struct job *job, struct hunt *hunt, double seconds, struct pixel_light *light,
                     GError **error)
{
    if (hunt->searches && !find_lit_pixel(job->rig, SEARCH_S, &hunt->found, error))
        return false;
    g_auto(CellCapture) capture = {0};
    if (hunt->searches && hunt->found.level_v == 0)
        return true;
    if (!cell_capture_take(job->rig, (struct cell){hunt->found.pixel, false}, seconds, &capture,
                           error))
        return false;
    if (light->linked && capture.stretch.flashes && !is_usable(&capture.stretch))
        take_whole(&capture);
    /* The search sees little of each pixel of a large display, and overrates the luckiest. */
    double least_share =
        LEAST_FOUND_SHARE *
        sqrt(fmin(1, WELL_SEARCHED_PIXELS / (double)board_pixels(job->rig->board)));
    hunt->seen |= hunt->searches || capture.stretch.kind != STRETCH_DARK;
    hunt->flashes |= capture.stretch.flashes;
    if (is_better(&capture.stretch, &light->stretch) &&
        mean_of(&capture) > least_share * hunt->found.level_v)
        take_capture(light, hunt->found.pixel, &capture);
    hunt->searches = !hunt->at;
    return true;
}

/* Steady light may be one row that stays on while the scan pauses, so it must outlast any pause. */
static bool is_enough(const struct hunt *hunt, const struct stretch *stretch, double spent_s)
{
    if (stretch->kind == STRETCH_PULSED)
        return stretch->whole || stretch->periods >= AMPLE_PERIODS;
    return stretch->kind == STRETCH_STEADY && !hunt->flashes &&
           spent_s > 1.5 * SCAN_LONGEST_PAUSE_S;
}

static bool from_detector(struct job *job, const struct pixel *at, double seconds,
                          struct pixel_light *light, GError **error)
{
    struct rig *rig = job->rig;
    struct pixel centre = rig->head ? head_usual_pixel(rig) : pixel_centre(rig->board);
    struct hunt hunt = {at, !at && !light->linked, {at ? *at : centre}};
    double start_s = timeline_now_s(rig->timeline), spent_s = 0;
    while (!is_enough(&hunt, &light->stretch, spent_s) &&
           spent_s < (hunt.seen ? TIMEOUT_S : DARK_TIMEOUT_S)) {
        if (!try_once(job, &hunt, seconds, light, error))
            return false;
        spent_s = timeline_now_s(rig->timeline) - start_s;
    }
    if (!hunt.seen)
        return at ? fail(error, ERROR_BOARD, "pixel [%d, %d] gives no light", at->row, at->column)
                  : fail(error, ERROR_BOARD, "%s", no_light);
    if (!light->storage || (light->stretch.kind == STRETCH_STEADY && hunt.flashes)) {
        light->why = never_still;
        return true;
    }
    if (light->saturated)
        result_warn(job->result, "pixel [%d, %d]: %s", light->pixel.row, light->pixel.column,
                    VIEW_SATURATED);
    return at || light->linked || rig->head || !light->stretch.whole ||
           prefer_brightest(job, seconds, light, error);
}

static bool render(struct job *job, double from_s, double seconds, struct pixel_light *light,
                   GError **error)
{
    double rate_hz = CLAMP(MODEL_MOST_SAMPLES / seconds, FRAME_RATE_HZ, MODEL_MOST_RATE_HZ);
    size_t count = (size_t)round(seconds * rate_hz);
    rate_hz = (double)count / seconds;
    if (!model_view_run_until(job, from_s + seconds, error))
        return false;
    pixel_light_clear(light);
    light->storage = g_new(float, count);
    struct rendering what = {light->pixel.row, light->pixel.column, -1, from_s, rate_hz};
    recording_render(job->recording, &what, light->storage, count);
    light->waveform = (struct waveform){light->storage, count, rate_hz};
    return true;
}

/* A picture of few frames is measured on one of them. */
static bool render_one_frame(struct job *job, const struct model_picture *found,
                             struct pixel_light *light, GError **error)
{
    if (!render(job, found->still_from_s, found->period_s, light, error))
        return false;
    light->stretch = (struct stretch){.kind = STRETCH_PULSED,
                                      .period_s = found->period_s,
                                      .periods = 1,
                                      .height = waveform_range(&light->waveform).high};
    light->jitter_s = hypot(found->scatter_s, MODEL_LEAST_JITTER_S);
    pixel_light_lengthen(light, 2 * AMPLE_PERIODS * found->period_s);
    return true;
}

static bool from_model(struct job *job, const struct pixel *at, double seconds,
                       struct pixel_light *light, GError **error)
{
    const struct board *board = job->rig->board;
    g_auto(ModelPicture) found = {0};
    if (!model_view_find_picture(job, at, &found, error))
        return false;
    if (!found.levels)
        return at ? fail(error, ERROR_BOARD, "pixel [%d, %d] gives no light", at->row, at->column)
                  : fail(error, ERROR_BOARD, "%s", no_light);
    size_t best = 0;
    for (size_t i = 0; i < board_pixels(board); i++)
        best = found.levels[i].meant_a > found.levels[best].meant_a ? i : best;
    best = at ? pixel_index(board, *at) : best;
    light->pixel = pixel_at(board, best);
    light->scan_line = found.scan_lines[best];
    seconds = fmin(fmax(seconds, (LEAST_PERIODS + 2) * found.period_s),
                   recording_room_s(job->recording) / 2);
    if (!render(job, found.still_from_s, seconds, light, error))
        return false;
    light->stretch = stretch_find(&light->waveform, LIT_LEAST_PEAK_A);
    const struct stretch *stretch = &light->stretch;
    bool pulses = found.period_s > 0 && found.levels[best].duty < 0.999;
    if (is_usable(stretch))
        light->waveform = waveform_part(&light->waveform, stretch->from, stretch->to);
    bool fits = is_usable(stretch) && (stretch->kind == STRETCH_PULSED) == pulses &&
                waveform_mean(&light->waveform, 0, (double)light->waveform.count) >
                    LEAST_FOUND_SHARE * found.levels[best].meant_a;
    if (!fits && pulses)
        return render_one_frame(job, &found, light, error);
    light->why = fits ? NULL : "no pixel stays lit for long enough to be measured";
    return true;
}

bool pixel_light_capture_as_shown(struct job *job, const struct pixel *at, double seconds,
                                  struct pixel_light *light, GError **error)
{
    return job->source == SOURCE_MODEL ? from_model(job, at, seconds, light, error)
                                       : from_detector(job, at, seconds, light, error);
}

bool pixel_light_capture(struct job *job, const struct pixel *at, double seconds,
                         struct pixel_light *light, GError **error)
{
    *light = (struct pixel_light){.scan_line = -1};
    return (at || job_light_all(job, &light->linked, error)) &&
           pixel_light_capture_as_shown(job, at, seconds, light, error) &&
           (!light->linked || job_show_pattern(job, job->pattern, error));
}

static void note_stretch(struct job *job, const struct pixel_light *light)
{
    if (!light->why && !light->stretch.whole)
        result_note(job->result,
                    "The picture moves, or the scan pauses. Pixel [%d, %d] was measured over %s.",
                    light->pixel.row, light->pixel.column,
                    light->jitter_s > 0
                        ? "one frame"
                        : quantity_format(waveform_duration_s(&light->waveform), UNIT_SECOND).text);
}

/*
 * Software PWM may scan many times over in one interrupt, and be dark until the next. The
 * spectrum's strong lines are then those of the passes, but the light repeats only with the
 * interrupt.
 */
static void allow_for_bursts(const struct pixel_light *light, struct estimate *refresh_hz)
{
    const struct stretch *stretch = &light->stretch;
    if (stretch->kind != STRETCH_PULSED ||
        !(stretch->period_s * refresh_hz->value > BURST_GAP_PERIODS))
        return;
    g_autoptr(GArray) pulses = pulses_find(&light->waveform, 0.4 * stretch->height);
    struct train train = train_of(pulses);
    double gaps = 0;
    for (size_t i = 1; i < train.count; i++)
        gaps += (train.pulses[i].start_s - train.pulses[i - 1].end_s) * refresh_hz->value >
                BURST_GAP_PERIODS;
    if (gaps >= fmax(stretch->periods - 1, 2))
        *refresh_hz = phase_track(&light->waveform, 1 / stretch->period_s, 1);
}

bool pixel_light_for_step(struct job *job, struct pixel_light *light, struct flicker *flicker,
                          GError **error)
{
    const struct argument *at = step_argument(job->step, "at");
    if (!pixel_light_capture(job, at->given ? &at->pixel : NULL, step_number(job->step, "for"),
                             light, error))
        return false;
    note_stretch(job, light);
    struct estimate none = estimate_none(light->why);
    if (flicker && light->why)
        *flicker = (struct flicker){false, none, none, none, none};
    if (flicker && !light->why) {
        flicker_analyse(&light->waveform, flicker);
        allow_for_bursts(light, &flicker->refresh_hz);
    }
    return true;
}

void pixel_light_lengthen(struct pixel_light *light, double seconds)
{
    struct waveform *waveform = &light->waveform;
    size_t count = (size_t)ceil(seconds * waveform->rate_hz);
    if (count <= waveform->count)
        return;
    size_t cycle = waveform->count;
    if (light->stretch.whole && light->stretch.kind == STRETCH_PULSED)
        cycle =
            (size_t)fmin(light->stretch.periods * light->stretch.period_s * waveform->rate_hz + 0.5,
                         (double)cycle);
    float *samples = g_new(float, count);
    for (size_t done = 0; done < count; done += cycle)
        memcpy(samples + done, waveform->samples, MIN(cycle, count - done) * sizeof *samples);
    pixel_light_clear(light);
    *waveform = (struct waveform){light->storage = samples, count, waveform->rate_hz};
}
