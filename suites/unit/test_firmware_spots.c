/* The doodler's pairing of rows with columns, on the host, from windows that ideal lines give. */
#include "base/random.h"
#include "sensing/spot.h"
#include "support/unit.h"

/* A line crosses once it has gathered this charge. The times are those at 1400 Hz. */
#define CROSSING_PC 207.0
#define FRAME_US 714
#define WINDOW_US 336
#define WINDOW_COUNTS (WINDOW_US / LIGHT_WINDOW_COUNT_US)

struct spot {
    int row, column;
    double green_ua, red_ua; /* its column has the first, and its row their mean */
};

/* The light from one change until the next. A spot that is off has no current. */
struct scene {
    double from_us;
    struct spot spots[2];
};

static uint64_t found;

void spot_found(uint8_t pixel, uint8_t time)
{
    if (time >= WINDOW_COUNTS)
        ck_abort_msg("a spot was found on a line that never crossed");
    found |= UINT64_C(1) << pixel;
}

static uint64_t bit_of(struct spot spot)
{
    return UINT64_C(1) << (8 * spot.row + spot.column);
}

static double line_ua(const struct scene *scene, int axis, int line, double room_ua)
{
    double sum_ua = room_ua * (1 + 0.02 * line);
    for (const struct spot *spot = scene->spots; spot < scene->spots + 2; spot++)
        if (line == (axis == AXIS_ROWS ? spot->row : spot->column))
            sum_ua += axis == AXIS_ROWS ? (spot->green_ua + spot->red_ua) / 2 : spot->green_ua;
    return sum_ua;
}

/* Times count from the window's start. The last scene lasts until its end. */
static double crossing_us(const struct scene *scenes, int count, double start_us, int axis,
                          int line, double room_ua)
{
    double left_pc = CROSSING_PC;
    for (int i = 0; i < count; i++) {
        double from_us = fmax(scenes[i].from_us - start_us, 0);
        double to_us = i + 1 < count ? scenes[i + 1].from_us - start_us : WINDOW_US;
        if (to_us <= from_us || from_us >= WINDOW_US)
            continue;
        double current_ua = line_ua(&scenes[i], axis, line, room_ua);
        if (current_ua * (to_us - from_us) > left_pc)
            return fmin(from_us + left_pc / current_ua, WINDOW_US);
        left_pc -= current_ua * (to_us - from_us);
    }
    return WINDOW_US;
}

static void rank_lines(double lines_us[8], struct crossing *crossings)
{
    for (int rank = 0; rank < LIGHT_WINDOW_RANKS; rank++) {
        int first = 0;
        for (int line = 0; line < 8; line++)
            first = lines_us[line] < lines_us[first] ? line : first;
        crossings[rank] =
            (struct crossing){(uint8_t)first, (uint8_t)(lines_us[first] / LIGHT_WINDOW_COUNT_US)};
        lines_us[first] = INFINITY;
    }
}

/* Gives the pixels that are confirmed by the window which opens at `start_us`. */
static uint64_t watch_scenes(struct spot_tracker *tracker, const struct scene *scenes, int count,
                             double start_us, double room_ua)
{
    struct light_window window;
    for (int axis = 0; axis < AXES; axis++) {
        double lines_us[8];
        for (int line = 0; line < 8; line++)
            lines_us[line] = crossing_us(scenes, count, start_us, axis, line, room_ua);
        rank_lines(lines_us, window.crossings[axis]);
    }
    found = 0;
    spot_track(tracker, &window);
    return found;
}

/* The same for up to two spots that stay as they are. */
static uint64_t watch(struct spot_tracker *tracker, const struct spot *spots, int count,
                      double room_ua)
{
    struct scene scene = {0};
    for (int i = 0; i < count; i++)
        scene.spots[i] = spots[i];
    return watch_scenes(tracker, &scene, 1, 0, room_ua);
}

static uint64_t watch_pair(struct spot_tracker *tracker, const struct spot spots[2], int windows,
                           double room_ua)
{
    uint64_t pixels = 0;
    while (windows--)
        pixels |= watch(tracker, spots, 2, room_ua);
    return pixels;
}

static double between(struct random *random, double least, double most)
{
    return least * pow(most / least, (double)(random_next(random) % 1001) / 1000);
}

