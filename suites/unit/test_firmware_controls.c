/* The firmware's pots, shake, page flip, font and animations, on the host. */
#include "base/random.h"
#include "display/animation.h"
#include "display/font.h"
#include "display/pages.h"
#include "sensing/knob.h"
#include "sensing/shake.h"
#include "support/unit.h"

static const struct knob_fit no_fit;

static int settle(struct knob *knob, int reading)
{
    for (int i = 0; i < 60; i++)
        knob_update(knob, (uint16_t)reading);
    return knob->cell;
}

START_TEST(a_knob_leaves_its_cell_twelve_counts_past_the_edge)
{
    struct knob knob;
    knob_start(&knob, &no_fit, 16, 0);
    for (int reading = 0; reading < 1024; reading++)
        ck_assert_int_eq(settle(&knob, reading), MAX(reading - 12, 0) / 64);
    for (int reading = 1023; reading >= 0; reading--)
        ck_assert_int_eq(settle(&knob, reading), MIN(reading + 12, 1023) / 64);
}
END_TEST

START_TEST(wherever_it_rests_a_noisy_knob_never_turns_back)
{
    struct random random = {1};
    for (int place = 480; place < 544; place++) {
        struct knob knob;
        knob_start(&knob, &no_fit, 16, 480);
        int changes = 0;
        for (int i = 0, last = knob.cell; i < 20000; i++, last = knob.cell)
            changes += knob_update(&knob, (uint16_t)(place + 3 * random_normal(&random))) != last;
        ck_assert_int_le(changes, place > 512);
    }
}
END_TEST

START_TEST(a_fit_spreads_the_cells_between_the_end_stops)
{
    const struct knob_fit fit = {100 * KNOB_LSB, 900 * KNOB_LSB, KNOB_LEAST_HYSTERESIS};
    for (int reading = 0; reading < 1024; reading++) {
        struct knob knob;
        knob_start(&knob, &fit, 16, (uint16_t)reading);
        ck_assert_int_eq(knob.cell, CLAMP((reading - 100) / 50, 0, 15));
    }
}
END_TEST

START_TEST(whatever_is_stored_every_cell_can_be_reached)
{
    struct random random = {2};
    for (int trial = 0; trial < 3000; trial++) {
        uint64_t bits = random_next(&random);
        struct knob_fit fit = {(uint16_t)bits, (uint16_t)(bits >> 16), (uint16_t)(bits >> 32)};
        if (trial % 2) /* near the limits, where some are taken and some are not */
            fit = (struct knob_fit){fit.low % 6000, (uint16_t)(27000 + fit.high % 7000),
                                    fit.hysteresis % 900};
        struct knob knob;
        knob_start(&knob, &fit, 16, 0);
        unsigned reached = 0;
        for (uint16_t reading = 0; reading < 1024; reading++)
            reached |= 1U << knob_update(&knob, reading);
        ck_assert_uint_eq(reached, 0xffff);
        ck_assert_int_eq(settle(&knob, 0), 0);
    }
}
END_TEST

static int clears_in(int jolts, int closed_ms, int open_ms)
{
    struct shake shake = {0};
    int clears = 0;
    for (int ms = 0; ms < jolts * (closed_ms + open_ms); ms++)
        clears += shake_update(&shake, ms % (closed_ms + open_ms) < closed_ms);
    return clears;
}

START_TEST(only_three_jolts_in_a_rhythm_are_a_shake)
{
    ck_assert_int_eq(clears_in(3, 60, 140), 1);
    ck_assert_int_eq(clears_in(3, 20, 60), 1);
    ck_assert_int_eq(clears_in(3, 200, 300), 1);
    ck_assert_int_eq(clears_in(2, 60, 140), 0);
    ck_assert_int_eq(clears_in(1, 100000, 1), 0); /* upside down */
    ck_assert_int_eq(clears_in(100, 5, 5), 0);    /* a rattle */
    ck_assert_int_eq(clears_in(100, 30, 700), 0); /* knocks, one at a time */
}
END_TEST

