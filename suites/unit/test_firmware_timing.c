/* The tuned images' frame and row times, and their grey planes, on the host. */
#include <string.h>

#include "core/calibration.h"
#include "core/row_trim_format.h"
#include "display/grey_planes.h"
#include "display/scan_timing.h"
#include "support/unit.h"

static void request(uint8_t code, const uint8_t *payload, uint8_t length)
{
    struct link_message message = {code, length};
    memcpy(message.payload, payload, length);
    ck_assert_int_eq(calibration_handle(&message), LINK_OK);
}

/* Row 0 gets the trim, and row 1 gives 4 parts. */
static void calibrate(int16_t clock_error, int8_t trim)
{
    uint8_t staged[7 + BOARD_ROWS] = {
        0, CALIBRATION_CLOCK, 2, 0, 0, CALIBRATION_ROWS, BOARD_ROWS, (uint8_t)trim, (uint8_t)-4};
    link_put_word(&staged[3], (uint16_t)clock_error);
    request(LINK_STAGE_CALIBRATION, staged, sizeof staged);
    uint16_t crc = LINK_CRC_START;
    for (size_t i = 1; i < sizeof staged; i++)
        crc = link_crc_add(crc, staged[i]);
    request(LINK_COMMIT_CALIBRATION, (uint8_t[]){sizeof staged - 1, (uint8_t)crc, crc >> 8}, 3);
    scan_timing_load();
}

START_TEST(a_frame_has_the_cycles_of_the_true_clock)
{
    calibrate(-10000, 0);
    ck_assert_uint_eq(scan_frame_cycles(), 7200000 / 1400);
    calibrate(10000, 0);
    ck_assert(scan_timing_set(SCAN_PARAMETER_RATE, BOARD_LEAST_RATE_HZ));
    ck_assert_uint_eq(scan_frame_cycles(), 8800000 / 250);
    ck_assert(!scan_timing_set(SCAN_PARAMETER_RATE, BOARD_LEAST_RATE_HZ - 1));
    ck_assert(!scan_timing_set(SCAN_PARAMETER_RATE, BOARD_MOST_RATE_HZ + 1));
    calibrate(20000, 0); /* no unit that passed has such a clock */
    ck_assert_uint_eq(scan_frame_cycles(), 8000000 / 250);
}
END_TEST

START_TEST(a_row_is_trimmed_to_within_a_cycle_unless_a_trim_is_unsound)
{
    for (int trim = ROW_TRIM_LEAST; trim <= ROW_TRIM_MOST; trim++) {
        calibrate(0, (int8_t)trim);
        for (uint16_t usual = 20; usual < 4000; usual += 37)
            ck_assert_double_eq_tol(scan_row_time(0, usual), usual * (1 + trim / 256.0), 0.75);
    }
    ck_assert(scan_timing_set(SCAN_PARAMETER_EVEN_ROWS, 0));
    ck_assert_uint_eq(scan_row_time(1, 256), 256);
    ck_assert(scan_timing_set(SCAN_PARAMETER_EVEN_ROWS, 1));
    ck_assert_uint_eq(scan_row_time(1, 256), 252);
    calibrate(0, ROW_TRIM_MOST + 1);
    ck_assert_uint_eq(scan_row_time(1, 256), 256);
}
END_TEST

START_TEST(the_planes_of_each_level_add_up_to_its_square)
{
    const int plane_units[GREY_PLANES] = {1, 4, 8, 16, 32, 64, 100};
    for (uint8_t level = 0; level < GREY_LEVELS; level++) {
        grey_planes_set(9, 17, level);
        int units = 0;
        for (int plane = 0; plane < GREY_PLANES; plane++)
            units += frame_get(&grey_off_masks[plane], 0, 9, 17) ? 0 : plane_units[plane];
        ck_assert_int_eq(units, (intmax_t)level * level);
        ck_assert(grey_planes_in_use() == (level < GREY_FULL));
    }
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, a_frame_has_the_cycles_of_the_true_clock);
    tcase_add_test(tests, a_row_is_trimmed_to_within_a_cycle_unless_a_trim_is_unsound);
    tcase_add_test(tests, the_planes_of_each_level_add_up_to_its_square);
    return "firmware timing";
}