static struct spot random_spot(struct random *random)
{
    double level_ua = between(random, 3, 20);
    int pixel = (int)(random_next(random) % 64);
    return (struct spot){pixel / 8, pixel % 8, level_ua * between(random, 0.87, 1.15),
                         level_ua * between(random, 0.87, 1.15)};
}

START_TEST(a_second_spot_is_found_beside_the_first_and_nothing_else_is)
{
    struct random random = random_stream(1, "two spots");
    for (int trial = 0; trial < 20000; trial++) {
        struct spot spots[2] = {random_spot(&random), random_spot(&random)};
        struct spot_tracker tracker = {0};
        ck_assert_uint_eq(watch(&tracker, spots, 1, 0.04), 0);
        ck_assert_uint_eq(watch_pair(&tracker, spots, 5, 0.04),
                          bit_of(spots[0]) | bit_of(spots[1]));
    }
}
END_TEST

START_TEST(spots_that_come_together_are_both_found_or_neither_and_never_crossed)
{
    struct random random = random_stream(2, "two spots");
    for (int trial = 0; trial < 20000; trial++) {
        struct spot spots[2] = {random_spot(&random), random_spot(&random)};
        struct spot_tracker tracker = {0};
        uint64_t pixels = watch_pair(&tracker, spots, 3, 0.04);
        double ratio = spots[0].green_ua / spots[1].green_ua;
        if (pixels || ratio > 3 || ratio < 1.0 / 3)
            ck_assert_uint_eq(pixels, bit_of(spots[0]) | bit_of(spots[1]));
    }
}
END_TEST

START_TEST(equal_spots_that_come_together_are_not_guessed_at)
{
    const struct spot spots[] = {{1, 5, 5, 5}, {5, 1, 5, 5}};
    struct spot_tracker tracker = {0};
    ck_assert_uint_eq(watch_pair(&tracker, spots, 10, 0.04), 0);
}
END_TEST

START_TEST(room_light_is_no_spot_and_hides_none)
{
    const struct spot spot = {2, 7, 2, 2};
    struct spot_tracker tracker = {0};
    for (int tenths = 1; tenths <= 32; tenths++)
        ck_assert_uint_eq(watch(&tracker, NULL, 0, tenths / 10.0), 0);
    watch(&tracker, &spot, 1, 3.2);
    ck_assert_uint_eq(watch(&tracker, &spot, 1, 3.2), bit_of(spot));
}
END_TEST

START_TEST(a_spot_that_jumps_in_a_window_never_pairs_its_old_column_with_its_new_row)
{
    const struct spot old = {1, 1, 5, 5};
    const struct spot mixed = {6, 1, 5, 5};
    const struct spot new = {6, 6, 5, 5};
    struct spot_tracker tracker = {0};
    watch(&tracker, &old, 1, 0.04);
    ck_assert_uint_eq(watch(&tracker, &mixed, 1, 0.04), 0);
    ck_assert_uint_eq(watch(&tracker, &new, 1, 0.04), 0);
    ck_assert_uint_eq(watch(&tracker, &new, 1, 0.04), bit_of(new));
}
END_TEST

START_TEST(rows_that_room_light_drains_do_not_hide_which_spot_came_first)
{
    const struct spot spots[] = {{1, 5, 12, 12}, {5, 1, 12, 12}};
    const struct light_window lone = {
        {[AXIS_COLUMNS] = {{5, 6}, {0, 84}, {2, 84}}, [AXIS_ROWS] = {{1, 5}, {3, 63}, {4, 71}}}};
    struct spot_tracker tracker = {0};
    spot_track(&tracker, &lone);
    ck_assert_uint_eq(watch_pair(&tracker, spots, 5, 0.8), bit_of(spots[0]) | bit_of(spots[1]));
}
END_TEST

START_TEST(the_spill_beside_a_strong_spot_is_no_second_spot)
{
    const struct light_window spilled = {
        {[AXIS_COLUMNS] = {{0, 1}, {1, 38}, {5, 65}}, [AXIS_ROWS] = {{7, 1}, {6, 38}, {2, 65}}}};
    struct spot_tracker tracker = {0};
    found = 0;
    for (int window = 0; window < 10; window++)
        spot_track(&tracker, &spilled);
    ck_assert_uint_eq(found, bit_of((struct spot){.row = 7, .column = 0}));
}
END_TEST