START_TEST(the_page_on_show_is_never_the_one_being_filled)
{
    struct pages pages = {0};
    struct random random = {3};
    const struct frame *shown = pages_flip(&pages);
    const struct frame *finished = shown;
    struct frame *filling = NULL;
    for (int i = 0; i < 1000; i++) {
        if (random_next(&random) & 1) {
            const struct frame *before = shown;
            shown = pages_flip(&pages);
            ck_assert_ptr_eq(shown, filling ? before : finished);
        } else if (filling) {
            pages_finish(&pages);
            finished = g_steal_pointer(&filling);
        } else {
            filling = pages_begin(&pages);
        }
        ck_assert_ptr_ne(shown, filling);
    }
}
END_TEST

START_TEST(no_two_glyphs_are_alike)
{
    static const char characters[] = " ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    for (const char *a = characters; *a; a++)
        for (const char *b = a + 1; *b; b++)
            ck_assert_msg(font_glyph(*a) != font_glyph(*b), "%c looks like %c", *a, *b);
    ck_assert_uint_eq(font_glyph('\xe9'), 0);
}
END_TEST

static struct frame picture(uint8_t animation, int step)
{
    struct frame frame;
    memset(&frame, 0xff, sizeof frame);
    animation_draw(animation, (uint8_t)(step % animation_steps(animation)), &frame);
    return frame;
}

#define FOR_EACH_ROW_AND_COLUMN                    \
    for (uint8_t row = 0; row < BOARD_ROWS; row++) \
        for (uint8_t column = 0; column < BOARD_COLUMNS; column++)

START_TEST(bars_and_text_move_by_one_column_even_as_they_wrap)
{
    uint8_t animation = _i ? ANIMATION_TEXT : ANIMATION_SHIFT;
    for (int step = 0; step < animation_steps(animation); step++) {
        struct frame right = picture(animation, step + !_i);
        struct frame left = picture(animation, step + _i);
        int wrong = 0;
        int lit = 0;
        FOR_EACH_ROW_AND_COLUMN
        {
            lit += frame_get(&right, 0, row, column);
            wrong += column > 0 && frame_get(&right, 0, row, column) !=
                                       frame_get(&left, 0, row, (uint8_t)(column - 1));
        }
        ck_assert_int_eq(wrong, 0);
        ck_assert_int_gt(lit, 0);
    }
}
END_TEST

START_TEST(the_tunnel_is_every_fourth_ring)
{
    for (int step = 0; step < animation_steps(ANIMATION_TUNNEL); step++) {
        struct frame frame = picture(ANIMATION_TUNNEL, step);
        FOR_EACH_ROW_AND_COLUMN
        {
            int ring = MIN(MIN(row, 15 - row), MIN(column, 23 - column));
            ck_assert(frame_get(&frame, 0, row, column) == ((ring + step / 2) % 4 == 3));
        }
    }
}
END_TEST

START_TEST(the_spiral_grows_by_four_pixels_until_it_is_whole)
{
    const int across = 24 + 23 + 21 + 19 + 17 + 15 + 13 + 11 + 9; /* the legs' lengths */
    const int down = 15 + 13 + 11 + 9 + 7 + 5 + 3 + 1;
    struct frame last = {0};
    for (int step = 0; step < animation_steps(ANIMATION_SPIRAL); step++) {
        struct frame frame = picture(ANIMATION_SPIRAL, step);
        int lit = 0;
        int lost = 0;
        FOR_EACH_ROW_AND_COLUMN
        {
            lit += frame_get(&frame, 0, row, column);
            lost += frame_get(&last, 0, row, column) > frame_get(&frame, 0, row, column);
        }
        ck_assert_int_eq(lit, MIN(4 * (step + 1), across + down));
        ck_assert_int_eq(lost, 0);
        last = frame;
    }
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, a_knob_leaves_its_cell_twelve_counts_past_the_edge);
    tcase_add_test(tests, wherever_it_rests_a_noisy_knob_never_turns_back);
    tcase_add_test(tests, a_fit_spreads_the_cells_between_the_end_stops);
    tcase_add_test(tests, whatever_is_stored_every_cell_can_be_reached);
    tcase_add_test(tests, only_three_jolts_in_a_rhythm_are_a_shake);
    tcase_add_test(tests, the_page_on_show_is_never_the_one_being_filled);
    tcase_add_test(tests, no_two_glyphs_are_alike);
    tcase_add_loop_test(tests, bars_and_text_move_by_one_column_even_as_they_wrap, 0, 2);
    tcase_add_test(tests, the_tunnel_is_every_fourth_ring);
    tcase_add_test(tests, the_spiral_grows_by_four_pixels_until_it_is_whole);
    return "firmware controls";
}
