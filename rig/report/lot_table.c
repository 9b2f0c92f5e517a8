/* lot.csv: one row for each unit, and one column for each measurement that any unit has. */
#include "record/groups.h"
#include "report/folder.h"
#include "report/lot.h"
#include "report/text.h"

/* The record's measurements by name. A repeated one is numbered, so that none is lost. */
static void name_measurements(struct groups *named, const struct record *record)
{
    FOR_EACH (test, record->tests)
        FOR_EACH (measurement, test->measurements) {
            g_autofree char *name = lot_measurement_name(test, measurement);
            g_autoptr(GString) key = g_string_new(name);
            for (int repeat = 2; groups_find(named, key->str); repeat++)
                g_string_printf(key, "%s #%d", name, repeat);
            groups_add(named, key->str, measurement);
        }
}

static void append_findings(GString *csv, const struct record *record)
{
    g_autoptr(GString) text = g_string_new(NULL);
    FOR_EACH (finding, record->findings) {
        struct phrase place = wording_place(finding);
        g_string_append_printf(text, "%s%s%s%s", text->len ? "; " : "", finding->kind,
                               *place.text ? " at " : "", place.text);
    }
    text_csv_cell(csv, text->str);
}

static void append_row(GString *csv, const struct unit_runs *unit, const struct groups *columns)
{
    const struct record *record = lot_latest(unit);
    const char *const texts[] = {
        record->serial, record->board, record->profile,         outcome_name(record->outcome),
        record->date,   record->bench, record->firmware_sha256, record->path};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        text_csv_cell(g_string_append_c(csv, i ? ',' : '\n'), texts[i]);
    g_string_append_printf(csv, ",%s,%zu,", record->seed, unit->runs.count);
    append_findings(csv, record);
    g_auto(Groups) named = {0};
    name_measurements(&named, record);
    FOR_EACH (column, *columns) {
        const struct group *cell = groups_find(&named, column->name);
        const struct measurement *measurement = cell ? cell->members->pdata[0] : NULL;
        text_csv_number(g_string_append_c(csv, ','), measurement ? measurement->value : NAN);
    }
}

bool lot_write_table(const struct lot *lot, const char *folder, GError **error)
{
    g_auto(Groups) columns = {0};
    for (guint i = 0; i < lot->units->len; i++) {
        g_auto(Groups) named = {0};
        name_measurements(&named, lot_latest(lot->units->pdata[i]));
        FOR_EACH (column, named)
            groups_add(&columns, column->name, NULL);
    }
    g_autoptr(GString) csv = g_string_new(
        "serial,board,profile,outcome,date,bench,firmware_sha256,path,seed,runs,findings");
    FOR_EACH (column, columns)
        text_csv_cell(g_string_append_c(csv, ','), column->name);
    for (guint i = 0; i < lot->units->len; i++)
        append_row(csv, lot->units->pdata[i], &columns);
    return folder_write(folder, FOLDER_LOT_TABLE, g_string_append_c(csv, '\n'), error);
}
