/* Estimates and their uncertainties, against values that are known another way. */
#include "base/random.h"
#include "measure/response.h"
#include "statistics/noise_bias.h"
#include "support/test_rig.h"
#include "support/unit.h"

extern const struct step_type step_measure_response;

static void report_times(struct test_rig *test_rig, double *times_s, size_t count, double scan_s)
{
    static const struct step step = {.type = &step_measure_response};
    test_rig->job = (struct job){
        .result = result_new("desk", "desk"), .step = &step, .lit_pixel = {.period_s = scan_s}};
    response_report(&test_rig->job, times_s, count);
}

START_TEST(the_response_quantiles_are_those_of_the_times)
{
    double times_s[101];
    for (int i = 0; i < 101; i++)
        times_s[i] = 1e-3 * (1 + i * 37 % 101);
    struct test_rig test_rig;
    report_times(&test_rig, times_s, 101, 1e-3);
    assert_close(test_rig_measured(&test_rig, "response_p50_ms").value, 51, 1e-9);
    assert_close(test_rig_measured(&test_rig, "response_p95_ms").value, 96, 1e-9);
    assert_close(test_rig_measured(&test_rig, "response_max_ms").value, 101, 1e-9);
    entry_free(test_rig.job.result);
}
END_TEST

/* Times that are spread evenly from 2 to 3 ms, as a stimulus at any phase of a scan gives. */
START_TEST(the_response_uncertainties_cover_the_truth_and_no_more)
{
    enum {
        RUNS = 400,
        TRIALS = 40
    };
    static const struct {
        const char *name;
        double truth_ms;
    } quantiles[] = {{"response_p50_ms", 2.5}, {"response_p95_ms", 2.95}, {"response_max_ms", 3}};
    struct random random = random_stream(1, "times");
    double covered = 0, errors = 0, stated = 0;
    for (int run = 0; run < RUNS; run++) {
        double times_s[TRIALS];
        for (int i = 0; i < TRIALS; i++)
            times_s[i] = 1e-3 * (2 + random_uniform(&random));
        struct test_rig test_rig;
        report_times(&test_rig, times_s, TRIALS, 1e-3 / 8);
        struct estimate found = test_rig_measured(&test_rig, quantiles[_i].name);
        covered += fabs(found.value - quantiles[_i].truth_ms) <= 2 * found.uncertainty;
        errors = hypot(errors, found.value - quantiles[_i].truth_ms);
        stated = hypot(stated, found.uncertainty);
        entry_free(test_rig.job.result);
    }
    ck_assert_double_ge(covered, 0.9 * RUNS);
    ck_assert_double_le(stated, 2 * errors);
}
END_TEST

/* Of N equal values, each read with the same noise, the largest reading is too large. */
START_TEST(the_largest_of_equal_values_is_covered_and_no_more)
{
    enum {
        RUNS = 1000
    };
    struct random random = random_stream(1, "readings");
    struct estimate readings[64];
    size_t count = (size_t)1 << _i;
    double covered = 0, errors = 0, stated = 0;
    for (int run = 0; run < RUNS; run++) {
        for (size_t i = 0; i < count; i++)
            readings[i] = (struct estimate){5 + random_normal(&random), 1, NULL};
        struct estimate largest = estimate_largest(readings, count);
        covered += fabs(largest.value - 5) <= 2 * largest.uncertainty;
        errors = hypot(errors, largest.value - 5);
        stated = hypot(stated, largest.uncertainty);
    }
    ck_assert_double_ge(covered, 0.93 * RUNS);
    ck_assert_double_le(stated, 1.4 * errors);
}
END_TEST

START_TEST(chances_are_those_of_the_tables)
{
    assert_close(chance_of_count(2, 3), 1 - 5 * exp(-2), 1e-9);
    assert_close(deviations_for_chance(0.025), 1.95996, 1e-5);
    assert_close(chance_of_scatter(sqrt(16.919 / 9), 1, 10), 0.05, 1e-3);
    assert_close(estimate_mean((double[]){1, 2, 6}, 3).uncertainty, sqrt(7.0 / 3), 1e-9);
    assert_close(median_of((double[]){9, NAN, 1, 4, 2}, 5), 3, 1e-9);
    assert_close(estimate_random_count(9).uncertainty, 3, 1e-9);
}
END_TEST

