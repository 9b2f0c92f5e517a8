/*
 * Reading a whole picture with the probe. That takes a minute or more, so the picture must be shown
 * to have held still. With the link, the firmware's frame must be the same before and after, and a
 * pixel that differs from it is watched for longer. With none, every pixel is read twice.
 */
#include <string.h>

#include "observe/detector_reach.h"
#include "observe/head_view.h"
#include "observe/view.h"
#include "waveform/lit.h"
#include "wiring/probe.h"

/* From this share of a lit pixel, a pixel is lit whatever made it so. */
#define BRIGHT_SHARE 0.45

/* How near to the least light that counts as lit a level is too near to judge. */
#define SHARE_MARGIN 0.15

/* Two readings of a pixel that holds still agree to this share, and to so much of a lit one. */
#define AGREEING_SHARE 0.25
#define AGREEING_FLOOR 0.02

/* Fainter light is no grey level that anyone would ask for. */
#define LEAST_MEANT_SHARE 0.01

/* With no link to light each colour: a pixel has red in it from this share through the filter. */
#define RED_FILTERED_SHARE 0.3

/* A pixel that differs from the frame may be a cursor, which blinks at 1 Hz or faster. */
#define WATCH_S 1.0
enum {
    MOST_WATCHED = 8
};

/* One pixel's light, each colour as a share of a lit one's. With no link that is still in volts. */
struct colour_levels {
    double green, red; /* a display of one colour has only the first */
    double noise;
};

struct tour {
    struct job *job;
    struct rig *rig;
    const struct picture_request *request;
    struct still_picture *picture;
    bool linked;
    bool knows_colours;
    double plain_v[2], filtered_v[2]; /* of a green die and a red one */
    double period_s, height_v;
    struct colour_levels *seen;
    uint8_t *frame; /* the planes that the firmware says it shows */
};

static void give_up(struct tour *tour, const char *cause)
{
    if (!tour->picture->why)
        tour->picture->why = g_strconcat(cause,
                                         "; hold the picture still, or use --view model on "
                                         "the virtual bench",
                                         NULL);
}

static void give_up_on(struct tour *tour, size_t index, const char *what)
{
    struct pixel pixel = pixel_at(tour->rig->board, index);
    g_autofree char *cause = g_strdup_printf("pixel [%d, %d] %s", pixel.row, pixel.column, what);
    give_up(tour, cause);
}

static char expected_at(const struct tour *tour, size_t index)
{
    return (char)(tour->request->expected ? tour->request->expected[index] : '#');
}

static double level_of(struct colour_levels colour_levels)
{
    return colour_levels.green + colour_levels.red;
}

static bool read_both(struct tour *tour, struct pixel pixel, double *plain_v, double *filtered_v,
                      double *noise_v, GError **error)
{
    struct reading plain, filtered = {0};
    if (!head_detector_read(tour->rig, (struct cell){pixel, false}, tour->period_s, &plain, error))
        return false;
    bool lit = plain.mean_v > (tour->linked ? LIT_LEAST_SHARE / 2 * tour->plain_v[0] : 0);
    if (tour->rig->board->bicolour && lit &&
        !head_detector_read(tour->rig, (struct cell){pixel, true}, tour->period_s, &filtered,
                            error))
        return false;
    tour->height_v = fmax(tour->height_v, plain.peak_v);
    if (plain.clipped)
        tour->picture->why_no_levels = VIEW_SATURATED;
    *plain_v = plain.mean_v;
    *filtered_v = filtered.mean_v;
    *noise_v = plain.noise_v;
    return true;
}

static bool look(struct tour *tour, size_t index, struct colour_levels *colour_levels,
                 GError **error)
{
    double plain_v = 0, filtered_v = 0, noise_v = 0;
    if (!read_both(tour, pixel_at(tour->rig->board, index), &plain_v, &filtered_v, &noise_v, error))
        return false;
    const double *plain = tour->plain_v, *filtered = tour->filtered_v;
    *colour_levels = (struct colour_levels){plain_v / plain[0], 0, noise_v / plain[0]};
    if (tour->knows_colours && filtered_v != 0) {
        double determinant = plain[0] * filtered[1] - plain[1] * filtered[0];
        colour_levels->green = (plain_v * filtered[1] - plain[1] * filtered_v) / determinant;
        colour_levels->red = (plain[0] * filtered_v - plain_v * filtered[0]) / determinant;
    } else if (filtered_v > RED_FILTERED_SHARE * fabs(plain_v)) {
        colour_levels->red = colour_levels->green / head_detector_red_factor(tour->rig);
        colour_levels->green = 0;
    }
    return true;
}

