/* What only the probe has. Its parts are named by their nets in fixtures/probe/. */
#include "wiring/probe.h"
#include "doctor/check.h"
#include "instruments/head.h"
#include "instruments/head_detector.h"
#include "instruments/light_sources.h"
#include "instruments/loopback.h"
#include "observe/detector_reach.h"

/* The loop-backs' 4%, on top of the 5% of the drive or the supply, and the dead drive's 1.7 mA. */
#define TOLERANCE 0.11

#define SETTLE_S 0.02
#define DWELL_S 0.02

/* The light for the lowest two ranges. Each higher pair gets a quarter of the last. */
#define FIRST_LEVEL_A 8e-6

static bool read_switched(struct job *job, unsigned bit, enum loopback which, double *on_v,
                          double *off_v, GError **error)
{
    struct timeline *timeline = job->rig->timeline;
    timeline_switch(timeline, bit, true);
    timeline_wait(timeline, 1e-3);
    bool read = loopback_read(timeline, which, on_v, error);
    timeline_switch(timeline, bit, false);
    timeline_wait(timeline, 1e-3);
    return read && loopback_read(timeline, which, off_v, error);
}

bool check_probe_lights(struct job *job, const void *context G_GNUC_UNUSED, GError **error)
{
    static const char driver[] = "check the head's cable, the LED, and the DAC's EMITTER_SET, "
                                 "SELECT_LIGHT_DAC and EMITTER_OFF";
    static const char laser[] = "check the switch on LASER_SUPPLY, and LASER_OFF";
    const double drive_a = 0.1;
    const double share = (drive_a + PROBE_EMITTER_DEAD_DRIVE_A) / PROBE_EMITTER_FULL_DRIVE_A;
    double on_v = 0, off_v = 0;
    timeline_write_dac(job->rig->timeline, CHIP_LIGHT_DAC, 0, share);
    if (!read_switched(job, CONTROL_EMITTER, LOOPBACK_EMITTER, &on_v, &off_v, error))
        return false;
    check_expect(job,
                 &(struct expectation){"emitter_drive_a", "A", (1 - TOLERANCE) * drive_a,
                                       (1 + TOLERANCE) * drive_a, driver},
                 on_v / PROBE_EMITTER_SENSE_OHM);
    check_expect(job, &(struct expectation){"emitter_off_a", "A", NAN, 0.005, driver},
                 off_v / PROBE_EMITTER_SENSE_OHM);
    if (!read_switched(job, CONTROL_LASER, LOOPBACK_LASER, &on_v, &off_v, error))
        return false;
    check_expect(job, &(struct expectation){"laser_on_v", "V", 4.5, 5.5, laser},
                 on_v * LOOPBACK_DIVIDER);
    check_expect(job, &(struct expectation){"laser_off_v", "V", NAN, 0.3, laser},
                 off_v * LOOPBACK_DIVIDER);
    return true;
}

bool check_probe_supply(struct job *job, const void *context G_GNUC_UNUSED, GError **error)
{
    struct rig *rig = job->rig;
    double wanted_v = rig->file->supply_v;
    double off_v = 0, on_v = 0;
    if (!loopback_read(rig->timeline, LOOPBACK_SUPPLY, &off_v, error))
        return false;
    rig_power(rig, true);
    timeline_wait(rig->timeline, SETTLE_S);
    if (!loopback_read(rig->timeline, LOOPBACK_SUPPLY, &on_v, error))
        return false;
    check_expect(job,
                 &(struct expectation){"supply_off_v", "V", NAN, 0.5,
                                       "the board has a supply of its own, or the switch on VBOARD "
                                       "stays on"},
                 off_v * LOOPBACK_DIVIDER);
    check_expect(job,
                 &(struct expectation){"supply_on_v", "V", (1 - TOLERANCE) * wanted_v,
                                       (1 + TOLERANCE) * wanted_v,
                                       "check the jumper against the rig file's supply; or the "
                                       "board is shorted"},
                 on_v * LOOPBACK_DIVIDER);
    return true;
}

/* The rod's end scatters light into the photodiodes, wherever the head is. */
static bool read_reflection(struct rig *rig, int gain, bool red, double level_a, double *volts,
                            GError **error)
{
    struct reading lit, dark;
    rig->detector.gain = gain;
    emitter_shine(rig, level_a * emitter_scale(rig->file));
    bool read = head_detector_dwell(rig, red, DWELL_S, &lit, error);
    emitter_shine(rig, 0);
    if (!read || !head_detector_dwell(rig, red, DWELL_S, &dark, error))
        return false;
    *volts = lit.mean_v - dark.mean_v;
    return true;
}

bool check_head(struct job *job, const void *context G_GNUC_UNUSED, GError **error)
{
    static const struct expectation plain = {
        "reflection_v", "V", 0.5, NAN,
        "the plain photodiode does not see the emitter; check it, the light pipe, and PLAIN_V"};
    static const struct expectation red = {
        "red_reflection_v", "V", 0.002, NAN,
        "the filtered photodiode does not see the emitter; check it, RED_V and CELL_RED"};
    static const struct expectation steps = {
        "gain_step_error", "", NAN, 0.15,
        "each range must be four times the last; check CELL_GAIN0, CELL_GAIN1 and CELL_BRIGHT"};
    struct rig *rig = job->rig;
    double worst = 0, red_v = 0;
    for (int gain = 0; gain < HEAD_FIRST_DIM_GAIN; gain++) {
        double level_a = FIRST_LEVEL_A / (1 << 2 * gain);
        double low_v = 0, high_v = 0;
        if (!read_reflection(rig, gain, false, level_a, &low_v, error) ||
            !read_reflection(rig, gain + 1, false, level_a, &high_v, error))
            return false;
        if (gain == 0 && !check_expect(job, &plain, low_v))
            return true;
        worst = fmax(worst, fabs(high_v / low_v - 1));
    }
    if (!check_expect(job, &steps, worst))
        return true;
    if (!read_reflection(rig, HEAD_FIRST_DIM_GAIN, true, FIRST_LEVEL_A, &red_v, error))
        return false;
    check_expect(job, &red, red_v);
    return true;
}

bool check_stage(struct job *job, const void *context G_GNUC_UNUSED, GError **error)
{
    struct rig *rig = job->rig;
    const struct matrix_place *found = &rig->head->matrix;
    if (!rig->head->stage)
        return fail(error, ERROR_SKIP, "the head is moved by hand");
    if (!detector_can_see(job, error) || !head_prepare(rig, pixel_centre(rig->board), false, error))
        return false;
    result_note(job->result,
                "The matrix is at first_mm: [%.2f, %.2f, %g], across_mm: [%.3f, %.3f], down_mm: "
                "[%.3f, %.3f].",
                found->first_mm[0], found->first_mm[1], found->first_mm[2], found->across_mm[0],
                found->across_mm[1], found->down_mm[0], found->down_mm[1]);
    check_expect(job,
                 &(struct expectation){"room_light_na", "nA", NAN, 3,
                                       "light gets in; look at the head's rim, and dim the room"},
                 1e9 * head_detector_room_a(rig));
    /* A second arrival, from the far corner, shows steps that are lost. */
    return head_move(rig, (struct pixel){0, 0}, error) && head_check(rig, error);
}
