/* What the detector's looks at a display come to: lit, dark, ghost, or not holding still. */
#include "observe/picture_reader.h"
#include "observe/view.h"
#include "waveform/lit.h"

/* The firmware may finish the frame that it is in, and begin the next, before its picture counts.
 */
#define GRACE_FRAMES 2

/* From this share of a typical lit pixel, a pixel is lit whatever made it so. */
#define BRIGHT_SHARE 0.45

/* How near to a threshold a level is too near to judge. */
#define SHARE_MARGIN 0.12
#define FLOOR_MARGIN 0.25

#define LEVEL_DWELL_S 8e-3
#define LEVEL_AGREEMENT 0.08

/* What has less chance than this, if the picture held still, is taken to show that it did not. */
#define UNLIKELY 3e-4

/* Where the opening should see so many flashes, under this share of them was the pixel's ghost. */
#define AMPLE_FLASHES 10
#define GHOST_FLASH_SHARE 0.35

/* A stray pixel that is seen later than this share of them would be is not held against a picture.
 */
#define LATE_CHANCE 0.1

static void sum_up_opening(struct reader *reader)
{
    size_t rounds = reader->opening.rounds;
    double grace_s = fmin(GRACE_FRAMES * reader->period_s,
                          reader->opening.group_s - WHOLE_OPENING_FRAMES * reader->period_s);
    size_t grace = (size_t)ceil(fmax(grace_s, 0) / reader->opening.round_s);
    reader->opening_is_whole = grace_s >= 0;
    for (guint i = 0; i < reader->opened->len; i++) {
        struct pixel pixel = g_array_index(reader->opened, struct cell, i).pixel;
        struct waveform all = hop_samples_of(&reader->opening, i);
        double floor_v = cell_floor_v(reader->rig, &all);
        struct cell_light *look = &reader->first[pixel_index(reader->rig->board, pixel)];
        for (size_t round = MIN(grace, rounds); round < rounds; round++, look->samples++)
            look->flashes += all.samples[round] - floor_v > reader_flash_v(reader);
    }
}

static void find_typical(struct reader *reader)
{
    g_autofree double *levels_v = g_new(double, reader->count);
    for (size_t i = 0; i < reader->count; i++)
        levels_v[i] = reader->careful[i].level_v;
    double floor_v = LIT_LEAST_MEAN_A * DETECTOR_VOLTS_PER_AMPERE;
    reader->typical_v = fmax(lit_typical(levels_v, reader->count, floor_v), floor_v);
    if (reader->linked)
        reader->typical_v = reader->job->lit_pixel.mean_v;
}

static enum shade shade_of(const struct reader *reader, double level_v)
{
    double floor_v = LIT_LEAST_MEAN_A * DETECTOR_VOLTS_PER_AMPERE;
    double least_v = LIT_LEAST_SHARE * reader->typical_v;
    if (level_v < (1 - FLOOR_MARGIN) * floor_v || level_v < (1 - SHARE_MARGIN) * least_v)
        return SHADE_DARK;
    if (level_v < (1 + FLOOR_MARGIN) * floor_v || level_v < (1 + SHARE_MARGIN) * least_v)
        return SHADE_UNSURE;
    return level_v < BRIGHT_SHARE * reader->typical_v ? SHADE_FAINT : SHADE_BRIGHT;
}

/* Whether a look had more flashes than a pixel gives that flashes as it did in `known`. */
static bool too_many_flashes(const struct cell_light *look, const struct cell_light *known)
{
    double expected = (double)look->samples * (double)known->flashes / (double)known->samples;
    return (double)look->flashes > (expected > 0 ? 2 + 2 * expected + 3 * sqrt(expected) : 0);
}

static bool was_lit_at_first(const struct reader *reader, size_t i)
{
    return reader->first[i].flashes + reader->before[i].flashes > 0;
}

static bool flashed_otherwise(const struct reader *reader, size_t i, const struct cell_light *known)
{
    return too_many_flashes(&reader->first[i], known) ||
           too_many_flashes(&reader->before[i], known) ||
           too_many_flashes(&reader->careful[i], known) ||
           too_many_flashes(&reader->after[i], known);
}

static bool is_certain(const struct reader *reader, size_t i)
{
    enum shade shade = reader->shades[i];
    if (shade == SHADE_BRIGHT)
        return was_lit_at_first(reader, i) &&
               shade_of(reader, reader->after[i].level_v) != SHADE_DARK;
    return shade == SHADE_DARK && (reader->sampled_whole || reader->careful[i].flashes == 0) &&
           !flashed_otherwise(reader, i, &reader->careful[i]);
}

