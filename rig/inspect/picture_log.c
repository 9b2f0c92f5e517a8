#include "inspect/picture_log.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/files.h"
#include "report/folder.h"

#define PICTURES_FORMAT 1

/* The animation stops at so many pictures, or so many pixels in all. */
enum {
    MOST_FRAMES = 150,
    MOST_FRAME_PIXELS = 120000,
    MOST_EXPECTED = 40,
};

/* A suite leaves out a picture that is briefer: a small change of timing could lose it. */
#define LEAST_EXPECTED_S 0.03

/* Darkness that is over by then is only the reset, and no picture. */
#define RESET_S 5e-3

/* A screen's own curve, so that the animation's greys look as the display's do. */
#define GAMMA 2.2

struct picture_log {
    FILE *spool; /* the entries of pictures.json, which may be too many to hold */
    size_t count;
    struct picture present; /* it may go on in the next stretch */
    GArray *expected;       /* struct picture, for a suite */
    struct light_seen light;

    double longest_s;
    struct estimate duty;
};

struct picture_log *picture_log_new(GError **error)
{
    FILE *spool = tmpfile();
    if (!spool) {
        (void)fail(error, ERROR_OUTPUT, "cannot make a temporary file: %s", g_strerror(errno));
        return NULL;
    }
    struct picture_log *picture_log = g_new(struct picture_log, 1);
    *picture_log = (struct picture_log){.spool = spool, .expected = pictures_new()};
    return picture_log;
}

void picture_log_free(struct picture_log *picture_log)
{
    fclose(picture_log->spool);
    g_free(picture_log->present.letters);
    g_array_unref(picture_log->expected);
    g_free(picture_log);
}

bool picture_has_light(const struct picture *picture)
{
    return picture->letters[strspn(picture->letters, ".")] != '\0';
}

struct lit_picture lit_picture_of(const struct scan *scan, const struct picture *picture)
{
    struct lit_picture lit = {picture, picture_levels(scan, picture), 0};
    g_autofree double *lit_a = g_new(double, layout_pixels(scan->layout));
    size_t count = 0;
    for (size_t i = 0; picture->letters[i]; i++)
        if (picture->letters[i] != '.')
            lit_a[count++] = lit.levels[i].meant_a + lit.levels[i].ghost_a;
    lit.typical_a = count ? estimate_median(lit_a, count).value : 0;
    return lit;
}

/* Each pixel as three hexadecimal digits, against the brightest colour of the picture. */
static void set_colours(char **colours, const struct inspection *inspection,
                        const struct picture *picture)
{
    const struct scan *scan = inspection->stream.scan;
    size_t count = layout_pixels(scan->layout);
    g_autofree struct pixel_level *levels = picture_levels(scan, picture);
    double brightest_a = LIT_LEAST_MEAN_A;
    for (size_t die = 0; die < scan->layout->die_count; die++) {
        struct pixel_level *level = &levels[layout_pixel_of(scan->layout, die)];
        pictures_add_colour(&scan->layout->dies[die], level->ghost_a, level->colours_a);
        level->ghost_a = 0;
        for (int colour = 0; colour < 3; colour++)
            brightest_a = fmax(brightest_a, level->colours_a[colour]);
    }
    g_autofree char *digits = g_malloc0(3 * count + 1);
    for (size_t i = 0; i < 3 * count; i++) {
        double share = levels[i / 3].colours_a[i % 3] / brightest_a;
        digits[i] = "0123456789abcdef"[share > 0 ? lround(15 * pow(share, 1 / GAMMA)) : 0];
    }
    set_text(colours, digits);
}

