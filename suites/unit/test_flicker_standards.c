#include "flicker/pstlm.h"
#include "flicker/rater.h"
#include "flicker/svm.h"
#include "support/light.h"
#include "support/unit.h"

static double svm_of(struct waveform waveform)
{
    double svm = svm_measure(&waveform).value;
    light_free(&waveform);
    return svm;
}

static struct rating rate(struct waveform waveform)
{
    g_autoptr(Rater) rater = rater_new();
    rater_feed(rater, &(struct record_part){(float *)waveform.samples, waveform.count,
                                            waveform.rate_hz, .last = true});
    struct rating rating = rater_result(rater).rating;
    light_free(&waveform);
    return rating;
}

START_TEST(svm_meets_its_check_values)
{
    double rate_hz = (double[]){20000, 44100, 187500, 1e6}[_i];
    double seconds = (double[]){3.217, 1, 1.2345, 1.0037}[_i];
    static const double squares[][2] = {{0.020, 0.100}, {0.200, 0.998}, {0.802, 4.000}};
    for (size_t i = 0; i < G_N_ELEMENTS(squares); i++)
        assert_close(
            svm_of(light_square(rate_hz, seconds, 99, 0.5, 1 - squares[i][0], 1 + squares[i][0])),
            squares[i][1], 0.01);
    assert_close(svm_of(light_sine(rate_hz, seconds, 100, 0.25628)), 1, 0.002);
    assert_close(svm_of(light_sine(rate_hz, seconds, 500, 0.73141)), 1, 0.002);
    assert_close(svm_of(light_square(rate_hz, seconds, 100, 0.125, 0, 5)), 8.08, 0.01);
    assert_close(svm_of(light_square(rate_hz, seconds, 1000, 0.125, 0, 5)), 2.30, 0.01);
}
END_TEST

START_TEST(svm_leaves_out_what_lies_above_2_khz)
{
    ck_assert_double_lt(svm_of(light_square(187500, 1.1, 2010, 0.125, 0, 1)), 0.02);
}
END_TEST

START_TEST(pstlm_meets_its_check_values)
{
    static const double points[][2] = {
        {39, 2.5386}, {110, 2.0473}, {1056, 0.6832}, {1620, 0.7780}, {4000, 2.0027}};
    double rate_hz = (double[]){1000, 4410, 20000}[_i],
           seconds = (double[]){181.3, 123.4, 61.7}[_i];
    for (size_t i = 0; i < G_N_ELEMENTS(points); i++) {
        double depth = points[i][1] / 200;
        struct waveform waveform = light_square(rate_hz, seconds, points[i][0] / 120, 0.5,
                                                300 * (1 - depth), 300 * (1 + depth));
        assert_close(pstlm_measure(&waveform).value, 1, 0.02);
        light_free(&waveform);
    }
}
END_TEST

START_TEST(pstlm_is_the_same_in_blocks_of_any_size)
{
    struct waveform waveform = light_square(12345, 60, 35.6, 0.125, 0, 1);
    g_autoptr(Pstlm) meter = pstlm_new(waveform.rate_hz);
    for (size_t from = 0, size = 0; from < waveform.count; from += size) {
        size = MIN(1 + from % 977, waveform.count - from);
        pstlm_feed(meter, waveform.samples + from, size);
    }
    ck_assert_double_gt(pstlm_result(meter).value, 10);
    ck_assert_double_eq(pstlm_result(meter).value, pstlm_measure(&waveform).value);
    light_free(&waveform);
}
END_TEST

START_TEST(fast_flicker_does_not_alias_into_pstlm)
{
    /* This lies 9 Hz from the meter's inner rate, where the eye is keenest. */
    struct waveform waveform = light_sine(40000, 60, 4009, 1);
    ck_assert_double_lt(pstlm_measure(&waveform).value, 0.01);
    light_free(&waveform);
}
END_TEST

START_TEST(a_short_or_coarse_record_gives_the_reason)
{
    struct rating rating = rate(light_sine(20000, 0.9, 100, 0.2));
    ck_assert(isnan(rating.svm.value) && strstr(rating.svm.why, "too short"));
    ck_assert(isnan(rating.pst_lm.value) && strstr(rating.pst_lm.why, "too short"));
    rating = rate(light_sine(200, 100, 10, 0.2));
    ck_assert(isnan(rating.svm.value) && strstr(rating.svm.why, "too coarse"));
    ck_assert(isnan(rating.pst_lm.value) && strstr(rating.pst_lm.why, "too coarse"));
}
END_TEST

START_TEST(ieee1789_classes_change_at_the_borders)
{
    static const struct {
        double hz, percent;
        enum ieee1789_class class;
    } points[] = {
        {60, 0.59, IEEE1789_NO_EFFECT},       {60, 0.61, IEEE1789_LOW_RISK},
        {60, 1.49, IEEE1789_LOW_RISK},        {60, 1.51, IEEE1789_ABOVE_LOW_RISK},
        {89, 2.9, IEEE1789_ABOVE_LOW_RISK},   {90, 2.9, IEEE1789_NO_EFFECT},
        {120, 3.99, IEEE1789_NO_EFFECT},      {120, 4.01, IEEE1789_LOW_RISK},
        {120, 9.59, IEEE1789_LOW_RISK},       {120, 9.61, IEEE1789_ABOVE_LOW_RISK},
        {1249, 100, IEEE1789_ABOVE_LOW_RISK}, {1251, 100, IEEE1789_LOW_RISK},
        {2999, 100, IEEE1789_LOW_RISK},       {3001, 100, IEEE1789_NO_EFFECT},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(points); i++)
        ck_assert_int_eq(ieee1789_classify(points[i].hz, points[i].percent), points[i].class);
}
END_TEST

START_TEST(mains_ripple_under_fast_pwm_decides_the_class)
{
    struct rating clean = rate(light_square(1e6, 0.1, 7001, 0.5, 0, 2));
    ck_assert_double_eq(clean.ieee1789.class.value, IEEE1789_NO_EFFECT);

    struct waveform waveform = light_square(1e6, 0.1, 7001, 0.5, 0, 2);
    light_add(&waveform, 1, light_sine(1e6, 0.1, 100, 0.3));
    struct rating rippled = rate(waveform);
    assert_close(rippled.flicker.refresh_hz.value, 7001, 1e-4);
    ck_assert_double_eq(rippled.ieee1789.class.value, IEEE1789_ABOVE_LOW_RISK);
    assert_close(rippled.ieee1789.frequency_hz, 100, 0.01);
    assert_close(rippled.ieee1789.percent, 15, 0.01);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, svm_meets_its_check_values, 0, 4);
    tcase_add_test(tests, svm_leaves_out_what_lies_above_2_khz);
    tcase_add_loop_test(tests, pstlm_meets_its_check_values, 0, 3);
    tcase_add_test(tests, pstlm_is_the_same_in_blocks_of_any_size);
    tcase_add_test(tests, fast_flicker_does_not_alias_into_pstlm);
    tcase_add_test(tests, a_short_or_coarse_record_gives_the_reason);
    tcase_add_test(tests, ieee1789_classes_change_at_the_borders);
    tcase_add_test(tests, mains_ripple_under_fast_pwm_decides_the_class);
    return "flicker standards";
}
