/* Many runs as one lot. A unit is a serial on one kind of board, and counts by its latest run. */
#pragma once

#include <stdio.h>

#include "record/wording.h"
#include "statistics/sample.h"

struct unit_runs {
    char *name;                        /* its serial, or without one the record's path */
    LIST_OF(const struct record) runs; /* earliest first */
};

struct unit_value {
    const struct unit_runs *unit;
    const struct measurement *measurement;
};

/* One measurement over the units of one group. */
struct distribution {
    char *group; /* board, profile and bench: units that differ in these are never pooled */
    char *name;  /* "suite/test/measurement at point" */
    const struct measurement *example;
    GArray *samples; /* of struct unit_value, with a value */
    bool limits_differ;
    struct statistics statistics;
};

struct cause {
    char *name; /* a finding's kind, or for a unit with none, the first test that did not pass */
    size_t units;
};

struct lot {
    GPtrArray *units;    /* of struct unit_runs */
    GPtrArray *skipped;  /* of messages on records that could not be read */
    GHashTable *by_key;  /* the units */
    GHashTable *records; /* it owns them, under the version of each one's file */
    size_t runs;
    bool simulated;

    size_t outcomes[OUTCOME_ABORTED + 1];
    size_t passed_first_time;
    GPtrArray *distributions; /* of struct distribution, by group */
    GArray *causes;           /* of struct cause, the commonest first */
};

/*
 * Reads each of the records once, without its plots, so that a large lot stays small. It takes
 * `earlier` (or NULL), and reads none of that lot's records again unless its file has changed.
 */
struct lot *lot_read(const GPtrArray *paths, struct lot *earlier);
void lot_free(struct lot *lot);
typedef struct lot Lot;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Lot, lot_free)

const struct record *lot_latest(const struct unit_runs *unit);

/* The caller frees these three. */
char *lot_group_of(const struct record *record);
char *lot_measurement_name(const struct result *test, const struct measurement *measurement);
char *lot_sentence(const struct lot *lot);

/* "92.5%" of the units passed. */
struct phrase lot_yield(const struct lot *lot);

/* Writes lot.csv, with one row for each unit. */
bool lot_write_table(const struct lot *lot, const char *folder, GError **error);

/* Writes that, report.html and the plots' files. *warning is as for report_write(). */
bool lot_write(const struct lot *lot, const char *folder, char **warning, GError **error);

void lot_print_summary(const struct lot *lot, FILE *stream);
