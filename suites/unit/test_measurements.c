/* The rig's measurements against the bench's ground truth: the current in the LEDs themselves. */
#include "support/test_rig.h"
#include "support/unit.h"

/* Follows every LED's light, exactly. */
struct truth {
    const struct dut *dut;
    int64_t last_ps;
    struct pixel_truth {
        double light_a, charge_c, on_s;
        int pulses;
        int64_t first_ps, last_ps; /* of the pulses' starts */
        double on_before_last_s;
    } pixels[8][8];
};

static void follow(void *owner)
{
    struct truth *truth = owner;
    int64_t now_ps = truth->dut->events.now_ps;
    for (int i = 0; i < 64; i++) {
        struct pixel_truth *pixel = &truth->pixels[i / 8][i % 8];
        double light_a = display_light_a(&truth->dut->display, i / 8, i % 8);
        bool was_on = pixel->light_a > 1e-3;
        pixel->charge_c += pixel->light_a * s_from_ps(now_ps - truth->last_ps);
        pixel->on_s += was_on ? s_from_ps(now_ps - truth->last_ps) : 0;
        if (!was_on && light_a > 1e-3) {
            pixel->first_ps = pixel->pulses++ ? pixel->first_ps : now_ps;
            pixel->last_ps = now_ps;
            pixel->on_before_last_s = pixel->on_s;
        }
        pixel->light_a = light_a;
    }
    truth->last_ps = now_ps;
}

static void watch(struct test_rig *test_rig, struct truth *truth)
{
    *truth = (struct truth){.dut = test_rig->dut, .last_ps = test_rig->dut->events.now_ps};
    circuit_watch_all(test_rig->dut->circuit, follow, truth);
}

START_TEST(refresh_duty_and_flicker_are_those_of_the_led_current)
{
    struct test_rig test_rig;
    static struct truth truth;
    test_rig_open(&test_rig, "doodler", _i, 5, NULL);
    test_rig_run(&test_rig, "pattern: all");
    watch(&test_rig, &truth);
    test_rig_run(&test_rig, "measure refresh: {at: [2, 6], for: 150 ms}");
    test_rig_run(&test_rig, "measure duty: {at: [2, 6], for: 150 ms}");
    test_rig_run(&test_rig, "measure flicker: {at: [2, 6], for: 150 ms}");

    const struct pixel_truth *pixel = &truth.pixels[2][6];
    double span_s = s_from_ps(pixel->last_ps - pixel->first_ps);
    double duty = pixel->on_before_last_s / span_s;
    test_rig_assert_measured(&test_rig, "refresh_hz", (pixel->pulses - 1) / span_s);
    test_rig_assert_measured(&test_rig, "duty", duty);
    assert_close(test_rig_measured(&test_rig, "duty").value, duty, 0.01);
    ck_assert_double_eq_tol(test_rig_measured(&test_rig, "percent_flicker").value, 100, 0.2);
    test_rig_assert_measured(&test_rig, "flicker_index", 1 - duty);
    test_rig_close(&test_rig);
}
END_TEST

START_TEST(row_spread_is_that_of_the_led_currents)
{
    struct test_rig test_rig;
    static struct truth truth;
    test_rig_open(&test_rig, "doodler", PROFILE_TUNED, 7, (char *[]){"spread=4", NULL});
    test_rig_run(&test_rig, "measure uniformity");
    test_rig_run(&test_rig, "pattern: all");
    watch(&test_rig, &truth);
    test_rig_run(&test_rig, "wait: 20 ms");

    double rows[8] = {0};
    double mean = 0;
    double worst = 0;
    for (int i = 0; i < 64; i++) {
        const struct pixel_truth *pixel = &truth.pixels[i / 8][i % 8];
        rows[i / 8] +=
            pixel->charge_c / pixel->on_s * pixel->on_before_last_s / (pixel->pulses - 1);
    }
    for (int row = 0; row < 8; row++)
        mean += rows[row] / 8;
    for (int row = 0; row < 8; row++)
        worst = fmax(worst, fabs(rows[row] / mean - 1));
    ck_assert_double_gt(worst, 0.04);
    test_rig_assert_measured(&test_rig, "row_spread_percent", 100 * worst);
    test_rig_close(&test_rig);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, refresh_duty_and_flicker_are_those_of_the_led_current, 0,
                        PROFILE_COUNT);
    tcase_add_test(tests, row_spread_is_that_of_the_led_currents);
    return "measurements";
}