/* From two more readings that each rested on the pixel. */
static bool held_still(struct reader *reader, size_t i, const struct cell_light *one,
                       const struct cell_light *two)
{
    enum shade shade = shade_of(reader, (one->level_v + two->level_v) / 2);
    double allowed = reader->request->with_levels ? LEVEL_AGREEMENT : 0.5;
    bool agree = fabs(one->level_v - two->level_v) <=
                 allowed * fmax(one->level_v, two->level_v) + 0.01 * reader->typical_v;
    struct cell_light both = {(one->level_v + two->level_v) / 2, fmax(one->peak_v, two->peak_v),
                              one->samples + two->samples, one->flashes + two->flashes,
                              one->clipped || two->clipped};
    double earlier_v = reader->careful[i].level_v;
    if (reader->shades[i] == SHADE_BRIGHT || shade == SHADE_BRIGHT)
        agree = agree && earlier_v < 2 * both.level_v && both.level_v < 2 * earlier_v;
    bool still = agree && (shade == SHADE_BRIGHT ? was_lit_at_first(reader, i)
                                                 : !flashed_otherwise(reader, i, &both));
    reader->shades[i] = shade;
    reader->careful[i] = both;
    return still;
}

static void reread(struct reader *reader, struct pixel pixel, const struct cell_light *one,
                   const struct cell_light *two)
{
    size_t i = pixel_index(reader->rig->board, pixel);
    bool still = held_still(reader, i, one, two);
    if (reader->shades[i] == SHADE_BRIGHT) {
        reader->scatter += pow((one->level_v - two->level_v) / reader->careful[i].level_v, 2) / 4;
        reader->scattered++;
    }
    if (still)
        return;
    g_autofree char *cause = g_strdup_printf(
        "pixel [%d, %d] changed while the detector read the display: the picture moves, or the "
        "light is not steady",
        pixel.row, pixel.column);
    reader_give_up(reader, cause, READER_HOLD_STILL);
}

static bool reread_uncertain(struct reader *reader, GError **error)
{
    bool with_levels = reader->request->with_levels;
    g_autofree struct cell *cells = g_new(struct cell, reader->count);
    size_t uncertain = 0;
    for (size_t i = 0; i < reader->count; i++) {
        reader->shades[i] = shade_of(reader, reader->careful[i].level_v);
        if (with_levels || (reader_wants(reader, i) && !is_certain(reader, i)))
            cells[uncertain++] = reader->cells[i];
    }
    g_autofree struct cell_light *looks = g_new(struct cell_light, 2 * uncertain + 1);
    double dwell_s = reader_periods_s(
        reader, fmax(2 * reader_longest_period_s(reader), with_levels * LEVEL_DWELL_S));
    /* A few at a time, since one that moved ends the read. */
    for (size_t done = 0, some = 0; done < uncertain && !reader->picture->why; done += some) {
        some = MIN(uncertain - done, 4 + done);
        struct hop_plan plan = {cells + done, some, 1, dwell_s};
        if (!cell_light_read(reader->rig, &plan, 0, looks, error) ||
            !cell_light_read(reader->rig, &plan, 0, looks + some, error))
            return false;
        for (size_t d = 0; d < some; d++)
            reread(reader, cells[done + d].pixel, &looks[d], &looks[some + d]);
    }
    return true;
}

static double duty_of(const struct cell_light *look)
{
    return fmin(look->level_v / look->peak_v, 1);
}

/* One lit pixel may escape the opening by chance. Many do not, and nor does a whole display. */
static void check_lit_from_the_start(struct reader *reader)
{
    int unseen = 0;
    double expected = 0, duties = 0, rarest = 1;
    for (size_t i = 0; i < reader->count; i++) {
        bool shows = reader->shades[i] == SHADE_BRIGHT ||
                     (reader->shades[i] == SHADE_FAINT &&
                      reader->careful[i].peak_v > 4 * reader_flash_v(reader));
        if (!shows || !reader_wants(reader, i))
            continue;
        double duty = duty_of(&reader->careful[i]);
        double usual = duty * (double)reader->first[i].samples;
        double chance = pow(1 - duty, (double)reader->first[i].samples);
        bool missed = reader->first[i].flashes == 0 ||
                      (usual >= AMPLE_FLASHES &&
                       (double)reader->first[i].flashes < GHOST_FLASH_SHARE * usual);
        unseen += missed;
        expected += chance;
        rarest = missed ? fmin(rarest, chance * (double)reader->count) : rarest;
        duties += duty;
    }
    double longest_dark_s =
        (GRACE_FRAMES + 1) * reader->period_s - log(UNLIKELY) * reader->opening.round_s / duties;
    if ((reader->opening_is_whole && fmin(rarest, chance_of_count(expected, unseen)) < UNLIKELY) ||
        reader->dark_s > longest_dark_s)
        reader_give_up(reader,
                       "pixels lit up while the detector read the display: the picture "
                       "moves, or the light is not steady",
                       READER_HOLD_STILL);
}

/* How many rounds of the opening passed before it saw the pixel. */
static size_t dark_rounds(const struct reader *reader, size_t i)
{
    struct waveform seen = hop_samples_of(&reader->opening, i);
    double least_v = cell_floor_v(reader->rig, &seen) + reader_flash_v(reader);
    size_t dark = 0;
    while (dark < seen.count && seen.samples[dark] <= least_v)
        dark++;
    return dark;
}