/* The charge that goes through the LEDs of one column, and when the first of them starts a pulse.
 */
struct column {
    const struct dut *dut;
    int column, pulses;
    int64_t last_ps, first_start_ps, last_start_ps;
    double light_a[16], charge_c[16], whole_c[16]; /* so far, and up to the last start */
    double on_s, whole_on_s;
    int row;
};

static void follow(void *owner)
{
    struct column *column = owner;
    int64_t now_ps = column->dut->events.now_ps;
    double step_s = s_from_ps(now_ps - column->last_ps);
    bool was_on = column->light_a[column->row] > 1e-3;
    for (int row = 0; row < column->dut->board->rows; row++) {
        column->charge_c[row] += column->pulses ? column->light_a[row] * step_s : 0;
        column->light_a[row] = display_light_a(&column->dut->display, row, column->column);
    }
    column->on_s += was_on && column->pulses ? step_s : 0;
    column->last_ps = now_ps;
    if (was_on || column->light_a[column->row] <= 1e-3)
        return;
    column->first_start_ps = column->pulses++ ? column->first_start_ps : now_ps;
    column->last_start_ps = now_ps;
    column->whole_on_s = column->on_s;
    memcpy(column->whole_c, column->charge_c, sizeof column->whole_c);
}

static void watch(struct test_rig *test_rig, struct column *column, int row, int number)
{
    *column =
        (struct column){test_rig->dut, number, .row = row, .last_ps = test_rig->dut->events.now_ps};
    column->light_a[row] = 1; /* a pulse that is under way is no start */
    circuit_watch_all(test_rig->dut->circuit, follow, column);
}

START_TEST(the_flicker_index_holds_at_every_pixel)
{
    struct test_rig test_rig;
    static struct column truth;
    test_rig_open(&test_rig, "doodler", _i % PROFILE_COUNT, 5, NULL);
    test_rig_run(&test_rig, "pattern: all");
    watch(&test_rig, &truth, _i, 3 * _i % 8);
    g_autofree char *step = g_strdup_printf("measure flicker: {at: [%d, %d]}", _i, 3 * _i % 8);
    test_rig_run(&test_rig, step);
    double duty = truth.whole_on_s / s_from_ps(truth.last_start_ps - truth.first_start_ps);
    test_rig_assert_measured(&test_rig, "flicker_index", 1 - duty);
    struct estimate index = test_rig_measured(&test_rig, "flicker_index");
    ck_assert_double_lt(index.uncertainty, 0.02);
    /* Each edge may cost a sample in 134, at tuned's rate. The filter's tail would cost more. */
    ck_assert_double_eq_tol(index.value, 1 - duty, 2.0 / 134);
    test_rig_close(&test_rig);
}
END_TEST

/* A diagonal's pixel is alone on its row and its column, and ghosts into the next row. */
START_TEST(the_ghost_ratio_is_that_of_the_led_currents)
{
    struct test_rig test_rig;
    static struct column truth;
    test_rig_open(&test_rig, "marquee", PROFILE_CLASSIC, 0, NULL);
    test_rig_run(&test_rig, "measure ghosting");
    test_rig_run(&test_rig, "pattern: diagonal");
    watch(&test_rig, &truth, 5, 5);
    test_rig_run(&test_rig, "wait: 30 ms");
    double worst = 0;
    for (int row = 0; row < 16; row++)
        worst = row == 5 ? worst : fmax(worst, truth.whole_c[row] / truth.whole_c[5]);
    ck_assert_double_gt(worst, 0.01);
    test_rig_assert_measured(&test_rig, "ghost_ratio", worst);
    assert_close(test_rig_measured(&test_rig, "ghost_ratio").value, worst, 0.15);
    test_rig_close(&test_rig);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, the_response_quantiles_are_those_of_the_times);
    tcase_add_loop_test(tests, the_response_uncertainties_cover_the_truth_and_no_more, 0, 3);
    tcase_add_loop_test(tests, the_largest_of_equal_values_is_covered_and_no_more, 0, 7);
    tcase_add_test(tests, chances_are_those_of_the_tables);
    tcase_add_loop_test(tests, the_flicker_index_holds_at_every_pixel, 0, 8);
    tcase_add_test(tests, the_ghost_ratio_is_that_of_the_led_currents);
    return "uncertainty";
}