static void add_frame(struct inspection *inspection, const struct picture *picture, bool continues)
{
    size_t count = inspection->details->frames.count;
    struct animation_frame *frame = continues && count == inspection->picture_log->count + 1
                                        ? LIST_AT(inspection->details->frames, count - 1)
                                        : NULL;
    if (!continues && count < MOST_FRAMES &&
        count * board_pixels(inspection->board) < MOST_FRAME_PIXELS) {
        frame = LIST_ADD(inspection->details->frames, ENTRY_NEW(animation_frame));
        frame->from_s = stored_number(picture->from_s - inspection->origin_s);
        set_colours(&frame->colours, inspection, picture);
    }
    if (frame)
        frame->to_s = stored_number(picture->to_s - inspection->origin_s);
}

static void close_picture(struct inspection *inspection)
{
    struct picture_log *picture_log = inspection->picture_log;
    const struct board *board = inspection->board;
    struct picture picture = picture_log->present;
    if (!picture.letters)
        return;
    picture.from_s -= inspection->origin_s;
    picture.to_s -= inspection->origin_s;
    fprintf(picture_log->spool, "%s\n  {\"from_s\": %.6f, \"to_s\": %.6f, \"pixels\": [",
            picture_log->count++ ? "," : "", picture.from_s, picture.to_s);
    for (int row = 0; row < board->rows; row++)
        fprintf(picture_log->spool, "%s\"%.*s\"", row ? ", " : "", board->columns,
                picture.letters + (ptrdiff_t)row * board->columns);
    fputs("]}", picture_log->spool);
    bool lasts = picture.to_s - fmax(picture.from_s, board->boot_s) >= LEAST_EXPECTED_S;
    if (lasts && !picture.fleeting && picture_log->expected->len < MOST_EXPECTED)
        pictures_append(picture_log->expected, picture);
    else
        g_free(picture.letters);
    picture_log->present.letters = NULL;
}

/* The picture that stands for the whole inspection. */
static void take_longest(struct inspection *inspection, const struct lit_picture *longest)
{
    const struct board *board = inspection->board;
    const struct picture *picture = longest->picture;
    const struct pixel_level *brightest = longest->levels;
    g_autofree double *means_ma = g_new(double, board_pixels(board));
    for (size_t i = 0; i < board_pixels(board); i++) {
        means_ma[i] = 1e3 * (longest->levels[i].meant_a + longest->levels[i].ghost_a);
        brightest =
            longest->levels[i].meant_a > brightest->meant_a ? &longest->levels[i] : brightest;
    }
    double share = picture->period_s > 0 ? picture_level_uncertainty(picture) : 0;
    inspection->picture_log->longest_s = picture->to_s - picture->from_s;
    inspection->picture_log->duty =
        (struct estimate){brightest->duty, brightest->duty * share, NULL};
    struct longest_picture *shown = ENTRY_NEW(longest_picture);
    texts_add_rows(&shown->pixels, picture->letters, board->rows, board->columns);
    number_grid_fill(&shown->mean_ma, means_ma, board->rows, board->columns, DETAIL_DIGITS);
    set_colours(&shown->colours, inspection, picture);
    shown->from_s = stored_number(picture->from_s - inspection->origin_s);
    entry_free(inspection->details->picture);
    inspection->details->picture = shown;
}

/* Light may be too brief to make a picture. */
static void note_flashes(struct picture_log *picture_log, const struct scan *scan)
{
    for (size_t die = 0; die < scan->layout->die_count; die++) {
        struct train train = scan->trains[die];
        const struct pulse *last = train.count > 1 ? &train.pulses[train.count - 1] : NULL;
        if (!last)
            continue;
        picture_log->light.until_s = fmax(picture_log->light.until_s, last->end_s);
        picture_log->light.height_a =
            fmax(picture_log->light.height_a, last->area / pulse_length_s(last));
    }
}

