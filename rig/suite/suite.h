/* A suite file, read and checked whole against a board. docs/reference/suites.md describes the
 * file. */
#pragma once

#include "step/job.h"

#define SUITE_FORMAT 1

/* In the measurement's own unit; NAN for none. */
struct limit {
    const struct measurement_type *measurement;
    double min, max;
};

/* One point of a test's sweep. A test with no sweep has one. */
struct test_point {
    struct dictionary at;
    GPtrArray *steps; /* struct step */
};

/* Runs the steps of the struct test_point that `context` is, as a session's work. */
bool test_point_run(struct job *job, const void *context, GError **error);

struct test {
    const struct suite *suite;
    const char *name, *description;
    GPtrArray *points; /* struct test_point */
    GArray *limits;    /* struct limit, for the chosen profile */
};

struct suite {
    char *name;
    const char *description;
    enum view_choice view;     /* what stands for --view auto */
    GPtrArray *tests;          /* those of the chosen profile */
    GPtrArray *variable_names; /* what --set may name; borrowed text */
    struct node *document;
};

/* `overrides` (or NULL) is a map of values for the suite's variables, from --set. */
struct suite *suite_load(const char *path, const struct board *board, enum profile profile,
                         const struct node *overrides, GError **error);

/* Whether the file asks to run only when it is named. A damaged one does not. */
bool suite_is_optional(const char *path);

void suite_free(struct suite *suite);
typedef struct suite Suite;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Suite, suite_free)
