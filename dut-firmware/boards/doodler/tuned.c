/*
 * The doodler's tuned firmware. An interrupt shows the eight rows in the first half of each frame,
 * and the second half is a sensing window. Each window's result is worked out while the next
 * frame's rows are shown. docs/boards/doodler.md explains why that needs no settle delay.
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

/* The first row starts this long after the frame does, which leaves time to close the window. */
#define LEAD_CYCLES 56

/* 6 ms at the usual rate. */
#define DEBOUNCE_FRAMES 8

static struct debounce clear_button, red_button;
static struct light_window window;
static struct spot_tracker tracker;
static struct light_calibration calibration;

/* The main loop writes these only while the scan is stopped. Interrupt 9 ends the last row. */
static const struct frame *shown;
static uint16_t row_end_cycles[BOARD_ROWS + 1];
static uint8_t next_row, row_bit;

ISR(ROW_TIMER_VECTOR)
{
    uint8_t row = next_row;
    uint8_t bit = row_bit;
    const uint8_t *green = shown->bits[PLANE_GREEN][row % BOARD_ROWS];
    latch_matrix_light(bit, green[0], green[sizeof shown->bits[0]]);
    row_interrupt_at(row_end_cycles[row]);
    next_row = (uint8_t)(row + 1);
    row_bit = (uint8_t)(bit << 1);
    if (!bit) {
        next_row = 0;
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
        row_end_cycles[row] = at;
    }
    row_end_cycles[BOARD_ROWS] = LEAD_CYCLES;
    shown = pattern_or(&doodler.drawing);
    next_row = 0;
    row_bit = 1;
    /* What was seen before a pause says nothing about what comes after it. */
    spot_reset(&tracker);
    frame_start(length, LEAD_CYCLES);
}

static void load_calibration(void)
{
    memset(calibration.thresholds_us, LIGHT_DEFAULT_THRESHOLD_US, sizeof calibration.thresholds_us);
    if (calibration_load(CALIBRATION_LIGHT, &calibration, sizeof calibration))
        board_set(PARAMETER_SETTLE, link_get_word(calibration.settle_us));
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
            /* Clearing between two scans means that no scan shows half a picture. */
            if (clear_button.closed)
                board_clear();
            light_window_watch(&window);
            spot_track(&tracker, &window);
            read_button(&clear_button, CLEAR_BUTTON);
            read_button(&red_button, RED_BUTTON);
        } while (!link_poll());
    }
}