/* The filter and the two photodiodes are known only to 15%, which could hide a green die. */
static bool learn_colours(struct tour *tour, GError **error)
{
    struct job *job = tour->job;
    struct pixel pixel = head_usual_pixel(tour->rig);
    detector_range(tour->rig, job->lit_pixel.peak_v * (1 + head_detector_red_factor(tour->rig)));
    double plain_v[2];
    for (int red = 0; red < 2; red++)
        if (!job_show_pattern(job, (struct pattern){PATTERN_ALL, 1U << red}, error) ||
            !read_both(tour, pixel, &plain_v[red], &tour->filtered_v[red], &(double){0}, error))
            return false;
    tour->plain_v[1] = plain_v[1];
    tour->knows_colours = tour->filtered_v[1] > RED_FILTERED_SHARE * plain_v[1] &&
                          plain_v[1] > BRIGHT_SHARE * plain_v[0];
    return job_show_pattern(job, job->pattern, error);
}

static bool read_frame(struct tour *tour, uint8_t *planes, GError **error)
{
    struct pattern pattern = tour->job->pattern;
    if (pattern.kind == PATTERN_OFF)
        return link_read_frame(tour->rig, planes, error);
    for (size_t i = 0; i < board_pixels(tour->rig->board); i++)
        planes[i] =
            pattern_lights(pattern, pixel_at(tour->rig->board, i)) ? (uint8_t)pattern.planes : 0;
    return true;
}

/* The pixels that are wanted, in a short order. With no link the lit ones come first. */
static GArray *plan_route(const struct tour *tour)
{
    const struct board *board = tour->rig->board;
    GArray *route = g_array_new(FALSE, FALSE, sizeof(size_t));
    g_autofree struct cell *cells = g_new(struct cell, board_pixels(board));
    for (int part = 0; part < 2; part++) {
        size_t count = 0;
        for (size_t i = 0; i < board_pixels(board); i++)
            if (expected_at(tour, i) != '?' &&
                (!tour->linked && expected_at(tour, i) == '.') == part)
                cells[count++] = (struct cell){pixel_at(board, i), false};
        g_autofree size_t *order = head_order(tour->rig->head, cells, count);
        for (size_t i = 0; i < count; i++)
            g_array_append_vals(route, &(size_t){pixel_index(board, cells[order[i]].pixel)}, 1);
    }
    return route;
}

static bool agree(struct colour_levels one, struct colour_levels two, double typical)
{
    double allowed = AGREEING_SHARE * fmax(level_of(one), level_of(two)) +
                     AGREEING_FLOOR * typical + 6 * one.noise;
    return fabs(one.green - two.green) <= allowed && fabs(one.red - two.red) <= allowed;
}

static bool look_again(struct tour *tour, size_t index, double seconds, double typical,
                       GError **error)
{
    struct timeline *timeline = tour->rig->timeline;
    struct colour_levels first = tour->seen[index];
    if (!head_move(tour->rig, pixel_at(tour->rig->board, index), error))
        return false;
    double end_s = timeline_now_s(timeline) + seconds;
    do {
        if (!look(tour, index, &tour->seen[index], error))
            return false;
        if (!agree(first, tour->seen[index], typical))
            give_up_on(tour, index, "changed while the head read the display");
    } while (timeline_now_s(timeline) < end_s && !tour->picture->why);
    return true;
}

static char letter_of(const struct tour *tour, struct colour_levels colour_levels)
{
    if (!tour->rig->board->bicolour)
        return '#';
    if (tour->knows_colours)
        return lit_letter(PALETTE_RED_GREEN, (double[]){colour_levels.red, colour_levels.green, 0});
    return colour_levels.red > 0 ? '#' : 'G';
}

static bool matches_frame(const struct tour *tour, size_t index)
{
    struct colour_levels colour_levels = tour->seen[index];
    char letter =
        (char)(level_of(colour_levels) < LIT_LEAST_SHARE ? '.' : letter_of(tour, colour_levels));
    return letter == (tour->knows_colours ? ".GRA" : ".###")[tour->frame[index] & 3] ||
           (letter == 'G' && tour->frame[index] == LINK_PLANE_GREEN);
}

