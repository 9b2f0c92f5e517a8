#include "instruments/hop_sampling.h"

#include <string.h>

#include "base/random.h"
#include "instruments/detector_poles.h"

/* While one of the rig's lights is on, it gets this gap to move in after so many hops. */
enum {
    MOTION_HOPS = 16,
    MOTION_FRAMES = 8,
};

struct visit {
    uint32_t frame; /* of its first sample */
    uint32_t cell, round;
};

static void keep_codes(void *owner, const struct sample *samples, size_t count)
{
    GArray *codes = owner;
    guint from = codes->len;
    g_array_set_size(codes, from + (guint)count);
    for (size_t i = 0; i < count; i++)
        g_array_index(codes, uint16_t, from + i) = samples[i].code;
}

struct hopping {
    struct rig *rig;
    const struct hop_plan *plan;
    uint64_t first_frame;
    GArray *visits;
    struct random random;
};

static void note_visit(struct hopping *hopping, size_t cell, size_t round)
{
    uint64_t frame = timeline_frames(hopping->rig->timeline) - hopping->first_frame;
    g_array_append_vals(hopping->visits,
                        &(struct visit){(uint32_t)frame, (uint32_t)cell, (uint32_t)round}, 1);
}

/* A chip acts in the middle of a write's last frame, so that write's two samples are the last
 * cell's. */
static void hop_through(struct hopping *hopping, size_t first, size_t rounds)
{
    const struct hop_plan *plan = hopping->plan;
    struct timeline *timeline = hopping->rig->timeline;
    g_autofree size_t *order = g_new(size_t, plan->group);
    for (size_t i = 0; i < plan->group; i++)
        order[i] = first + i;
    for (size_t round = 0; round < rounds; round++)
        for (size_t i = 0; i < plan->group; i++) {
            size_t other = i;
            if (plan->shuffled)
                other += (size_t)(random_uniform(&hopping->random) * (double)(plan->group - i));
            size_t cell = order[other];
            order[other] = order[i];
            order[i] = cell;
            detector_hop(hopping->rig, plan->cells[MIN(cell, plan->count - 1)]);
            if (cell < plan->count)
                note_visit(hopping, cell, round);
            timeline_wait_frames(timeline, HOP_SAMPLE_FRAMES - TIMELINE_WRITE_FRAMES);
            if (hopping->visits->len % MOTION_HOPS == 0 && timeline_is_on(timeline, CONTROL_ROOM))
                timeline_wait_frames(timeline, MOTION_FRAMES);
        }
}

static void read_visit(struct rig *rig, const struct hop_plan *plan, const uint16_t *codes,
                       const struct visit *visit, struct hop_samples *hop_samples)
{
    const double decay = detector_pole_decay(FRAME_RATE_HZ);
    size_t samples = plan->group > 1 ? HOP_SAMPLE_FRAMES : hop_samples->rounds;
    float *volts = &hop_samples->volts[visit->cell * hop_samples->rounds + visit->round];
    codes += visit->frame;
    detector_calibration_for(rig, plan->cells[visit->cell]);
    double zero_v = detector_volts(rig, 0), step_v = detector_volts(rig, 1) - zero_v;
    double code = detector_poles_undo(decay, codes[0], codes[1], codes[2]);
    for (size_t i = 0; plan->group == 1 && i < samples; i++) {
        volts[i] = (float)(zero_v + step_v * codes[i]);
        code = MAX(i > 0 ? code : 0, codes[i]);
    }
    if (plan->group > 1)
        *volts = (float)(zero_v + step_v * code);
    hop_samples->clipped[visit->cell] |= code >= DETECTOR_CLIPPED_CODE;
}

bool hop_samples_take(struct rig *rig, const struct hop_plan *plan, struct hop_samples *hop_samples,
                      GError **error)
{
    if (rig->head)
        return fail(error, ERROR_SKIP, "needs %s", instrument_name(INSTRUMENT_MULTIPLEXER));
    struct timeline *timeline = rig->timeline;
    double round_s = plan->group > 1 ? (double)plan->group * HOP_SAMPLE_S : 1 / FRAME_RATE_HZ;
    if (plan->group > 1 && timeline_is_on(timeline, CONTROL_ROOM))
        round_s *= 1 + (double)MOTION_FRAMES / (MOTION_HOPS * HOP_SAMPLE_FRAMES);
    size_t rounds = (size_t)fmax(ceil(plan->group_s / round_s - 0.5 * (plan->group == 1)), 3);
    g_autoptr(GArray) codes = g_array_new(FALSE, FALSE, sizeof(uint16_t));
    g_autoptr(GArray) visits = g_array_new(FALSE, FALSE, sizeof(struct visit));
    struct hopping hopping = {rig, plan, timeline_frames(timeline), visits,
                              random_stream(timeline_frames(timeline), "glimpses")};
    timeline_listen(timeline, keep_codes, codes);
    for (size_t first = 0; first < plan->count; first += plan->group) {
        if (plan->group > 1) {
            hop_through(&hopping, first, rounds);
            continue;
        }
        detector_choose(rig, plan->cells[first]);
        note_visit(&hopping, first, 0);
        timeline_wait_frames(timeline, rounds);
    }
    size_t groups = (plan->count + plan->group - 1) / MAX(plan->group, 1);
    double frames = (double)(timeline_frames(timeline) - hopping.first_frame) / (double)groups;
    timeline_wait_frames(timeline, TIMELINE_WRITE_FRAMES);
    if (!timeline_sync(timeline, error))
        return false;

    hop_samples_clear(hop_samples);
    double rate_hz = timeline_rate_hz(timeline);
    *hop_samples =
        (struct hop_samples){rounds, round_s * FRAME_RATE_HZ / rate_hz, frames / rate_hz,
                             g_new(float, plan->count *rounds), g_new0(bool, plan->count)};
    for (guint i = 0; i < visits->len; i++)
        read_visit(rig, plan, (const uint16_t *)(void *)codes->data,
                   &g_array_index(visits, struct visit, i), hop_samples);
    return true;
}

void hop_samples_clear(struct hop_samples *hop_samples)
{
    g_clear_pointer(&hop_samples->volts, g_free);
    g_clear_pointer(&hop_samples->clipped, g_free);
}
