/* record.json: one run's identity and its tests' results. docs/reference/results.md gives the
 * format. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "record/inspection.h"
#include "record/result.h"

#define RECORD_FORMAT 1
#define RECORD_FILE "record.json"

/* The constants as an EEPROM image go beside the record under this name; --force replaces it. */
#define RECORD_EEPROM_FILE "calibration.eep"

/* One constant of a calibration, or a table of them that is shown `columns` to a line. */
struct calibration_constant {
    struct entry entry;
    char *name, *unit;
    int columns;
    struct numbers values;
};

struct calibration_summary {
    struct entry entry;
    LIST_OF(struct calibration_constant) constants;
    bool stored; /* on the unit, and read back */
    int version; /* of the constants' layout */
    char *note;  /* a sentence on what the unit holds now */
};

struct record {
    struct entry entry;
    int format;
    char *command; /* "run", "sweep", "calibrate", "doctor", "flicker", "inspect" */
    char *date;    /* ISO 8601, in UTC */
    char *pixelrig_version;
    char *board, *profile, *serial, *firmware_sha256;
    char *bench; /* "virtual", "hardware", "file" or "capture" */
    char *rig;   /* the adapter */
    char *seed;  /* the virtual unit's, in decimal */
    struct texts settings;
    struct dictionary conditions; /* "Supply": "5 V" */
    struct dictionary inputs;     /* SHA-256 sums, for --resume */

    LIST_OF(struct result) tests;
    LIST_OF(struct attempt) attempts;        /* at the first contact with the rig */
    struct calibration_summary *calibration; /* or NULL */
    struct inspection_details *inspection;   /* or NULL */

    /* record_update() gathers these from the tests. */
    enum outcome outcome;
    double bench_time_s;
    LIST_OF(struct finding) findings;
    struct texts warnings;

    char *path; /* as record_load() was given it; not saved */
};

extern const struct schema record_schema, calibration_summary_schema, calibration_constant_schema;

typedef struct record Record;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Record, entry_free)

/* The members of that name in struct record. Any text may be NULL. */
struct record_identity {
    const char *command, *board, *profile, *serial, *bench, *rig;
    bool seeded;
    uint64_t seed;
    const char *firmware_sha256;
    char *const *settings; /* the --set arguments, NULL-terminated, or NULL */
};

/* Dated now, with no tests. Add those, then call record_update(). Free it with entry_free(). */
struct record *record_new(const struct record_identity *identity);

void record_set_condition(struct record *record, const char *name, const char *value);
void record_note_guard_band(struct record *record);

/* The first test of that name, or NULL. */
struct result *record_find_test(const struct record *record, const char *suite, const char *name);

/* These two make the record's `calibration` if it has none. */
void record_set_calibration(struct record *record, bool stored, int version, const char *note);
void record_add_constant(struct record *record, const char *name, const char *unit,
                         const double *values, size_t count, int columns);

/* A run that measured nothing does not pass. */
void record_update(struct record *record);

/* 0 passed, 1 a limit failed, 3 something could not be measured. */
int record_exit_code(const struct record *record);

bool record_is_simulated(const struct record *record);

/* Whether it rates oscilloscope files, and had no bench. */
bool record_is_of_files(const struct record *record);

/* Whether `pixelrig calibrate` or `pixelrig inspect` made it: each has a report of its own. */
bool record_is_calibration(const struct record *record);
bool record_is_inspection(const struct record *record);

/* The text of its file. The caller frees it. */
char *record_to_text(const struct record *record);

/* Writes FOLDER/record.json in one step. */
bool record_save(const struct record *record, const char *folder, GError **error);

/* Reads FOLDER/record.json, or the file itself, and checks its shape. */
struct record *record_load(const char *path, GError **error);

/* The same in little memory: with no plots, no constants and no unknown keys. Do not save it. */
struct record *record_load_brief(const char *path, GError **error);
