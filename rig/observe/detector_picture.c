#include "observe/detector_picture.h"

#include <string.h>

#include "model/scan.h"
#include "observe/head_view.h"
#include "observe/light_search.h"
#include "observe/picture_reader.h"
#include "observe/view.h"

/* The first look: so many rounds over all pixels, which is four frames of an 8x8 at 120 Hz. */
enum {
    OPENING_ROUNDS = 32
};
#define OPENING_LEAST_S 0.02

/* A scan too slow for that gets another, of two of the slowest frames. */
#define SLOW_OPENING_S (2 * SLOWEST_FRAME_S)

/* Three pulses at 100 Hz, and then at 20 Hz. */
#define PERIOD_QUICK_S 0.031
#define PERIOD_SLOW_S 0.17

/* So many periods always show as regular. */
#define QUICK_PERIODS 6

/* How often a look comes back to a cell, as a share of a lit pixel's pulse. */
#define SNAPSHOT_REVISIT 0.55
#define CAREFUL_REVISIT 0.05
enum {
    SMALLEST_GROUP = 3
};

/* With the model view to turn to, a longer read is not begun. */
#define AUTO_LONGEST_S 5.0

#define LEAST_DWELL_S 0.5e-3

/* A few pixels that should be lit could all escape by chance, so they get half as many looks again.
 */
static GArray *choose_opened(const struct reader *reader)
{
    const char *expected = reader->request->expected;
    GArray *cells = g_array_new(FALSE, FALSE, sizeof(struct cell));
    g_array_append_vals(cells, reader->cells, (guint)reader->count);
    for (size_t i = 0; expected && i < reader->count; i++)
        if (!strchr(".?", expected[i]))
            g_array_append_val(cells, reader->cells[i]);
    size_t lit = cells->len - reader->count;
    size_t extra = lit > 0 ? reader->count / 2 / lit * lit : 0;
    g_array_set_size(cells, (guint)(reader->count + extra));
    for (size_t i = reader->count + lit; i < cells->len; i++)
        g_array_index(cells, struct cell, i) = g_array_index(cells, struct cell, i - lit);
    return cells;
}

static bool take_opening(struct reader *reader, double least_s, bool *lit, GError **error)
{
    const GArray *cells = reader->opened;
    double seconds = fmax(OPENING_ROUNDS * (double)MAX(reader->count, 2) * HOP_SAMPLE_S, least_s);
    struct hop_plan plan = {(const struct cell *)(void *)cells->data, cells->len,
                            MAX(cells->len, 2), seconds, true};
    if (!hop_samples_take(reader->rig, &plan, &reader->opening, error))
        return false;
    double brightest_v = 0;
    for (size_t i = 0; i < plan.count; i++) {
        struct waveform waveform = hop_samples_of(&reader->opening, i);
        struct cell_light look =
            cell_light_of(reader->rig, &waveform, cell_least_flash_v(reader->rig));
        if (look.flashes > 0 && look.level_v > brightest_v) {
            brightest_v = look.level_v;
            reader->brightest = plan.cells[i].pixel;
        }
    }
    *lit = brightest_v > 0;
    return true;
}

/* The rig's own light is a floor in its cells, and an LED that never pulses would pass for that. */
static bool check_under_own_light(struct reader *reader, GError **error)
{
    struct timeline *timeline = reader->rig->timeline;
    unsigned lights = 0;
    for (unsigned bit = 1; bit <= CONTROL_LIGHTS; bit <<= 1)
        lights |= timeline_is_on(timeline, bit & CONTROL_LIGHTS) ? bit : 0;
    if (!lights)
        return true;
    timeline_switch(timeline, lights, false);
    timeline_wait_frames(timeline, DETECTOR_SETTLE_FRAMES);
    struct hop_plan plan = {reader->cells, reader->count, MAX(reader->count, 2), 0};
    bool looked = cell_light_read(reader->rig, &plan, 0, reader->after, error);
    timeline_switch(timeline, lights, true);
    timeline_wait_frames(timeline, 1);
    for (size_t i = 0; looked && i < reader->count && !reader->picture->why; i++)
        if (reader->after[i].flashes > 0)
            reader->picture->why =
                g_strdup("an LED that stays on cannot be told from the rig's own "
                         "light; switch that off first, with \"dark\"");
    return looked;
}

/* The first opening is nearer to the step's start, so it stays if it held a whole frame. */
static bool look_slowly(struct reader *reader, struct cell cell, struct cell_capture *capture,
                        GError **error)
{
    struct hop_samples first = reader->opening;
    reader->opening = (struct hop_samples){0};
    bool looked = take_opening(reader, SLOW_OPENING_S, &(bool){false}, error) &&
                  cell_capture_take(reader->rig, cell, PERIOD_SLOW_S, capture, error);
    if (looked && first.group_s > WHOLE_OPENING_FRAMES * capture->stretch.period_s) {
        hop_samples_clear(&reader->opening);
        reader->opening = first;
    } else {
        hop_samples_clear(&first);
    }
    return looked;
}

