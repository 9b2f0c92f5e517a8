#include "instruments/pointer.h"

#include <math.h>

#include "base/names.h"
#include "instruments/finger.h"
#include "instruments/light_pen.h"
#include "instruments/light_sources.h"
#include "instruments/pots.h"

/* A glide moves in steps of this many pixels, and no more often than the second figure allows. */
#define GLIDE_STEP_PIXELS 0.05
#define SHORTEST_STEP_S 60e-6

static void emitter_move(struct rig *rig, struct point point)
{
    emitter_choose(rig, pixel_nearest(rig->board, point));
}

static void emitter_press(struct rig *rig, const struct force *force)
{
    emitter_shine(rig, force->light_a);
}

static void emitter_lift(struct rig *rig)
{
    emitter_shine(rig, 0);
}

static void laser_press(struct rig *rig, const struct force *force)
{
    laser_shine(rig, force->light_a);
}

static void laser_lift(struct rig *rig)
{
    laser_shine(rig, 0);
}

static const struct pointer emitter = {
    "emitter", FEATURE_LIGHT, 0, emitter_move, emitter_press, emitter_lift, INSTRUMENT_EMITTER};
static const struct pointer laser = {"laser",     FEATURE_LIGHT, LASER_SETTLE_S,  laser_aim,
                                     laser_press, laser_lift,    INSTRUMENT_LASER};

/* NULL-terminated. A board's usual pointer is the first that it has the feature for. */
static const struct pointer *const pointers[] = {
    &emitter, &laser, &pointer_pots, &pointer_finger, &pointer_pen, NULL,
};

const struct pointer *pointer_find(const struct board *board, const char *name, GError **error)
{
    const char *names[G_N_ELEMENTS(pointers)] = {0};
    for (size_t i = 0; pointers[i]; i++) {
        const struct pointer *pointer = pointers[i];
        bool fitted = board->features & pointer->feature;
        names[i] = pointer->name;
        if (name ? !names_equal(name, pointer->name) : !fitted)
            continue;
        if (fitted)
            return pointer;
        (void)fail(error, ERROR_INPUT, "drawing with \"%s\" needs %s, which board %s does not have",
                   pointer->name, board_feature_name(pointer->feature), board->name);
        return NULL;
    }
    g_autofree char *message = name ? names_unknown("pointer", name, names) : NULL;
    if (message)
        (void)fail(error, ERROR_INPUT, "%s", message);
    else
        (void)fail(error, ERROR_INPUT, "board %s has no input to draw with", board->name);
    return NULL;
}

void pointer_press(struct rig *rig, const struct pointer *pointer, const struct force *force)
{
    if (pointer->press)
        pointer->press(rig, force);
}

void pointer_lift(struct rig *rig, const struct pointer *pointer)
{
    if (pointer->lift)
        pointer->lift(rig);
}

void pointer_travel(struct rig *rig, const struct pointer *pointer, struct point point)
{
    pointer_lift(rig, pointer);
    pointer->move(rig, point);
    timeline_wait(rig->timeline, pointer->travel_s);
}

/* The time that the probe's head takes from one pixel to the next is no part of a stroke's. */
static double stroke_time_s(const struct rig *rig)
{
    return timeline_now_s(rig->timeline) - rig->travel_s;
}

static void glide(struct rig *rig, const struct pointer *pointer, const struct point *path,
                  size_t count, double pixels_per_s)
{
    double leg_start_s = stroke_time_s(rig);
    for (size_t leg = 1; leg < count; leg++) {
        double down = path[leg].row - path[leg - 1].row;
        double across = path[leg].column - path[leg - 1].column;
        double leg_s = hypot(down, across) / pixels_per_s;
        int steps = (int)ceil(leg_s / fmax(GLIDE_STEP_PIXELS / pixels_per_s, SHORTEST_STEP_S));
        for (int step = 1; step <= steps; step++) {
            double share = (double)step / steps;
            timeline_wait(rig->timeline, leg_start_s + share * leg_s - stroke_time_s(rig));
            pointer->move(rig, (struct point){path[leg - 1].row + share * down,
                                              path[leg - 1].column + share * across});
        }
        leg_start_s += leg_s;
    }
}

void pointer_stroke(struct rig *rig, const struct stroke *stroke)
{
    double end_s = stroke->rest_s + 0.5 / stroke->pixels_per_s;
    pointer_travel(rig, stroke->pointer, stroke->path[0]);
    pointer_press(rig, stroke->pointer, &stroke->force);
    timeline_wait(rig->timeline, end_s);
    glide(rig, stroke->pointer, stroke->path, stroke->count, stroke->pixels_per_s);
    timeline_wait(rig->timeline, end_s);
    pointer_lift(rig, stroke->pointer);
}
