/* The rig's grey curve against the bench's ground truth: the charge through the LED itself. */
#include "core/grey_format.h"
#include "support/test_rig.h"
#include "support/unit.h"

enum {
    ROW = 3,
    COLUMN = 4,
    PERIODS = 3
};

struct meter {
    const struct dut *dut;
    int64_t last_ps, from_ps, to_ps;
    double light_a, charge_c;
};

/* Adds up the pixel's light between from_ps and to_ps. */
static void integrate(void *owner)
{
    struct meter *meter = owner;
    int64_t now_ps = meter->dut->events.now_ps;
    int64_t inside_ps = MIN(now_ps, meter->to_ps) - MAX(meter->last_ps, meter->from_ps);
    meter->charge_c += meter->light_a * s_from_ps(MAX(inside_ps, 0));
    meter->light_a = display_light_a(&meter->dut->display, ROW, COLUMN);
    meter->last_ps = now_ps;
}

static double true_charge_c(struct test_rig *test_rig, struct meter *meter, int level,
                            double period_s)
{
    g_autofree char *step = g_strdup_printf("level: {to: %d, at: [%d, %d]}", level, ROW, COLUMN);
    test_rig_run(test_rig, step);
    meter->charge_c = 0;
    meter->from_ps = test_rig->dut->events.now_ps + ps_from_s(2 * period_s);
    meter->to_ps = meter->from_ps + ps_from_s(PERIODS * period_s);
    g_autofree char *wait = g_strdup_printf("wait: %.0f us", 1e6 * (PERIODS + 4) * period_s);
    test_rig_run(test_rig, wait);
    return meter->charge_c;
}

/* Of levels 1 to 15, from the step's first plot. */
static const struct numbers *measured_shares(const struct test_rig *test_rig)
{
    const struct plot *plot = LIST_AT(test_rig->job.result->plots, 0);
    ck_assert(g_str_equal(plot->name, "grey-levels"));
    return &LIST_AT(plot->series, 0)->y;
}

static const char *const boards[] = {"pen", "marquee", "etch"};

START_TEST(each_level_is_the_leds_own_and_on_its_curve)
{
    struct test_rig test_rig;
    static struct meter meter;
    test_rig_open(&test_rig, boards[_i], PROFILE_TUNED, 3, NULL);
    test_rig_run(&test_rig, "pattern: {show: pixel, at: [3, 4]}");
    test_rig_run(&test_rig, "measure grey levels: [3, 4]");
    double period_s = 1 / test_rig_measured(&test_rig, "grey_refresh_hz").value;

    test_rig_run(&test_rig,
                 "level: {to: 0, at: [0, 0]}"); /* keeps the grey scan at the full level too */
    meter = (struct meter){.dut = test_rig.dut};
    circuit_watch_all(test_rig.dut->circuit, integrate, &meter);
    double glow_c = true_charge_c(&test_rig, &meter, 0, period_s);
    double full_c = true_charge_c(&test_rig, &meter, GREY_FULL, period_s);
    double worst_percent = 0;
    for (int level = 1; level < GREY_FULL; level++) {
        double share =
            (true_charge_c(&test_rig, &meter, level, period_s) - glow_c) / (full_c - glow_c);
        double measured = numbers_at(measured_shares(&test_rig), (size_t)level - 1);
        assert_close(measured, share, level == 1 ? 0.04 : 0.015);
        worst_percent = fmax(worst_percent, 100 * fabs(share * 225 / (level * level) - 1));
    }
    ck_assert_double_le(worst_percent, 5);
    struct estimate error = test_rig_measured(&test_rig, "grey_error_percent");
    ck_assert_double_eq_tol(error.value, worst_percent, fmax(3 * error.uncertainty, 1));
    test_rig_close(&test_rig);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_level_is_the_leds_own_and_on_its_curve, 0,
                        G_N_ELEMENTS(boards));
    return "grey levels";
}
