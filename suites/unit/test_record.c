#include "support/unit.h"

#include <glib/gstdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/files.h"
#include "cli/command.h"
#include "record/wording.h"
#include "report/lot.h"
#include "report/report.h"
#include "statistics/sample.h"

static struct record *new_record(const char *serial)
{
    return record_new(&(struct record_identity){
        .command = "run", .board = "doodler", .serial = serial, .bench = "virtual"});
}

static struct result *add_test(struct record *record, enum outcome outcome)
{
    struct result *result = LIST_ADD(record->tests, result_new("display", "refresh"));
    result_set_outcome(result, outcome, NULL);
    if (outcome == OUTCOME_PASS)
        result_measure(result, "refresh_hz", 35.6, 0.1, "Hz", NULL);
    return result;
}

static void remove_folder(const char *folder)
{
    g_auto(GStrv) names = files_list(folder);
    for (char **name = names; *name; name++) {
        g_autofree char *path = g_build_filename(folder, *name, NULL);
        ck_assert_int_eq(g_remove(path), 0);
    }
    ck_assert_int_eq(g_rmdir(folder), 0);
}

START_TEST(limits_are_inclusive_and_null_never_passes)
{
    static const struct {
        double value, min, max;
        enum outcome outcome;
    } cases[] = {{30, 30, NAN, OUTCOME_PASS},         {29.999, 30, NAN, OUTCOME_FAIL},
                 {0.1 + 0.2, NAN, 0.3, OUTCOME_PASS}, {0.3001, 0, 0.3, OUTCOME_FAIL},
                 {NAN, NAN, NAN, OUTCOME_FAIL},       {INFINITY, 0, NAN, OUTCOME_FAIL}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Result) result = result_new("suite", "test");
        struct measurement *measurement = result_measure(result, "x", cases[i].value, 0, "", NULL);
        result_limit(measurement, cases[i].min, cases[i].max);
        ck_assert_int_eq(measurement->outcome, cases[i].outcome);
        ck_assert(result_failed(result) == (cases[i].outcome == OUTCOME_FAIL));
    }
}
END_TEST

START_TEST(only_the_as_left_value_fails_a_unit)
{
    g_autoptr(Result) result = result_new("calibrate", "clock");
    struct dictionary at = {0};
    dictionary_set_text(&at, "stage", "as-found");
    struct measurement *found = result_measure(result, "clock_error", 4, 0.1, "%", &at);
    result_limit(found, -1, 1);
    ck_assert(found->outside_limits && !result_failed(result));
    dictionary_set_text(&at, "stage", "as-left");
    result_limit(result_measure(result, "clock_error", 4, 0.1, "%", &at), -1, 1);
    ck_assert(result_failed(result) && measurement_stage(found) == STAGE_AS_FOUND);
    dictionary_clear(&at);
}
END_TEST

START_TEST(the_worst_outcome_is_the_records)
{
    static const struct {
        enum outcome added, expected;
        int exit_code;
    } steps[] = {{OUTCOME_SKIPPED, OUTCOME_ERROR, 3},   {OUTCOME_PASS, OUTCOME_PASS, 0},
                 {OUTCOME_FAIL, OUTCOME_FAIL, 1},       {OUTCOME_ERROR, OUTCOME_ERROR, 3},
                 {OUTCOME_ABORTED, OUTCOME_ABORTED, 3}, {OUTCOME_PASS, OUTCOME_ABORTED, 3}};
    g_autoptr(Record) record = new_record(NULL);
    result_set_outcome(add_test(record, OUTCOME_SKIPPED), OUTCOME_PASS, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        add_test(record, steps[i].added)->bench_time_s = stored_number(0.5);
        record_update(record);
        ck_assert_int_eq(record->outcome, steps[i].expected);
        ck_assert_int_eq(record_exit_code(record), steps[i].exit_code);
    }
    ck_assert_double_eq(record->bench_time_s, 3);
}
END_TEST

START_TEST(a_finding_counts_once_and_fails_the_record)
{
    g_autoptr(Record) record = new_record(NULL);
    result_finding(add_test(record, OUTCOME_PASS), "open-column", -1, 5, "U1 pin 9", NULL);
    g_autofree char *text = wording_finding(
        result_finding(add_test(record, OUTCOME_PASS), "open-column", -1, 5, "U1 pin 9", NULL));
    record_update(record);
    ck_assert_int_eq(record_exit_code(record), 1);
    ck_assert_uint_eq(record->findings.count, 1);
    ck_assert_str_eq(text, "open-column at column 5: inspect U1 pin 9");
}
END_TEST

START_TEST(a_value_has_the_digits_that_its_uncertainty_supports)
{
    static const struct {
        double value, uncertainty, min;
        const char *text;
    } cases[] = {{35.6123, 0.04, NAN, "35.61"},
                 {35.6123, 0.012, NAN, "35.612"},
                 {1383.2, 46, NAN, "1380"},
                 {-0.001, 0.5, NAN, "0.0"},
                 {7, 0, NAN, "7"},
                 {1.23456789, 1e-12, NAN, "1.234568"},
                 {29.996, 0.5, 30, "29.996"},
                 {NAN, 1, NAN, "none"},
                 {2.5e-9, 1e-10, NAN, "2.50e-09"}};
    g_autoptr(Result) result = result_new("suite", "test");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        struct measurement *measurement =
            result_measure(result, "x", cases[i].value, cases[i].uncertainty, "", NULL);
        result_limit(measurement, cases[i].min, NAN);
        struct phrase shown = wording_value(measurement);
        ck_assert_str_eq(shown.text, cases[i].text);
    }
}
END_TEST

