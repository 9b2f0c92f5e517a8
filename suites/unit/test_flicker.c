#include "base/random.h"
#include "flicker/flicker.h"
#include "support/light.h"
#include "support/unit.h"
#include "waveform/clipping.h"

static const double rates_hz[] = {20000, 44100, 250000};

static struct flicker analyse(struct waveform waveform)
{
    struct flicker flicker;
    flicker_analyse(&waveform, &flicker);
    light_free(&waveform);
    return flicker;
}

static void assert_withheld(struct estimate estimate, const char *cause)
{
    ck_assert_double_nan(estimate.value);
    ck_assert_msg(strstr(estimate.why, cause), "%s", estimate.why);
}

START_TEST(a_sine_gives_its_depth_and_depth_over_pi)
{
    struct flicker flicker = analyse(light_sine(rates_hz[_i], 0.0637, 100, 0.3));
    assert_close(flicker.refresh_hz.value, 100, 1e-4);
    assert_close(flicker.percent_flicker.value, 30, 0.002);
    assert_close(flicker.flicker_index.value, 0.3 / G_PI, 0.002);
    assert_close(flicker.mean.value, 1, 1e-3);
}
END_TEST

START_TEST(pwm_gives_100_percent_and_one_less_duty)
{
    for (int i = 0; i < 4; i++) {
        double duty = pow(3.7, i) / 64;
        struct flicker flicker = analyse(light_square(rates_hz[_i], 0.1234, 61.3, duty, 0, 2));
        assert_close(flicker.refresh_hz.value, 61.3, 1e-3);
        assert_close(flicker.percent_flicker.value, 100, 1e-6);
        assert_close(flicker.flicker_index.value, 1 - duty, 0.01);
        assert_close(flicker.mean.value, 2 * duty, 0.002);
    }
}
END_TEST

START_TEST(multiplexed_pixels_give_their_refresh_with_an_honest_uncertainty)
{
    enum {
        TRIALS = 150
    };
    struct random random = random_stream(1, "pixels");
    int beyond_two_sigma = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        double hz = 20 * pow(500, random_uniform(&random));
        struct pulses pulses = {
            .duration_s = fmax(0.05, (4 + 4 * random_uniform(&random)) / hz),
            .frequency_hz = hz,
            .width_s = trial % 5 == 4 ? 3e-6 : 1 / hz / (8 << trial % 5),
            .height = 200 + 1800 * random_uniform(&random),
            .jitter = (double[]){0, 0.001, 0.02}[trial % 3],
            .unevenness = trial % 2 ? 0.1 : 0,
            .carrier_hz = trial % 7 < 2 && trial % 5 < 4 && hz < 1000 ? 158e3 : 0,
            .noise = trial % 4 < 2,
            .seed = trial,
        };
        struct flicker flicker = analyse(light_pulses(&pulses));
        double periods = hz * pulses.duration_s;
        assert_close(flicker.refresh_hz.value, hz, 5e-4 + 4 * pulses.jitter / sqrt(periods - 2));
        ck_assert_double_gt(flicker.percent_flicker.value, 98);
        beyond_two_sigma +=
            fabs(flicker.refresh_hz.value - hz) > 2 * flicker.refresh_hz.uncertainty;
        if (periods > 20)
            ck_assert_double_lt(flicker.refresh_hz.uncertainty, hz * (2e-4 + pulses.jitter / 2));
    }
    ck_assert_int_le(beyond_two_sigma, TRIALS / 10);
}
END_TEST

START_TEST(a_long_record_gives_slow_and_fast_fundamentals)
{
    double hz = (double[]){7.3, 1234.5, 98765}[_i];
    assert_close(analyse(light_square(1e6, 0.95, hz, 0.2, 0, 1)).refresh_hz.value, hz, 1e-4);
}
END_TEST

START_TEST(a_fundamental_weaker_than_its_harmonic_still_counts)
{
    struct waveform waveform = light_sine(50000, 0.21, 200, 0.5);
    light_add(&waveform, 1, light_sine(50000, 0.21, 100, 0.2));
    assert_close(analyse(waveform).refresh_hz.value, 100, 1e-4);
}
END_TEST

START_TEST(two_harmonics_imply_their_fundamental)
{
    struct waveform waveform = light_sine(50000, 0.21, 200, 0.5);
    light_add(&waveform, 1, light_sine(50000, 0.21, 300, 0.5));
    assert_close(analyse(waveform).refresh_hz.value, 100, 1e-4);
}
END_TEST

