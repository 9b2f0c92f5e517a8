/* The etch's tuned firmware. An interrupt scans a finished page; the main loop follows the pots. */
#include <avr/interrupt.h>

#include "core/calibration.h"
#include "core/pattern.h"
#include "display/grey_scan.h"
#include "display/pages.h"
#include "etch.h"
#include "pins.h"
#include "sensing/knob.h"
#include "sensing/shake.h"

#define ROW_US 40 /* 3125 Hz */

/* The cursor is lit from the moment that it moves, and blinks while it rests. */
#define BLINK_MS 500
#define BLINK_LIT_MS 350

static struct pages pages;
static struct knob knobs[KNOB_AXES];
static uint16_t blink_ms;

/* The row line whose columns wait in the shift registers. At 0, the next interrupt lights none. */
static volatile uint8_t line_bit;

/* Each row's columns are sent while the row before is lit, so the dark time is only the latch's. */
ISR(TIMER0_COMPA_vect)
{
    static const struct frame *page = pages.frames;
    static uint8_t line;
    rows_write(0);
    rows_await_dark();
    spi_chain_latch();
    rows_write(line_bit);

    line_bit = (uint8_t)(line_bit << 1);
    line++;
    if (!line_bit) {
        line_bit = 1;
        line = 0;
        page = pages_flip(&pages);
    }
    columns_send(page, line);
}

ISR(GREY_SCAN_VECTOR)
{
    grey_scan_step(&pages);
}

void board_set_level(uint8_t row, uint8_t column, uint8_t level)
{
    grey_planes_set(row, column, level);
}

/* The grey scan is slower, so it runs only while some pixel needs it. */
static void choose_scan(void)
{
    static bool grey;
    if (grey == grey_planes_in_use())
        return;
    grey = !grey;
    timers_stop();
    board_blank();
    line_bit = 0;
    if (grey)
        grey_scan_start(&pages);
    else
        timer_start_every(ROW_US);
}

static void present(void)
{
    const struct frame *source = pattern_or(&etch.drawing);
    struct frame *page = pages_begin(&pages);
    *page = *source;
    if (source == &etch.drawing && blink_ms >= BLINK_LIT_MS)
        frame_set(page, 0, etch.cursor[KNOB_ROW], etch.cursor[KNOB_COLUMN], false);
    pages_finish(&pages);
}

/* It also draws the cursor's own pixel, in case that has just been cleared. */
static void draw_to(uint8_t row, uint8_t column)
{
    frame_line(&etch.drawing, etch.cursor[KNOB_ROW], etch.cursor[KNOB_COLUMN], row, column, true);
    etch.cursor[KNOB_ROW] = row;
    etch.cursor[KNOB_COLUMN] = column;
    blink_ms = 0;
    present();
}

static void start_knobs(void)
{
    _Static_assert(BOARD_ROWS == BOARD_COLUMNS, "both pots have as many cells");
    struct knob_fit fits[KNOB_AXES] = {0};
    calibration_load(CALIBRATION_POTS, fits, sizeof fits);
    for (uint8_t axis = 0; axis < KNOB_AXES; axis++) {
        knob_start(&knobs[axis], &fits[axis], BOARD_ROWS, pot_read(axis));
        etch.cursor[axis] = knobs[axis].cell;
    }
}

/* Runs every millisecond. Returns true if a shake cleared the drawing. */
static bool tick(void)
{
    static struct shake shake;
    if (++blink_ms == BLINK_MS)
        blink_ms = 0;
    if (blink_ms == 0 || blink_ms == BLINK_LIT_MS)
        present();
    if (!shake_update(&shake, tilt_switches_both_closed()))
        return false;
    board_clear();
    return true;
}

int main(void)
{
    etch_init();
    start_knobs();
    milliseconds_start();
    timer_start_every(ROW_US);
    sei();
    for (bool stale = true;;) {
        uint8_t row = knob_update(&knobs[KNOB_ROW], pot_read(KNOB_ROW));
        uint8_t column = knob_update(&knobs[KNOB_COLUMN], pot_read(KNOB_COLUMN));
        if (stale || row != etch.cursor[KNOB_ROW] || column != etch.cursor[KNOB_COLUMN])
            draw_to(row, column);
        stale = millisecond_passed() && tick();
        if (link_poll()) {
            choose_scan();
            stale = true;
        }
    }
}
