/* record.json: one run's identity and its tests' results. docs/reference/results.md gives the
 * format. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "record/result.h"

#define RECORD_FORMAT 1
#define RECORD_FILE "record.json"

struct record_identity {
    const char *command; /* "run", "sweep", "calibrate", "doctor", "flicker" */
    const char *board;
    const char *profile;
    const char *serial; /* or NULL */
    const char *bench;  /* "virtual" or "hardware" */
    const char *rig;    /* the adapter */
    bool seeded;
    uint64_t seed;
    const char *firmware_sha256;
    char *const *settings; /* the --set arguments, NULL-terminated, or NULL */
};

/* Dated now, with no tests. Append results to its "tests", then call record_update(). */
json_t *record_new(const struct record_identity *identity);

/* Adds a line to the record's "conditions": "Supply", "5 V". */
void record_set_condition(json_t *record, const char *name, const char *value);

void record_note_guard_band(json_t *record);

/* The first test of that name, or NULL. */
json_t *record_find_test(const json_t *record, const char *suite, const char *name);

/*
 * The record's "calibration": whether the constants were stored on the unit and read back, the
 * version of their layout, and a sentence (or NULL) on what the unit holds now.
 */
void record_set_calibration(json_t *record, bool stored, int version, const char *note);

/* Adds one constant, or a table of `count` shown `columns` to a line, to the "calibration". */
void record_add_constant(json_t *record, const char *name, const char *unit, const double *values,
                         size_t count, int columns);

/* The constants as an EEPROM image go beside the record under this name; --force replaces it. */
#define RECORD_EEPROM_FILE "calibration.eep"

/*
 * Derives the outcome, the findings and the bench time from the tests' own "outcome", "findings"
 * and "bench_time_s". A run that measured nothing does not pass.
 */
void record_update(json_t *record);

/* 0 passed, 1 a limit failed, 3 something could not be measured. */
int record_exit_code(const json_t *record);

/* Writes FOLDER/record.json in one step. */
bool record_save(const json_t *record, const char *folder, GError **error);

/* Reads FOLDER/record.json, or the file itself, and checks its shape. */
json_t *record_load(const char *path, GError **error);