/* Leaves the period NAN for a display that is dark. */
static bool find_rhythm(struct reader *reader, bool lit, GError **error)
{
    struct rig *rig = reader->rig;
    struct found_light found = {reader->brightest};
    if (!lit && !find_lit_pixel(rig, SCAN_LONGEST_PAUSE_S + SLOWEST_FRAME_S, &found, error))
        return false;
    if (!lit && found.level_v == 0)
        return check_under_own_light(reader, error);
    reader->dark_s = lit ? 0 : reader->opening.group_s + found.dark_s;

    g_auto(CellCapture) capture = {0};
    const struct stretch *stretch = &capture.stretch;
    struct cell cell = {found.pixel, false};
    if (!cell_capture_take(rig, cell, PERIOD_QUICK_S, &capture, error))
        return false;
    struct stretch quick = *stretch;
    bool slow = quick.kind != STRETCH_PULSED || !quick.whole;
    if (slow && !look_slowly(reader, cell, &capture, error))
        return false;
    reader->steady = quick.kind == STRETCH_STEADY && quick.whole &&
                     stretch->kind == STRETCH_STEADY && stretch->whole;
    /* A quick scan that the quick capture did not show has paused or changed since the opening. */
    bool regular = stretch->kind == STRETCH_PULSED && stretch->whole && stretch->periods >= 2 &&
                   (!slow || QUICK_PERIODS * stretch->period_s > PERIOD_QUICK_S);
    if (!reader->steady && !regular) {
        reader_give_up(reader, READER_NOT_STEADY, READER_HOLD_STILL);
        return true;
    }
    reader->period_s = reader->steady ? VIEW_STEADY_PERIOD_S : stretch->period_s;
    reader->pulse_s = reader->steady ? VIEW_STEADY_PERIOD_S : stretch->pulse_s;
    reader->height_v = stretch->height;
    reader->brightest = found.pixel;
    reader->brightest_v = waveform_mean(&capture.waveform, 0, (double)capture.waveform.count);
    detector_range(rig, stretch->height);
    return true;
}

static bool learn_over_link(struct reader *reader, GError **error)
{
    const struct lit_pixel *lit_pixel = &reader->job->lit_pixel;
    if (!lit_pixel_learn(reader->job, error))
        return false;
    reader->period_s = lit_pixel->period_s;
    reader->pulse_s = lit_pixel->period_s * lit_pixel->mean_v / lit_pixel->peak_v;
    reader->height_v = lit_pixel->peak_v;
    return true;
}

static struct hop_plan plan_for(const struct reader *reader, double revisit)
{
    size_t most = (size_t)(revisit * reader->pulse_s / HOP_SAMPLE_S);
    size_t groups = most < SMALLEST_GROUP ? reader->count : (reader->count + most - 1) / most;
    return (struct hop_plan){reader->cells, reader->count, (reader->count + groups - 1) / groups,
                             reader_periods_s(reader, LEAST_DWELL_S)};
}

static double duration_s(const struct hop_plan *plan)
{
    return ceil((double)plan->count / (double)plan->group) * plan->group_s;
}

static bool take_looks(struct reader *reader, GError **error)
{
    struct rig *rig = reader->rig;
    struct hop_plan snapshot = plan_for(reader, SNAPSHOT_REVISIT);
    struct hop_plan careful = plan_for(reader, CAREFUL_REVISIT);
    if (reader->job->choice == VIEW_AUTO &&
        duration_s(&careful) + 2 * duration_s(&snapshot) > AUTO_LONGEST_S) {
        reader->picture->why = g_strdup("the detector would take over 5 s to read this display");
        return true;
    }
    reader->sampled_whole = careful.group == 1;
    /* Where a snapshot is no quicker than the careful look, that stands in for the first. */
    bool quick = 2 * snapshot.group > 3 * careful.group;
    if ((quick &&
         !cell_light_read(rig, &snapshot, reader_flash_v(reader), reader->before, error)) ||
        !cell_light_read(rig, &careful, reader_flash_v(reader), reader->careful, error))
        return false;
    if (!quick)
        memcpy(reader->before, reader->careful, reader->count * sizeof(struct cell_light));
    /* What seems a steady picture may be one row, left on while the scan pauses. */
    if (reader->steady)
        snapshot = (struct hop_plan){reader->cells, reader->count, MAX(reader->count, 2),
                                     SCAN_LONGEST_PAUSE_S + SLOWEST_FRAME_S, true};
    return cell_light_read(rig, &snapshot, reader_flash_v(reader), reader->after, error);
}

static bool read_picture(struct reader *reader, GError **error)
{
    bool lit = false;
    if (!take_opening(reader, OPENING_LEAST_S, &lit, error) ||
        !link_try(reader->rig, &reader->linked, error) ||
        !(reader->linked ? learn_over_link(reader, error) : find_rhythm(reader, lit, error)))
        return false;
    if (reader->picture->why || isnan(reader->period_s))
        return true;
    return take_looks(reader, error) && (reader->picture->why || reader_judge(reader, error));
}

static bool needs_colours(const struct board *board, const struct picture_request *request)
{
    return board->rgb &&
           (!request->expected || strspn(request->expected, ".#?") < board_pixels(board));
}

bool detector_picture_read(struct job *job, const struct picture_request *request,
                           struct still_picture *picture, GError **error)
{
    size_t count = board_pixels(job->rig->board);
    still_picture_init(picture, job->rig->board);
    if (needs_colours(job->rig->board, request)) {
        picture->why = g_strdup_printf(
            "the detector cannot tell green from blue; %suse --view model on the virtual bench",
            request->expected ? "expect only \"#\", or " : "");
        return true;
    }
    if (job->rig->head)
        return head_picture_read(job, request, picture, error);
    g_autofree struct cell *cells = cells_of_display(job->rig->board);
    g_autofree struct cell_light *looks = g_new0(struct cell_light, 4 * count);
    struct reader reader = {job,
                            job->rig,
                            request,
                            picture,
                            count,
                            cells,
                            .period_s = NAN,
                            .first = looks,
                            .before = looks + count,
                            .careful = looks + 2 * count,
                            .after = looks + 3 * count};
    g_autoptr(GArray) opened = reader.opened = choose_opened(&reader);
    bool read = read_picture(&reader, error);
    hop_samples_clear(&reader.opening);
    return read;
}
