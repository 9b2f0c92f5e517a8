/* A picture is a stretch of a frame or more in which no die's level changes. */
#include "model/pictures.h"

#include <string.h>

#include "board/catalog.h"
#include "model/frame_start.h"
#include "model/level_steps.h"

/* Nobody sees a picture that is shown for less: it is a display in the middle of being written. */
#define SHORTEST_PICTURE_S 5e-3

/*
 * One change reaches every line within a frame. A change that takes longer is really two, with a
 * brief picture between them; one that takes much longer is a display in motion.
 */
#define BRIEF_LEAST_FRAMES 0.97
#define BRIEF_MOST_FRAMES 2.5

/* Steps that lie within this share of a frame belong to one turn of one line. */
#define SAME_SLOT_SHARE 0.005

struct splitter {
    const struct scan *scan;
    enum palette palette;
    GArray *steps;
    float *levels_a; /* by die, at the moment */
    struct train frame_starts;
    GArray *pictures;
    GArray *brief; /* or NULL */
};

void pictures_add_colour(const struct model_die *die, double light_a, double colours_a[3])
{
    static const double mixes[][3] = {
        [COLOUR_RED] = {1, 0, 0},  [COLOUR_GREEN] = {0, 1, 0}, [COLOUR_YELLOW] = {1, 1, 0},
        [COLOUR_BLUE] = {0, 0, 1}, [COLOUR_WHITE] = {1, 1, 1},
    };
    for (int i = 0; i < 3; i++)
        colours_a[i] += light_a * mixes[die->colour][i];
}

static char *present_letters(const struct splitter *splitter)
{
    const struct model_layout *layout = splitter->scan->layout;
    size_t count = layout_pixels(layout);
    g_autofree double *colours_a = g_new0(double, 3 * count);
    g_autofree double *levels_a = g_new0(double, count);
    for (size_t die = 0; die < layout->die_count; die++) {
        size_t pixel = layout_pixel_of(layout, die);
        if (splitter->levels_a[die] > 0)
            pictures_add_colour(&layout->dies[die], splitter->levels_a[die], &colours_a[3 * pixel]);
        levels_a[pixel] = MAX(levels_a[pixel], splitter->levels_a[die]);
    }
    double least_a =
        fmax(LIT_LEAST_MEAN_A, LIT_LEAST_SHARE * lit_typical(levels_a, count, LIT_LEAST_MEAN_A));
    char *letters = g_strnfill(count, '.');
    for (size_t i = 0; i < count; i++)
        if (levels_a[i] >= least_a)
            letters[i] = lit_letter(splitter->palette, &colours_a[3 * i]);
    return letters;
}

static void clear_picture(gpointer picture)
{
    g_free(((struct picture *)picture)->letters);
}

GArray *pictures_new(void)
{
    GArray *pictures = g_array_new(FALSE, FALSE, sizeof(struct picture));
    g_array_set_clear_func(pictures, clear_picture);
    return pictures;
}

void pictures_append(GArray *pictures, struct picture picture)
{
    struct picture *last =
        pictures->len ? &g_array_index(pictures, struct picture, pictures->len - 1) : NULL;
    if (!last || strcmp(last->letters, picture.letters) != 0) {
        if (last)
            last->to_s = picture.from_s;
        g_array_append_val(pictures, picture);
        return;
    }
    g_free(picture.letters);
    last->to_s = picture.to_s;
    last->fleeting = false;
    if (picture.still_to_s - picture.still_from_s > last->still_to_s - last->still_from_s) {
        last->still_from_s = picture.still_from_s;
        last->still_to_s = picture.still_to_s;
        last->period_s = picture.period_s;
    }
}

