/*
 * Whether faint pixels are ghosts or dimmed on purpose, from their light alone.
 *
 * A ghost is a faint copy of another row (or column), so faint pixels of any other shape are meant.
 * A copy may still be meant, and its timing tells: a ghost's column stays on for a whole number of
 * slots, only out of step with the rows, and a dimmed pixel's stays on for that and its own flash.
 */
#include "observe/picture_reader.h"
#include "waveform/pulses.h"

/* Fainter light is no grey level that anyone would ask for. */
#define LEAST_MEANT_SHARE 0.01

/* The ripple of data through a register with no latch stays below this, and has any shape. */
#define RIPPLE_MOST_SHARE 0.15

/* Of a lit pixel's pulse: how far a ghost may be from it. And what the filter and jitter may add.
 */
#define GAP_MOST_SHARE 0.3
#define TIMING_SLACK_S 12e-6

/* A pixel's only pulse holds at least this share of its light. */
#define SOLE_PULSE_SHARE 0.85

/* The verdict needs this many times the votes of the other. */
#define MAJORITY 4

enum {
    MOST_TIMED = 12,  /* faint pixels */
    CELLS_A_MARK = 3, /* the scan's phase is read again after so many */
};

enum verdict {
    VERDICT_UNKNOWN,
    VERDICT_GHOST,
    VERDICT_MEANT,
};

struct timing {
    struct reader *reader;
    bool *faint;
    bool by_rows; /* ghosts are copies of rows; else of columns */
    bool has_planes;
    struct pulse *pulses; /* by pixel: its longest, from the frame's start; no length if untimed */
};

static int lines_of(const struct timing *timing, bool scan)
{
    const struct board *board = timing->reader->rig->board;
    return timing->by_rows == scan ? board->rows : board->columns;
}

static size_t pixel_of(const struct timing *timing, int scan_line, int data_line)
{
    return pixel_index(timing->reader->rig->board, timing->by_rows
                                                       ? (struct pixel){scan_line, data_line}
                                                       : (struct pixel){data_line, scan_line});
}

static bool is_bright(const struct timing *timing, int scan_line, int data_line)
{
    return timing->reader->shades[pixel_of(timing, scan_line, data_line)] == SHADE_BRIGHT;
}

static bool copies(const struct timing *timing, int line, int source)
{
    for (int data = 0; data < lines_of(timing, false); data++)
        if (timing->faint[pixel_of(timing, line, data)] && !is_bright(timing, source, data))
            return false;
    return true;
}

static bool could_be_ghosts(const struct timing *timing)
{
    for (int line = 0; line < lines_of(timing, true); line++) {
        bool copied = false;
        for (int source = 0; source < lines_of(timing, true) && !copied; source++)
            copied = copies(timing, line, source);
        if (!copied)
            return false;
    }
    return true;
}

/* Into [-period / 2, period / 2). */
static double wrap_s(const struct timing *timing, double time_s)
{
    return remainder(time_s, timing->reader->period_s);
}

static struct pulse longest_pulse(const struct reader *reader,
                                  const struct hop_samples *hop_samples, size_t cell)
{
    struct waveform waveform = hop_samples_of(hop_samples, cell);
    double floor_v = cell_floor_v(reader->rig, &waveform);
    g_autoptr(GArray) pulses =
        pulses_find(&waveform, (waveform_range(&waveform).high + floor_v) / 2);
    struct pulse longest = {0, 0, 0};
    for (guint i = 0; i < pulses->len; i++) {
        const struct pulse *pulse = &g_array_index(pulses, struct pulse, i);
        if (pulse->start_s > 0 && pulse->end_s < waveform_duration_s(&waveform) &&
            pulse_length_s(pulse) > 1.2 * pulse_length_s(&longest))
            longest = *pulse;
    }
    longest.start_s += (double)cell * hop_samples->group_s;
    longest.end_s += (double)cell * hop_samples->group_s;
    return longest;
}

