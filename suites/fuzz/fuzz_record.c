/*
 * Any bytes as a record. What the reader accepts is printed as `pixelrig report` would, and saving
 * and loading it again changes nothing.
 */
#include <jansson.h>
#include <string.h>

#include "base/files.h"
#include "fuzz.h"
#include "report/report.h"

static void require_printable(const struct record *record)
{
    g_autofree char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    report_print_summary(record, stream);
    fclose(stream);
    require(g_utf8_validate(text, -1, NULL) && record_exit_code(record) <= 3);
}

static void require_lossless(const struct record *record)
{
    g_autofree char *original = files_read_text(record->path, 1 << 26, NULL);
    g_autofree char *saved = record_to_text(record);
    json_auto_t *before = json_loads(original, 0, NULL);
    json_auto_t *after = json_loads(saved, 0, NULL);
    require(json_equal(before, after));

    g_autoptr(Record) again = record_load(file_holding(saved, strlen(saved)), NULL);
    require(again);
    g_autofree char *saved_again = record_to_text(again);
    require(g_str_equal(saved, saved_again));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Record) record = record_load(file_holding(data, size), &error);
    require_result_or_refusal(record, error);
    if (record) {
        require_printable(record);
        require_lossless(record);
    }
    return 0;
}