/* Where to end a picture of a display that never holds still: with a frame, if one is known. */
static double frame_end_s(const struct splitter *splitter, double after_s, double hold_s)
{
    double earliest_s = after_s + fmax(0.7 * hold_s, SHORTEST_PICTURE_S);
    size_t next = train_find(splitter->frame_starts, earliest_s);
    if (next >= splitter->frame_starts.count ||
        splitter->frame_starts.pulses[next].start_s > earliest_s + 2 * hold_s)
        return after_s + fmax(hold_s, SHORTEST_PICTURE_S);
    const struct pulse *slot = &splitter->frame_starts.pulses[next];
    return slot->start_s - fmin(pulse_length_s(slot), hold_s / 4) / 2;
}

static const struct level_step *step_at(const struct splitter *splitter, size_t index)
{
    return level_step_at(splitter->steps, index);
}

/*
 * The time from step `index` to the next, if that is long enough to be a picture; else 0. A lamp
 * test, with every die lit, is no half-written display, and needs only a frame.
 */
static double still_after_s(const struct splitter *splitter, size_t index, double end_s,
                            bool all_lit)
{
    const struct level_step *step = step_at(splitter, index);
    if (index + 1 == splitter->steps->len)
        return fmax(end_s - step->time_s, 1e-9);
    double length_s = step[1].time_s - step->time_s;
    return length_s >= fmax(0.97 * fmax(step->hold_s, step[1].hold_s),
                            all_lit && step->hold_s > 0 ? 0 : SHORTEST_PICTURE_S)
               ? length_s
               : 0;
}

static void add_picture(struct splitter *splitter, double from_s, struct picture picture)
{
    picture.from_s = scan_real_s(splitter->scan, from_s);
    picture.to_s = scan_real_s(splitter->scan, picture.still_to_s);
    picture.letters = present_letters(splitter);
    pictures_append(splitter->pictures, picture);
}

/*
 * Whether the scan line of that step has its next turn with no change. Then the picture that the
 * step begins lasts over a frame, on whichever line it began.
 */
static bool line_repeats(const struct splitter *splitter, size_t index)
{
    const struct level_step *first = step_at(splitter, index);
    const int *lines = splitter->scan->scan_lines;
    for (size_t i = index + 1; i < splitter->steps->len; i++) {
        double frames = (step_at(splitter, i)->time_s - first->time_s) / first->hold_s;
        if (frames > 1.5)
            break;
        if (frames > 0.5 && lines[step_at(splitter, i)->die] == lines[first->die])
            return false;
    }
    return lines[first->die] >= 0 && first->hold_s >= SHORTEST_PICTURE_S;
}

static size_t step_after(const struct splitter *splitter, size_t index, double time_s)
{
    while (index + 1 < splitter->steps->len && step_at(splitter, index)->time_s <= time_s)
        index++;
    return index;
}

/*
 * When every line has shown the picture that this step begins, if it lasts over a frame; else NAN.
 * With one buffer, the first line may catch it half drawn. Then the next line decides, so long as
 * the pictures before it, or the one after it, are seen to last too.
 */
static double whole_picture_s(const struct splitter *splitter, size_t index, bool others_last)
{
    const struct level_step *first = step_at(splitter, index);
    if (line_repeats(splitter, index))
        return first->time_s + first->hold_s;
    const int *lines = splitter->scan->scan_lines;
    while (index + 1 < splitter->steps->len &&
           lines[step_at(splitter, index)->die] == lines[first->die])
        index++;
    double second_s = step_at(splitter, index)->time_s, whole_s = second_s + first->hold_s;
    return second_s - first->time_s < first->hold_s / 2 && line_repeats(splitter, index) &&
                   (others_last || line_repeats(splitter, step_after(splitter, index, whole_s)))
               ? whole_s
               : NAN;
}

static void add_brief(struct splitter *splitter, size_t first, size_t last)
{
    struct picture picture = {scan_real_s(splitter->scan, step_at(splitter, first)->time_s),
                              scan_real_s(splitter->scan, step_at(splitter, last)->time_s),
                              present_letters(splitter), .fleeting = true};
    g_array_append_val(splitter->brief, picture);
}