/* With bit planes a pixel has several pulses in a frame, and there are no slots to count. */
static bool is_one_of_several(const struct reader *reader, size_t pixel, const struct pulse *pulse)
{
    const struct cell_light *look = &reader->careful[pixel];
    return reader->shades[pixel] == SHADE_BRIGHT &&
           pulse_length_s(pulse) * look->peak_v <
               SOLE_PULSE_SHARE * reader->period_s * look->level_v;
}

/* Each pulse is timed from the last one of a pixel that marks the frame. */
static bool time_pixels(struct timing *timing, const GArray *pixels, struct cell mark,
                        GError **error)
{
    struct reader *reader = timing->reader;
    g_autoptr(GArray) cells = g_array_new(FALSE, FALSE, sizeof(struct cell));
    for (guint i = 0; i <= pixels->len; i++) {
        if (i % CELLS_A_MARK == 0 || i == pixels->len)
            g_array_append_val(cells, mark);
        if (i < pixels->len)
            g_array_append_val(cells, reader->cells[g_array_index(pixels, size_t, i)]);
    }
    g_auto(HopSamples) hop_samples = {0};
    struct hop_plan plan = {(const struct cell *)(void *)cells->data, cells->len, 1,
                            1.05 * reader->period_s + 1.5 * reader->pulse_s};
    if (!hop_samples_take(reader->rig, &plan, &hop_samples, error))
        return false;
    for (size_t from = 0, done = 0; from + 1 < cells->len; from += CELLS_A_MARK + 1) {
        size_t to = MIN(from + CELLS_A_MARK + 1, cells->len - 1);
        double mark_s = longest_pulse(reader, &hop_samples, from).start_s;
        double span_s = longest_pulse(reader, &hop_samples, to).start_s - mark_s;
        double drift_s = wrap_s(timing, span_s);
        for (size_t cell = from + 1; cell < to; cell++, done++) {
            struct pulse pulse = longest_pulse(reader, &hop_samples, cell);
            double shift_s = mark_s + drift_s * (pulse.start_s - mark_s) / span_s;
            size_t pixel = g_array_index(pixels, size_t, done);
            timing->has_planes |= is_one_of_several(reader, pixel, &pulse);
            if (fabs(drift_s) < 2 * TIMING_SLACK_S + 0.02 * reader->pulse_s)
                timing->pulses[pixel] =
                    (struct pulse){pulse.start_s - shift_s, pulse.end_s - shift_s, 0};
        }
    }
    return true;
}

/* With `way` -1 time runs backwards, which makes a ghost that leads into one that trails. */
static struct pulse pulse_at(const struct timing *timing, int line, int data, int way)
{
    struct pulse pulse = timing->pulses[pixel_of(timing, line, data)];
    return way > 0 ? pulse : (struct pulse){-pulse.end_s, -pulse.start_s, 0};
}

/* The bright pixel of that data line whose pulse ends just before that time; or -1. */
static int line_before(const struct timing *timing, int data, int way, double time_s)
{
    for (int line = 0; line < lines_of(timing, true); line++) {
        struct pulse pulse = pulse_at(timing, line, data, way);
        double gap_s = wrap_s(timing, time_s - pulse.end_s);
        if (is_bright(timing, line, data) && pulse_length_s(&pulse) > 0 &&
            gap_s > -TIMING_SLACK_S && gap_s < GAP_MOST_SHARE * pulse_length_s(&pulse))
            return line;
    }
    return -1;
}

/* From one slot to the next: by the nearest ends of two bright pulses, or else by the frame. */
static double slot_pitch_s(const struct timing *timing, int data, int way, double rough_s)
{
    double nearest_s = INFINITY;
    for (int one = 0; one < lines_of(timing, true); one++)
        for (int two = 0; two < one && is_bright(timing, one, data); two++) {
            struct pulse a = pulse_at(timing, one, data, way), b = pulse_at(timing, two, data, way);
            if (is_bright(timing, two, data) && pulse_length_s(&a) > 0 && pulse_length_s(&b) > 0)
                nearest_s = fmin(nearest_s, fabs(wrap_s(timing, a.end_s - b.end_s)));
        }
    return nearest_s < 3.5 * rough_s ? nearest_s / fmax(round(nearest_s / rough_s), 1)
                                     : timing->reader->period_s / lines_of(timing, true);
}

