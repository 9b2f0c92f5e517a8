/* Overlap, tearing, blinking, button response and the pots, against the bench's own currents. */
#include "observe/view.h"
#include "support/test_rig.h"
#include "support/unit.h"

/* A flash that is shorter than this is a ghost. */
#define SHORTEST_FLASH_S 20e-6

/* Follows two pixels and one pin, exactly. */
struct truth {
    struct dut *dut;
    double last_s;
    struct followed {
        struct pixel pixel;
        double light_a, peak_a, on_s;
        double flash_c, ghost_c; /* the charge of the present pulse, and of the last ghost */
        GArray *starts_s;        /* of its flashes */
    } pixels[2];
    int net;
    double fell_s; /* the pin's first fall */
};

static struct test_rig test_rig;
static struct truth truth;

static void follow_pixel(struct followed *it, double now_s)
{
    double light_a = display_light_a(&truth.dut->display, it->pixel.row, it->pixel.column);
    it->flash_c += it->light_a * (now_s - truth.last_s);
    if (light_a > 0 && it->light_a == 0) {
        it->on_s = now_s;
        it->flash_c = 0;
    } else if (light_a == 0 && it->light_a > 0) {
        if (now_s - it->on_s > SHORTEST_FLASH_S)
            g_array_append_val(it->starts_s, it->on_s);
        else
            it->ghost_c = it->flash_c;
    }
    it->light_a = light_a;
}

static void follow(void *owner)
{
    (void)owner;
    double now_s = s_from_ps(truth.dut->events.now_ps);
    for (struct followed *it = truth.pixels; it < &truth.pixels[2]; it++) {
        follow_pixel(it, now_s);
        it->peak_a = fmax(it->peak_a, it->light_a);
    }
    if (isnan(truth.fell_s) && circuit_voltage(truth.dut->circuit, truth.net) < 1)
        truth.fell_s = now_s;
    truth.last_s = now_s;
}

static int net_of(const char *name)
{
    guint net = 0;
    ck_assert(g_ptr_array_find_with_equal_func(test_rig.board->netlist->net_names, name,
                                               g_str_equal, &net));
    return (int)net;
}

/* The rig first learns what a lit pixel looks like, so that its test pattern is not followed. */
static void watch(struct pixel first, struct pixel second, const char *pin)
{
    g_autoptr(GError) error = NULL;
    assert_ok(lit_pixel_learn(&test_rig.job, &error) &&
                  timeline_sync(test_rig.job.rig->timeline, &error),
              error);
    truth = (struct truth){test_rig.dut,
                           s_from_ps(test_rig.dut->events.now_ps),
                           {{.pixel = first}, {.pixel = second}},
                           net_of(pin),
                           NAN};
    for (int i = 0; i < 2; i++)
        truth.pixels[i].starts_s = g_array_new(FALSE, FALSE, sizeof(double));
    circuit_watch_all(test_rig.dut->circuit, follow, NULL);
}

static void finish(void)
{
    test_rig_close(&test_rig);
    for (int i = 0; i < 2; i++)
        g_clear_pointer(&truth.pixels[i].starts_s, g_array_unref);
}

static double start_s(int pixel, guint flash)
{
    ck_assert_uint_lt(flash, truth.pixels[pixel].starts_s->len);
    return g_array_index(truth.pixels[pixel].starts_s, double, flash);
}

START_TEST(row_overlap_is_the_ghosts_charge_over_the_pixels_current)
{
    test_rig_open(&test_rig, _i ? "marquee" : "etch", PROFILE_CLASSIC, 3, NULL);
    test_rig_run(&test_rig, "clear");
    watch((struct pixel){7, 3}, (struct pixel){6, 3}, "PD3");
    test_rig_run(&test_rig, "measure row overlap: [7, 3]");
    double true_us = 1e6 * truth.pixels[1].ghost_c / truth.pixels[0].peak_a;
    ck_assert_double_gt(true_us, 1);
    test_rig_assert_measured(&test_rig, "row_overlap_us", true_us);
    ck_assert_double_lt(test_rig_measured(&test_rig, "row_overlap_us").uncertainty, 0.15 * true_us);
}
END_TEST

