#include "record/measurement.h"

#define UNCERTAINTY_DIGITS 4

void measurement_set_value(struct measurement *measurement, double value, double uncertainty)
{
    measurement->value = stored_number(value);
    measurement->uncertainty =
        isfinite(value) ? round_to_digits(fabs(uncertainty), UNCERTAINTY_DIGITS) : NAN;
}

void measurement_set_repeats(struct measurement *measurement, const double *values,
                             const double *uncertainties, size_t count, double deviation)
{
    struct repeats *repeats = ENTRY_NEW(repeats);
    numbers_add(&repeats->values, values, count, STORED_DIGITS);
    numbers_add(&repeats->uncertainties, uncertainties, count, UNCERTAINTY_DIGITS);
    repeats->deviation = round_to_digits(deviation, UNCERTAINTY_DIGITS);
    entry_free(measurement->repeats);
    measurement->repeats = repeats;
}

const char *calibration_stage_name(enum calibration_stage stage)
{
    static const char *const names[] = {
        [STAGE_NONE] = "", [STAGE_AS_FOUND] = "as-found", [STAGE_AS_LEFT] = "as-left"};
    return names[stage];
}

enum calibration_stage measurement_stage(const struct measurement *measurement)
{
    const char *name = dictionary_text(&measurement->at, STAGE_COORDINATE);
    for (enum calibration_stage stage = STAGE_AS_FOUND; stage <= STAGE_AS_LEFT; stage++)
        if (g_str_equal(name, calibration_stage_name(stage)))
            return stage;
    return STAGE_NONE;
}

void result_limit(struct measurement *measurement, double min, double max)
{
    /* Judged as stored, so that a reader of the record comes to the same verdict. */
    min = measurement->min = stored_number(min);
    max = measurement->max = stored_number(max);
    double value = measurement->value;
    struct span span = {value, value};
    if (measurement->repeats)
        span_widen(&span, &measurement->repeats->values, false);
    bool outside = isnan(value) || span.least < min || span.most > max;
    measurement->marginal =
        fmin(fabs(value - min), fabs(value - max)) < MARGINAL_COVERAGE * measurement->uncertainty;
    measurement->outside_limits = outside && measurement_stage(measurement) == STAGE_AS_FOUND;
    measurement->outcome = measurement->outside_limits ? OUTCOME_SKIPPED
                           : outside                   ? OUTCOME_FAIL
                                                       : OUTCOME_PASS;
}

void result_reject(struct measurement *measurement, const char *why)
{
    const char *old = measurement->note;
    g_autofree char *note = g_strconcat(why, *old ? "; " : "", old, NULL);
    result_explain(measurement, note);
    measurement->outcome = OUTCOME_FAIL;
}

void result_explain(struct measurement *measurement, const char *note)
{
    set_text(&measurement->note, note);
}
