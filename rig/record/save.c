/* Writing a record, laid out for people and for grep. */
#include <stdlib.h>
#include <string.h>

#include "base/files.h"
#include "record/entry_json.h"
#include "record/record.h"

enum {
    TIDY_DIGITS = 15,  /* the most at which 0.1 still reads 0.1 */
    EXACT_DIGITS = 17, /* the fewest that tell any two doubles apart */
};

struct writer {
    GString *text;
    bool lossless; /* a record that was loaded keeps every digit that its file had */
};

/* A row of numbers and a measurement each take one line. */
static bool fits_one_line(const json_t *value)
{
    if (json_is_array(value)) {
        const json_t *first = json_array_get(value, 0);
        return !first || json_is_number(first) || json_is_null(first);
    }
    return json_object_size(value) == 0 || json_object_get(value, "uncertainty");
}

/* The caller frees it with free(). */
static char *dump(const json_t *value, unsigned digits)
{
    return json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(digits));
}

static bool reads_back_as(const char *text, const json_t *value)
{
    json_auto_t *read = json_loads(text, JSON_DECODE_ANY, NULL);
    return json_equal(read, value);
}

static void append_on_one_line(const struct writer *writer, const json_t *value)
{
    char *line = dump(value, TIDY_DIGITS);
    if (writer->lossless && !reads_back_as(line, value)) {
        free(line);
        line = dump(value, EXACT_DIGITS);
    }
    g_string_append(writer->text, line);
    free(line);
}

static void append_indented(const struct writer *writer, json_t *value, int indent)
{
    if (fits_one_line(value)) {
        append_on_one_line(writer, value);
        return;
    }
    GString *text = writer->text;
    const char *separator = json_is_array(value) ? "[" : "{";
    for (size_t i = 0; i < json_array_size(value); i++) {
        g_string_append_printf(text, "%s\n%*s", separator, indent + 2, "");
        append_indented(writer, json_array_get(value, i), indent + 2);
        separator = ",";
    }
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach (value, key, member) {
        json_auto_t *name = json_string(key);
        g_string_append_printf(text, "%s\n%*s", separator, indent + 2, "");
        append_on_one_line(writer, name);
        g_string_append(text, ": ");
        append_indented(writer, member, indent + 2);
        separator = ",";
    }
    g_string_append_printf(text, "\n%*s%c", indent, "", json_is_array(value) ? ']' : '}');
}

char *record_to_text(const struct record *record)
{
    json_auto_t *json = entry_to_json(record);
    GString *text = g_string_new(NULL);
    append_indented(&(struct writer){text, .lossless = *record->path}, json, 0);
    return g_string_free(g_string_append_c(text, '\n'), FALSE);
}

bool record_save(const struct record *record, const char *folder, GError **error)
{
    g_autofree char *text = record_to_text(record);
    g_autofree char *path = g_build_filename(folder, RECORD_FILE, NULL);
    return files_write(path, text, strlen(text), error);
}

char *result_serialise(const struct result *result)
{
    json_auto_t *json = entry_to_json(result);
    char *text = dump(json, EXACT_DIGITS);
    char *line = g_strconcat(text, "\n", NULL);
    free(text);
    return line;
}
