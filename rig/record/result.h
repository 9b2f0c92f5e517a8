/*
 * What one test found. Steps add measurements, notes, findings and plots; the runner judges them;
 * every output is drawn from the record. Text may come from users, so outputs must escape it.
 * What a function adds to a result belongs to the result.
 */
#pragma once

#include "record/finding.h"
#include "record/measurement.h"
#include "record/plot.h"

/* An earlier try at a test, which a stall cut short. */
struct attempt {
    struct entry entry;
    enum outcome outcome;
    char *message;
};

/* What the board sent on its serial port. */
struct printed_output {
    struct entry entry;
    char *text;
    double bytes;
    struct dictionary at; /* the sweep point */
};

struct result {
    struct entry entry;
    char *name, *suite, *description;
    enum outcome outcome;
    char *message; /* why the test failed, erred or was skipped */
    double bench_time_s;
    LIST_OF(struct measurement) measurements;
    LIST_OF(struct finding) findings;
    LIST_OF(struct plot) plots;
    LIST_OF(struct attempt) attempts;
    LIST_OF(struct printed_output) printed;
    struct texts notes, warnings;

    /* Of a test with sweep points left to run, for --resume: each point's result, or NULL. */
    LIST_OF(struct result) unfinished;

    bool rig_failure; /* see session_take_rig_failure() */
};

extern const struct schema result_schema, attempt_schema, printed_output_schema;

/* A test that has not run: aborted, with nothing measured. Free it with entry_free(). */
struct result *result_new(const char *suite, const char *name);

typedef struct result Result;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Result, entry_free)

/* `message` may be NULL. */
void result_set_outcome(struct result *result, enum outcome outcome, const char *message);

/*
 * Adds a measurement that passes until result_limit() says otherwise. A value that is not finite
 * is missing, and fails. `at` (or NULL) is copied.
 */
struct measurement *result_measure(struct result *result, const char *name, double value,
                                   double uncertainty, const char *unit,
                                   const struct dictionary *at);

/* A remark for the terminal and the report. It may span lines, as two pictures side by side do. */
void result_note(struct result *result, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Something that a reader must know, whatever the outcome. The record lists each once. */
void result_warn(struct result *result, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Adds a fault on the board, with the members of struct finding. A finding fails the record. */
struct finding *result_finding(struct result *result, const char *kind, int row, int column,
                               const char *inspect, const char *evidence);

/* True if one of the test's measurements failed, or it has a finding. */
bool result_failed(const struct result *result);

/* A test that ran to its end passes only if nothing in it failed. True if this fails it. */
bool result_judge(struct result *result);

/* Rejects the marginal values that pass, and judges the test again. */
void result_apply_guard_band(struct result *result);

struct plot_axis {
    const char *label; /* with its unit: "Time (ms)" */
    bool logarithmic;
};

struct plot *result_plot_xy(struct result *result, const char *name, const char *title,
                            struct plot_axis x, struct plot_axis y);

struct plot *result_plot_histogram(struct result *result, const char *name, const char *title,
                                   const char *x_label, const double *values, size_t count);

/* A heat map of rows * columns values, row 0 at the top. */
struct plot *result_plot_map(struct result *result, const char *name, const char *title,
                             const char *value_label, const double *values, int rows, int columns);

/* A display as seen: one letter a pixel, "." dark, "#" lit, or R, G, A (amber) for its colour. */
struct plot *result_plot_picture(struct result *result, const char *name, const char *title,
                                 const char *pixels, int rows, int columns);

/* One line of JSON, in which a worker process sends a result. The caller frees it. */
char *result_serialise(const struct result *result);

/* NULL unless the line is whole. */
struct result *result_parse(const char *line);