/* Where the only fault is light that the opening saw late or never, that may have come since. */
static void check_strays(struct reader *reader)
{
    const char *expected = reader->request->expected;
    size_t dark = SIZE_MAX;
    double unseen_in_a_round = 1;
    for (size_t i = 0; i < reader->count; i++) {
        bool lit = reader->picture->letters[i] != '.';
        if (expected[i] == '?' || lit == (expected[i] != '.'))
            continue;
        if (!lit)
            return;
        dark = MIN(dark, dark_rounds(reader, i));
        unseen_in_a_round *= 1 - duty_of(&reader->careful[i]);
    }
    if (dark == reader->opening.rounds ||
        (dark < SIZE_MAX && pow(unseen_in_a_round, (double)dark) < LATE_CHANCE))
        reader_give_up(reader,
                       "stray pixels are lit now, and the detector cannot tell whether they were "
                       "as the step began",
                       "use \"within\"");
}

/* A pause may cover all of the looks, and leave them dark or one row lit. */
static void check_still_scanning(struct reader *reader)
{
    double level_v = reader->careful[pixel_index(reader->rig->board, reader->brightest)].level_v;
    if (reader->brightest_v > LIT_LEAST_MEAN_A * DETECTOR_VOLTS_PER_AMPERE &&
        reader_wants(reader, pixel_index(reader->rig->board, reader->brightest)) &&
        (level_v < reader->brightest_v / 2 || level_v > 2 * reader->brightest_v))
        reader_give_up(reader, READER_NOT_STEADY, READER_HOLD_STILL);
}

static bool read_colours(struct reader *reader, GError **error)
{
    char *letters = reader->picture->letters;
    g_autofree struct cell *cells = g_new(struct cell, reader->count);
    g_autofree struct cell_light *looks = g_new(struct cell_light, reader->count);
    size_t lit = 0;
    for (size_t i = 0; i < reader->count; i++)
        if (letters[i] != '.')
            cells[lit++] = (struct cell){reader->cells[i].pixel, true};
    struct hop_plan plan = {cells, lit, 1, reader_periods_s(reader, 1e-3)};
    if (!cell_light_read(reader->rig, &plan, 0, looks, error))
        return false;
    for (size_t n = 0; n < lit; n++) {
        size_t i = pixel_index(reader->rig->board, cells[n].pixel);
        letters[i] = view_bicolour_letter(reader->careful[i].level_v, looks[n].level_v);
    }
    return true;
}

static void keep_levels(struct reader *reader, bool faint_are_ghosts)
{
    struct still_picture *picture = reader->picture;
    g_autofree double *lit_v = g_new(double, reader->count);
    g_autofree double *heights_v = g_new(double, reader->count);
    size_t lit = 0;
    double most_leak_v = 0;
    for (size_t i = 0; i < reader->count; i++)
        picture->levels[i] = reader->careful[i].level_v;
    for (size_t i = 0; i < reader->count; i++) {
        const struct cell_light *look = &reader->careful[i];
        if (look->clipped)
            picture->why_no_levels = VIEW_SATURATED;
        if (reader->shades[i] == SHADE_DARK ||
            (reader->shades[i] != SHADE_BRIGHT && faint_are_ghosts)) {
            double leak_v = view_leak_v(reader->rig->board, picture->levels, i);
            picture->ghosts[i] = look->level_v - leak_v;
            most_leak_v = fmax(most_leak_v, leak_v);
            continue;
        }
        picture->letters[i] = '#';
        heights_v[lit] = look->peak_v;
        lit_v[lit++] = look->level_v;
    }
    picture->typical = lit ? estimate_median(lit_v, lit).value : NAN;
    picture->height = lit ? estimate_median(heights_v, lit).value : NAN;
    picture->period_s = reader->period_s;
    picture->noise =
        hypot(hypot(detector_noise_v(reader->rig) / sqrt((double)reader->careful[0].samples),
                    detector_dark_uncertainty_v(reader->rig)),
              VIEW_DARK_UNCERTAINTY_V);
    picture->share_uncertainty =
        hypot(VIEW_GAIN_UNCERTAINTY, sqrt(reader->scatter / fmax(reader->scattered, 1)));
    picture->leak_uncertainty = VIEW_LEAK_UNCERTAINTY * most_leak_v;
}

bool reader_judge(struct reader *reader, GError **error)
{
    g_autofree enum shade *shades = reader->shades = g_new(enum shade, reader->count);
    sum_up_opening(reader);
    find_typical(reader);
    if (!reread_uncertain(reader, error))
        return false;
    check_lit_from_the_start(reader);
    check_still_scanning(reader);
    bool ghosts = false;
    if (!reader->picture->why && !reader_tell_ghosts(reader, &ghosts, error))
        return false;
    if (reader->picture->why)
        return true;
    keep_levels(reader, ghosts);
    if (reader->request->as_it_begins && !reader->linked)
        check_strays(reader);
    return !reader->rig->board->bicolour || read_colours(reader, error);
}
