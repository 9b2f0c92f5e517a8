/*
 * The doodler at its best. An interrupt shows the eight rows in the first half of each frame, and
 * the second half is a sensing window. What a window saw is worked out under the next frame's rows.
 * docs/boards/doodler.md explains why that needs no settle delay.
 */
#include <avr/interrupt.h>
#include <string.h>

#include "core/calibration.h"
#include "core/pattern.h"
#include "display/latch_matrix.h"
#include "display/scan_timing.h"
#include "doodler.h"
#include "pins.h"
#include "sensing/debounce.h"
#include "sensing/light_calibration.h"
#include "sensing/spot.h"

/* From the frame's start to its first row, for the window to close. */
#define LEAD_CYCLES 56

/* 6 ms at the usual rate. */
#define DEBOUNCE_FRAMES 8

static struct debounce clear_button, red_button;
static struct light_window window;
static struct spot_tracker tracker;
static struct light_calibration calibration;

/* The main loop writes these only while the scan is stopped. The last turn ends the last row. */
static const struct frame *shown;
static uint16_t next_turn_cycles[BOARD_ROWS + 1];
static uint8_t turn, row_bit;

ISR(FRAME_TURN_VECTOR)
{
    uint8_t now = turn;
    uint8_t bit = row_bit;
    const uint8_t *green = shown->bits[PLANE_GREEN][now % BOARD_ROWS];
    latch_matrix_light(bit, green[0], green[sizeof shown->bits[0]]);
    frame_turn_at(next_turn_cycles[now]);
    turn = (uint8_t)(now + 1);
    row_bit = (uint8_t)(bit << 1);
    if (!bit) {
        turn = 0;
        row_bit = 1;
        frame_mark_dark();
    }
}

static void start_scan(void)
{
    uint16_t length = scan_frame_cycles();
    uint16_t at = LEAD_CYCLES;
    for (uint8_t row = 0; row < BOARD_ROWS; row++) {
        at += scan_row_time(row, length / (2 * BOARD_ROWS));
        next_turn_cycles[row] = at;
    }
    next_turn_cycles[BOARD_ROWS] = LEAD_CYCLES;
    shown = pattern_or(&doodler.drawing);
    turn = 0;
    row_bit = 1;
    /* What was seen before a pause says nothing about what comes after it. */
    spot_forget(&tracker);
    frame_start(length, LEAD_CYCLES);
}

static void load_calibration(void)
{
    memset(calibration.thresholds_us, LIGHT_DEFAULT_THRESHOLD_US, sizeof calibration.thresholds_us);
    if (calibration_load(CALIBRATION_LIGHT, &calibration, sizeof calibration))
        board_set(SETTING_SETTLE, link_get_word(calibration.settle_us));
    scan_timing_load();
}

void spot_found(uint8_t pixel, uint8_t time)
{
    if (time < ((const uint8_t *)calibration.thresholds_us)[pixel] / LIGHT_WINDOW_COUNT_US)
        frame_set(&doodler.drawing, red_button.closed ? PLANE_RED : PLANE_GREEN, pixel / 8,
                  pixel % 8, true);
}

/* Not inlined, to fit the chip. */
static __attribute__((noinline)) void read_button(struct debounce *debounce, uint8_t button)
{
    debounce_update(debounce, button_is_down(button), DEBOUNCE_FRAMES);
}

int main(void)
{
    doodler_init();
    load_calibration();
    for (;;) {
        start_scan();
        do {
            while (!frame_is_dark()) {
            }
            cli();
            /* Between two scans, so that none shows half a picture. */
            if (clear_button.closed)
                board_clear();
            light_window_watch(&window);
            spot_track(&tracker, &window);
            read_button(&clear_button, CLEAR_BUTTON);
            read_button(&red_button, RED_BUTTON);
        } while (!link_poll());
    }
}