/* A bell of ringing every 5 ms, which has next to no line at 200 Hz. */
static struct waveform ringing(double duration_s, double ring_hz, double decay_s, bool mirrored)
{
    struct waveform waveform = light_sine(250000, duration_s, 1, 0);
    for (size_t i = 0; i < waveform.count; i++) {
        double time_s = (double)i / waveform.rate_hz + 0.001, each_s = mirrored ? 0.0025 : 0.005;
        double since_s = fmod(time_s, each_s),
               sign = mirrored && fmod(time_s, 0.005) > each_s ? -1 : 1;
        ((float *)waveform.samples)[i] +=
            (float)(sign * 0.7 * exp(-since_s / decay_s) * sin(2 * G_PI * ring_hz * since_s));
    }
    return waveform;
}

START_TEST(ringing_pulses_give_the_rate_of_the_pulses)
{
    static const double rings_hz[] = {1805, 3000, 7777, 31000},
                        durations_s[] = {0.0165, 0.06, 0.31};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(durations_s); i++) {
        struct waveform waveform =
            ringing(durations_s[i / 2], rings_hz[_i], (i % 2 ? 1 : 3) / rings_hz[_i], i % 2);
        light_add_noise(&waveform, 0.005 * (double)i, i);
        assert_close(analyse(waveform).refresh_hz.value, 200, 2e-3);
    }
}
END_TEST

START_TEST(unrelated_tones_do_not_give_their_beat)
{
    struct waveform waveform = light_sine(50000, 3, 100, 0.3);
    light_add(&waveform, 1, light_sine(50000, 3, (double[]){137, 1013, 171}[_i], 0.3));
    assert_close(analyse(waveform).refresh_hz.value, 100, 1e-3);
}
END_TEST

START_TEST(pulses_of_few_samples_do_not_give_the_beat_with_the_sampling)
{
    struct waveform waveform = light_sine(10000, 0.5, 1, 0);
    double hz = 10000 / (40 + 1.0 / (4 - _i % 3)), width = 1.5 + _i / 2.0;
    for (size_t i = 0; i < waveform.count; i++)
        ((float *)waveform.samples)[i] = fmod((double)i + 0.1, 10000 / hz) < width ? 1.0F : 0.0F;
    assert_close(analyse(waveform).refresh_hz.value, hz, 1e-3);
}
END_TEST

START_TEST(noise_does_not_inflate_the_depth)
{
    /* Few long periods are smoothed; many short ones are laid over each other. */
    struct waveform waveform =
        _i ? light_sine(20000, 5, 997, 0.1) : light_sine(500000, 0.04, 120, 0.1);
    light_add_noise(&waveform, 0.04, 1);
    struct flicker flicker = analyse(waveform);
    ck_assert_double_eq_tol(flicker.percent_flicker.value, 10,
                            2 * flicker.percent_flicker.uncertainty);
    ck_assert_double_lt(flicker.percent_flicker.uncertainty, 0.75);
    ck_assert_double_eq_tol(flicker.flicker_index.value, 0.1 / G_PI, 0.001);
    ck_assert_int_eq(flicker.crest.folded, _i);
}
END_TEST

START_TEST(a_narrow_notch_survives_the_filter)
{
    struct waveform waveform = light_square(1e6, 0.0045, 1000, 0.99, 0.2, 1);
    light_add_noise(&waveform, 0.01, 1);
    ck_assert_double_eq_tol(analyse(waveform).percent_flicker.value, 100 * 0.8 / 1.2, 1.5);
}
END_TEST

START_TEST(steady_light_is_steady_and_faint_ripple_is_not)
{
    struct waveform waveform = light_sine(50000, 0.03 + 0.01 * _i, 100, 0);
    light_add_noise(&waveform, _i % 4 * 0.01, _i);
    struct flicker flicker = analyse(waveform);
    ck_assert(flicker.steady);
    assert_withheld(flicker.refresh_hz, "steady");
    ck_assert_double_eq(flicker.percent_flicker.value, 0);

    waveform = light_sine(50000, 0.5, 100, 0.004);
    light_add_noise(&waveform, _i % 4 * 0.005, _i);
    assert_close(analyse(waveform).refresh_hz.value, 100, 0.005);
}
END_TEST

