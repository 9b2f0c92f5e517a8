#include "doctor/check.h"

bool check_expect(struct job *job, const struct expectation *expectation, double value)
{
    /* These tell a sound part from a broken one; a tenth of a millivolt is all that they need. */
    value = round(value * 1e4) / 1e4;
    struct measurement *measurement =
        result_measure(job->result, expectation->name, value, NAN, expectation->unit, NULL);
    result_limit(measurement, expectation->least, expectation->most);
    bool passed = measurement->outcome == OUTCOME_PASS;
    if (!passed)
        result_explain(measurement, expectation->advice);
    return passed;
}
