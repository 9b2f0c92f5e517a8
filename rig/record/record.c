#include "record/record.h"

struct record *record_new(const struct record_identity *identity)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_utc();
    g_autofree char *date = g_date_time_format(now, "%Y-%m-%dT%H:%M:%SZ");
    g_autofree char *seed = g_strdup_printf("%" G_GUINT64_FORMAT, identity->seed);

    struct record *record = ENTRY_NEW(record);
    record->format = RECORD_FORMAT;
    record->outcome = OUTCOME_ABORTED;
    record->bench_time_s = 0;
    set_text(&record->command, identity->command);
    set_text(&record->date, date);
    set_text(&record->pixelrig_version, PIXELRIG_VERSION);
    set_text(&record->board, identity->board);
    set_text(&record->profile, identity->profile);
    set_text(&record->serial, identity->serial);
    set_text(&record->bench, identity->bench);
    set_text(&record->rig, identity->rig);
    set_text(&record->seed, identity->seeded ? seed : NULL);
    set_text(&record->firmware_sha256, identity->firmware_sha256);
    for (char *const *setting = identity->settings; setting && *setting; setting++)
        texts_add(&record->settings, *setting);
    return record;
}

void record_set_condition(struct record *record, const char *name, const char *value)
{
    dictionary_set_text(&record->conditions, name, value);
}

void record_note_guard_band(struct record *record)
{
    record_set_condition(record, "Guard band", G_STRINGIFY(MARGINAL_COVERAGE) " uncertainties");
}

struct result *record_find_test(const struct record *record, const char *suite, const char *name)
{
    FOR_EACH (test, record->tests)
        if (g_str_equal(test->suite, suite) && g_str_equal(test->name, name))
            return test;
    return NULL;
}

static struct calibration_summary *calibration_of(struct record *record)
{
    if (!record->calibration)
        record->calibration = ENTRY_NEW(calibration_summary);
    return record->calibration;
}

void record_set_calibration(struct record *record, bool stored, int version, const char *note)
{
    struct calibration_summary *calibration = calibration_of(record);
    calibration->stored = stored;
    calibration->version = version;
    set_text(&calibration->note, note);
}

void record_add_constant(struct record *record, const char *name, const char *unit,
                         const double *values, size_t count, int columns)
{
    struct calibration_constant *constant = ENTRY_NEW(calibration_constant);
    set_text(&constant->name, name);
    set_text(&constant->unit, unit);
    constant->columns = MAX(columns, 1);
    numbers_add(&constant->values, values, count, STORED_DIGITS);
    LIST_ADD(calibration_of(record)->constants, constant);
}

static enum outcome overall_outcome(const struct record *record)
{
    bool seen[OUTCOME_ABORTED + 1] = {false};
    bool measured = false;
    FOR_EACH (test, record->tests) {
        seen[test->outcome] = true;
        measured |= test->outcome == OUTCOME_PASS && test->measurements.count > 0;
    }
    if (seen[OUTCOME_ABORTED])
        return OUTCOME_ABORTED;
    if (seen[OUTCOME_ERROR])
        return OUTCOME_ERROR;
    if (seen[OUTCOME_FAIL] || record->findings.count > 0)
        return OUTCOME_FAIL;
    return measured ? OUTCOME_PASS : OUTCOME_ERROR;
}

void record_update(struct record *record)
{
    double bench_time_s = 0;
    LIST_FREE_ENTRIES(record->findings);
    FOR_EACH (test, record->tests) {
        bench_time_s += fmax(test->bench_time_s, 0);
        FOR_EACH (finding, test->findings)
            LIST_ADD_COPY_ONCE(record->findings, finding);
        FOR_EACH (warning, test->warnings)
            texts_add_once(&record->warnings, warning);
        /* Only a step that uses the model view says so itself. */
        FOR_EACH (measurement, test->measurements)
            if (measurement->source == SOURCE_NOT_STATED && !record_is_of_files(record))
                measurement->source = SOURCE_DETECTOR;
    }
    record->bench_time_s = stored_number(bench_time_s);
    record->outcome = overall_outcome(record);
}

int record_exit_code(const struct record *record)
{
    return record->outcome == OUTCOME_PASS ? 0 : record->outcome == OUTCOME_FAIL ? 1 : 3;
}

bool record_is_simulated(const struct record *record)
{
    return g_str_equal(record->bench, "virtual");
}

bool record_is_of_files(const struct record *record)
{
    return g_str_equal(record->bench, "file");
}

bool record_is_calibration(const struct record *record)
{
    return g_str_equal(record->command, "calibrate");
}

bool record_is_inspection(const struct record *record)
{
    return g_str_equal(record->command, "inspect");
}