/* Firmware may give every pixel a glow, for a pen to find. With a ghost on top it nears the limit.
 */
static bool take_glow_off(struct tour *tour, size_t index, GError **error)
{
    struct job *job = tour->job;
    struct colour_levels *colour_levels = &tour->seen[index];
    struct colour_levels glow;
    if (tour->frame[index] || level_of(*colour_levels) < (1 - SHARE_MARGIN) * LIT_LEAST_SHARE ||
        level_of(*colour_levels) > 2 * LIT_LEAST_SHARE)
        return true;
    if (!job_show_pattern(job, (struct pattern){PATTERN_BLANK}, error) ||
        !look(tour, index, &glow, error))
        return false;
    if (level_of(glow) < LIT_LEAST_SHARE) {
        colour_levels->green -= glow.green;
        colour_levels->red -= glow.red;
    }
    return job_show_pattern(job, job->pattern, error);
}

static bool confirm_by_link(struct tour *tour, const GArray *route, GError **error)
{
    int watched = 0;
    for (guint n = route->len; n-- > 0 && !tour->picture->why;) {
        size_t index = g_array_index(route, size_t, n);
        if (!matches_frame(tour, index) &&
            !look_again(tour, index, watched++ < MOST_WATCHED ? WATCH_S : 0, 1, error))
            return false;
        if (!take_glow_off(tour, index, error))
            return false;
    }
    g_autofree uint8_t *after = g_malloc(board_pixels(tour->rig->board));
    if (!read_frame(tour, after, error))
        return false;
    for (guint n = 0; n < route->len; n++) {
        size_t index = g_array_index(route, size_t, n);
        if (after[index] != tour->frame[index])
            give_up_on(tour, index, "changed in the firmware's frame while the head moved");
    }
    return true;
}

static double find_typical(const struct tour *tour)
{
    size_t count = board_pixels(tour->rig->board);
    double floor_v = LIT_LEAST_MEAN_A * DETECTOR_VOLTS_PER_AMPERE;
    g_autofree double *levels = g_new(double, count);
    for (size_t i = 0; i < count; i++)
        levels[i] = level_of(tour->seen[i]);
    return tour->linked ? 1 : fmax(lit_typical(levels, count, floor_v), floor_v / LIT_LEAST_SHARE);
}

/* Backwards, so that the pixels that were read first are compared over the longest time. */
static bool confirm_by_eye(struct tour *tour, const GArray *route, GError **error)
{
    double typical = find_typical(tour);
    for (guint n = route->len; n-- > 0 && !tour->picture->why;)
        if (!look_again(tour, g_array_index(route, size_t, n), 0, typical, error))
            return false;
    return true;
}

static void judge_pixel(struct tour *tour, size_t index, double share)
{
    struct still_picture *picture = tour->picture;
    bool meant = tour->linked && tour->frame[index];
    /* Beside red ones, the other colours of an RGB display read as fainter than they are. */
    double least =
        LIT_LEAST_SHARE *
        (tour->rig->board->rgb ? PROBE_VOLTS_PER_LED_AMPERE / PROBE_VOLTS_PER_RED_AMPERE : 1);
    if (share < (1 - SHARE_MARGIN) * least) {
        picture->ghosts[index] = picture->levels[index];
        if (share > LEAST_MEANT_SHARE && !tour->linked)
            picture->why_no_ghosts = "the probe cannot tell whether the faintest pixels are ghosts "
                                     "or dimmed on purpose; it needs the link for that";
        return;
    }
    picture->letters[index] = letter_of(tour, tour->seen[index]);
    if (share < (meant ? (1 + SHARE_MARGIN) * LIT_LEAST_SHARE : BRIGHT_SHARE))
        give_up_on(tour, index, "is faint, and the probe cannot tell a ghost from a grey level");
    if (picture->letters[index] == '#' && strchr("RA", expected_at(tour, index)))
        give_up_on(tour, index, "is red or amber, which the probe tells apart only with the link");
}

