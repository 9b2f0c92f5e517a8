#include "sensing/light_pen.h"

#include "display/decoded_pixel.h"
#include "pins.h"

/* How long the pen's output may stay low after one flash. A brighter flash holds it longer. */
#define RELEASE_US 150

/* A highlighted pixel saturates the pen, which takes about five time constants to recover. */
#define RECOVERY_US 300

#define CONFIRMING_FLASHES 2

/* Up to here a flash is timed by counting cycles. */
#define LONGEST_COUNTED_STEPS 32

static uint16_t stopwatch_origin;

static void stopwatch_alarm(uint16_t at_us)
{
    stopwatch_alarm_at(stopwatch_origin + CLOCK_COUNTS_PER_US * at_us);
}

ALWAYS_INLINE void stopwatch_start(uint16_t alarm_us)
{
    stopwatch_origin = clock_counts();
    stopwatch_alarm_at(stopwatch_origin + CLOCK_COUNTS_PER_US * alarm_us);
}

static uint16_t stopwatch_us(void)
{
    return (clock_counts() - stopwatch_origin) / CLOCK_COUNTS_PER_US;
}

static bool await_dark(uint16_t until_us)
{
    stopwatch_alarm(until_us);
    while (pen_sees_light() && !stopwatch_rang()) {
    }
    return !pen_sees_light();
}

static bool listen(uint16_t for_us)
{
    stopwatch_start(for_us + 1); /* or the shortest alarm would pass while it is being set */
    while (!pen_has_answered() && !stopwatch_rang()) {
    }
    return pen_has_answered();
}

bool light_pen_await_release(void)
{
    stopwatch_start(RECOVERY_US);
    bool released = await_dark(RECOVERY_US);
    pen_clear_edge();
    return released;
}

static bool answers_flash(const struct pen_calibration *timing)
{
    columns_flash(timing->flash_steps);
    return listen(timing->listen_us) && light_pen_await_release();
}

bool light_pen_confirm(const struct pen_calibration *timing)
{
    for (uint8_t flash = 0; flash < CONFIRMING_FLASHES; flash++)
        if (!answers_flash(timing))
            return false;
    return true;
}

static void wait_for_answer(uint16_t until_us, uint16_t *time_us)
{
    stopwatch_alarm(until_us);
    while (!stopwatch_rang())
        if (*time_us == PEN_NEVER && pen_has_answered()) {
            *time_us = stopwatch_us();
            if (!columns_are_lit())
                return;
        }
}

void light_pen_time(uint8_t row, uint8_t column, uint16_t flash_steps, uint16_t times_us[2])
{
    times_us[0] = times_us[1] = PEN_NEVER;
    stopwatch_start(PEN_SCAN_RECOVERY_US);
    if (!await_dark(PEN_SCAN_RECOVERY_US))
        return;
    /* What is left below the threshold would add to the flash. */
    stopwatch_start(2 * RELEASE_US);
    while (!stopwatch_rang()) {
    }
    decoded_pixel_choose_row(row);
    columns_address(column);
    pen_clear_edge();
    uint16_t flash_us = flash_steps / (1000 / PEN_FLASH_STEP_NS);
    stopwatch_start(PEN_SCAN_RECOVERY_US);
    if (flash_steps <= LONGEST_COUNTED_STEPS) {
        columns_flash(flash_steps);
    } else {
        columns_light(true);
        wait_for_answer(flash_us, &times_us[0]);
        columns_light(false);
    }
    if (times_us[0] == PEN_NEVER)
        wait_for_answer((uint16_t)(flash_us + PEN_SCAN_TIMEOUT_US), &times_us[0]);
    if (times_us[0] != PEN_NEVER && await_dark(PEN_SCAN_RECOVERY_US))
        times_us[1] = stopwatch_us();
}
