/* The HD44780 at its pins, the sketchpad's readout on it, and the pauses that this causes. */
#include <stdio.h>

#include "bench/parts/hd44780.h"
#include "bench/parts/part_model.h"
#include "support/breadboard.h"
#include "support/test_rig.h"
#include "support/unit.h"

#define assert_line(lcd, line, text)                                         \
    do {                                                                     \
        g_autofree char *shown = hd44780_line(lcd, line, (int)strlen(text)); \
        ck_assert_str_eq(shown, text);                                       \
    } while (0)

struct timing {
    double select_setup_s, high_s, data_setup_s, after_s;
};

static const struct timing just_enough = {41e-9, 231e-9, 81e-9, 230e-9};

static void drive(struct breadboard *board, const char *pin, int index, bool high)
{
    breadboard_drive(board, pin, index, high ? DRIVE_HIGH : DRIVE_LOW);
}

static void write_nibble(struct breadboard *board, bool character, unsigned bits,
                         struct timing timing)
{
    drive(board, "RS", 0, character);
    breadboard_wait(board, timing.select_setup_s);
    drive(board, "E", 0, true);
    breadboard_wait(board, timing.high_s - timing.data_setup_s);
    for (int bit = 0; bit < 4; bit++)
        drive(board, "D", bit, bits >> bit & 1);
    breadboard_wait(board, timing.data_setup_s);
    drive(board, "E", 0, false);
    breadboard_wait(board, timing.after_s);
}

static void write_byte(struct breadboard *board, bool character, unsigned byte, double then_s)
{
    write_nibble(board, character, byte >> 4, just_enough);
    write_nibble(board, character, byte & 15, just_enough);
    breadboard_wait(board, then_s);
}

static void write_text(struct breadboard *board, const char *text)
{
    for (; *text; text++)
        write_byte(board, true, (unsigned char)*text, 37e-6);
}

/* Four bits, two lines, and on. */
static void start(struct breadboard *board)
{
    breadboard_open(board, "sketchpad", "hd44780");
    breadboard_wait(board, 15e-3);
    write_nibble(board, false, 0x2, just_enough);
    breadboard_wait(board, 37e-6);
    write_byte(board, false, 0x28, 37e-6);
    write_byte(board, false, 0x0c, 37e-6);
}

START_TEST(it_follows_its_instructions)
{
    struct breadboard board;
    start(&board);
    write_text(&board, "HITACHI");
    write_byte(&board, false, 0xc2, 37e-6);
    write_text(&board, "AVR");
    write_byte(&board, false, 0x40, 37e-6); /* what follows is a glyph's */
    write_text(&board, "??");
    assert_line(board.state, 0, "HITACHI ");
    assert_line(board.state, 1, "  AVR   ");
    write_byte(&board, false, 0x18, 37e-6); /* the display moves left */
    assert_line(board.state, 0, "ITACHI  ");
    write_byte(&board, false, 0x02, 1.52e-3);
    write_byte(&board, false, 0x14, 37e-6); /* the cursor moves right */
    write_byte(&board, false, 0x04, 37e-6); /* and writing goes left */
    write_text(&board, "ab");
    assert_line(board.state, 0, "baTACHI ");
    write_byte(&board, false, 0x08, 37e-6);
    assert_line(board.state, 0, "        ");
    ck_assert_uint_eq(hd44780_lost_writes(board.state), 0);
    breadboard_close(&board);
}

START_TEST(a_write_that_breaks_the_bus_timing_is_lost)
{
    struct timing timings[] = {just_enough, just_enough, just_enough, just_enough};
    timings[0].select_setup_s = 39e-9;
    timings[1].high_s = 229e-9;
    timings[2].data_setup_s = 79e-9;
    timings[3].after_s = 220e-9;
    struct breadboard board;
    start(&board);
    write_nibble(&board, true, 0x4, timings[_i]);
    write_nibble(&board, true, 0x1, just_enough);
    ck_assert_uint_gt(hd44780_lost_writes(board.state), 0);
    assert_line(board.state, 0, " ");
    breadboard_close(&board);
}