static enum verdict judge_way(const struct timing *timing, int line, int data, int way)
{
    struct pulse flash = pulse_at(timing, line, data, way);
    double start_s = flash.start_s;
    int slots = 0;
    for (int before = 0;
         slots < lines_of(timing, true) && (before = line_before(timing, data, way, start_s)) >= 0;
         slots++) {
        struct pulse pulse = pulse_at(timing, before, data, way);
        start_s -= wrap_s(timing, start_s - pulse.end_s) + pulse_length_s(&pulse);
    }
    double flash_s = pulse_length_s(&flash);
    if (slots == 0 || flash_s < 2 * TIMING_SLACK_S)
        return VERDICT_UNKNOWN;
    double on_s = flash.end_s - start_s;
    double beyond_s = on_s - slots * slot_pitch_s(timing, data, way, (on_s - flash_s / 2) / slots);
    return fabs(beyond_s) < 0.4 * flash_s             ? VERDICT_GHOST
           : fabs(beyond_s - flash_s) < 0.4 * flash_s ? VERDICT_MEANT
                                                      : VERDICT_UNKNOWN;
}

/* A ghost is a ghost in one direction of time, and may seem anything in the other. */
static enum verdict judge_pixel(const struct timing *timing, size_t pixel)
{
    struct pixel place = pixel_at(timing->reader->rig->board, pixel);
    int line = timing->by_rows ? place.row : place.column;
    int data = timing->by_rows ? place.column : place.row;
    enum verdict trailing = judge_way(timing, line, data, 1);
    enum verdict leading = judge_way(timing, line, data, -1);
    if (trailing == VERDICT_UNKNOWN || leading == VERDICT_UNKNOWN)
        return trailing == VERDICT_UNKNOWN ? leading : trailing;
    return trailing == leading ? trailing : VERDICT_UNKNOWN;
}

/* The brightest few faint pixels, and then the bright ones of their data lines. */
static GArray *choose_pixels(const struct timing *timing, guint *faint_count)
{
    const struct reader *reader = timing->reader;
    GArray *pixels = g_array_new(FALSE, FALSE, sizeof(size_t));
    g_autofree bool *chosen = g_new0(bool, reader->count + 1);
    for (size_t best = 0; pixels->len < MOST_TIMED && best < reader->count;) {
        best = reader->count;
        for (size_t i = 0; i < reader->count; i++)
            if (timing->faint[i] && !chosen[i] &&
                (best == reader->count ||
                 reader->careful[i].level_v > reader->careful[best].level_v))
                best = i;
        chosen[best] = true;
        if (best < reader->count)
            g_array_append_val(pixels, best);
    }
    *faint_count = pixels->len;
    for (int data = 0; data < lines_of(timing, false); data++) {
        bool needed = false;
        for (int line = 0; line < lines_of(timing, true); line++)
            needed = needed || chosen[pixel_of(timing, line, data)];
        for (int line = 0; needed && line < lines_of(timing, true); line++)
            if (is_bright(timing, line, data))
                g_array_append_vals(pixels, &(size_t){pixel_of(timing, line, data)}, 1);
    }
    return pixels;
}

static bool vote(struct timing *timing, int votes[3], GError **error)
{
    guint faint_count = 0;
    g_autoptr(GArray) pixels = choose_pixels(timing, &faint_count);
    struct cell mark = timing->reader->cells[g_array_index(pixels, size_t, pixels->len - 1)];
    g_autofree struct pulse *pulses = timing->pulses = g_new0(struct pulse, timing->reader->count);
    if (!time_pixels(timing, pixels, mark, error))
        return false;
    for (guint i = 0; i < faint_count && !timing->has_planes; i++)
        votes[judge_pixel(timing, g_array_index(pixels, size_t, i))]++;
    return true;
}