START_TEST(capability_matches_a_worked_example)
{
    /* Mean 5; the squared deviations sum to 32; the absolute ones about 4.5 have a median of 0.5.
     */
    const double values[] = {9, 2, 4, 4, 4, 5, 5, 7};
    double deviation = sqrt(32.0 / 7);
    struct statistics both = statistics_of(values, 8, -1, 14);
    assert_close(both.mean, 5, 1e-12);
    assert_close(both.cp, 15 / (6 * deviation), 1e-12);
    assert_close(both.cpk, 6 / (3 * deviation), 1e-12);
    ck_assert(statistics_is_outlier(&both, 7.2, NAN) && !statistics_is_outlier(&both, 7, NAN));
    ck_assert(!statistics_is_outlier(&both, 7.2, 1));

    struct statistics upper = statistics_of(values, 8, NAN, 14);
    ck_assert(isnan(upper.cp));
    assert_close(upper.cpk, 9 / (3 * deviation), 1e-12);
    ck_assert(isnan(statistics_of((const double[]){0.1, 0.1, 0.1}, 3, 0, 1).cpk));
    ck_assert(isnan(statistics_of(values, 1, 0, 10).deviation));
}
END_TEST

static void add_every_plot(struct result *result)
{
    const double x[] = {1, 2, 3, 4};
    const double y[] = {0.1 + 0.2, NAN, 2, 3};
    struct plot_axis axis = {"Time (ms)", true};
    struct plot *plot = result_plot_xy(result, "wave", "Wave", axis, axis);
    for (enum plot_style style = PLOT_LINES; style <= PLOT_DASHED; style++)
        plot_add_series(plot, "curve", style, x, y, 4);
    plot_add_marker(plot, "here", 2.5);
    result_plot_histogram(result, "times", "Times", "ms", y, 4);
    plot_mark_pixel(result_plot_map(result, "map", "Map", "V", y, 2, 2), 1, 0);
    result_plot_picture(result, "seen", "Seen", ".#RGA.", 2, 3);
}

START_TEST(a_saved_record_is_tidy_reads_back_and_draws)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = g_dir_make_tmp("pixelrig-XXXXXX", NULL);
    g_autoptr(Record) record = new_record("caf\xe9");
    add_every_plot(add_test(record, OUTCOME_PASS));
    record_set_condition(record, "Supply", "5 V");
    record_set_calibration(record, true, 1, NULL);
    record_add_constant(record, "trim", "", (const double[]){88}, 1, 1);
    record_update(record);
    assert_ok(record_save(record, folder, &error), error);

    g_autofree char *path = g_build_filename(folder, RECORD_FILE, NULL);
    g_autofree char *text = files_read_text(path, 1 << 20, NULL);
    ck_assert(strstr(text, "\"value\": 35.6,") && strstr(text, "[0.3, null, 2, 3]"));
    g_autoptr(Record) loaded = record_load(folder, &error);
    assert_ok(entry_equal(loaded, record), error);
    ck_assert_str_eq(loaded->serial, "caf\xef\xbf\xbd");

    g_autofree char *warning = NULL;
    assert_ok(report_write(loaded, folder, &warning, &error), error);
    ck_assert_pstr_eq(warning, NULL);
    g_autofree char *page_path = g_build_filename(folder, "report.html", NULL);
    g_autofree char *page = files_read_text(page_path, 1 << 20, NULL);
    g_auto(GStrv) parts = g_strsplit(page, "<svg", -1);
    ck_assert_uint_eq(g_strv_length(parts) - 1, 4);
    remove_folder(folder);
}
END_TEST

START_TEST(a_lot_reads_again_only_the_records_that_changed)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(Record) record = new_record(NULL);
    add_test(record, OUTCOME_PASS);
    record_update(record);
    for (int unit = 0; unit < 2; unit++) {
        g_ptr_array_add(paths, g_dir_make_tmp("pixelrig-XXXXXX", NULL));
        ck_assert(record_save(record, paths->pdata[unit], NULL));
    }
    g_autoptr(Lot) lot = lot_read(paths, NULL);
    const struct record *untouched = lot_latest(lot->units->pdata[0]);
    ck_assert_uint_eq(lot->outcomes[OUTCOME_PASS], 2);

    add_test(record, OUTCOME_FAIL);
    record_update(record);
    ck_assert(record_save(record, paths->pdata[1], NULL));
    lot = lot_read(paths, lot);
    ck_assert_ptr_eq(lot_latest(lot->units->pdata[0]), untouched);
    ck_assert(lot->outcomes[OUTCOME_PASS] == 1 && lot->outcomes[OUTCOME_FAIL] == 1);
    for (int unit = 0; unit < 2; unit++)
        remove_folder(paths->pdata[unit]);
}
END_TEST

START_TEST(a_folder_in_use_is_refused_even_by_force)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = g_dir_make_tmp("pixelrig-XXXXXX", NULL);
    g_autofree char *first = command_make_folder(folder, false, "run", &error);
    ck_assert_pstr_eq(first, folder);
    ck_assert_ptr_null(command_make_folder(folder, true, "run", &error));
    assert_error_says(error, "another run is writing there");
    remove_folder(folder);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, limits_are_inclusive_and_null_never_passes);
    tcase_add_test(tests, only_the_as_left_value_fails_a_unit);
    tcase_add_test(tests, the_worst_outcome_is_the_records);
    tcase_add_test(tests, a_finding_counts_once_and_fails_the_record);
    tcase_add_test(tests, a_value_has_the_digits_that_its_uncertainty_supports);
    tcase_add_test(tests, capability_matches_a_worked_example);
    tcase_add_test(tests, a_saved_record_is_tidy_reads_back_and_draws);
    tcase_add_test(tests, a_lot_reads_again_only_the_records_that_changed);
    tcase_add_test(tests, a_folder_in_use_is_refused_even_by_force);
    return "record";
}
