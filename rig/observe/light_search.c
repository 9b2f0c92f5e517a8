#include "observe/light_search.h"

#include "instruments/head.h"
#include "observe/cell_light.h"
#include "waveform/lit.h"

enum {
    SWEEP_ROUNDS = 24,
    AMPLE_FLASHES = 5, /* then a ghost is most unlikely to have had more */
};

static bool look_at_pixel(struct rig *rig, struct pixel pixel, double *level_v, GError **error)
{
    g_auto(CellCapture) capture = {0};
    if (!cell_capture_take(rig, (struct cell){pixel, false}, SLOWEST_FRAME_S, &capture, error))
        return false;
    struct cell_light look = cell_light_of(rig, &capture.waveform, cell_least_flash_v(rig));
    *level_v = look.flashes > 0 ? fmax(look.level_v, 0) : 0;
    return true;
}

/* The pixel under the head if it lights, and else the brightest of a pass over all. */
static bool find_with_head(struct rig *rig, double quick_s, struct found_light *found,
                           GError **error)
{
    struct head *head = rig->head;
    *found = (struct found_light){head->stage ? head->lit : head->at};
    /* A pixel that has not been compared with the rest may be a ghost. An operator sees that. */
    while ((!head->stage || head->lit_is_brightest) && found->level_v == 0 &&
           found->dark_s < quick_s) {
        if (!look_at_pixel(rig, found->pixel, &found->level_v, error))
            return false;
        found->dark_s += found->level_v == 0 ? SLOWEST_FRAME_S : 0;
    }
    if (found->level_v > 0 || !head->stage)
        return true;

    size_t count = board_pixels(rig->board);
    g_autofree struct cell *cells = cells_of_display(rig->board);
    g_autofree size_t *order = head_order(head, cells, count);
    for (size_t i = 0; i < count; i++) {
        double level_v = 0;
        if (!look_at_pixel(rig, cells[order[i]].pixel, &level_v, error))
            return false;
        if (level_v > found->level_v)
            *found = (struct found_light){cells[order[i]].pixel, level_v, found->dark_s};
    }
    head->lit = found->pixel;
    head->lit_is_brightest = found->level_v > 0;
    return true;
}

static bool rest_on_each(struct rig *rig, const struct cell *cells, struct found_light *found,
                         GError **error)
{
    for (size_t i = 0; i < board_pixels(rig->board) && found->level_v == 0; i++) {
        struct cell_light look;
        if (!cell_light_read(rig, &(struct hop_plan){&cells[i], 1, 1, SLOWEST_FRAME_S}, 0, &look,
                             error))
            return false;
        if (look.flashes > 0 && look.level_v > LIT_LEAST_MEAN_A * DETECTOR_VOLTS_PER_AMPERE / 2) {
            found->pixel = cells[i].pixel;
            found->level_v = look.level_v;
        }
    }
    return true;
}

bool find_lit_pixel(struct rig *rig, double quick_s, struct found_light *found, GError **error)
{
    if (rig->head)
        return find_with_head(rig, quick_s, found, error);
    size_t count = board_pixels(rig->board);
    g_autofree struct cell *cells = cells_of_display(rig->board);
    g_autofree struct cell_light *looks = g_new(struct cell_light, count);
    g_autofree struct cell_light *sums = g_new0(struct cell_light, count);
    size_t group = MAX(count, 2);
    struct hop_plan plan = {cells, count, group,
                            fmax(SWEEP_ROUNDS * (double)group * HOP_SAMPLE_S, 0.01), true};
    double end_s = timeline_now_s(rig->timeline) + quick_s;
    size_t best = 0;
    double sweeps = 0, dark_s = 0;
    while (sums[best].flashes < AMPLE_FLASHES && timeline_now_s(rig->timeline) < end_s) {
        if (!cell_light_read(rig, &plan, 0, looks, error))
            return false;
        for (size_t i = 0; i < count; i++) {
            sums[i].level_v += looks[i].flashes > 0 ? looks[i].level_v : 0;
            sums[i].flashes += looks[i].flashes;
        }
        for (size_t i = 0; i < count; i++)
            best = sums[i].level_v > sums[best].level_v ? i : best;
        sweeps += sums[best].flashes > 0;
        dark_s += sweeps > 0 ? 0 : plan.group_s;
    }
    *found = (struct found_light){cells[best].pixel, sums[best].level_v / fmax(sweeps, 1), dark_s};
    return rest_on_each(rig, cells, found, error);
}
