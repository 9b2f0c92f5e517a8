/* The touch stand-in against circuit theory, and the firmware that follows a finger. */
#include "bench/parts/mcp4251.h"
#include "calibrate/store.h"
#include "core/calibration_format.h"
#include "instruments/finger.h"
#include "sensing/touch_track.h"
#include "support/breadboard.h"
#include "support/test_rig.h"
#include "support/unit.h"

static const char *const wires[] = {"XM", "XP", "YM", "YP"};

/* A pot's two halves at taps 64 and 192 of 256; the contact's at tap 10. The datasheet's words. */
static void touch_at_quarters(struct breadboard *board)
{
    static const struct {
        enum frame_chip chip;
        uint16_t word;
    } words[] = {{CHIP_TOUCH_X, 0x0040}, {CHIP_TOUCH_X, 0x1040},       {CHIP_TOUCH_Y, 0x00c0},
                 {CHIP_TOUCH_Y, 0x10c0}, {CHIP_TOUCH_CONTACT, 0x000a}, {CHIP_TOUCH_CONTACT, 0x100a},
                 {CHIP_NONE, 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        breadboard_stimulate(board, (int)words[i].chip, words[i].word);
}

START_TEST(the_stand_in_is_a_screen_whichever_two_wires_are_driven)
{
    int high = _i / 4;
    int low = _i % 4;
    struct breadboard board;
    breadboard_open(&board, "sketchpad", "touch-screen");
    touch_at_quarters(&board);
    breadboard_drive(&board, wires[high], 0, DRIVE_HIGH);
    if (low != high)
        breadboard_drive(&board, wires[low], 0, DRIVE_LOW);
    breadboard_wait(&board, 1e-3);

    /* One current flows from wire to wire; the idle ones show the voltage at their plate's tap. */
    const double to_tap_ohm[] = {625, 1875, 1875, 625};
    double contact_ohm = high / 2 == low / 2 ? 0 : 2 * (50e3 * 10 / 256 + 75) + 75 + 5;
    double current_a = low == high ? 0 : 5 / (to_tap_ohm[high] + contact_ohm + to_tap_ohm[low]);
    for (int wire = 0; wire < 4; wire++) {
        double expected_v = wire / 2 == low / 2 && low != high ? current_a * to_tap_ohm[low]
                                                               : 5 - current_a * to_tap_ohm[high];
        if (wire != high && wire != low)
            ck_assert_double_eq_tol(breadboard_voltage(&board, wires[wire]), expected_v, 2e-3);
    }
    breadboard_close(&board);
}

START_TEST(the_idle_plate_settles_through_the_contact)
{
    struct breadboard board;
    breadboard_open(&board, "sketchpad", "touch-screen");
    touch_at_quarters(&board);
    breadboard_drive(&board, "YP", 0, DRIVE_HIGH);
    breadboard_drive(&board, "XM", 0, DRIVE_LOW);
    breadboard_wait(&board, 1e-3);
    double contact_ohm = 2 * (50e3 * 10 / 256 + 75) + 5;
    double charged_v = 5 * contact_ohm / (625 + contact_ohm + 75 + 625);

    breadboard_drive(&board, "YP", 0, DRIVE_FLOAT);
    breadboard_drive(&board, "XP", 0, DRIVE_HIGH);
    for (int us = 2; us <= 10; us += 2) {
        breadboard_wait(&board, 2e-6);
        double left_v = charged_v * exp(-us * 1e-6 / (contact_ohm * 680e-12));
        ck_assert_double_eq_tol(breadboard_voltage(&board, "YM"), 1.25 + left_v, 2e-3);
    }
    breadboard_close(&board);
}

START_TEST(two_capacitors_among_the_same_resistors_are_refused)
{
    struct events events = {0};
    struct circuit *circuit = circuit_new(&events, 5, 0);
    int net = circuit_add_net(circuit, "twice");
    circuit_add_capacitor(circuit, net, NET_GND, 1e-9);
    circuit_add_capacitor(circuit, net, NET_VCC, 1e-9);
    g_autoptr(GError) error = NULL;
    ck_assert(!circuit_finish(circuit, &error));
    assert_error_says(error, "net twice has a capacitor");
    circuit_free(circuit);
}

START_TEST(the_digital_pot_takes_its_datasheet_commands)
{
    struct mcp4251 chip = MCP4251_POWER_ON;
    ck_assert_double_eq(mcp4251_share(&chip, 0), 0.5);
    mcp4251_write(&chip, 0x1100);
    ck_assert_double_eq(mcp4251_share(&chip, 1), 1);
    mcp4251_write(&chip, 0x1404); /* increments both, and the second is at its end */
    mcp4251_write(&chip, 0x0c00); /* a read */
    ck_assert_uint_eq(chip.taps[0], 0x81);
    ck_assert_uint_eq(chip.taps[1], 0x100);
    mcp4251_write(&chip, 0x1818);
    ck_assert_uint_eq(chip.taps[1], 0xfe);

    mcp4251_write(&chip, 0x407d); /* pot 0's wiper is cut off, and pot 1 shut down */
    ck_assert(mcp4251_connects(&chip, 0, TERMINAL_A) && !mcp4251_connects(&chip, 0, TERMINAL_W));
    ck_assert(!mcp4251_connects(&chip, 1, TERMINAL_A) && mcp4251_share(&chip, 1) == 0);
}

/* The article's figures: 282 to 764 across, and 199 to 806 down. */
START_TEST(the_steps_resolve_a_fifteenth_of_a_cell)
{
    struct test_rig test_rig;
    g_autoptr(GError) error = NULL;
    test_rig_open(&test_rig, "sketchpad", PROFILE_CLASSIC, 0, NULL);
    struct rig *rig = test_rig.job.rig;
    pointer_press(rig, &pointer_finger, &USUAL_FORCE);
    uint16_t last_x = 0;
    for (int step = 0; step <= 32; step++) {
        struct point point = {step / 2.0 - 0.5, 7 + step / 15.0};
        uint16_t words[2 * TOUCH_READING_WORDS];
        pointer_finger.move(rig, point);
        assert_ok(link_scan(rig, NULL, 0, 3e-3, words, G_N_ELEMENTS(words), &error), error);
        ck_assert_double_eq_tol(words[0] + 0.5, 282 + (point.column + 0.5) * 482 / 16, 1.6);
        ck_assert_double_eq_tol(words[1] + 0.5, 199 + (point.row + 0.5) * 607 / 16, 1.6);
        ck_assert_uint_gt(words[0], last_x);
        last_x = words[0];
    }
    test_rig_close(&test_rig);
}

/* 32 counts a pixel, from 0 at the top left. */
static const struct touch_fit square = {{2048, 0, 4096}, {0, 2048, 4096}, 8 * TOUCH_PLATE_PARTS};

static bool feed(struct touch_tracker *tracker, double row, double column, double plates)
{
    double x = 32 * (column + 0.5);
    double z1 = 20;
    struct touch_reading reading = {(uint16_t)x, (uint16_t)(32 * (row + 0.5)), (uint16_t)z1,
                                    (uint16_t)fmin(z1 * (1 + plates * 1024 / x), 1023)};
    return touch_track(tracker, &square, &reading);
}

START_TEST(a_place_counts_once_two_firm_readings_agree)
{
    struct touch_tracker tracker = {0};
    ck_assert(!feed(&tracker, 3, 12, 9) && !feed(&tracker, 3, 12, 9));
    ck_assert(!feed(&tracker, 3, 13, 7) && !feed(&tracker, 3, 11, 7));
    ck_assert(!feed(&tracker, 3, 12.3, 7) && feed(&tracker, 3, 11.7, 7));
    ck_assert(tracker.from.row == 3 && tracker.from.column == 12 && tracker.to.column == 12);
}

START_TEST(a_stroke_is_joined_across_one_lost_reading_and_no_more)
{
    struct touch_tracker tracker = {0};
    ck_assert(!feed(&tracker, 3, 10, 1) && feed(&tracker, 3, 10, 1));
    for (int lost = 0; lost < _i; lost++)
        ck_assert(!feed(&tracker, 3, 11, 20));
    ck_assert(!feed(&tracker, 3, 13, 1) && feed(&tracker, 3, 13, 1));
    ck_assert_uint_eq(tracker.to.column, 13);
    ck_assert_uint_eq(tracker.from.column, _i <= 1 ? 10 : 13);
}

START_TEST(a_finger_keeps_its_pixel_for_an_eighth_beyond_the_boundary)
{
    struct touch_tracker tracker = {0};
    ck_assert(!feed(&tracker, 3, 10, 1) && feed(&tracker, 3, 10, 1));
    ck_assert(feed(&tracker, 3, 10.57, 1) && feed(&tracker, 3, 10.57, 1));
    ck_assert_uint_eq(tracker.to.column, 10);
    ck_assert(feed(&tracker, 3, 10.69, 1) && feed(&tracker, 3, 10.69, 1));
    ck_assert_uint_eq(tracker.to.column, 11);
}
END_TEST

START_TEST(the_border_belongs_to_the_edge_and_beyond_it_is_nothing)
{
    struct touch_tracker tracker = {0};
    ck_assert(!feed(&tracker, 15.9, 5, 1) && feed(&tracker, 15.9, 5, 1));
    ck_assert_uint_eq(tracker.to.row, 15);
    ck_assert(!feed(&tracker, 16.3, 5, 1) && !feed(&tracker, 16.3, 5, 1));
}

START_TEST(a_stored_fit_is_used_unless_it_makes_no_sense)
{
    const struct touch_fit mirrored = {{-2175, 0, 2140}, {0, 1727, 2115}, 2048};
    struct touch_fit fits[] = {mirrored, mirrored, mirrored, mirrored, mirrored};
    fits[1].column.per_x = 0;
    fits[2].lightest = 0;
    fits[3].row.middle = INT16_MIN;
    memset(&fits[4], 0x7f, sizeof fits[4]);

    struct test_rig test_rig;
    g_autoptr(GError) error = NULL;
    test_rig_open(&test_rig, "sketchpad", PROFILE_TUNED, 1, NULL);
    g_autoptr(GByteArray) contents = g_byte_array_new();
    g_byte_array_append(contents, (const uint8_t[]){CALIBRATION_TOUCH, sizeof *fits}, 2);
    g_byte_array_append(contents, (const uint8_t *)&fits[_i], sizeof *fits);
    assert_ok(store_write(test_rig.job.rig, contents, &error), error);
    test_rig_run(&test_rig, "power cycle");
    test_rig_run(&test_rig, "tap: {at: [4, 2], for: 6 ms}");
    uint8_t drawn[256];
    assert_ok(link_read_frame(test_rig.job.rig, drawn, &error), error);
    for (int i = 0; i < 256; i++)
        ck_assert_int_eq(drawn[i], i == 4 * 16 + (_i == 0 ? 13 : 2));
    test_rig_close(&test_rig);
}

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_stand_in_is_a_screen_whichever_two_wires_are_driven, 0, 16);
    tcase_add_test(tests, the_idle_plate_settles_through_the_contact);
    tcase_add_test(tests, two_capacitors_among_the_same_resistors_are_refused);
    tcase_add_test(tests, the_digital_pot_takes_its_datasheet_commands);
    tcase_add_test(tests, the_steps_resolve_a_fifteenth_of_a_cell);
    tcase_add_test(tests, a_place_counts_once_two_firm_readings_agree);
    tcase_add_loop_test(tests, a_stroke_is_joined_across_one_lost_reading_and_no_more, 0, 3);
    tcase_add_test(tests, a_finger_keeps_its_pixel_for_an_eighth_beyond_the_boundary);
    tcase_add_test(tests, the_border_belongs_to_the_edge_and_beyond_it_is_nothing);
    tcase_add_loop_test(tests, a_stored_fit_is_used_unless_it_makes_no_sense, 0, 5);
    return "touch";
}