START_TEST(torn_frames_are_the_flashes_that_have_no_partner)
{
    g_autofree char *one_page =
        g_canonicalize_filename("build/test-firmware/marquee-one-page.elf", NULL);
    g_autofree char *tearing = g_strconcat("firmware.classic=", one_page, NULL);
    test_rig_open(&test_rig, "marquee", _i ? PROFILE_TUNED : PROFILE_CLASSIC, 3,
                  (char *[]){tearing, NULL});
    test_rig_run(&test_rig, "set: {paused: 1, animation: shift}");
    watch((struct pixel){0, 2}, (struct pixel){8, 2}, "PD3");
    test_rig_run(&test_rig, "press: pause"); /* the pixels stay lit for a few steps more */
    test_rig_run(&test_rig, "measure tearing: {at: [[0, 2], [8, 2]], for: 1 s}");

    /* The first and the last scan are followed only in part. */
    double period_s = test_rig.job.lit_pixel.period_s;
    double from_s = start_s(0, 0);
    double to_s = truth.last_s - period_s;
    guint next[2] = {0, start_s(1, 0) < from_s};
    int torn = 0;
    while (next[0] < truth.pixels[0].starts_s->len && next[1] < truth.pixels[1].starts_s->len &&
           start_s(0, next[0]) < to_s) {
        double lag_s = start_s(1, next[1]) - start_s(0, next[0]);
        torn += lag_s < 0 || lag_s > period_s;
        next[0] += lag_s > 0;
        next[1] += lag_s < period_s;
    }
    ck_assert(_i ? torn == 0 : torn >= 2);
    /* The rig spends up to one change on finding the flashes. */
    ck_assert_double_le(fabs(test_rig_measured(&test_rig, "torn_frames").value - torn), _i ? 0 : 1);
    ck_assert_double_eq_tol(test_rig_measured(&test_rig, "picture_changes").value, 1 / 0.12, 1);
}
END_TEST

START_TEST(button_response_runs_from_the_pins_fall_to_the_pixels_current)
{
    test_rig_open(&test_rig, "marquee", _i ? PROFILE_TUNED : PROFILE_CLASSIC, 3, NULL);
    test_rig_run(&test_rig, "set: {paused: 1, animation: spiral}");
    watch((struct pixel){15, 9}, (struct pixel){0, 0}, "PD3");
    test_rig_run(&test_rig,
                 "measure button response: {button: next, undo: previous, at: [15, 9], phases: 1}");
    test_rig_assert_measured(&test_rig, "response_max_ms", 1e3 * (start_s(0, 0) - truth.fell_s));
}
END_TEST

START_TEST(blinking_is_timed_by_the_gaps_in_the_flashes)
{
    test_rig_open(&test_rig, "etch", PROFILE_TUNED, 3, NULL);
    watch((struct pixel){0, 0}, (struct pixel){0, 1}, "PD3");
    test_rig_run(&test_rig, "measure blink: {at: [0, 0], for: 1.1 s}");
    double returns_s[4] = {0};
    int count = 0;
    for (guint i = 1; i < truth.pixels[0].starts_s->len && count < 4; i++)
        if (start_s(0, i) - start_s(0, i - 1) > 0.01)
            returns_s[count++] = start_s(0, i);
    ck_assert_int_eq(count, 2);
    test_rig_assert_measured(&test_rig, "blink_hz", 1 / (returns_s[1] - returns_s[0]));
}
END_TEST

static double wiper_lsb(const char *pin)
{
    struct circuit *circuit = test_rig.dut->circuit;
    return 1024 * circuit_voltage(circuit, net_of(pin)) / circuit_voltage(circuit, NET_VCC);
}

