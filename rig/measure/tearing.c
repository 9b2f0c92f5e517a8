/*
 * Scans that show parts of two pictures. Of two pixels that change together, one is then lit and
 * the other dark. There is one converter, so it hops between their cells in step with the scan,
 * and keeps in step by the flashes that it sees.
 */
#include <complex.h>

#include "instruments/pointer.h"
#include "observe/view.h"
#include "stimulus/tilt.h"

enum {
    /* Lit or dark needs no whole settling: eight filter constants leave 0.3% of the last cell. */
    QUICK_HOP_FRAMES = TIMELINE_WRITE_FRAMES + 6,
};

/* A flash counts from this share of a lit pixel's, which is more than any ghost. */
#define LIT_SHARE 0.5

/* For the firmware to draw what a pointer does. */
#define DRAW_S 0.03

/* The time on one cell, up to the next hop. Frames count from the watch's start. */
struct look {
    uint64_t end;
    int pixel; /* 0 or 1 */
    bool lit;
};

struct watch {
    struct job *job;
    struct pixel pixels[2];
    double period;     /* in frames */
    double flashes[2]; /* the middle of each pixel's latest, in frames; NAN before the first */
    GArray *looks;     /* struct look; the last few are still on their way */
    uint64_t first_frame;

    /* The listener's. */
    guint done;
    uint64_t frame, look_start;
    double area;
    double complex moment; /* its angle is the flash's phase in the scan */
};

static void end_look(struct watch *watch, struct look *look)
{
    look->lit = watch->area > LIT_SHARE * watch->job->lit_pixel.mean_v * watch->period;
    if (look->lit)
        watch->flashes[look->pixel] = carg(watch->moment) / (2 * M_PI) * watch->period;
    watch->area = 0;
    watch->moment = 0;
    watch->look_start = look->end;
    watch->done++;
}

static void take_samples(void *owner, const struct sample *samples, size_t count)
{
    struct watch *watch = owner;
    for (size_t i = 0; i < count && watch->done < watch->looks->len; i++) {
        double volts = detector_volts(watch->job->rig, samples[i].code);
        if (watch->frame >= watch->look_start + QUICK_HOP_FRAMES) {
            watch->area += volts;
            if (volts > LIT_SHARE * watch->job->lit_pixel.peak_v)
                watch->moment += volts * cexp(2 * M_PI * I * (double)watch->frame / watch->period);
        }
        struct look *look = &g_array_index(watch->looks, struct look, watch->done);
        if (++watch->frame == look->end)
            end_look(watch, look);
    }
}

static double now(const struct watch *watch)
{
    return (double)(timeline_frames(watch->job->rig->timeline) - watch->first_frame);
}

static void look_until(struct watch *watch, int pixel, double end_frame)
{
    struct rig *rig = watch->job->rig;
    struct look look = {(uint64_t)fmax(end_frame, now(watch) + QUICK_HOP_FRAMES + 1), pixel, false};
    g_array_append_val(watch->looks, look);
    detector_choose(rig, (struct cell){watch->pixels[pixel], false});
    timeline_wait_frames(rig->timeline, look.end - (uint64_t)now(watch));
}

/* How long after `frame` the pixel next flashes. */
static double wait_for_flash(const struct watch *watch, int pixel, double frame)
{
    double periods = (watch->flashes[pixel] - frame) / watch->period;
    return (periods - floor(periods)) * watch->period;
}

/* Looks at each pixel for a whole scan in turn. Gives why they cannot be followed, or NULL. */
static const char *find_flashes(struct watch *watch, double timeout_frames)
{
    for (int pixel = 0; isnan(watch->flashes[0] + watch->flashes[1]); pixel = !pixel) {
        if (now(watch) > timeout_frames || timeline_failed(watch->job->rig->timeline))
            return "a pixel never lit";
        look_until(watch, pixel, now(watch) + QUICK_HOP_FRAMES + watch->period);
    }
    const struct lit_pixel *lit_pixel = &watch->job->lit_pixel;
    double apart = wait_for_flash(watch, 1, watch->flashes[0]);
    double least = 2 * QUICK_HOP_FRAMES + watch->period * lit_pixel->mean_v / lit_pixel->peak_v;
    return fmin(apart, watch->period - apart) < least
               ? "two pixels flash too close together to hop between; choose rows further apart"
               : NULL;
}

/* One scan. Each hop has its middle half way between two flashes. */
static void follow_scan(struct watch *watch)
{
    double first = now(watch) + wait_for_flash(watch, 0, now(watch));
    double second = first + wait_for_flash(watch, 1, first);
    look_until(watch, 0, (first + second - QUICK_HOP_FRAMES) / 2);
    look_until(watch, 1, (second + first + watch->period - QUICK_HOP_FRAMES) / 2);
}

struct tally {
    int torn, changes;
    const char *fault;
};

static void count_scans(const struct watch *watch, guint from, struct tally *tally)
{
    const struct look *looks = (const struct look *)(void *)watch->looks->data;
    int changes = 0;
    for (guint i = from; i + 1 < watch->looks->len; i += 2) {
        tally->torn += looks[i].lit != looks[i + 1].lit;
        changes += i > from && looks[i].lit != looks[i - 2].lit;
    }
    tally->changes += changes;
    if (changes == 0)
        tally->fault = "the picture never changed at a pixel, so no scan could have been torn";
}

