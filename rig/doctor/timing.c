/* The two crystals against each other, and the cut-off against a stream that stops. */
#include "doctor/check.h"
#include "instruments/loopback.h"

#define TIMEBASE_RUN_S 0.2

/* It must outlast the pauses of a healthy host, and lapse within one turn of the timebase counter.
 */
#define HOLDS_S 0.010
#define LAPSED_S 0.030

#define LIGHT_SHARE 0.1
#define OFF_V 0.02

enum {
    HOLD_TRIES = 5
};

static void ignore_samples(void *owner G_GNUC_UNUSED, const struct sample *samples G_GNUC_UNUSED,
                           size_t count G_GNUC_UNUSED)
{
}

bool check_timebase(struct job *job, const void *context G_GNUC_UNUSED, GError **error)
{
    /* Two crystals of 50 ppm; and the adapter may pause 6 us in each 2.7 ms, which reads as slow.
     */
    const struct expectation rate = {"frame_rate_error_ppm", "ppm", -2500, 150,
                                     check_advice(job,
                                                  "the timebase counter and the adapter disagree; "
                                                  "check that oscillator X1 gives 1 MHz, and the "
                                                  "adapter's 12 MHz crystal",
                                                  "the timebase counter and the adapter disagree; "
                                                  "check the oscillator on TICK, and the adapter's "
                                                  "12 MHz crystal")};
    struct timeline *timeline = job->rig->timeline;
    timeline_listen(timeline, ignore_samples, NULL); /* so that a stall repeats the check */
    timeline_wait(timeline, TIMEBASE_RUN_S);
    if (!timeline_sync(timeline, error))
        return false;
    check_expect(job, &rate, round(1e6 * (timeline_rate_hz(timeline) / FRAME_RATE_HZ - 1)));
    return true;
}

static void keep_sample(void *owner, const struct sample *samples, size_t count G_GNUC_UNUSED)
{
    *(struct sample *)owner = samples[0];
}

/* The ADC samples before its frame retriggers the monostable, so this is what the pause left. */
static bool sample_after_pause(struct timeline *timeline, enum loopback which, double pause_s,
                               struct sample *sample, GError **error)
{
    double volts = 0;
    if (!loopback_read(timeline, which, &volts, error) || !timeline_pause(timeline, pause_s, error))
        return false;
    timeline_listen(timeline, keep_sample, sample);
    timeline_wait_frames(timeline, 1);
    return timeline_sync(timeline, error);
}

static bool check_hold(struct job *job, GError **error)
{
    const struct expectation holds = {
        "holds_10_ms", "", 1, NAN,
        check_advice(
            job,
            "the cut-off lapses too soon; check the timing parts R5 and C2 of the monostable U18",
            "the cut-off lapses too soon; check the monostable's parts on CUT_OFF_RC")};
    struct sample sample = {.cut_off = true};
    /* A busy host makes a pause longer, and never shorter. */
    for (int i = 0; i < HOLD_TRIES && sample.cut_off; i++)
        if (!sample_after_pause(job->rig->timeline, LOOPBACK_LAMP, HOLDS_S, &sample, error))
            return false;
    check_expect(job, &holds, !sample.cut_off);
    return true;
}

bool check_cut_off(struct job *job, const void *context G_GNUC_UNUSED, GError **error)
{
    const struct expectation lapses = {
        "lapses_in_30_ms", "", 1, NAN,
        check_advice(
            job,
            "DO NOT USE THE LASER: the cut-off does not lapse; check the monostable U18, R5 and C2",
            "DO NOT USE THE LASER: the cut-off does not lapse; check the monostable, and "
            "CUT_OFF_RC")};
    static const struct light {
        const char *name;
        enum frame_chip chip;
        int channel;
        unsigned gate;
        enum loopback loopback;
    } lights[] = {
        {"lamp_left_v", CHIP_ROOM_DAC, 0, CONTROL_ROOM, LOOPBACK_LAMP},
        {"emitter_left_v", CHIP_LIGHT_DAC, 0, CONTROL_EMITTER, LOOPBACK_EMITTER},
        {"laser_left_v", CHIP_LIGHT_DAC, 1, CONTROL_LASER, LOOPBACK_LASER},
    };
    struct timeline *timeline = job->rig->timeline;
    timeline_allow_pauses(timeline);
    if (!check_hold(job, error))
        return false;
    /* The laser comes last, and only if the cut-off has just worked for the others. */
    bool safe = true;
    size_t first = job->rig->head ? 1 : 0; /* the probe has no lamp */
    for (size_t i = first; safe && i < G_N_ELEMENTS(lights); i++) {
        struct sample sample = {0};
        timeline_write_dac(timeline, lights[i].chip, lights[i].channel, LIGHT_SHARE);
        timeline_switch(timeline, lights[i].gate, true);
        if (!sample_after_pause(timeline, lights[i].loopback, LAPSED_S, &sample, error))
            return false;
        timeline_switch(timeline, lights[i].gate, false);
        const struct expectation off = {
            lights[i].name, "V", NAN, OFF_V,
            check_advice(
                job,
                "DO NOT USE THE LASER: light stays on after the cut-off; check the AND gates U19",
                "DO NOT USE THE LASER: light stays on after the cut-off; check the gates on "
                "LIGHT_ALLOWED")};
        safe = (i > first || check_expect(job, &lapses, sample.cut_off)) &&
               check_expect(job, &off, sample.code * ADC_REFERENCE_V / ADC_CODES);
    }
    return true;
}