static void judge(struct tour *tour, const GArray *route)
{
    const struct board *board = tour->rig->board;
    struct still_picture *picture = tour->picture;
    size_t count = board_pixels(board), lit = 0;
    g_autofree double *levels = g_new0(double, count);
    g_autofree double *lit_levels = g_new0(double, count);
    double typical = find_typical(tour), noise = 0, leak = 0;
    for (size_t i = 0; i < count; i++)
        levels[i] = level_of(tour->seen[i]);
    for (guint n = 0; n < route->len; n++) {
        size_t i = g_array_index(route, size_t, n);
        double level = levels[i] - HEAD_LEAK_SHARE * view_neighbours_v(board, levels, i);
        picture->levels[i] = level * tour->plain_v[0];
        noise = fmax(noise, tour->seen[i].noise);
        judge_pixel(tour, i, level / typical);
        if (picture->letters[i] != '.')
            lit_levels[lit++] = picture->levels[i];
        else
            leak = fmax(leak, HEAD_LEAK_UNCERTAINTY * view_neighbours_v(board, levels, i));
    }
    picture->typical = lit ? estimate_median(lit_levels, lit).value : NAN;
    picture->noise = noise * tour->plain_v[0];
    picture->leak_uncertainty = leak * tour->plain_v[0];
    picture->share_uncertainty = detector_gain_uncertainty(tour->rig);
    if (board->rgb)
        picture->why_no_levels = "the probe cannot compare the light of three colours; use --view "
                                 "model on the virtual bench";
    picture->period_s = tour->period_s;
    picture->height = tour->height_v;
}

/* A level is exact only over whole periods, so the scan's is found at the brightest pixel. */
static bool learn_period(struct tour *tour, const GArray *route, GError **error)
{
    size_t best = 0;
    for (guint n = 0; n < route->len; n++) {
        size_t i = g_array_index(route, size_t, n);
        best = level_of(tour->seen[i]) > level_of(tour->seen[best]) ? i : best;
    }
    g_auto(CellCapture) capture = {0};
    if (!cell_capture_take(tour->rig, (struct cell){pixel_at(tour->rig->board, best), false},
                           VIEW_CAPTURE_S, &capture, error))
        return false;
    const struct stretch *stretch = &capture.stretch;
    if (stretch->kind != STRETCH_DARK && (!stretch->whole || stretch->kind == STRETCH_IRREGULAR))
        give_up_on(tour, best, "is not steady: the picture moves, or its scan pauses");
    tour->period_s = stretch->kind == STRETCH_PULSED ? stretch->period_s : VIEW_STEADY_PERIOD_S;
    return true;
}

static bool prepare(struct tour *tour, GError **error)
{
    struct job *job = tour->job;
    if (!link_try(tour->rig, &tour->linked, error))
        return false;
    if (!tour->linked)
        return true;
    /* The frame comes first: it is the picture as the step begins. */
    if (!read_frame(tour, tour->frame, error) || !lit_pixel_learn(job, error))
        return false;
    tour->period_s = job->lit_pixel.period_s;
    tour->plain_v[0] = job->lit_pixel.mean_v;
    return !tour->rig->board->bicolour || learn_colours(tour, error);
}

static bool read_picture(struct tour *tour, GError **error)
{
    double start_s = timeline_now_s(tour->rig->timeline);
    if (!prepare(tour, error))
        return false;
    g_autoptr(GArray) route = plan_route(tour);
    for (guint n = 0; n < route->len; n++) {
        size_t index = g_array_index(route, size_t, n);
        if (!look(tour, index, &tour->seen[index], error))
            return false;
    }
    if (tour->linked ? !confirm_by_link(tour, route, error)
                     : !learn_period(tour, route, error) || !confirm_by_eye(tour, route, error))
        return false;
    judge(tour, route);
    if (!tour->linked && !tour->picture->why)
        result_note(tour->job->result,
                    "The head read each pixel twice in %.0f s, and the picture held still.",
                    timeline_now_s(tour->rig->timeline) - start_s);
    if (tour->linked)
        detector_range(tour->rig, tour->job->lit_pixel.peak_v);
    return true;
}

bool head_picture_read(struct job *job, const struct picture_request *request,
                       struct still_picture *picture, GError **error)
{
    size_t count = board_pixels(job->rig->board);
    if (job->choice == VIEW_AUTO) {
        picture->why = g_strdup("the head would take over 5 s to read this display");
        return true;
    }
    g_autofree struct colour_levels *seen = g_new0(struct colour_levels, count);
    g_autofree uint8_t *frame = g_malloc0(count);
    struct tour tour = {job,          job->rig,          request,
                        picture,      .plain_v = {1, 1}, .period_s = SLOWEST_FRAME_S,
                        .seen = seen, .frame = frame};
    return read_picture(&tour, error);
}
