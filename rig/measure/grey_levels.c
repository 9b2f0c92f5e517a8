/* Setting grey levels over the link, and checking one pixel's light at each against their curve. */
#include "core/grey_format.h"
#include "flicker/flicker.h"
#include "observe/cell_light.h"
#include "observe/detector_filter.h"
#include "observe/view.h"
#include "statistics/noise_bias.h"
#include "waveform/pulses.h"

enum {
    MOST_LEVELS_A_MESSAGE = LINK_MAX_PAYLOAD - 2,
};

/* The dimmest levels take this long, and the brighter ones less. */
#define LONGEST_CAPTURE_S 0.2
#define LEAST_PERIODS 4

static bool set_run(struct rig *rig, struct pixel first, int count, int level, GError **error)
{
    struct link_payload payload = {(uint8_t)(2 + count),
                                   {(uint8_t)first.row, (uint8_t)first.column}};
    for (int i = 0; i < count; i++)
        payload.bytes[2 + i] = (uint8_t)level;
    if (link_call(rig, LINK_SET_LEVELS, &payload, 0, error))
        return true;
    g_prefix_error(error, "setting grey levels: ");
    return false;
}

static bool run_level(struct job *job, const struct step *step, GError **error)
{
    const struct argument *at = step_argument(step, "at");
    const struct pixel *pixels = ARGUMENT_ITEMS(at, struct pixel);
    job->lit_pixel.known = false; /* a display with grey in it is scanned at another rate */
    for (guint first = 0, end = 0; first < at->list->len; first = end) {
        for (end = first + 1; end < at->list->len && end - first < MOST_LEVELS_A_MESSAGE; end++)
            if (pixels[end].row != pixels[first].row ||
                pixels[end].column != pixels[end - 1].column + 1)
                break;
        if (!set_run(job->rig, pixels[first], (int)(end - first), (int)step_number(step, "to"),
                     error))
            return false;
    }
    return true;
}

const struct step_type step_level = {
    .name = "level",
    .summary = "Sets how brightly some pixels light, over the link, until the next power cycle.",
    .arguments = {COUNT_ARGUMENT("to", 0, GREY_FULL, NULL,
                                 "The grey level. The light is (level / 15)^2 of the full."),
                  ARGUMENT("at", ARGUMENT_PIXELS, "all", "Which pixels.")},
    .run = run_level,
};

struct curve {
    struct pixel pixel;
    struct estimate refresh_hz;
    double peak_v;
    struct estimate light_v[GREY_LEVELS];
};

static bool read_level(struct job *job, struct curve *curve, int level, GError **error)
{
    double period_s = 1 / curve->refresh_hz.value;
    double periods = fmax(LEAST_PERIODS, ceil(LONGEST_CAPTURE_S / MAX(level, 1) / period_s));
    struct waveform waveform;
    g_autofree float *storage = NULL;
    if (!set_run(job->rig, curve->pixel, 1, level, error))
        return false;
    timeline_wait(job->rig->timeline, 2 * period_s);
    /* Ranged for the full level: a short flash is as bright, and would clip before the filter. */
    detector_range(job->rig, curve->peak_v);
    if (!detector_capture(job->rig, (struct cell){curve->pixel, false}, (periods + 1) * period_s,
                          &waveform, &storage, error))
        return false;
    waveform.count = MIN(waveform.count, (size_t)lround(periods * period_s * waveform.rate_hz));
    struct estimate light_v = pulses_mean(&waveform, detector_noise_v(job->rig));
    double sampling_v =
        curve->peak_v * sampling_area_error_s(&waveform, period_s, periods) / period_s;
    light_v.uncertainty = hypot(light_v.uncertainty, sampling_v);
    curve->light_v[level] = light_v;
    return true;
}

/* The pattern holds still, so the whole capture counts, however a frame's pulses run together. */
static bool read_refresh(struct job *job, struct curve *curve, GError **error)
{
    g_auto(CellCapture) capture = {0};
    if (!cell_capture_take(job->rig, (struct cell){curve->pixel, false}, VIEW_CAPTURE_S, &capture,
                           error))
        return false;
    curve->refresh_hz = estimate_none("the pixel gives no light");
    if (capture.stretch.kind == STRETCH_DARK)
        return true;
    struct flicker flicker;
    flicker_analyse(&capture.waveform, &flicker);
    curve->refresh_hz = flicker.refresh_hz;
    curve->refresh_hz.uncertainty =
        hypot(flicker.refresh_hz.uncertainty, flicker.refresh_hz.value * TIMEBASE_UNCERTAINTY);
    curve->peak_v = waveform_range(&capture.waveform).high;
    return true;
}

