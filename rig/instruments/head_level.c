#include "instruments/head_level.h"

#include "instruments/head_detector.h"
#include "instruments/light_sources.h"

/* Firmware may finish its frame before it shows a pattern. */
#define SLOWEST_FRAME_S 0.052

/* The top is the mean of the samples above this share of the highest. */
#define TOP_SHARE 0.9

#define REFLECTION_LEVEL_A 2e-6
#define REFLECTION_DWELL_S 1e-3

/* A lit pixel's leak into its neighbour's place stays below this share of it. */
#define LEAK_MOST_SHARE 0.02

/* Twenty times what should get under the rim. */
#define MOST_ROOM_A 20e-9

bool head_level_boot(struct rig *rig, bool *linked, GError **error)
{
    g_autoptr(GError) cause = NULL;
    rig_power_cycle(rig);
    *linked = false;
    if (link_try(rig, linked, &cause) || error_is(cause, ERROR_BOARD))
        return true;
    g_propagate_error(error, g_steal_pointer(&cause));
    return false;
}

bool head_level_light(struct rig *rig, struct head_light *light, GError **error)
{
    struct head *head = rig->head;
    struct waveform waveform;
    g_autofree float *storage = NULL;
    bool placed = head->placed;
    head->placed = true; /* it is wherever it is, so the detector must not move it */
    bool captured =
        detector_capture_saturating(rig, (struct cell){head->at, false}, SLOWEST_FRAME_S, &waveform,
                                    &storage, &(bool){false}, error);
    head->placed = placed;
    if (!captured)
        return false;
    struct range range = waveform_range(&waveform);
    double sum_v = 0, count = 0;
    for (size_t i = 0; i < waveform.count; i++)
        if (waveform.samples[i] >= range.low + TOP_SHARE * (range.high - range.low)) {
            sum_v += waveform.samples[i];
            count++;
        }
    *light = (struct head_light){sum_v / count, range.low,
                                 waveform_mean(&waveform, 0, (double)waveform.count)};
    return true;
}

bool head_level_pattern(struct rig *rig, enum link_pattern pattern, struct pixel pixel,
                        struct head_light *light, GError **error)
{
    if (!link_pattern(rig, pattern, LINK_PLANE_GREEN, pixel, error))
        return false;
    timeline_wait(rig->timeline, SLOWEST_FRAME_S);
    return head_level_light(rig, light, error);
}

bool head_level_reflection(struct rig *rig, double *volts, GError **error)
{
    struct reading lit, dark;
    int gain = rig->detector.gain;
    if (!timeline_is_on(rig->timeline, CONTROL_BOARD_OFF))
        rig_power(rig, false);
    rig->detector.gain = HEAD_REFLECTION_GAIN;
    emitter_shine(rig, REFLECTION_LEVEL_A);
    bool read = head_detector_dwell(rig, false, REFLECTION_DWELL_S, &lit, error);
    emitter_shine(rig, 0);
    read = read && head_detector_dwell(rig, false, REFLECTION_DWELL_S, &dark, error);
    rig->detector.gain = gain;
    *volts = read ? lit.mean_v - dark.mean_v : NAN;
    return read;
}

bool head_level_seal(struct rig *rig, GError **error)
{
    if (!timeline_is_on(rig->timeline, CONTROL_BOARD_OFF))
        rig_power(rig, false);
    return head_detector_take_dark(rig, error) &&
           (head_detector_room_a(rig) < MOST_ROOM_A ||
            fail(error, ERROR_RIG,
                 "the head is not seated: with the board off it sees %s of the room's light; %s",
                 quantity_format(round(1e9 * head_detector_room_a(rig)) / 1e9, UNIT_AMPERE).text,
                 rig->head->stage ? "check the Z of the rig file's first_mm, and the head's rim"
                                  : "hold its rim flat on the display"));
}

static bool read_reference(struct rig *rig, double *level_v, GError **error)
{
    struct head *head = rig->head;
    struct head_light light = {0};
    if (head->reference.kind == REFERENCE_REFLECTION)
        return head_level_reflection(rig, level_v, error);
    bool read = head_level_pattern(rig, PATTERN_PIXEL, head->home, &light, error);
    *level_v = light.top_v;
    return read;
}

bool head_level_take_reference(struct rig *rig, bool lit, GError **error)
{
    struct head *head = rig->head;
    head->home = head->lit = head->at;
    head->reference.kind = lit ? REFERENCE_LIGHT : REFERENCE_REFLECTION;
    bool read = read_reference(rig, &head->reference.level_v, error);
    head->reference.gain = rig->detector.gain;
    if (!read)
        head->reference.kind = REFERENCE_NONE;
    return read;
}

/* A test may have left the firmware in any state, so it starts afresh. */
bool head_level_compare(struct rig *rig, double *share, GError **error)
{
    const struct head_reference *reference = &rig->head->reference;
    double level_v = 0;
    if (reference->kind == REFERENCE_LIGHT)
        rig_power_cycle(rig);
    rig->detector.gain = reference->gain;
    bool read = read_reference(rig, &level_v, error);
    *share = level_v / reference->level_v;
    return read;
}

void head_level_adopt(struct rig *rig)
{
    const struct head_reference *reference = &rig->head->reference;
    bool lit = reference->kind == REFERENCE_LIGHT;
    rig->detector.least_flash_v =
        fmax(HEAD_LEAST_PULSE_V, lit * LEAK_MOST_SHARE * reference->level_v);
    detector_range(rig, lit ? reference->level_v : 0);
}
