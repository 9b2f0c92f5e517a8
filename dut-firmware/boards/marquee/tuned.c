/* The marquee's tuned firmware. Pages hold the columns as wired, ready for the interrupt. */
#include <avr/interrupt.h>
#include <avr/sleep.h>

#include "core/pattern.h"
#include "display/grey_scan.h"
#include "display/pages.h"
#include "display/scan_timing.h"
#include "marquee.h"
#include "pins.h"
#include "sensing/debounce.h"

/* The main loop polls its inputs every 768 us, whatever the refresh rate. */
#define POLL_TICKS 6
#define STEP_TICKS (STEP_US / CLOCK_TICK_US)
#define DEBOUNCE_POLLS 5 /* 3.1 ms from the first reading to the last */

static struct pages pages;

/* The main loop writes these only while the scan is stopped. */
static uint16_t row_cycles[BOARD_ROWS];
static const uint8_t *next_columns;
static uint8_t next_row;

ISR(TIMER1_COMPA_vect)
{
    uint8_t row = next_row;
    row_change(row, next_columns);
    scan_time_row(row_cycles[row]);
    next_columns += FRAME_ROW_BYTES;
    if (++row == BOARD_ROWS) {
        row = 0;
        next_columns = pages_flip(&pages)->bits[0][0];
    }
    next_row = row;
}

ISR(GREY_SCAN_VECTOR)
{
    grey_scan_step(&pages);
}

void board_set_level(uint8_t row, uint8_t column, uint8_t level)
{
    uint8_t wired = columns_as_wired((uint8_t)(1U << column % 8));
    column = (uint8_t)(column - column % 8);
    while (wired >>= 1)
        column++;
    grey_planes_set(row, column, level);
}

/* The grey scan is slower, so it runs only while some pixel needs it. */
static void start_scan(void)
{
    if (grey_planes_in_use()) {
        grey_scan_start(&pages);
        return;
    }
    scan_divide_frame(row_cycles, ROW_CHANGE_CYCLES);
    next_row = 0;
    next_columns = pages_flip(&pages)->bits[0][0];
    atomic_signal_fence(memory_order_seq_cst);
    scan_start_timed();
}

static void present(void)
{
    const struct frame *source = pattern_or(&marquee_drawing);
    struct frame *page = pages_begin(&pages);
    for (uint8_t row = 0; row < BOARD_ROWS; row++)
        for (uint8_t i = 0; i < FRAME_ROW_BYTES; i++)
            page->bits[0][row][i] = columns_as_wired(source->bits[0][row][i]);
    pages_finish(&pages);
}

static void read_buttons(void)
{
    static struct debounce buttons[BUTTON_COUNT];
    uint8_t down = buttons_down();
    for (uint8_t button = 0; button < BUTTON_COUNT; button++, down >>= 1)
        if (debounce_update(&buttons[button], down & 1, DEBOUNCE_POLLS))
            marquee_press(button);
}

/* Returns the ticks since the last poll. The row interrupt ends each sleep. */
static uint8_t await_poll(void)
{
    static uint8_t last;
    uint8_t passed = 0;
    while ((passed = (uint8_t)(clock_ticks() - last)) < POLL_TICKS)
        sleep_cpu();
    last = (uint8_t)(last + passed);
    return passed;
}

int main(void)
{
    marquee_init();
    scan_timing_load();
    clock_start();
    start_scan();
    sei();
    for (uint16_t step_ticks = 0;;) {
        read_buttons();
        if (step_ticks >= STEP_TICKS) {
            step_ticks %= STEP_TICKS;
            marquee_advance();
        }
        bool interrupted = link_poll();
        if (marquee_draw() || interrupted)
            present();
        if (interrupted)
            start_scan();
        step_ticks += await_poll();
    }
}