static bool has_unlatched_register(const struct board *board)
{
    for (guint i = 0; i < board->netlist->parts->len; i++) {
        const struct part *part = board->netlist->parts->pdata[i];
        if (part_is(part, "74hc164") ||
            (part_is(part, "74hc595") && part_net(part, "RCLK") == part_net(part, "SRCLK")))
            return true;
    }
    return false;
}

/* `share` is that of the brightest faint pixel. */
static bool judge(struct timing *timing, double share, enum verdict *verdict, GError **error)
{
    int votes[3] = {0, 0, 0};
    bool possible = false;
    for (int axis = 0; axis < 2 && !timing->reader->steady; axis++) {
        timing->by_rows = axis == 0;
        if (!could_be_ghosts(timing))
            continue;
        possible = true;
        if (!vote(timing, votes, error))
            return false;
    }
    bool ripple = share < RIPPLE_MOST_SHARE && has_unlatched_register(timing->reader->rig->board);
    if (!possible)
        *verdict = ripple ? VERDICT_UNKNOWN : VERDICT_MEANT;
    else if (votes[VERDICT_GHOST] > MAJORITY * votes[VERDICT_MEANT])
        *verdict = VERDICT_GHOST;
    else if (votes[VERDICT_MEANT] > MAJORITY * votes[VERDICT_GHOST] && !ripple)
        *verdict = VERDICT_MEANT;
    else
        *verdict = VERDICT_UNKNOWN;
    return true;
}

/* Where their light does not tell, firmware with a link can say whether it means the pixels. */
static bool ask_firmware(const struct reader *reader, const bool *faint, enum verdict *verdict,
                         GError **error)
{
    struct pattern pattern = reader->job->pattern;
    g_autofree uint8_t *planes = g_new0(uint8_t, reader->count);
    if (pattern.kind == PATTERN_OFF && !link_read_frame(reader->rig, planes, error))
        return false;
    bool meant = false, unmeant = false;
    for (size_t i = 0; i < reader->count; i++)
        if (faint[i])
            *(planes[i] || pattern_lights(pattern, reader->cells[i].pixel) ? &meant : &unmeant) =
                true;
    *verdict = meant == unmeant ? VERDICT_UNKNOWN : meant ? VERDICT_MEANT : VERDICT_GHOST;
    return true;
}

bool reader_tell_ghosts(struct reader *reader, bool *ghosts, GError **error)
{
    g_autofree bool *faint = g_new0(bool, reader->count);
    bool seems_lit = false, dark_but_faint = false, unsure = false;
    double share = 0;
    for (size_t i = 0; i < reader->count; i++) {
        double own = reader->careful[i].level_v / reader->typical_v;
        bool dark = reader->shades[i] == SHADE_DARK;
        faint[i] = reader_wants(reader, i) &&
                   ((!dark && reader->shades[i] != SHADE_BRIGHT) ||
                    (dark && reader->request->with_levels && own > LEAST_MEANT_SHARE));
        seems_lit |= faint[i] && !dark;
        unsure |= faint[i] && reader->shades[i] == SHADE_UNSURE;
        dark_but_faint |= faint[i] && dark;
        share = faint[i] ? fmax(share, own) : share;
    }
    enum verdict verdict = VERDICT_GHOST;
    if (share > 0 && !judge(&(struct timing){reader, faint}, share, &verdict, error))
        return false;
    if (verdict == VERDICT_UNKNOWN && reader->linked &&
        !ask_firmware(reader, faint, &verdict, error))
        return false;
    *ghosts = verdict == VERDICT_GHOST;
    if (!*ghosts && dark_but_faint)
        reader->picture->why_no_ghosts =
            "the detector cannot tell whether the faintest pixels are "
            "ghosts or dimmed on purpose; show a picture with no greys";
    if (verdict == VERDICT_UNKNOWN && seems_lit)
        reader_give_up(reader,
                       "the detector cannot tell whether the faint pixels are ghosts or "
                       "dimmed on purpose",
                       "show it at full brightness");
    else if (!*ghosts && unsure)
        reader_give_up(reader, "a pixel is too near to the least light that counts as lit",
                       "make it brighter, or expect \"?\" there");
    return true;
}