START_TEST(a_write_while_it_is_busy_is_lost)
{
    struct breadboard board;
    start(&board);
    write_byte(&board, false, 0x01, 1.5e-3);
    write_text(&board, "ab");
    write_byte(&board, true, 'c', 35e-6);
    write_text(&board, "de");
    assert_line(board.state, 0, "bce ");
    breadboard_close(&board);
}

extern const struct part_model model_hd44780;

static const struct hd44780 *lcd_of(const struct dut *dut)
{
    for (guint i = 0; i < dut->parts->len; i++)
        if (g_array_index(dut->parts, struct dut_part, i).model == &model_hd44780)
            return g_array_index(dut->parts, struct dut_part, i).state;
    return NULL;
}

START_TEST(the_readout_shows_the_finger)
{
    struct test_rig test_rig;
    test_rig_open(&test_rig, "sketchpad", _i, 0, NULL);
    const struct hd44780 *lcd = lcd_of(test_rig.dut);
    test_rig_run(&test_rig, "touch: {at: [15, 0], pressure: 70%, for: 250 ms}");
    assert_line(lcd, 0, "                ");
    test_rig_run(&test_rig, "set: {readout: lcd}");
    test_rig_run(&test_rig, "wait: 200 ms");

    /* Half a pixel inside the article's edges. The contact is 1793 ohm, and the rest 1331. */
    g_autofree char *upper = hd44780_line(lcd, 0, 16);
    g_autofree char *lower = hd44780_line(lcd, 1, 16);
    ck_assert_msg(g_regex_match_simple("^x  29[5-8]  y  78[5-8]  $", upper, 0, 0), "%s", upper);
    ck_assert(g_str_has_prefix(lower, "pressure "));
    assert_close(g_ascii_strtod(lower + 9, NULL), 1023 * 1331 / (1331 + 1793.0), 0.01);
    ck_assert_uint_eq(hd44780_lost_writes(lcd), 0);
    test_rig_close(&test_rig);
}

struct pulses {
    const struct dut *dut;
    bool lit;
    int64_t last_ps, shortest_ps, longest_ps;
};

static void follow(void *owner)
{
    struct pulses *pulses = owner;
    bool lit = display_light_a(&pulses->dut->display, 9, 3) > 1e-3;
    int64_t now_ps = pulses->dut->events.now_ps;
    if (lit && !pulses->lit) {
        if (pulses->last_ps) {
            pulses->shortest_ps = MIN(pulses->shortest_ps, now_ps - pulses->last_ps);
            pulses->longest_ps = MAX(pulses->longest_ps, now_ps - pulses->last_ps);
        }
        pulses->last_ps = now_ps;
    }
    pulses->lit = lit;
}

START_TEST(the_longest_frame_is_that_of_the_led_current)
{
    struct test_rig test_rig;
    test_rig_open(&test_rig, "sketchpad", _i, 3, NULL);
    test_rig_run(&test_rig, "pattern: all");
    test_rig_run(&test_rig, "set: {readout: lcd}");
    struct pulses pulses = {test_rig.dut, true, 0, INT64_MAX, 0};
    circuit_watch_all(test_rig.dut->circuit, follow, &pulses);
    test_rig_run(&test_rig, "measure steadiness: {at: [9, 3], for: 250 ms}");
    struct estimate longest = test_rig_measured(&test_rig, "longest_frame_ms");
    ck_assert_double_eq_tol(longest.value, 1e3 * s_from_ps(pulses.longest_ps),
                            3 * longest.uncertainty);
    ck_assert_double_eq_tol(test_rig_measured(&test_rig, "frame_stretch_percent").value,
                            100 * ((double)pulses.longest_ps / (double)pulses.shortest_ps - 1),
                            0.5);
    test_rig_close(&test_rig);
}

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, it_follows_its_instructions);
    tcase_add_loop_test(tests, a_write_that_breaks_the_bus_timing_is_lost, 0, 4);
    tcase_add_test(tests, a_write_while_it_is_busy_is_lost);
    tcase_add_loop_test(tests, the_readout_shows_the_finger, 0, PROFILE_COUNT);
    tcase_add_loop_test(tests, the_longest_frame_is_that_of_the_led_current, 0, PROFILE_COUNT);
    return "lcd";
}
