/*
 * The pen board's tuned firmware. Each pixel's slot begins with a flash, which is the dim glow, and
 * a lit pixel stays on after it. When the pen answers, the scan waits in the dark until the pen has
 * recovered, so a highlight can never hide the next pixel or pass for it, and no lockout is needed.
 */
#include "core/calibration.h"
#include "core/grey_format.h"
#include "display/decoded_pixel.h"
#include "display/scan_timing.h"
#include "pen.h"
#include "sensing/light_pen.h"

#define PIXELS (BOARD_ROWS * BOARD_COLUMNS)
#define CYCLES_PER_US ((uint16_t)(F_CPU / 1000000))

/* Each frame ends with this much to spare. A pen on a highlight needs that long to recover. */
#define SPARE_US 160

/* The cycles that show_row() needs for each pixel besides its slot, with the change of row. */
#define SLOT_OVERHEAD_CYCLES 41

/* 242 Hz. That leaves each slot room for the longest flash, and a step for each unit of light. */
#define GREY_FRAME_US 4130

/* GREY_FULL less each pixel's level, so that all are full at power-on. */
static uint8_t dimming[BOARD_ROWS][BOARD_COLUMNS];

static uint16_t frame_counts;

/* Each row's slot length, and each pixel's time on when it is lit, in steps of STEP_CYCLES. */
static uint16_t slot_steps[BOARD_ROWS];
static uint16_t lit_steps[BOARD_ROWS][BOARD_COLUMNS];

static void load_calibration(void)
{
    struct pen_calibration stored;
    if (calibration_load(CALIBRATION_PEN, &stored, sizeof stored) && stored.flash_steps >= 1 &&
        stored.flash_steps <= PEN_LONGEST_FLASH_STEPS && stored.listen_us >= 1 &&
        stored.listen_us <= PEN_LONGEST_LISTEN_US)
        pen.timing = stored;
    scan_timing_load();
}

void board_set_level(uint8_t row, uint8_t column, uint8_t level)
{
    dimming[row][column] = (uint8_t)(GREY_FULL - level);
}

static bool any_pixel_is_grey(void)
{
    for (uint8_t row = 0; row < BOARD_ROWS; row++)
        for (uint8_t column = 0; column < BOARD_COLUMNS; column++)
            if (dimming[row][column])
                return true;
    return false;
}

/* A level's light comes on top of the glow. A slot keeps one dark step, as a wait cannot be 0. */
static void time_grey_row(uint8_t row)
{
    slot_steps[row] = (uint16_t)(pen.timing.flash_steps + GREY_UNITS(GREY_FULL) + 1);
    for (uint8_t column = 0; column < BOARD_COLUMNS; column++)
        lit_steps[row][column] =
            (uint16_t)(pen.timing.flash_steps + GREY_UNITS(GREY_FULL - dimming[row][column]));
}

static void time_plain_row(uint8_t row, uint16_t usual_steps)
{
    slot_steps[row] = scan_row_time(row, usual_steps);
    for (uint8_t column = 0; column < BOARD_COLUMNS; column++)
        lit_steps[row][column] = slot_steps[row] - 1;
}

static void start_scan(void)
{
    bool grey = any_pixel_is_grey();
    uint16_t frame_us = scan_frame_cycles() / CYCLES_PER_US;
    uint16_t slot_cycles = (frame_us - SPARE_US) / (PIXELS / CYCLES_PER_US);
    for (uint8_t row = 0; row < BOARD_ROWS; row++)
        if (grey)
            time_grey_row(row);
        else
            time_plain_row(row, (slot_cycles - SLOT_OVERHEAD_CYCLES) / STEP_CYCLES);
    frame_counts = (uint16_t)(CLOCK_COUNTS_PER_US * (grey ? GREY_FRAME_US : frame_us));
    frame_start(frame_counts);
}

/* The pen has answered in this pixel's slot. It is confirmed only if the pixel would change. */
static __attribute__((noinline)) void follow_pen(uint8_t row, uint8_t column)
{
    if (light_pen_await_release() &&
        frame_get(&pen.drawing, 0, row, column) != (pen.tool == TOOL_WRITE) &&
        light_pen_confirm(&pen.timing))
        pen_touch(row, column);
}

static void show_row(uint8_t row)
{
    uint8_t bits = pen_row_bits(row);
    const uint16_t *lit = lit_steps[row];
    uint16_t slot = slot_steps[row];
    uint16_t glow = pen.timing.flash_steps;
    decoded_pixel_choose_row(row);
    for (uint8_t column = 0; column < BOARD_COLUMNS; column++, bits >>= 1) {
        uint16_t on = *lit++;
        if (!(bits & 1))
            on = glow;
        columns_address(column);
        columns_flash(on);
        wait_steps(slot - on);
        if (pen_has_answered())
            follow_pen(row, column);
    }
}

int main(void)
{
    pen_init();
    load_calibration();
    start_scan();
    for (;;) {
        pen_clear_edge();
        for (uint8_t row = 0; row < BOARD_ROWS; row++)
            show_row(row);
        if (link_poll())
            start_scan();
        else
            frame_next(frame_counts);
    }
}
