/* The counter, the switches, charlieplexing, and the solver on the largest matrix. */
#include "base/random.h"
#include "bench/circuit/linear.h"
#include "bench/circuit/sparse.h"
#include "support/testbed.h"
#include "support/unit.h"

static void pulse(int pin, bool high)
{
    bed_set(pin, high, 100);
    bed_set(pin, !high, 100);
    bed_watch(1e-6);
}

START_TEST(the_4017_counts_on_either_input_and_a_bounce_skips_a_row)
{
    bed_open("U1: {type: 74hc4017, CLK: PA0, INH: PA1, MR: PA2, Q: q0..q9, CO: PC0},"
             "DS1: {type: led-matrix, common: anode, rows: q0..q9, columns: GND}",
             NULL);
    pulse(2, true);
    for (int count = 0; count < 12; count++, pulse(0, true)) {
        g_autofree char *lit = g_strdup_printf("%d,0R", count % 10);
        assert_lit(lit);
        ck_assert_int_eq(bed_voltage("PC0") > 2.5, count % 10 < 5);
    }
    bed_set(1, true, 100);
    bed_set(0, true, 100);
    bed_watch(1e-6);
    assert_lit("2,0R");
    pulse(1, false);
    assert_lit("3,0R");
    bed_set(1, false, 30);
    bed_set(0, false, 30);
    pulse(0, true);
    assert_lit("5,0R");
}
END_TEST

START_TEST(a_switch_carries_what_its_drive_allows_and_turns_off_late)
{
    /* I = (5 V - 1.9 V - 52 mV ln(I / 10 mA) - drop) / (100 + 10 + ohms), or gain times Ib */
    static const struct {
        const char *keys, *rail, *common;
        bool on;
        double ampere, turn_off_s;
    } cases[] = {
        {"npn-driver", "VCC", "cathode", true, 0.02678, 1e-6},
        {"npn-driver, base_resistor: 43 kohm, turn_off: 3 us", "VCC", "cathode", true, 0.010, 3e-6},
        {"nmos-driver", "VCC", "cathode", true, 0.02768, 100e-9},
        {"pmos-driver, on_resistance: 10 ohm", "GND", "anode", false, 0.02543, 100e-9},
    };
    g_autofree char *parts =
        g_strdup_printf("Q1: {IN: PA0, OUT: row, type: %s},"
                        "R1: {type: resistor, value: 100 ohm, A: %s, B: column},"
                        "DS1: {type: led-matrix, common: %s, rows: row, columns: column}",
                        cases[_i].keys, cases[_i].rail, cases[_i].common);
    bed_open(parts, NULL);
    bed_set(0, cases[_i].on, 1000);
    bed_set(0, !cases[_i].on, 0);
    bed_watch(10e-6);
    assert_close(bed_glow(0, 0, COLOUR_RED)->peak_a, cases[_i].ampere, 0.002);
    assert_close(bed_glow(0, 0, COLOUR_RED)->on_s, cases[_i].turn_off_s, 1e-6);
}
END_TEST

#define THREE_LINES "R1: {type: resistor, value: 100 ohm, A: PA0..PA2, B: l0..l2},"

START_TEST(a_charlieplex_lights_one_led_and_two_others_if_that_is_dead)
{
    bed_open(THREE_LINES "DS1: {type: charlieplex, lines: l0..l2}",
             _i ? (char *[]){"dead-led:0,1", NULL} : NULL);
    bed_set(0, true, 0);
    bed_set(2, false, 0);
    bed_watch(1e-6);
    assert_lit(_i ? "0,0R 1,1R" : "0,1R");
    /* I = (5 V - N (1.9 V + 52 mV ln(I / 10 mA))) / (250 + 10 N) ohm, for N in series */
    assert_close(bed_glow(0, !_i, COLOUR_RED)->peak_a, _i ? 4.73e-3 : 11.89e-3, 0.002);
    int lines_on = 0;
    for (size_t line = 0; line < bed.layout->line_count; line++)
        lines_on += bed.display.lines_on->data[line];
    ck_assert_int_eq(lines_on, 2);
    assert_warned(NULL);
}
END_TEST