/* Level 0 is taken off, since a display may glow so that a pen can find it. */
static struct estimate share_of_full(const struct curve *curve, int level)
{
    const struct estimate *light_v = curve->light_v;
    double span_v = light_v[GREY_FULL].value - light_v[0].value;
    return (struct estimate){(light_v[level].value - light_v[0].value) / span_v,
                             hypot(light_v[level].uncertainty, light_v[0].uncertainty) / span_v,
                             NULL};
}

static void plot_curve(struct job *job, const double *shares, const double *wanted)
{
    double levels[GREY_LEVELS];
    double errors_percent[GREY_LEVELS];
    for (int level = 1; level < GREY_LEVELS; level++) {
        levels[level] = level;
        errors_percent[level] = 100 * (shares[level] / wanted[level] - 1);
    }
    struct plot_axis x = {"Level", false};
    struct plot *plot = result_plot_xy(job->result, "grey-levels", "Light at each grey level", x,
                                       (struct plot_axis){"Share of the full light", true});
    plot_add_series(plot, "Measured", PLOT_POINTS, &levels[1], &shares[1], GREY_FULL);
    plot_add_series(plot, "The curve", PLOT_DASHED, &levels[1], &wanted[1], GREY_FULL);
    plot = result_plot_xy(job->result, "grey-errors", "Each level against the curve", x,
                          (struct plot_axis){"Error (% of that level)", false});
    plot_add_series(plot, "Measured", PLOT_LINES_AND_POINTS, &levels[1], &errors_percent[1],
                    GREY_FULL);
}

static void judge_curve(struct job *job, const struct curve *curve)
{
    double shares[GREY_LEVELS] = {0};
    double wanted[GREY_LEVELS] = {0};
    struct estimate errors[GREY_FULL];
    int reversals = 0;
    for (int level = 1; level < GREY_LEVELS; level++) {
        struct estimate share = share_of_full(curve, level);
        shares[level] = share.value;
        wanted[level] = (double)GREY_UNITS(level) / GREY_UNITS(GREY_FULL);
        reversals += shares[level] - shares[level - 1] <= 2 * share.uncertainty;
        double percent = 100 * fabs(share.value / wanted[level] - 1);
        errors[level - 1] =
            (struct estimate){percent, 100 * share.uncertainty / wanted[level], NULL};
    }
    job_measure(job, "grey_error_percent", estimate_largest(errors, GREY_FULL));
    job_measure(job, "grey_reversals", estimate_exact(reversals));
    plot_curve(job, shares, wanted);
}

static void give_up(struct job *job, const char *why)
{
    job_measure(job, "grey_error_percent", estimate_none(why));
    job_measure(job, "grey_reversals", estimate_none(why));
}

static bool read_curve(struct job *job, struct curve *curve, GError **error)
{
    if (!read_refresh(job, curve, error))
        return false;
    job_measure(job, "grey_refresh_hz", curve->refresh_hz);
    if (isnan(curve->refresh_hz.value)) {
        give_up(job, "the pixel's light has no period to average over");
        return true;
    }
    for (int level = 0; level < GREY_LEVELS; level++)
        if (!read_level(job, curve, level, error))
            return false;
    if (curve->light_v[GREY_FULL].value > 2 * curve->light_v[0].value)
        judge_curve(job, curve);
    else
        give_up(job, "the pixel is much the same at level 0 and at level 15");
    return true;
}

static bool run_measure(struct job *job, const struct step *step, GError **error)
{
    const struct board *board = job->rig->board;
    struct curve curve = {.pixel = step_argument(step, "at")->pixel};
    /* Another pixel stays dim, so that the firmware keeps to its grey scan at the full level. */
    struct pixel other = pixel_at(board, pixel_index(board, curve.pixel) == 0);
    job->lit_pixel.known = false;
    return job_show_pattern(job, (struct pattern){PATTERN_PIXEL, LINK_PLANE_GREEN, curve.pixel},
                            error) &&
           set_run(job->rig, other, 1, 0, error) &&
           set_run(job->rig, curve.pixel, 1, GREY_FULL, error) && read_curve(job, &curve, error) &&
           set_run(job->rig, other, 1, GREY_FULL, error) &&
           job_show_pattern(job, job->pattern, error);
}

const struct step_type step_measure_grey_levels = {
    .name = "measure grey levels",
    .needs = INSTRUMENT_DETECTOR,
    .summary = "Takes one pixel through the 16 grey levels, and leaves it and the first one full.",
    .arguments = {ARGUMENT("at", ARGUMENT_PIXEL, "centre", "Which.")},
    .measurements =
        {{"grey_error_percent", "%",
          "How far the worst level's light is from (level / 15)^2, as a share of that."},
         {"grey_reversals", "", "Levels that are not clearly brighter than the one below.", true},
         {"grey_refresh_hz", "Hz", "The refresh rate with grey in the picture."}},
    .run = run_measure,
};
