#include "report/summary.h"

#include "record/wording.h"

enum {
    NOTE_INDENT = 6,
};

void summary_add_measurement(struct terminal *terminal, const struct measurement *measurement)
{
    g_autofree char *point = wording_point(&measurement->at, NULL);
    struct phrase limits = wording_limits_of(measurement);
    enum outcome outcome = measurement->outcome;
    const char *verdict = outcome_name(outcome);
    if (measurement->outside_limits)
        verdict = "outside";
    else if (outcome == OUTCOME_PASS && !*limits.text)
        verdict = "";

    terminal_cell(terminal, TONE_PLAIN, "    %s%s%s%s%s", measurement->name, *point ? " (" : "",
                  point, *point ? ")" : "", measurement->source == SOURCE_MODEL ? " [model]" : "");
    terminal_cell(terminal, TONE_PLAIN, "%s", wording_value(measurement).text);
    terminal_uncertainty(terminal, measurement->uncertainty);
    terminal_cell(terminal, TONE_PLAIN, "%s", measurement->unit);
    terminal_cell(terminal, TONE_FAINT, "%s", limits.text);
    bool marginal = measurement->marginal;
    terminal_cell(terminal, marginal && outcome == OUTCOME_PASS ? TONE_WARNING : tone_of(outcome),
                  "%s%s", verdict, marginal ? ", marginal" : "");
    if (*measurement->note)
        terminal_line(terminal, TONE_FAINT, NOTE_INDENT, "%s", measurement->note);
}

static void add_test(struct terminal *terminal, const struct result *test)
{
    enum outcome outcome = test->outcome;
    terminal_line(terminal, tone_of(outcome), 2, "%s: %s", test->name, outcome_name(outcome));
    FOR_EACH (measurement, test->measurements)
        summary_add_measurement(terminal, measurement);
    FOR_EACH (attempt, test->attempts)
        terminal_line(terminal, TONE_WARNING, 4, "attempt %zu was repeated: %s", attempt_index + 1,
                      attempt->message);
    if (*test->message)
        terminal_line(terminal, tone_of(outcome), 4, "%s", test->message);
    FOR_EACH (note, test->notes)
        terminal_line(terminal, TONE_PLAIN, 4, "%s", note);
}

/* By the end, the test that went wrong may have scrolled out of sight. */
static void add_causes(struct terminal *terminal, const struct record *record)
{
    if (record->tests.count < 2)
        return;
    FOR_EACH (test, record->tests) {
        enum outcome outcome = test->outcome;
        if (outcome != OUTCOME_FAIL && outcome != OUTCOME_ERROR)
            continue;
        g_autofree char *cause = wording_cause(test);
        terminal_line(terminal, tone_of(outcome), 0, "%s/%s: %s", test->suite, test->name, cause);
    }
}

static void add_verdict(struct terminal *terminal, const struct record *record)
{
    g_autofree char *verdict = g_ascii_strup(outcome_name(record->outcome), -1);
    g_autofree char *subject = wording_subject(record);
    g_autofree char *tally = wording_tally(record);
    terminal_line(terminal, tone_of(record->outcome), 0, "%s: %s (%s%s)", verdict, tally,
                  g_strdelimit(subject, "\n", ' '),
                  record_is_simulated(record) ? "; simulated on the virtual bench" : "");
}

void summary_print(const struct record *record, FILE *stream)
{

    struct terminal *terminal = terminal_new("lrLLll");
    const char *suite = NULL;
    FOR_EACH (test, record->tests) {
        if (!suite || !g_str_equal(test->suite, suite)) {
            suite = test->suite;
            terminal_line(terminal, TONE_STRONG, 0, "%s", suite);
        }
        add_test(terminal, test);
    }
    terminal_line(terminal, TONE_PLAIN, 0, " ");
    FOR_EACH (warning, record->warnings)
        terminal_line(terminal, TONE_WARNING, 0, "warning: %s", warning);
    add_causes(terminal, record);
    FOR_EACH (finding, record->findings) {
        g_autofree char *text = wording_finding(finding);
        terminal_line(terminal, TONE_BAD, 0, "Found %s", text);
    }
    if (record->calibration && *record->calibration->note)
        terminal_line(terminal, TONE_PLAIN, 0, "%s", record->calibration->note);
    add_verdict(terminal, record);
    terminal_finish(terminal, stream);
}
