/* Stored records load and save again with nothing lost. json_equal() tells 2 from 2.0. */
#include "support/unit.h"

#include <glib/gstdio.h>

#include "base/files.h"
#include "record/entry_json.h"
#include "record/record.h"
#include "report/report.h"

static const char *const samples[] = {"format-1", "inspection-1", "every-key-1"};

static char *sample_path(int sample)
{
    return files_in_data("suites", "system", "data", samples[sample], RECORD_FILE, NULL);
}

static json_t *read_json(const char *path)
{
    json_t *json = json_load_file(path, 0, NULL);
    ck_assert_msg(json, "%s", path);
    return json;
}

static json_t *read_sample(int sample)
{
    g_autofree char *path = sample_path(sample);
    return read_json(path);
}

/* Writes a file, loads it, lets `edit` (or NULL) at it, saves it, and returns what that wrote. */
static json_t *through_files(const json_t *json, void (*edit)(struct record *record))
{
    g_autoptr(GError) error = NULL;
    g_autofree char *folder = g_dir_make_tmp("pixelrig-XXXXXX", NULL);
    g_autofree char *path = g_build_filename(folder, RECORD_FILE, NULL);
    ck_assert_int_eq(json_dump_file(json, path, 0), 0);
    g_autoptr(Record) loaded = record_load(folder, &error);
    assert_ok(loaded, error);
    g_autoptr(Record) copy = entry_copy(loaded);
    if (edit)
        edit(copy);
    assert_ok(record_save(copy, folder, &error), error);
    json_t *saved = read_json(path);
    ck_assert(g_remove(path) == 0 && g_rmdir(folder) == 0);
    return saved;
}

/* As text, so that the order of keys counts too. */
static void assert_same(const json_t *a, const json_t *b)
{
    char *left = json_dumps(a, JSON_COMPACT), *right = json_dumps(b, JSON_COMPACT);
    size_t at = 0;
    while (left[at] && left[at] == right[at])
        at++;
    ck_assert_msg(left[at] == right[at], "%.80s\nis not\n%.80s", left + at, right + at);
    free(left);
    free(right);
}

START_TEST(a_stored_record_is_saved_as_it_was)
{
    json_auto_t *stored = read_sample(_i);
    json_auto_t *saved = through_files(stored, NULL);
    assert_same(saved, stored);
}
END_TEST

/* With nothing remembered of the file, so that a member under the wrong key shows. */
START_TEST(the_structs_hold_every_key_of_a_stored_record)
{
    json_auto_t *stored = read_sample(_i);
    g_autoptr(Record) record = entry_from_json(&record_schema, stored, false);
    json_auto_t *saved = entry_to_json(record);
    ck_assert(json_equal(saved, stored));
}
END_TEST

/* Returns how many objects it added to. */
static int add_unknown_keys(json_t *json)
{
    int count = json_is_object(json);
    const char *key = NULL;
    json_t *value = NULL;
    for (size_t i = 0; i < json_array_size(json); i++)
        count += add_unknown_keys(json_array_get(json, i));
    json_object_foreach (json, key, value)
        count += add_unknown_keys(value);
    json_object_set_new(json, "later",
                        json_pack("{s[ifnb] sI sf}", "list", 2, 2.0, true, "large",
                                  (json_int_t)INT64_MAX, "long", 0.1 + 0.2));
    return count;
}

static void edit_first_measurement(struct record *record)
{
    struct measurement *measurement = record->tests.items[0]->measurements.items[0];
    measurement_set_value(measurement, 7, measurement->uncertainty);
    dictionary_set_number(&measurement->at, "repeat", 2);
}

START_TEST(unknown_keys_survive_at_every_level_and_an_edit)
{
    json_auto_t *stored = read_sample(_i);
    ck_assert_int_gt(add_unknown_keys(stored), 20);
    json_auto_t *saved = through_files(stored, NULL);
    assert_same(saved, stored);

    json_auto_t *edited = through_files(stored, edit_first_measurement);
    json_t *test = json_array_get(json_object_get(stored, "tests"), 0);
    json_t *measurement = json_array_get(json_object_get(test, "measurements"), 0);
    json_object_set_new(measurement, "value", json_integer(7));
    json_object_set_new(json_object_get(measurement, "at"), "repeat", json_integer(2));
    assert_same(edited, stored);
}
END_TEST

static void assert_survives_and_prints(json_t *stored)
{
    g_autoptr(Record) record = entry_from_json(&record_schema, stored, true);
    json_auto_t *saved = entry_to_json(record);
    ck_assert(json_equal(saved, stored));
    FILE *nowhere = fopen("/dev/null", "we");
    report_print_summary(record, nowhere);
    fclose(nowhere);
}

/* Puts each of the oddities, and then nothing, in the place of each value under `json`. */
static int vary(json_t *stored, json_t *json, const json_t *oddities)
{
    int count = 0;
    json_auto_t *first = json_incref(json_array_get(json, 0));
    for (size_t i = 0; first && i < json_array_size(oddities); i++, count++) {
        json_array_set(json, 0, json_array_get(oddities, i));
        assert_survives_and_prints(stored);
        json_array_set(json, 0, first);
    }
    for (size_t i = 0; i < json_array_size(json); i++)
        count += vary(stored, json_array_get(json, i), oddities);

    json_auto_t *members = json_is_object(json) ? json_copy(json) : NULL;
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (members, key, value) {
        for (size_t i = 0; i <= json_array_size(oddities); i++, count++) {
            if (json_object_set(json, key, json_array_get(oddities, i)) != 0)
                json_object_del(json, key);
            assert_survives_and_prints(stored);
        }
        json_object_set(json, key, value);
        count += vary(stored, value, oddities);
    }
    return count;
}

START_TEST(any_value_may_be_null_absent_or_of_another_type)
{
    json_auto_t *stored = read_sample(2);
    json_auto_t *oddities = json_pack("[n s f []]", "a-later-word", 2.0);
    ck_assert_int_gt(vary(stored, stored, oddities), 800);
}
END_TEST

START_TEST(a_result_passes_through_a_line_of_text_whole_or_not_at_all)
{
    g_autofree char *path = sample_path(2);
    g_autoptr(Record) record = record_load_brief(path, NULL);
    FOR_EACH (test, record->tests) {
        test->rig_failure = true;
        g_autofree char *line = result_serialise(test);
        ck_assert_ptr_eq(strchr(line, '\n'), line + strlen(line) - 1);
        g_autoptr(Result) received = result_parse(line);
        ck_assert(received->rig_failure && entry_equal(received, test));
        line[strlen(line) - 2] = '\0';
        ck_assert_ptr_null(result_parse(line));
    }
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    const int count = G_N_ELEMENTS(samples);
    tcase_add_loop_test(tests, a_stored_record_is_saved_as_it_was, 0, count);
    tcase_add_loop_test(tests, the_structs_hold_every_key_of_a_stored_record, 0, count);
    tcase_add_loop_test(tests, unknown_keys_survive_at_every_level_and_an_edit, 0, count);
    tcase_add_test(tests, any_value_may_be_null_absent_or_of_another_type);
    tcase_add_test(tests, a_result_passes_through_a_line_of_text_whole_or_not_at_all);
    return "record_format";
}
