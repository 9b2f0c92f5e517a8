/* One measured value, with its uncertainty, its limits and its verdict. */
#pragma once

#include "record/entry.h"

/* Of a measurement, a test or a whole run. */
enum outcome {
    OUTCOME_PASS,
    OUTCOME_FAIL,
    OUTCOME_ERROR,
    OUTCOME_SKIPPED,
    OUTCOME_ABORTED,
};

const char *outcome_name(enum outcome outcome);

/* Where the light came from. */
enum source {
    SOURCE_DETECTOR,
    SOURCE_MODEL,
    SOURCE_NOT_STATED, /* record_update() makes it the detector, if the run had a bench */
    SOURCE_UNKNOWN,    /* a later version's */
};

/*
 * Calibration measures a quantity before and after it adjusts the unit, under one name; the report
 * sets the two side by side. An as-found value never fails: outside its limits, or missing, it is
 * skipped and has `outside_limits`. One with no stage is judged as usual, and shown across both.
 */
enum calibration_stage {
    STAGE_NONE,
    STAGE_AS_FOUND,
    STAGE_AS_LEFT,
};

/* The stage is part of the sweep point, under this name. */
#define STAGE_COORDINATE "stage"

/* "as-found", "as-left" or "" */
const char *calibration_stage_name(enum calibration_stage stage);

/* With --repeat: each repeat's own result. */
struct repeats {
    struct entry entry;
    struct numbers values, uncertainties;
    double deviation;
};

/* With --baseline: what the stored run measured. */
struct baseline_value {
    struct entry entry;
    double value, uncertainty;
};

struct measurement {
    struct entry entry;
    char *name, *unit;
    double value;         /* NAN if it could not be measured */
    double uncertainty;   /* standard, k = 1 */
    struct dictionary at; /* its sweep point */
    double min, max;
    enum outcome outcome;
    bool marginal, outside_limits;
    enum source source;
    char *note;
    struct repeats *repeats;         /* or NULL */
    struct baseline_value *baseline; /* or NULL */
};

extern const struct schema measurement_schema, repeats_schema, baseline_value_schema;

/* Neither judges it again: result_limit() does. */
void measurement_set_value(struct measurement *measurement, double value, double uncertainty);
void measurement_set_repeats(struct measurement *measurement, const double *values,
                             const double *uncertainties, size_t count, double deviation);

enum calibration_stage measurement_stage(const struct measurement *measurement);

/* A value within this many standard uncertainties of a limit, on either side, is marginal. */
#define MARGINAL_COVERAGE 2

/* Gives a measurement its limits (NAN for none) and judges it. Each of its repeats must pass. */
void result_limit(struct measurement *measurement, double min, double max);

/* Fails a measurement for another cause than its limits, which leads its note. */
void result_reject(struct measurement *measurement, const char *why);

/* Says why a value is missing, or what else a reader should know about it. */
void result_explain(struct measurement *measurement, const char *note);