/* Steps `first` to `last` follow each other closely, and lead to a still picture. */
static void add_change(struct splitter *splitter, size_t first, size_t last, double still_s,
                       double *holds_s)
{
    double hold_s = 0;
    for (size_t i = first; i <= last; i++)
        hold_s = fmax(hold_s, step_at(splitter, i)->hold_s);
    double from_s = step_at(splitter, first)->time_s;
    double settled_s = step_at(splitter, last)->time_s;
    double frames = (settled_s - from_s) / fmax(hold_s, SHORTEST_PICTURE_S);
    bool moving = frames > 1.5;
    bool has_brief = splitter->brief && frames > BRIEF_LEAST_FRAMES && frames < BRIEF_MOST_FRAMES;
    double whole_s = moving ? whole_picture_s(splitter, first, false) : NAN;
    double end_s = isnan(whole_s) ? frame_end_s(splitter, from_s - hold_s / 2, hold_s) : whole_s;
    for (size_t i = first; i <= last; i++) {
        const struct level_step *step = step_at(splitter, i);
        while (moving && end_s < step->time_s) {
            if (end_s > from_s)
                add_picture(splitter, from_s,
                            (struct picture){.fleeting = true,
                                             .still_from_s = end_s - hold_s,
                                             .still_to_s = end_s,
                                             .period_s = hold_s});
            from_s = isnan(whole_s) ? fmax(from_s, end_s) : step->time_s;
            whole_s = isnan(whole_s) ? NAN : whole_picture_s(splitter, i, true);
            end_s = isnan(whole_s) ? frame_end_s(splitter, end_s, hold_s) : whole_s;
        }
        splitter->levels_a[step->die] = step->level_a;
        holds_s[step->die] = step->level_a > 0 ? step->hold_s : 0;
        if (has_brief && i < last && step[1].time_s - step->time_s > SAME_SLOT_SHARE * hold_s)
            add_brief(splitter, first, last);
    }
    struct picture picture = {.still_from_s = settled_s, .still_to_s = settled_s + still_s};
    for (size_t die = 0; die < splitter->scan->layout->die_count; die++)
        picture.period_s = MAX(picture.period_s, holds_s[die]);
    add_picture(splitter, from_s, picture);
}

static void play_steps(struct splitter *splitter)
{
    const struct scan *scan = splitter->scan;
    double end_s = scan_time_s(scan, scan->to_s);
    double dark_until_s = splitter->steps->len ? step_at(splitter, 0)->time_s : end_s;
    if (splitter->steps->len == 0 || dark_until_s > scan->from_s)
        add_picture(splitter, scan->from_s,
                    (struct picture){.still_from_s = scan->from_s, .still_to_s = dark_until_s});
    g_autofree double *holds_s = g_new0(double, scan->layout->die_count + 1);
    g_autofree bool *lit = g_new0(bool, scan->layout->die_count + 1);
    for (size_t first = 0, last = 0, lit_count = 0; last < splitter->steps->len; last++) {
        const struct level_step *step = step_at(splitter, last);
        lit_count = lit_count - lit[step->die] + (step->level_a > 0);
        lit[step->die] = step->level_a > 0;
        double still_s =
            still_after_s(splitter, last, end_s,
                          scan->layout->self_scanned && lit_count == scan->layout->die_count);
        if (still_s == 0)
            continue;
        add_change(splitter, first, last, still_s, holds_s);
        first = last + 1;
    }
}

GArray *pictures_split(const struct scan *scan, enum palette palette, GArray *brief)
{
    g_autoptr(GArray) steps = level_steps_find(scan);
    g_autoptr(GArray) slots = g_array_new(FALSE, FALSE, sizeof(struct pulse));
    g_autofree float *levels_a = g_new0(float, scan->layout->die_count + 1);
    struct splitter splitter = {
        scan, palette, steps, levels_a, frame_start_slots(scan, slots), pictures_new(), brief};
    play_steps(&splitter);
    return splitter.pictures;
}
