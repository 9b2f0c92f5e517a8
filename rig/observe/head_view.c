#include "observe/head_view.h"

#include "observe/detector_reach.h"
#include "observe/view.h"
#include "step/needs.h"
#include "waveform/pulses.h"

/* The leak is a few codes, so it is read for this long. */
#define LEAK_PERIOD_S 0.05

/* How much one neighbour's leak differs from another's: by the placing, and by their LEDs. */
#define LEAK_SPREAD 0.13

/* How long ghosts are captured for, and how long one lasts through the filter. */
#define FLASH_CAPTURE_S 0.1
#define FLASH_S 50e-6

enum {
    SIDES = 4
};

static bool read_pattern(struct job *job, struct pixel pixel, struct pattern pattern,
                         double period_s, struct reading *reading, GError **error)
{
    struct rig *rig = job->rig;
    bool red = pattern.planes & LINK_PLANE_RED;
    if (!head_move(rig, pixel, error) || !job_show_pattern(job, pattern, error))
        return false;
    /* Ranged for a lit pixel, since a ghost is as high and would clip before the filter. */
    detector_range(rig, job->lit_pixel.peak_v * (red ? head_detector_red_factor(rig) : 1));
    bool read = head_detector_read(rig, (struct cell){pixel, false}, period_s, reading, error);
    detector_range(rig, job->lit_pixel.peak_v);
    return read;
}

bool head_view_patterns(struct job *job, struct pixel pixel, const struct pattern *patterns,
                        size_t count, struct reading *readings, GError **error)
{
    for (size_t i = 0; i < count; i++)
        if (!read_pattern(job, pixel, patterns[i], job->lit_pixel.period_s, &readings[i], error))
            return false;
    return true;
}

static bool neighbour_of(const struct board *board, struct pixel pixel, int side,
                         struct pixel *neighbour)
{
    *neighbour = pixel;
    *(side / 2 ? &neighbour->row : &neighbour->column) += side % 2 ? 1 : -1;
    return neighbour->row >= 0 && neighbour->row < board->rows && neighbour->column >= 0 &&
           neighbour->column < board->columns;
}

/*
 * Each of one pixel's neighbours is lit alone. Ghosts come along one axis and raise at most two of
 * the four, and a dead LED lowers one, so the second least is a leak and nothing else.
 */
static bool measure_leak(struct job *job, struct estimate *leak, GError **error)
{
    struct pixel pixel = head_usual_pixel(job->rig);
    struct pattern pattern = {PATTERN_PIXEL, LINK_PLANE_GREEN, pixel};
    struct reading own, blank, other;
    double period_s = lit_pixel_dwell_s(job, LEAK_PERIOD_S);
    double shares[SIDES];
    size_t count = 0;
    if (!read_pattern(job, pixel, pattern, job->lit_pixel.period_s, &own, error) ||
        !read_pattern(job, pixel, (struct pattern){PATTERN_BLANK}, period_s, &blank, error))
        return false;
    double lit_v = own.mean_v - blank.mean_v;
    for (int side = 0; side < SIDES; side++) {
        if (!neighbour_of(job->rig->board, pixel, side, &pattern.pixel))
            continue;
        if (!read_pattern(job, pixel, pattern, period_s, &other, error))
            return false;
        shares[count++] = (other.mean_v - blank.mean_v) / lit_v;
    }
    *leak = (struct estimate){HEAD_LEAK_SHARE, HEAD_LEAK_UNCERTAINTY, NULL};
    if (count < SIDES || !(lit_v > VIEW_LIT_SHARE * job->lit_pixel.mean_v))
        return true;
    (void)estimate_median(shares, count);
    /* More than a head can leak is the display's own doing. */
    double share = CLAMP(shares[1], 0, 2 * HEAD_LEAK_SHARE);
    *leak = (struct estimate){share, hypot(LEAK_SPREAD * share, blank.noise_v / lit_v), NULL};
    return true;
}

static void take_leak_off(const struct board *board, struct pattern pattern, double share,
                          const struct reading *blank, struct reading *readings)
{
    g_autofree double *lit_v = g_new0(double, board_pixels(board));
    for (size_t i = 0; i < board_pixels(board); i++)
        if (pattern_lights(pattern, pixel_at(board, i)))
            lit_v[i] = readings[i].mean_v - blank[i].mean_v;
    for (size_t i = 0; i < board_pixels(board); i++)
        readings[i].mean_v -= share * view_neighbours_v(board, lit_v, i);
}

bool head_view_ghosts(struct job *job, const struct pattern *patterns, size_t count,
                      struct reading *readings, double *leak_uncertainty, GError **error)
{
    const struct board *board = job->rig->board;
    size_t pixels = board_pixels(board);
    struct estimate leak;
    if (!lit_pixel_learn(job, error) || !measure_leak(job, &leak, error))
        return false;
    g_autofree struct cell *cells = cells_of_display(board);
    g_autofree size_t *order = head_order(job->rig->head, cells, pixels);
    for (size_t i = 0; i < pixels; i++)
        for (size_t n = count; n-- > 0;) {
            struct pixel pixel = cells[order[i]].pixel;
            if (!head_view_patterns(job, pixel, &patterns[n], 1, &readings[n * pixels + order[i]],
                                    error))
                return false;
        }
    for (size_t n = 1; n < count; n++)
        take_leak_off(board, patterns[n], leak.value, readings, &readings[n * pixels]);
    *leak_uncertainty = SIDES * leak.uncertainty;
    return job_show_pattern(job, job->pattern, error);
}

bool head_view_frame(struct job *job, const struct pixel *pixels, size_t count, char *letters,
                     bool *read, GError **error)
{
    const struct board *board = job->rig->board;
    g_autofree uint8_t *planes = g_malloc(board_pixels(board));
    if (!link_try(job->rig, read, error) || (*read && !link_read_frame(job->rig, planes, error)))
        return false;
    if (!*read)
        return !head_is_manual(job->rig->head) || fail(error, ERROR_SKIP, "needs the link, or %s",
                                                       instrument_name(INSTRUMENT_EVERY_PIXEL));
    for (size_t i = 0; i < count; i++)
        letters[i] = (board->bicolour ? ".GRA" : ".###")[planes[pixel_index(board, pixels[i])] & 3];
    job_note_once(job,
                  "What was drawn was read over the link, to spare the head a tour each time.");
    return true;
}

double head_view_leak_share(const struct job *job)
{
    return job->rig->head && job->source == SOURCE_DETECTOR ? 2 * HEAD_LEAK_SHARE : 0;
}

bool head_view_ghost_flashes(struct job *job, struct pixel pixel, double height_v,
                             struct estimate *mean_v, GError **error)
{
    double seconds = lit_pixel_dwell_s(job, FLASH_CAPTURE_S);
    double noise_v =
        fmax(detector_noise_v(job->rig), HEAD_MOST_LEAK_SHARE * height_v / PULSES_FLASH_NOISES);
    struct waveform waveform;
    g_autofree float *storage = NULL;
    if (!detector_capture(job->rig, (struct cell){pixel, false}, seconds, &waveform, &storage,
                          error))
        return false;
    *mean_v = pulses_mean(&waveform, noise_v);
    /* What leaks in during a flash and its tail stays in it. */
    mean_v->uncertainty =
        hypot(mean_v->uncertainty, HEAD_LEAK_SHARE * height_v * FLASH_S / job->lit_pixel.period_s);
    return true;
}
