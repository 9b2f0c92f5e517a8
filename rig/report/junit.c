#include "report/junit.h"

#include <math.h>

#include "base/files.h"
#include "record/groups.h"
#include "record/wording.h"
#include "report/text.h"

static double time_of(const struct result *test)
{
    return fmax(test->bench_time_s, 0);
}

static void append_counts(GString *xml, const GPtrArray *tests)
{
    size_t counts[OUTCOME_ABORTED + 1] = {0};
    double time_s = 0;
    for (guint i = 0; i < tests->len; i++) {
        const struct result *test = tests->pdata[i];
        counts[test->outcome]++;
        time_s += time_of(test);
    }
    text_markup(xml, " tests=\"%u\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" time=\"%.3f\"",
                tests->len, counts[OUTCOME_FAIL], counts[OUTCOME_ERROR] + counts[OUTCOME_ABORTED],
                counts[OUTCOME_SKIPPED], time_s);
}

static void append_line(GString *xml, char *taken)
{
    text_markup(xml, "%s\n", taken);
    g_free(taken);
}

static void append_cause(GString *xml, const struct result *test)
{
    static const char *const elements[] = {[OUTCOME_FAIL] = "failure",
                                           [OUTCOME_ERROR] = "error",
                                           [OUTCOME_SKIPPED] = "skipped",
                                           [OUTCOME_ABORTED] = "error"};
    const char *element = elements[test->outcome];
    const char *message = *test->message ? test->message : outcome_name(test->outcome);
    text_markup(xml, "      <%s message=\"%s\">", element, message);
    FOR_EACH (measurement, test->measurements)
        if (measurement->outcome == OUTCOME_FAIL)
            append_line(xml, wording_measurement(measurement));
    FOR_EACH (finding, test->findings)
        append_line(xml, wording_finding(finding));
    text_markup(xml, "</%s>\n", element);
}

static void append_case(GString *xml, const struct result *test)
{
    text_markup(xml, "    <testcase classname=\"%s\" name=\"%s\" time=\"%.3f\">\n", test->suite,
                test->name, time_of(test));
    if (test->outcome != OUTCOME_PASS)
        append_cause(xml, test);
    text_markup(xml, "      <system-out>");
    FOR_EACH (attempt, test->attempts)
        text_markup(xml, "Attempt %zu was repeated: %s\n", attempt_index + 1, attempt->message);
    FOR_EACH (measurement, test->measurements)
        append_line(xml, wording_measurement(measurement));
    FOR_EACH (note, test->notes)
        text_markup(xml, "%s\n", note);
    FOR_EACH (printed, test->printed) {
        append_line(xml, wording_printed(printed));
        text_markup(xml, "%s\n", printed->text);
    }
    text_markup(xml, "</system-out>\n    </testcase>\n");
}

static void append_properties(GString *xml, const struct record *record)
{
    const char *const properties[][2] = {
        {"board", record->board},
        {"profile", record->profile},
        {"serial", record->serial},
        {"bench", record->bench},
        {"firmware_sha256", record->firmware_sha256},
    };
    const char *format = "      <property name=\"%s\" value=\"%s\"/>\n";
    text_markup(xml, "    <properties>\n");
    for (size_t i = 0; i < G_N_ELEMENTS(properties); i++)
        if (*properties[i][1])
            text_markup(xml, format, properties[i][0], properties[i][1]);
    if (record_is_simulated(record)) {
        text_markup(xml, format, "simulated", "true");
        text_markup(xml, format, "seed", record->seed);
    }
    text_markup(xml, "    </properties>\n");
}

/* One more test, if the others would let a CI server pass a run that did not pass; or NULL. */
static struct result *verdict_case(const struct record *record)
{
    bool explained = record->outcome == OUTCOME_PASS;
    FOR_EACH (test, record->tests)
        explained |= test->outcome != OUTCOME_PASS && test->outcome != OUTCOME_SKIPPED;
    if (explained)
        return NULL;
    struct result *verdict = result_new("pixelrig", "verdict");
    g_autofree char *tally = wording_tally(record);
    result_set_outcome(verdict, record->outcome, tally);
    FOR_EACH (finding, record->findings)
        LIST_ADD_COPY(verdict->findings, finding);
    return verdict;
}

bool junit_write(const struct record *record, const char *path, GError **error)
{
    g_autoptr(Result) verdict = verdict_case(record);
    g_autoptr(GPtrArray) all = g_ptr_array_new();
    FOR_EACH (test, record->tests)
        g_ptr_array_add(all, test);
    if (verdict)
        g_ptr_array_add(all, verdict);
    g_auto(Groups) suites = {0};
    for (guint i = 0; i < all->len; i++)
        groups_add(&suites, ((const struct result *)all->pdata[i])->suite, all->pdata[i]);

    g_autoptr(GString) xml = g_string_new("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    text_markup(xml, "<testsuites name=\"pixelrig\"");
    append_counts(xml, all);
    text_markup(xml, ">\n");
    FOR_EACH (suite, suites) {
        text_markup(xml, "  <testsuite name=\"%s\"", suite->name);
        append_counts(xml, suite->members);
        text_markup(xml, " timestamp=\"%s\">\n", record->date);
        append_properties(xml, record);
        for (guint i = 0; i < suite->members->len; i++)
            append_case(xml, suite->members->pdata[i]);
        text_markup(xml, "  </testsuite>\n");
    }
    text_markup(xml, "</testsuites>\n");
    return files_write(path, xml->str, xml->len, error);
}