START_TEST(pot_noise_has_the_stated_size_on_the_stated_wiper)
{
    enum {
        COUNT = 400
    };
    test_rig_open(&test_rig, "etch", PROFILE_TUNED, 0, NULL);
    test_rig_run(&test_rig, "turn: {pot: row, to: 50%}");
    test_rig_run(&test_rig, "turn: {pot: column, to: 25%, over: 5 ms}");
    test_rig_run(&test_rig, "pot noise: {lsb: 3, pot: row}");
    double levels[COUNT];
    for (int i = 0; i < COUNT; i++) {
        test_rig_run(&test_rig, "wait: 300 us");
        levels[i] = wiper_lsb("PC4");
        ck_assert_double_eq_tol(wiper_lsb("PC5"), 1024 * 0.254 / 1.008, 0.01);
    }
    struct estimate mean = estimate_mean(levels, COUNT);
    ck_assert_double_eq_tol(mean.value, 512, 0.5);
    assert_close(mean.uncertainty * sqrt(COUNT), 3, 0.12);
    test_rig_run(&test_rig, "pot noise: 0");
    ck_assert_double_eq_tol(wiper_lsb("PC4"), 512, 0.01);
}
END_TEST

static void keep_lowest_supply(void *lowest_v)
{
    *(double *)lowest_v =
        fmin(*(double *)lowest_v, circuit_voltage(test_rig.dut->circuit, NET_VCC));
}

START_TEST(a_full_display_pulls_the_supply_down_by_ohms_law)
{
    test_rig_open(&test_rig, "etch", PROFILE_TUNED, 0, NULL);
    double lowest_v = INFINITY;
    test_rig_run(&test_rig, "pattern: all");
    circuit_watch_all(test_rig.dut->circuit, keep_lowest_supply, &lowest_v);
    test_rig_run(&test_rig, "wait: 2 ms");
    circuit_watch_all(test_rig.dut->circuit, NULL, NULL);
    /* Each of 32 LEDs: 5 V less 2.07 V and the Darlington's 0.92 V, over 100 and 33 ohm. */
    assert_close(5 - lowest_v, 0.5 * 32 * (5 - 2.07 - 0.92) / 133, 0.1);
}
END_TEST

START_TEST(the_status_leds_show_the_animation_and_the_pause)
{
    static const char *const presses[] = {"press: next", "press: pause", "press: next",
                                          "press: next", "press: next",  "press: previous"};
    static const unsigned statuses[] = {1, 5, 6, 7, 4, 7};
    test_rig_open(&test_rig, "marquee", _i ? PROFILE_TUNED : PROFILE_CLASSIC, 1, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(presses); i++) {
        test_rig_run(&test_rig, presses[i]);
        unsigned lit = 0;
        for (int led = 0; led < 3; led++) {
            g_autofree char *anode = g_strdup_printf("status%d", led);
            lit |= (unsigned)(circuit_voltage(test_rig.dut->circuit, net_of(anode)) > 1.7) << led;
        }
        ck_assert_uint_eq(lit, statuses[i]);
    }
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, finish);
    tcase_add_loop_test(tests, row_overlap_is_the_ghosts_charge_over_the_pixels_current, 0, 2);
    tcase_add_loop_test(tests, torn_frames_are_the_flashes_that_have_no_partner, 0, 2);
    tcase_add_loop_test(tests, button_response_runs_from_the_pins_fall_to_the_pixels_current, 0, 2);
    tcase_add_test(tests, blinking_is_timed_by_the_gaps_in_the_flashes);
    tcase_add_test(tests, pot_noise_has_the_stated_size_on_the_stated_wiper);
    tcase_add_test(tests, a_full_display_pulls_the_supply_down_by_ohms_law);
    tcase_add_loop_test(tests, the_status_leds_show_the_animation_and_the_pause, 0, 2);
    return "scan measurements";
}
