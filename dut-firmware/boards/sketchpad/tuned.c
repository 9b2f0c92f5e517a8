/*
 * The sketchpad's tuned firmware. An interrupt scans the matrix and does nothing else. The main
 * loop watches for a touch, reads it in about 0.8 ms, and never waits for the character display.
 */
#include <avr/interrupt.h>

#include "core/calibration.h"
#include "core/pattern.h"
#include "display/decoded_rows.h"
#include "display/lcd.h"
#include "display/pages.h"
#include "display/scan_timing.h"
#include "pins.h"
#include "sensing/debounce.h"
#include "sensing/touch_track.h"
#include "sketchpad.h"

/* The buttons and the readout are polled every 0.8 ms, or after each reading of a touch. */
#define POLL_TICKS (768 / CLOCK_TICK_US)
#define DEBOUNCE_POLLS 8

static const struct touch_fit default_fit = {
    .column = {.per_x = TOUCH_GAIN(X_LEFT, X_RIGHT, BOARD_COLUMNS),
               .middle = TOUCH_PLACE_OF_MIDDLE(X_LEFT, X_RIGHT, BOARD_COLUMNS)},
    .row = {.per_y = TOUCH_GAIN(Y_TOP, Y_BOTTOM, BOARD_ROWS),
            .middle = TOUCH_PLACE_OF_MIDDLE(Y_TOP, Y_BOTTOM, BOARD_ROWS)},
    .lightest = 8 * TOUCH_PLATE_PARTS,
};

static struct pages pages;
static struct touch_fit fit;
static struct touch_tracker tracker;

/* The main loop writes these only while the row timer is stopped. */
static uint16_t row_cycles[BOARD_ROWS];

ISR(ROW_TIMER_VECTOR)
{
    static const struct frame *shown = pages.frames;
    static uint8_t row;
    decoded_rows_show(row);
    row_timer_set(row_cycles[row]);
    row = (uint8_t)((row + 1U) % BOARD_ROWS);
    if (row == 0)
        shown = pages_flip(&pages);
    decoded_rows_load(shown->bits[0][row]);
}

static void start_scan(void)
{
    uint16_t lit_cycles = scan_divide_frame(row_cycles, ROW_CHANGE_CYCLES);
    atomic_signal_fence(memory_order_seq_cst);
    row_timer_start(lit_cycles);
}

static void present(void)
{
    *pages_begin(&pages) = *pattern_or(&sketchpad.drawing);
    pages_finish(&pages);
}

static void read_buttons(void)
{
    static struct debounce write, erase, clear;
    if (debounce_update(&write, button_is_down(WRITE_BUTTON), DEBOUNCE_POLLS))
        sketchpad.erasing = false;
    if (debounce_update(&erase, button_is_down(ERASE_BUTTON), DEBOUNCE_POLLS))
        sketchpad.erasing = true;
    if (debounce_update(&clear, button_is_down(CLEAR_BUTTON), DEBOUNCE_POLLS)) {
        board_clear();
        present();
    }
}

/* Sends one byte at each poll. The time between polls is all the wait that the display needs. */
static void continue_readout(const struct touch_reading *reading)
{
    static char text[READOUT_LINES][READOUT_WIDTH];
    static uint8_t line = READOUT_LINES;
    static uint8_t sent; /* of the line, with its address first */
    if (line == READOUT_LINES) {
        if (sketchpad_readout_due(reading, text))
            line = 0;
        return;
    }
    if (sent == 0)
        lcd_start_line(line);
    else
        lcd_put(text[line][sent - 1]);
    if (sent++ == READOUT_WIDTH) {
        sent = 0;
        line++;
    }
}

static void draw(const struct touch_reading *reading)
{
    if (!touch_track(&tracker, &fit, reading))
        return;
    frame_line(&sketchpad.drawing, tracker.from.row, tracker.from.column, tracker.to.row,
               tracker.to.column, !sketchpad.erasing);
    present();
}

/* Watches the contact until the next poll is due, and reads a touch as soon as it lands. */
static void follow_finger(struct touch_reading *reading)
{
    static bool reversed;
    uint16_t start = clock_ticks();
    reversed = !reversed;
    while (!four_wire_sense_contact(reading, reversed)) {
        if ((uint16_t)(clock_ticks() - start) >= POLL_TICKS) {
            draw(reading); /* so that the tracker counts a lost reading */
            return;
        }
        tracker.has_last = false;
    }
    four_wire_finish_reading(reading, reversed);
    draw(reading);
}

int main(void)
{
    if (!calibration_load(CALIBRATION_TOUCH, &fit, sizeof fit) || !touch_fit_is_valid(&fit))
        fit = default_fit;
    scan_timing_load();
    sketchpad_init();
    decoded_rows_load(sketchpad.drawing.bits[0][0]);
    start_scan();
    sei();
    for (;;) {
        struct touch_reading reading;
        follow_finger(&reading);
        read_buttons();
        continue_readout(&reading);
        if (link_poll()) {
            /* The finger may have gone anywhere while the link was served. */
            tracker = (struct touch_tracker){0};
            present();
            start_scan();
        }
    }
}
