/* Every shipped image's deepest stack, found by painting its RAM and then working it hard. */
#include <stdio.h>

#include "support/test_rig.h"
#include "support/unit.h"

enum {
    PAINT = 0xa5,

    /* For an interrupt that comes at the deepest call, which a short run may never meet. */
    SPARE_BYTES = 32
};

static const struct workout {
    const char *board;
    const char *steps[4];
    const char *profile_steps[PROFILE_COUNT][5];
} workouts[] = {
    {"doodler",
     {"tap: {at: [1, 2], for: 250 ms}", "press: clear",
      "measure settle: {light: 10 uA, points: 2, from: 10 us, to: 20 us}"},
     {[PROFILE_CLASSIC] = {"set: {mode: row}", "tap: {at: [0, 0], for: 100 ms}",
                           "set: {mode: nearest}", "tap: {at: [0, 0], for: 100 ms}"},
      [PROFILE_TUNED] = {"light: {at: [1, 5]}", "laser: {at: [5, 1], for: 10 ms}", "dark"}}},
    {"pen",
     {"tap: {at: [1, 2], for: 50 ms}", "measure pen"},
     {[PROFILE_TUNED] = {"level: {to: 7, at: [0, 0]}", "tap: {at: [4, 4], for: 20 ms}"}}},
    {"marquee",
     {"press: next", "set: {animation: shift}", "press: next"},
     {[PROFILE_TUNED] = {"level: {to: 7, at: [0, 0]}", "press: previous", "press: next"}}},
    {"sketchpad", {"set: {readout: lcd}", "touch: {at: [8, 5], for: 250 ms}", "press: clear"}},
    {"etch",
     {"tap: {at: [[1, 2], [9, 9]], for: 20 ms}", "shake: {times: 4, rate: 10 Hz}"},
     {[PROFILE_TUNED] = {"level: {to: 7, at: [0, 0]}", "tap: {at: [4, 4], for: 20 ms}"}}},
};

static void run_steps(struct test_rig *test_rig, const char *const *steps)
{
    for (; *steps; steps++)
        test_rig_run(test_rig, *steps);
}

/* An empty calibration takes the store through all of its calls. */
static void store_calibration(struct rig *rig)
{
    g_autoptr(GError) error = NULL;
    struct link_payload payload = {3, {0, 0xff, 0xff}};
    assert_ok(link_call(rig, LINK_COMMIT_CALIBRATION, &payload, 0.1, &error), error);
}

/* The longest run of paint that is left lies between the data and the deepest stack. */
START_TEST(the_deepest_stack_fits_beside_the_data)
{
    const struct workout *workout = &workouts[_i / PROFILE_COUNT];
    enum profile profile = _i % PROFILE_COUNT;
    struct test_rig test_rig;
    test_rig_open(&test_rig, workout->board, profile, 1, NULL);
    const struct chip *chip = test_rig.board->chip;
    uint8_t *ram = mcu_ram(test_rig.dut->mcu) + chip->ram_start;
    store_calibration(test_rig.job.rig);
    rig_power(test_rig.job.rig, false);
    test_rig_run(&test_rig, "wait: 1 ms");
    memset(ram, PAINT, chip->ram_bytes);
    test_rig_run(&test_rig, "power cycle");
    run_steps(&test_rig, workout->steps);
    run_steps(&test_rig, workout->profile_steps[profile]);
    test_rig_run(&test_rig, "pattern: diagonal");
    store_calibration(test_rig.job.rig);

    size_t unused = 0;
    size_t stack = 0;
    for (size_t at = 0, run = 0; at < chip->ram_bytes; at++) {
        run = ram[at] == PAINT ? run + 1 : 0;
        stack = run > unused ? chip->ram_bytes - at - 1 : stack;
        unused = MAX(unused, run);
    }
    printf("%s %s: deepest stack %zu bytes; %zu of %zu bytes of RAM never used\n", workout->board,
           profile_names[profile], stack, unused, chip->ram_bytes);
    ck_assert_uint_gt(stack, LINK_MAX_MESSAGE); /* the link's buffer is on it */
    ck_assert_uint_ge(unused, SPARE_BYTES);
    test_rig_close(&test_rig);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_deepest_stack_fits_beside_the_data, 0,
                        (int)G_N_ELEMENTS(workouts) * PROFILE_COUNT);
    return "firmware stack";
}
