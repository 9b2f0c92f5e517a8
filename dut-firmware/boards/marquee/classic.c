/* The marquee as its article describes it: double-buffered, with no blanking between rows. */
#include <avr/interrupt.h>
#include <avr/sleep.h>

#include "core/pattern.h"
#include "display/pages.h"
#include "marquee.h"
#include "pins.h"

#define TIMER_TOP 0x012c
#define ROWS_PER_STEP (STEP_US / (TIMER_TOP + 1))

static struct pages pages;
static volatile uint8_t rows_shown;

/* The new columns show in the old row until its Darlington has turned off. */
ISR(TIMER1_COMPA_vect)
{
    static const struct frame *page = pages.frames;
    uint8_t row = rows_shown++ % BOARD_ROWS;
    const uint8_t *columns = page->bits[0][row];
    uint8_t wired[FRAME_ROW_BYTES];
    for (uint8_t i = 0; i < FRAME_ROW_BYTES; i++)
        wired[i] = columns_as_wired(columns[i]);
    for (uint8_t i = 0; i < FRAME_ROW_BYTES; i++)
        spi_chain_send(wired[i]);
    spi_chain_latch();
    row_select(row);
    if (row == BOARD_ROWS - 1)
        page = pages_flip(&pages);
}

static void present(void)
{
    marquee_draw();
    *pages_begin(&pages) = *pattern_or(&marquee_drawing);
    pages_finish(&pages);
}

static void wait_one_step(void)
{
    for (uint8_t start = rows_shown; (uint8_t)(rows_shown - start) < ROWS_PER_STEP;) {
        sleep_cpu();
        if (link_poll()) {
            present();
            scan_start_unblanked(TIMER_TOP);
        }
    }
}

/* The buttons are read once for each step of the animation, and get no other debouncing. */
static void read_buttons(void)
{
    static uint8_t were_down;
    uint8_t down = buttons_down();
    for (uint8_t button = 0; button < BUTTON_COUNT; button++)
        if ((down & ~were_down) >> button & 1)
            marquee_press(button);
    were_down = down;
}

int main(void)
{
    marquee_init();
    scan_start_unblanked(TIMER_TOP);
    sei();
    for (;;) {
        present();
        wait_one_step();
        read_buttons();
        marquee_advance();
    }
}
