/* A record that is longer than one part, here with parts of a few thousand samples. */
#include "support/unit.h"

#include "scope/capture.h"

enum {
    PART_SAMPLES = 4000
};

struct lamp {
    double rate_hz, duration_s, hz;
    double depth, late_depth; /* the second from three quarters of the way */
    double gap_s;             /* in the times, half way */
};

static void feed(void *rater, const struct capture *capture G_GNUC_UNUSED,
                 const struct record_part *part)
{
    ck_assert_uint_le(part->count, PART_SAMPLES * 3 / 2);
    rater_feed(rater, part);
}

static struct rated_record rate(struct lamp lamp)
{
    g_autoptr(GString) text = g_string_new("Time (s),Light\n");
    size_t count = (size_t)(lamp.rate_hz * lamp.duration_s);
    for (size_t i = 0; i < count; i++) {
        double time_s = (double)i / lamp.rate_hz + (2 * i >= count ? lamp.gap_s : 0);
        double depth = 4 * i < 3 * count ? lamp.depth : lamp.late_depth;
        g_string_append_printf(text, "%.7f,%.5f\n", time_s,
                               1 + depth * sin(2 * G_PI * lamp.hz * time_s));
    }
    FILE *stream = fmemopen(text->str, text->len, "rb");
    g_autoptr(Rater) rater = rater_new();
    g_autoptr(GError) error = NULL;
    struct capture_options options = {.part_samples = PART_SAMPLES, .sink = feed, .owner = rater};
    g_autoptr(Capture) capture = capture_read(stream, "lamp", &options, &error);
    fclose(stream);
    assert_ok(capture, error);
    assert_close(capture->rate_hz, lamp.rate_hz, 1e-6);
    ck_assert(lamp.gap_s > 0 || capture->count == count);
    return rater_result(rater);
}

START_TEST(parts_that_agree_give_one_rating)
{
    struct rated_record found = rate((struct lamp){4000, 5.3, 100, 0.25628, 0.25628});
    ck_assert(!found.changes);
    assert_close(found.rating.flicker.refresh_hz.value, 100, 1e-5);
    assert_close(found.rating.flicker.percent_flicker.value, 25.628, 0.005);
    assert_close(found.rating.svm.value, 1, 0.01);
}
END_TEST

START_TEST(flicker_that_comes_late_is_found)
{
    struct rated_record found = rate((struct lamp){4000, 8, 100, 0.02 * _i, 0.4});
    ck_assert(found.changes);
    ck_assert_double_ge(found.shown_from_s, 5.99);
    assert_close(found.rating.flicker.percent_flicker.value, 40, 0.005);
}
END_TEST

START_TEST(a_period_longer_than_a_part_is_found_in_the_whole)
{
    struct rated_record found = rate((struct lamp){200000, 0.4, 23, 0.3, 0.3});
    assert_close(found.rating.flicker.refresh_hz.value, 23, 1e-4);
    assert_close(found.rating.flicker.percent_flicker.value, 30, 0.005);
}
END_TEST

/* 1056 changes a minute of 0.6832% give 1; a sine needs 4 / pi of a square wave's depth. */
START_TEST(pstlm_runs_through_the_parts_unless_there_is_a_gap)
{
    double depth = 0.006832 / 2 * 4 / G_PI;
    struct estimate found = rate((struct lamp){1000, 65, 8.8, depth, depth, _i}).rating.pst_lm;
    if (_i)
        ck_assert(isnan(found.value) && strstr(found.why, "gaps"));
    else
        assert_close(found.value, 1, 0.03);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, parts_that_agree_give_one_rating);
    tcase_add_loop_test(tests, flicker_that_comes_late_is_found, 0, 2);
    tcase_add_test(tests, a_period_longer_than_a_part_is_found_in_the_whole);
    tcase_add_loop_test(tests, pstlm_runs_through_the_parts_unless_there_is_a_gap, 0, 2);
    return "long record";
}