START_TEST(too_few_periods_give_no_number)
{
    double duration_s = (double[]){0.0001, 0.002, 0.007, 0.013, 0.019, 0.022}[_i];
    struct waveform waveforms[] = {light_sine(1e6, duration_s, 100, 0.3),
                                   light_square(1e6, duration_s, 100, 0.05, 0, 1),
                                   light_square(1e6, duration_s, 100, 0.5, 0, 1)};
    for (size_t i = 0; i < G_N_ELEMENTS(waveforms); i++) {
        struct flicker flicker = analyse(waveforms[i]);
        assert_withheld(flicker.refresh_hz, "too short");
        ck_assert_double_nan(flicker.percent_flicker.value);
        ck_assert(!flicker.steady);
    }
}
END_TEST

START_TEST(fast_ripple_does_not_stand_in_for_a_slow_flicker_cut_short)
{
    struct waveform waveform = light_sine(1e6, 0.012, 100, 0.5);
    light_add(&waveform, 1, light_sine(1e6, 0.012, 45000, 0.1));
    assert_withheld(analyse(waveform).refresh_hz, "too short");
}
END_TEST

START_TEST(ac_coupling_leaves_only_the_frequency)
{
    double duty = (double[]){0.5, 1.0 / 64}[_i];
    struct flicker flicker = analyse(light_square(50000, 0.1, 100, duty, -duty, 1 - duty));
    assert_close(flicker.refresh_hz.value, 100, 1e-3);
    assert_withheld(flicker.percent_flicker, "AC-coupled");
    assert_withheld(flicker.flicker_index, "AC-coupled");
}
END_TEST

START_TEST(darkness_has_no_depth)
{
    struct waveform waveform = light_square(50000, 0.1, 100, 0.5, 0, 0);
    light_add_noise(&waveform, _i, 1);
    assert_withheld(analyse(waveform).percent_flicker, "no light");
}
END_TEST

static const char *clipping_within(struct waveform waveform, double noise, float low, float high)
{
    light_add_noise(&waveform, noise, 1);
    float *samples = (float *)waveform.samples;
    for (size_t i = 0; i < waveform.count; i++)
        samples[i] = roundf(CLAMP(samples[i], low, high) * 128) / 128;
    const char *found = clipping_find(&waveform);
    light_free(&waveform);
    return found;
}

START_TEST(clipping_is_told_from_a_flat_top)
{
    double noise = _i * 0.01;
    ck_assert(strstr(clipping_within(light_sine(5e4, 0.1, 97, 0.5), noise, 0, 1.4f), "crests"));
    ck_assert(strstr(clipping_within(light_sine(5e4, 0.1, 97, 0.5), noise, 0.6f, 2), "troughs"));
    ck_assert_ptr_null(clipping_within(light_sine(5e4, 0.1, 97, 0.5), noise, 0, 2));
    ck_assert_ptr_null(clipping_within(light_square(5e4, 0.1, 97, 0.3, 0, 1), noise, 0, 2));
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_sine_gives_its_depth_and_depth_over_pi, 0, 3);
    tcase_add_loop_test(tests, pwm_gives_100_percent_and_one_less_duty, 0, 3);
    tcase_add_test(tests, multiplexed_pixels_give_their_refresh_with_an_honest_uncertainty);
    tcase_add_loop_test(tests, a_long_record_gives_slow_and_fast_fundamentals, 0, 3);
    tcase_add_test(tests, a_fundamental_weaker_than_its_harmonic_still_counts);
    tcase_add_test(tests, two_harmonics_imply_their_fundamental);
    tcase_add_loop_test(tests, ringing_pulses_give_the_rate_of_the_pulses, 0, 4);
    tcase_add_loop_test(tests, unrelated_tones_do_not_give_their_beat, 0, 3);
    tcase_add_loop_test(tests, pulses_of_few_samples_do_not_give_the_beat_with_the_sampling, 0, 9);
    tcase_add_loop_test(tests, noise_does_not_inflate_the_depth, 0, 2);
    tcase_add_test(tests, a_narrow_notch_survives_the_filter);
    tcase_add_loop_test(tests, steady_light_is_steady_and_faint_ripple_is_not, 0, 12);
    tcase_add_loop_test(tests, too_few_periods_give_no_number, 0, 6);
    tcase_add_test(tests, fast_ripple_does_not_stand_in_for_a_slow_flicker_cut_short);
    tcase_add_loop_test(tests, ac_coupling_leaves_only_the_frequency, 0, 2);
    tcase_add_loop_test(tests, darkness_has_no_depth, 0, 2);
    tcase_add_loop_test(tests, clipping_is_told_from_a_flat_top, 0, 2);
    return "flicker";
}