/* With `shaking`, which may be NULL, it watches for as long as that takes. */
static bool watch_pair(struct job *job, const struct pixel pixels[2], const struct shaking *shaking,
                       struct tally *tally, GError **error)
{
    const struct argument *button = step_argument(job->step, "button");
    struct timeline *timeline = job->rig->timeline;
    g_autoptr(GArray) looks = g_array_new(FALSE, FALSE, sizeof(struct look));
    struct watch watch = {.job = job,
                          .pixels = {pixels[0], pixels[1]},
                          .period = job->lit_pixel.period_s * job->lit_pixel.rate_hz,
                          .flashes = {NAN, NAN},
                          .looks = looks,
                          .first_frame = timeline_frames(timeline)};
    double seconds = shaking ? shaking_duration_s(shaking) : step_number(job->step, "for");
    timeline_listen_promptly(timeline, take_samples, &watch);
    tally->fault = find_flashes(&watch, seconds * FRAME_RATE_HZ);
    if (tally->fault)
        return timeline_sync(timeline, error);

    follow_scan(&watch); /* it may begin too late for its first flash */
    guint from = looks->len;
    double start_s = timeline_now_s(timeline);
    for (double since_s = 0; since_s < seconds && !timeline_failed(timeline);) {
        follow_scan(&watch);
        since_s = timeline_now_s(timeline) - start_s;
        if (shaking)
            shaking_move(job->rig, shaking, since_s);
        if (button->given)
            rig_set_contact(job->rig, (int)button->number, since_s < seconds / 2);
    }
    if (!timeline_sync(timeline, error))
        return false;
    count_scans(&watch, from, tally);
    return true;
}

/* Leaves the pointer beside the second pixel, since firmware may ink the one that it rests on. */
static void draw_pair(struct rig *rig, const struct pointer *pointer, const struct pixel pixels[2])
{
    struct point beside = point_of(pixels[1]);
    beside.column += beside.column > 0 ? -1 : 1;
    const struct point path[] = {point_of(pixels[0]), point_of(pixels[1]), beside};
    pointer_stroke(
        rig, &(struct stroke){pointer, USUAL_FORCE, path, G_N_ELEMENTS(path), 1 / DRAW_S, DRAW_S});
}

enum change {
    CHANGE_ANIMATION,
    CHANGE_SHAKE,
};
static const char *const change_names[] = {"animation", "shake", NULL};

static bool run(struct job *job, const struct step *step, GError **error)
{
    const struct argument *at = step_argument(step, "at");
    bool shaken = (int)step_number(step, "by") == CHANGE_SHAKE;
    struct tally tally = {0};
    if (!link_require(job->rig, error) || !lit_pixel_learn(job, error))
        return false;
    for (guint i = 0; i < at->list->len && !tally.fault; i += 2) {
        const struct pixel *pair = &ARGUMENT_ITEMS(at, struct pixel)[i];
        if (shaken || step_argument(step, "button")->given)
            draw_pair(job->rig, pointer_find(job->rig->board, NULL, NULL), pair);
        if (!watch_pair(job, pair, shaken ? &USUAL_SHAKING : NULL, &tally, error))
            return false;
    }
    job_measure(job, "torn_frames",
                tally.fault ? estimate_none(tally.fault) : estimate_random_count(tally.torn));
    /* An animation's changes come at any phase of a watch, which may so hold one more or fewer. */
    bool animated = !shaken && !step_argument(step, "button")->given && tally.changes > 0;
    job_measure(
        job, "picture_changes",
        (struct estimate){tally.changes, animated ? sqrt(at->list->len / 2.0) / 2 : 0, NULL});
    return true;
}

static bool check(const struct step *step, const struct board *board, GError **error)
{
    if (step_argument(step, "at")->list->len % 2 != 0)
        return fail(error, ERROR_INPUT, "give the pixels in pairs, such as [[0, 3], [8, 3]]");
    if ((int)step_number(step, "by") != CHANGE_SHAKE)
        return !step_argument(step, "button")->given || pointer_find(board, NULL, error);
    return board->features & FEATURE_TILT
               ? pointer_find(board, NULL, error) != NULL
               : fail(error, ERROR_INPUT, "a shake needs %s, which board %s does not have",
                      board_feature_name(FEATURE_TILT), board->name);
}

const struct step_type step_measure_tearing = {
    .name = "measure tearing",
    .needs = INSTRUMENT_MULTIPLEXER,
    .summary = "Watches pairs of pixels that change together, for scans in which they differ.",
    .arguments = {ARGUMENT("at", ARGUMENT_PIXELS, NULL,
                           "Pixels, two by two. The second flashes about half a scan after the "
                           "first, and a tear between their rows is seen."),
                  CHOICE_ARGUMENT("by", change_names, "animation",
                                  "What changes them: the firmware itself, or the rig, which draws "
                                  "them and shakes the board."),
                  QUANTITY_ARGUMENT("for", UNIT_SECOND, 0.01, 60, "1 s",
                                    "How long each pair is watched, unless the board is shaken."),
                  ARGUMENT("button", ARGUMENT_CONTACT, OPTIONAL,
                           "One that clears: the rig draws each pair, and then holds it down for "
                           "half of that time.")},
    .measurements = {{"torn_frames", "", "Scans in which one of a pair was lit and the other dark.",
                      true},
                     {"picture_changes", "", "How often the watched pixels changed."}},
    .check = check,
    .run = run,
};