/* A place is a pixel of a 3x3 grid, or off. That is enough for a new row and a new column. */
enum {
    PLACE_OFF = 9,
    PLACES,
    CHANGES = 2 * PLACES, /* either spot to any place */
    PHASES = 8,           /* of the first change within a frame */
};

static struct spot spot_at(int place, double level_ua)
{
    level_ua = place == PLACE_OFF ? 0 : level_ua;
    return (struct spot){place / 3, place % 3, level_ua, level_ua};
}

static struct scene changed(struct scene scene, int change, double after_us, double level_ua)
{
    scene.from_us += after_us;
    scene.spots[change % 2] = spot_at(change / 2, level_ua);
    return scene;
}

static bool draws_a_stray(const struct scene *scenes, int count)
{
    struct spot_tracker tracker = {0};
    uint64_t strays = 0;
    for (int start_us = 0; start_us < scenes[count - 1].from_us; start_us += FRAME_US)
        strays |= watch_scenes(&tracker, scenes, count, start_us, 0.04);
    for (int i = 0; i < count; i++)
        for (const struct spot *spot = scenes[i].spots; spot < scenes[i].spots + 2; spot++)
            strays &= spot->green_ua > 0 ? ~bit_of(*spot) : UINT64_MAX;
    return strays != 0;
}

/*
 * Begins with one spot, or with a second beside it in each way that there is. Tries every pair of
 * changes, `gap_us` apart, after which the light stays for `rest_us`. Counts those that draw a
 * pixel that was never lit. All spots are too alike to be paired by strength.
 */
static int count_strays(double gap_us, double rest_us)
{
    static const int second_places[] = {PLACE_OFF, 1, 3, 4};
    int strays = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(second_places); i++)
        for (int changes = 0; changes < CHANGES * CHANGES; changes++)
            for (int phase = 0; phase < PHASES; phase++) {
                /* A window's first part decides it, so the phases crowd there. */
                double phase_us = (double)FRAME_US * phase * phase / (PHASES * PHASES);
                struct scene scenes[5] = {{0, {spot_at(0, 4)}}};
                scenes[1] = changed(scenes[0], 2 * second_places[i] + 1, FRAME_US, 4.2);
                scenes[2] = changed(scenes[1], changes / CHANGES, 2 * FRAME_US + phase_us, 3.8);
                scenes[3] = changed(scenes[2], changes % CHANGES, gap_us, 4.4);
                scenes[4] = (struct scene){.from_us = scenes[3].from_us + rest_us};
                strays += draws_a_stray(scenes, 5);
            }
    return strays;
}

START_TEST(no_two_changes_draw_a_stray_if_the_light_changes_again_within_2_ms)
{
    static const double gaps_us[] = {0, 30, 400, FRAME_US};
    ck_assert_int_eq(count_strays(gaps_us[_i], 2000), 0);
}
END_TEST

START_TEST(no_two_changes_that_are_two_frames_apart_draw_a_stray)
{
    ck_assert_int_eq(count_strays(2 * FRAME_US, 5000), 0);
}
END_TEST

/* The limit that docs/boards/doodler.md proves. So the search is able to find a stray. */
START_TEST(two_changes_at_once_can_pass_for_one_if_the_spots_then_rest)
{
    ck_assert_int_gt(count_strays(0, 5000), 0);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, a_second_spot_is_found_beside_the_first_and_nothing_else_is);
    tcase_add_test(tests, spots_that_come_together_are_both_found_or_neither_and_never_crossed);
    tcase_add_test(tests, equal_spots_that_come_together_are_not_guessed_at);
    tcase_add_test(tests, rows_that_room_light_drains_do_not_hide_which_spot_came_first);
    tcase_add_test(tests, room_light_is_no_spot_and_hides_none);
    tcase_add_test(tests,
                   a_spot_that_jumps_in_a_window_never_pairs_its_old_column_with_its_new_row);
    tcase_add_test(tests, the_spill_beside_a_strong_spot_is_no_second_spot);
    tcase_add_loop_test(tests, no_two_changes_draw_a_stray_if_the_light_changes_again_within_2_ms,
                        0, 4);
    tcase_add_test(tests, no_two_changes_that_are_two_frames_apart_draw_a_stray);
    tcase_add_test(tests, two_changes_at_once_can_pass_for_one_if_the_spots_then_rest);
    return "firmware spots";
}
