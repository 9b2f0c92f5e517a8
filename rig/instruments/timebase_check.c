#include "instruments/timebase_check.h"

#include <math.h>

#define FRAME_TICKS (TIMEBASE_HZ / FRAME_RATE_HZ)

/* The adapter may pause between two commands; the longest that anyone reports is 6 us. */
#define TOLERATED_PAUSE_S 12e-6

#define CRYSTALS_APART 1e-3 /* ten times what two sound ones can be */

/* By enum rig_type. */
static const char *const no_answer[] = {
    "the rig does not answer: the ADC's leading zeros are missing; check its power, and the "
    "wires on BD2 (MISO) and BD3 (STREAM_N)",
    "the probe does not answer: the ADC's leading zeros are missing; check that the adapter is "
    "seated in its socket, and PIN_MISO",
};
static const char *const only_zeros[] = {
    "the rig sends only zeros; check the wire on BD0 (SCK), and the frame counter U4 and U5",
    "the probe sends only zeros; check its power, PIN_SCK, PIN_STREAM_N and the frame counter",
};
static const char *const stands_still[] = {
    "the timebase does not keep time; check its oscillator X1, and its counter U22 and U23",
    "the timebase does not keep time; check the oscillator on TICK, and the counter on "
    "WITNESS0 to WITNESS13",
};

void timebase_end_run(struct timebase *timebase)
{
    timebase->run_frames = 0;
    timebase->gap_s = 0;
}

/* The counter goes round in 33 ms, so it takes what else is known to count the turns. */
static unsigned ticks_since_last(const struct timebase *timebase, uint16_t status)
{
    unsigned ticks = (unsigned)((status & STATUS_TIMEBASE) - timebase->count) & STATUS_TIMEBASE;
    double unseen_ticks = (double)timebase->unseen_frames * FRAME_TICKS;
    while (ticks < unseen_ticks * (1 - CRYSTALS_APART))
        ticks += STATUS_TIMEBASE + 1;
    if (status & STATUS_CUT_OFF)
        ticks = MAX(ticks, (unsigned)(unseen_ticks + CUT_OFF_S * TIMEBASE_HZ));
    return ticks;
}

void timebase_check_frame(struct timebase *timebase, uint16_t conversion, uint16_t status,
                          bool starts_command)
{
    unsigned ticks = ticks_since_last(timebase, status);
    timebase->unseen_frames = 0;
    timebase->count = status & STATUS_TIMEBASE;
    timebase->ticks += timebase->started ? ticks : 0;

    if (conversion >= ADC_CODES)
        timebase->fault = no_answer[timebase->type];
    if (timebase->run_frames++ == 0) {
        timebase->run_start_ticks = timebase->ticks;
        if (timebase->started)
            timebase->pause_s = fmax(timebase->pause_s, ticks / TIMEBASE_HZ);
        timebase->started = true;
    } else if (ticks > FRAME_TICKS + 1 + TOLERATED_PAUSE_S * TIMEBASE_HZ) {
        timebase->gap_s = fmax(timebase->gap_s, (ticks - FRAME_TICKS) / TIMEBASE_HZ);
    } else if (ticks < (unsigned)FRAME_TICKS && !timebase->fault) {
        timebase->fault =
            (conversion == 0 && status == 0 ? only_zeros : stands_still)[timebase->type];
    } else if (starts_command) {
        timebase->command_pauses++;
        timebase->command_pause_ticks += ticks - FRAME_TICKS;
    }
}

double timebase_command_pause_frames(const struct timebase *timebase)
{
    return fmax(timebase->command_pause_ticks, 0) / (double)MAX(timebase->command_pauses, 1) /
           FRAME_TICKS;
}

double timebase_rate_hz(const struct timebase *timebase)
{
    /* Over a short run the counter's own steps would be the larger error. */
    enum {
        FEWEST_FRAMES = 2000
    };
    if (timebase->run_frames < FEWEST_FRAMES)
        return FRAME_RATE_HZ;
    return (double)(timebase->run_frames - 1) * TIMEBASE_HZ /
           (double)(timebase->ticks - timebase->run_start_ticks);
}
