/*
 * Reading a record back. The file is refused only for damage that would make a report wrong. All
 * else is kept, known or not, so that format 1 can grow.
 */
#include "base/files.h"
#include "record/entry_json.h"
#include "record/record.h"

enum {
    RECORD_MAX_BYTES = 64 * 1024 * 1024,
    GRID_MAX_SIDE = 256,
};

static bool wrong(GError **error, const char *key, const char *expected)
{
    return fail(error, ERROR_INPUT, "\"%s\" is not %s", key, expected);
}

static bool has_word(const json_t *object, const char *key, const char *word)
{
    return g_strcmp0(json_string_value(json_object_get(object, key)), word) == 0;
}

static bool check_text(const json_t *object, const char *key, GError **error)
{
    return json_is_string(json_object_get(object, key)) || wrong(error, key, "text");
}

static bool check_outcome(const json_t *object, GError **error)
{
    for (enum outcome outcome = OUTCOME_PASS; outcome <= OUTCOME_ABORTED; outcome++)
        if (has_word(object, "outcome", outcome_name(outcome)))
            return true;
    return wrong(error, "outcome", "pass, fail, error, skipped or aborted");
}

typedef bool check_function(const json_t *object, GError **error);

static bool check_each(const json_t *object, const char *key, bool required, check_function *check,
                       GError **error)
{
    const json_t *list = json_object_get(object, key);
    if (!json_is_array(list) && (list || required))
        return wrong(error, key, "a list");
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!check(json_array_get(list, i), error)) {
            g_prefix_error(error, "%s[%zu]: ", key, i);
            return false;
        }
    }
    return true;
}

static bool check_measurement(const json_t *measurement, GError **error)
{
    static const char *const numbers[] = {"value", "uncertainty", "min", "max"};
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        const json_t *number = json_object_get(measurement, numbers[i]);
        if (number && !json_is_number(number) && !json_is_null(number))
            return wrong(error, numbers[i], "a number or null");
    }
    if (has_word(measurement, "outcome", outcome_name(OUTCOME_PASS)) &&
        !json_is_number(json_object_get(measurement, "value")))
        return fail(error, ERROR_INPUT, "it passes with no value");
    return check_text(measurement, "name", error) && check_outcome(measurement, error);
}

static bool check_grid(const json_t *plot, const char *key, GError **error)
{
    int rows = index_from_json(json_object_get(plot, "rows"));
    int columns = index_from_json(json_object_get(plot, "columns"));
    const json_t *grid = json_object_get(plot, key);
    bool whole = rows > 0 && rows <= GRID_MAX_SIDE && columns > 0 && columns <= GRID_MAX_SIDE &&
                 json_array_size(grid) == (size_t)rows;
    for (size_t i = 0; i < json_array_size(grid); i++) {
        const json_t *row = json_array_get(grid, i);
        whole &= MAX(json_array_size(row), json_string_length(row)) == (size_t)columns;
    }
    return whole || wrong(error, key, "a grid of \"rows\" by \"columns\"");
}

static bool check_plot(const json_t *plot, GError **error)
{
    if (has_word(plot, "kind", "map"))
        return check_grid(plot, "values", error);
    if (has_word(plot, "kind", "picture"))
        return check_grid(plot, "pixels", error);
    return check_text(plot, "kind", error);
}

static bool check_test(const json_t *test, GError **error)
{
    return check_text(test, "name", error) && check_outcome(test, error) &&
           check_each(test, "measurements", true, check_measurement, error) &&
           check_each(test, "plots", false, check_plot, error);
}

static bool check_finding(const json_t *finding, GError **error)
{
    return check_text(finding, "kind", error);
}

static bool check_record(const json_t *record, GError **error)
{
    int format = index_from_json(json_object_get(record, "format"));
    if (format < 1)
        return fail(error, ERROR_INPUT, "not a pixelrig record: it has no \"format\" number");
    if (format > RECORD_FORMAT)
        return fail(error, ERROR_INPUT, "format %d is newer than this pixelrig reads (%d); upgrade",
                    format, RECORD_FORMAT);
    if (check_outcome(record, error) && check_each(record, "tests", true, check_test, error) &&
        check_each(record, "findings", false, check_finding, error))
        return true;
    g_prefix_error(error, "damaged record: ");
    return false;
}

static struct record *load(const char *path, bool lossless, GError **error)
{
    g_autofree char *file = g_file_test(path, G_FILE_TEST_IS_DIR)
                                ? g_build_filename(path, RECORD_FILE, NULL)
                                : g_strdup(path);
    g_autofree char *text = files_read_text(file, RECORD_MAX_BYTES, error);
    if (!text)
        return NULL;
    json_error_t cause;
    json_auto_t *json = json_loads(text, JSON_REJECT_DUPLICATES, &cause);
    if (!json) {
        /* Jansson quotes the file, and may stop in the middle of a character. */
        g_autofree char *why = g_utf8_make_valid(cause.text, -1);
        (void)fail(error, ERROR_INPUT, "%s:%d: damaged record: %s", file, cause.line, why);
        return NULL;
    }
    if (!check_record(json, error)) {
        g_prefix_error(error, "%s: ", file);
        return NULL;
    }
    struct record *record = entry_from_json(&record_schema, json, lossless);
    set_text(&record->path, path);
    return record;
}

struct record *record_load(const char *path, GError **error)
{
    return load(path, true, error);
}

struct record *record_load_brief(const char *path, GError **error)
{
    struct record *record = load(path, false, error);
    if (!record)
        return NULL;
    FOR_EACH (test, record->tests)
        LIST_FREE_ENTRIES(test->plots);
    g_clear_pointer(&record->calibration, entry_free);
    return record;
}

struct result *result_parse(const char *line)
{
    json_auto_t *json = json_loads(line, 0, NULL);
    return json ? entry_from_json(&result_schema, json, false) : NULL;
}
