#include "record/result.h"

struct result *result_new(const char *suite, const char *name)
{
    struct result *result = ENTRY_NEW(result);
    set_text(&result->name, name);
    set_text(&result->suite, suite);
    result->outcome = OUTCOME_ABORTED;
    return result;
}

void result_set_outcome(struct result *result, enum outcome outcome, const char *message)
{
    result->outcome = outcome;
    set_text(&result->message, message);
}

struct measurement *result_measure(struct result *result, const char *name, double value,
                                   double uncertainty, const char *unit,
                                   const struct dictionary *at)
{
    struct measurement *measurement = ENTRY_NEW(measurement);
    set_text(&measurement->name, name);
    set_text(&measurement->unit, unit);
    dictionary_copy(&measurement->at, at);
    measurement_set_value(measurement, value, uncertainty);
    result_limit(measurement, NAN, NAN);
    return LIST_ADD(result->measurements, measurement);
}

void result_note(struct result *result, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *note = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    texts_add(&result->notes, note);
}

void result_warn(struct result *result, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *warning = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    texts_add_once(&result->warnings, warning);
}

struct finding *result_finding(struct result *result, const char *kind, int row, int column,
                               const char *inspect, const char *evidence)
{
    struct finding *finding = ENTRY_NEW(finding);
    set_text(&finding->kind, kind);
    finding->row = row;
    finding->column = column;
    set_text(&finding->inspect, inspect);
    set_text(&finding->evidence, evidence);
    return LIST_ADD(result->findings, finding);
}

bool result_failed(const struct result *result)
{
    FOR_EACH (measurement, result->measurements)
        if (measurement->outcome == OUTCOME_FAIL)
            return true;
    return result->findings.count > 0;
}

bool result_judge(struct result *result)
{
    bool fails = result->outcome == OUTCOME_PASS && result_failed(result);
    if (fails)
        result_set_outcome(result, OUTCOME_FAIL, NULL);
    return fails;
}

void result_apply_guard_band(struct result *result)
{
    FOR_EACH (measurement, result->measurements)
        if (measurement->marginal && measurement->outcome == OUTCOME_PASS &&
            measurement_stage(measurement) != STAGE_AS_FOUND)
            result_reject(measurement, "within the guard band");
    result_judge(result);
}