void picture_log_take(struct inspection *inspection, const struct lit_picture *longest)
{
    struct picture_log *picture_log = inspection->picture_log;
    const GArray *pictures = inspection->stream.pictures;
    for (guint i = 0; i < pictures->len; i++) {
        const struct picture *picture = &g_array_index(pictures, struct picture, i);
        if (picture->to_s < inspection->origin_s + RESET_S && !picture_has_light(picture))
            continue;
        bool continues = g_strcmp0(picture_log->present.letters, picture->letters) == 0;
        if (!continues) {
            close_picture(inspection);
            picture_log->present = *picture;
            picture_log->present.letters = g_strdup(picture->letters);
        }
        picture_log->present.to_s = picture->to_s;
        add_frame(inspection, picture, continues);
        if (picture_has_light(picture))
            picture_log->light.until_s = fmax(picture_log->light.until_s, picture->to_s);
    }
    note_flashes(picture_log, inspection->stream.scan);
    for (size_t i = 0; longest && i < board_pixels(inspection->board); i++)
        picture_log->light.height_a =
            fmax(picture_log->light.height_a, longest->levels[i].height_a);
    if (longest && longest->picture->to_s - longest->picture->from_s > picture_log->longest_s)
        take_longest(inspection, longest);
}

void picture_log_finish(struct inspection *inspection)
{
    struct picture_log *picture_log = inspection->picture_log;
    close_picture(inspection);
    inspection->details->picture_count = (int)picture_log->count;
    if (picture_log->longest_s > 0)
        result_measure(inspection->result, "duty", picture_log->duty.value,
                       picture_log->duty.uncertainty, "", NULL);
}

struct light_seen picture_log_light(const struct picture_log *picture_log)
{
    return picture_log->light;
}

bool picture_log_save(struct picture_log *picture_log, const char *folder, GError **error)
{
    g_autofree char *path = g_build_filename(folder, FOLDER_PICTURES, NULL);
    bool whole = fflush(picture_log->spool) == 0 && !ferror(picture_log->spool) &&
                 fseek(picture_log->spool, 0, SEEK_SET) == 0;
    g_autofree char *unfinished = g_strconcat(path, ".new", NULL);
    FILE *file = whole ? fopen(unfinished, "we") : NULL;
    if (file) {
        char block[BUFSIZ];
        fprintf(file, "{\"format\": %d, \"pictures\": [", PICTURES_FORMAT);
        while (!feof(picture_log->spool) && !ferror(picture_log->spool))
            fwrite(block, 1, fread(block, 1, sizeof block, picture_log->spool), file);
        fputs("\n]}\n", file);
        whole = !ferror(file) && !ferror(picture_log->spool);
        whole = fclose(file) == 0 && whole;
    }
    bool saved = file && whole ? files_move_into_place(unfinished, path, error)
                               : fail(error, ERROR_OUTPUT, "%s: cannot write it: %s", path,
                                      g_strerror(errno));
    if (!saved)
        remove(unfinished);
    return saved;
}

bool picture_log_save_suite(const struct inspection *inspection, const char *path, GError **error)
{
    const struct board *board = inspection->board;
    const GArray *expected = inspection->picture_log->expected;
    if (expected->len == 0)
        return fail(error, ERROR_BOARD, "%s is not written: no picture held still for %g ms", path,
                    1e3 * LEAST_EXPECTED_S);
    /* A quarter more than they took, so that firmware may get a little slower. */
    double last_s = g_array_index(expected, struct picture, expected->len - 1).from_s;
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_append_printf(text,
                           "# Written by `pixelrig inspect`, from the pictures that it saw.\n"
                           "format: 1\nview: model\ntests:\n  - name: the same pictures\n"
                           "    steps:\n      - expect pictures:\n          within: %.1f s\n"
                           "          pictures:\n",
                           1.25 * last_s + 0.5);
    for (guint i = 0; i < expected->len; i++) {
        const struct picture *picture = &g_array_index(expected, struct picture, i);
        g_string_append_printf(text, "            - | # at %.3f s\n", picture->from_s);
        for (int row = 0; row < board->rows; row++)
            g_string_append_printf(text, "              %.*s\n", board->columns,
                                   picture->letters + (ptrdiff_t)row * board->columns);
    }
    return files_write(path, text->str, text->len, error);
}