START_TEST(a_pull_up_that_is_left_on_makes_a_charlieplexed_ghost)
{
    bed_open(THREE_LINES
             "DS1: {type: led-array, columns: 2, A: [l0, l1, l2, l2], K: [l1, l0, l0, l1]}",
             NULL);
    bed_set(0, true, 0);
    bed_set(1, false, 0);
    bed_watch(1e-6);
    assert_lit("0,0R");
    bed_drive(2, DRIVE_PULL_UP);
    bed_watch(1e-6);
    assert_lit("0,0R 1,1R");
}
END_TEST

START_TEST(the_largest_matrix_is_one_island_and_obeys_ohms_law)
{
    bed_open("R1: {type: resistor, value: 4.7 kohm, A: VCC, B: c0..c127},"
             "R2: {type: resistor, value: 10 ohm, A: r0..r63, B: k0..k63},"
             "Q1: {type: nmos-driver, IN: [PA0, g1..g63], OUT: k0..k63},"
             "R3: {type: resistor, value: 1 kohm, A: g1..g63, B: GND},"
             "DS1: {type: led-matrix, common: cathode, rows: r0..r63, columns: c0..c127}",
             NULL);
    bed_set(0, true, 1000);
    bed_watch(1e-6);
    /* I = (3.1 V - 52 mV ln(I / 10 mA)) / (4710 + 128 * 10.1) ohm */
    assert_close(bed_glow(0, 127, COLOUR_RED)->peak_a, 0.5416e-3, 0.001);
    ck_assert_double_eq(bed_glow(1, 127, COLOUR_RED)->on_s, 0);
    assert_warned(NULL);
}
END_TEST

START_TEST(the_sparse_solver_agrees_with_the_dense_one)
{
    struct random random = random_stream((uint64_t)_i, "sparse");
    int size = 1 + (int)(random_next(&random) % 120);
    g_autofree double *space = g_new0(double, nodal_space(size));
    struct nodal nodal = nodal_in(space, size);
    struct sparse *sparse = sparse_new(size);
    sparse_clear(sparse);
    for (int i = 0; i < size * (1 + _i % 5); i++) {
        /* The first branches give each node a path to a known one. */
        int a = i % size;
        int b = i < size ? a + 1 + (int)(random_next(&random) % (unsigned)(size - a))
                         : (int)(random_next(&random) % (unsigned)(size + 1));
        double current = random_normal(&random);
        double slope = exp(2 * random_normal(&random));
        nodal_branch(&nodal, a, b, current, slope);
        sparse_branch(sparse, a, b, current, slope);
    }
    double largest = 0;
    const double *steps = sparse_solve(sparse, &largest);
    double dense_largest = nodal_solve(&nodal);
    assert_close(largest, dense_largest, 1e-8);
    for (int i = 0; i <= size; i++)
        ck_assert_double_eq_tol(steps[i], nodal.inflow[i], 1e-8 * largest);
    sparse_free(sparse);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, bed_close);
    tcase_add_test(tests, the_4017_counts_on_either_input_and_a_bounce_skips_a_row);
    tcase_add_loop_test(tests, a_switch_carries_what_its_drive_allows_and_turns_off_late, 0, 4);
    tcase_add_loop_test(tests, a_charlieplex_lights_one_led_and_two_others_if_that_is_dead, 0, 2);
    tcase_add_test(tests, a_pull_up_that_is_left_on_makes_a_charlieplexed_ghost);
    tcase_add_test(tests, the_largest_matrix_is_one_island_and_obeys_ohms_law);
    tcase_add_loop_test(tests, the_sparse_solver_agrees_with_the_dense_one, 0, 10);
    return "wired displays";
}
