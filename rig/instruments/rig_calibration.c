#include "instruments/rig_calibration.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/files.h"

enum {
    MOST_BYTES = 1024 * 1024,
    DIGITS = 5,
};

#define MOST_DARK_V 0.1

static const struct table {
    const char *key;
    double neutral, least, most;
} tables[RIG_CALIBRATION_TABLES] = {
    [RIG_CALIBRATION_DARK_V] = {"dark_v", 0, -MOST_DARK_V, MOST_DARK_V},
    [RIG_CALIBRATION_GAIN] = {"gain", 1, 1 / RIG_CALIBRATION_MOST_FACTOR,
                              RIG_CALIBRATION_MOST_FACTOR},
    [RIG_CALIBRATION_RED_DARK_V] = {"red_dark_v", 0, -MOST_DARK_V, MOST_DARK_V},
    [RIG_CALIBRATION_RED_GAIN] = {"red_gain", 1, 1 / RIG_CALIBRATION_MOST_FACTOR,
                                  RIG_CALIBRATION_MOST_FACTOR},
    [RIG_CALIBRATION_EMITTER] = {"emitter", 1, 1 / RIG_CALIBRATION_MOST_FACTOR,
                                 RIG_CALIBRATION_MOST_FACTOR},
};

static size_t cell_count(const struct rig_calibration *calibration)
{
    return (size_t)calibration->rows * (size_t)calibration->columns;
}

struct rig_calibration *rig_calibration_new(const struct board *board)
{
    struct rig_calibration *calibration = g_new0(struct rig_calibration, 1);
    calibration->rows = MIN(board->rows, MATRIX_MAX_SIDE);
    calibration->columns = MIN(board->columns, MATRIX_MAX_SIDE);
    for (int table = 0; table < RIG_CALIBRATION_TABLES; table++)
        for (size_t i = 0; i < cell_count(calibration); i++)
            calibration->tables[table][i] = tables[table].neutral;
    return calibration;
}

/* NAN unless it is a number. */
static double number_of(const json_t *value)
{
    return json_is_number(value) ? json_number_value(value) : NAN;
}

/* "" unless it is a text. */
static const char *text_of(const json_t *value)
{
    return json_is_string(value) ? json_string_value(value) : "";
}

static bool read_table(struct rig_calibration *calibration, const json_t *file, int index,
                       GError **error)
{
    const struct table *table = &tables[index];
    const json_t *values = json_object_get(file, table->key);
    if (json_array_size(values) != cell_count(calibration))
        return fail(error, ERROR_INPUT, "\"%s\" must hold %zu numbers", table->key,
                    cell_count(calibration));
    for (size_t i = 0; i < cell_count(calibration); i++) {
        double value = number_of(json_array_get(values, i));
        if (!(value >= table->least && value <= table->most))
            return fail(error, ERROR_INPUT, "entry %zu of \"%s\" is not a number from %g to %g", i,
                        table->key, table->least, table->most);
        calibration->tables[index][i] = value;
    }
    return true;
}

static bool read_rig_calibration(struct rig_calibration *calibration, const char *text,
                                 const char *bench, GError **error)
{
    json_error_t cause;
    json_auto_t *file = json_loads(text, 0, &cause);
    if (!file)
        return fail(error, ERROR_INPUT, "line %d is not JSON", cause.line);
    if (number_of(json_object_get(file, "format")) != RIG_CALIBRATION_FORMAT ||
        !json_object_get(file, "gain"))
        return fail(error, ERROR_INPUT, "it is no rig calibration of format %d",
                    RIG_CALIBRATION_FORMAT);
    if (!g_str_equal(text_of(json_object_get(file, "bench")), bench))
        return fail(error, ERROR_INPUT, "it was not measured on a %s bench", bench);
    if (number_of(json_object_get(file, "rows")) != calibration->rows ||
        number_of(json_object_get(file, "columns")) != calibration->columns)
        return fail(error, ERROR_INPUT, "it is not for a shroud of %d by %d cells",
                    calibration->rows, calibration->columns);
    g_strlcpy(calibration->date, text_of(json_object_get(file, "date")), sizeof calibration->date);
    for (int table = 0; table < RIG_CALIBRATION_TABLES; table++)
        if (!read_table(calibration, file, table, error))
            return false;
    return true;
}

struct rig_calibration *rig_calibration_load(const char *path, const struct board *board,
                                             const char *bench, GError **error)
{
    g_autofree char *text = files_read_text(path, MOST_BYTES, error);
    if (!text)
        return NULL;
    g_autofree struct rig_calibration *calibration = rig_calibration_new(board);
    g_autoptr(GError) cause = NULL;
    if (!read_rig_calibration(calibration, text, bench, &cause)) {
        (void)fail(error, ERROR_INPUT, "%s: %s; make a new one with `pixelrig doctor`", path,
                   cause->message);
        return NULL;
    }
    g_autofree char *sum = g_compute_checksum_for_string(G_CHECKSUM_SHA256, text, -1);
    g_strlcpy(calibration->sha256, sum, sizeof calibration->sha256);
    return g_steal_pointer(&calibration);
}

static json_t *new_table(const struct rig_calibration *calibration, int table)
{
    json_t *values = json_array();
    for (size_t i = 0; i < cell_count(calibration); i++)
        json_array_append_new(values, json_real(calibration->tables[table][i]));
    return values;
}

bool rig_calibration_save(const struct rig_calibration *calibration, const char *path,
                          const char *bench, GError **error)
{
    json_auto_t *file =
        json_pack("{si ss ss si si}", "format", RIG_CALIBRATION_FORMAT, "date", calibration->date,
                  "bench", bench, "rows", calibration->rows, "columns", calibration->columns);
    for (int table = 0; table < RIG_CALIBRATION_TABLES; table++)
        json_object_set_new(file, tables[table].key, new_table(calibration, table));
    char *text = json_dumps(file, JSON_INDENT(1) | JSON_REAL_PRECISION(DIGITS));
    g_autofree char *lines = g_strconcat(text, "\n", NULL);
    free(text);
    return files_write(path, lines, strlen(lines), error);
}
