#include "report/run_page.h"

#include <string.h>

#include "record/wording.h"

static void add_fact(struct page *page, const char *name, const char *value)
{
    if (value && *value)
        page_add(page, "<div><dt>%s</dt><dd>%s</dd></div>\n", name, value);
}

void run_page_facts(struct page *page, const struct record *record)
{
    double bench_time_s = record->bench_time_s;
    g_autofree char *bench_time = bench_time_s > 0 ? g_strdup_printf("%.4g s", bench_time_s) : NULL;

    page_add(page, "<dl class=\"facts\">\n");
    add_fact(page, "Serial", record->serial);
    add_fact(page, "Board", record->board);
    add_fact(page, "Profile", record->profile);
    add_fact(page, "Date", wording_date(record).text);
    add_fact(page, "Bench", page->simulated ? "virtual (simulated)" : record->bench);
    add_fact(page, record_is_of_files(record) ? "Source" : "Rig", record->rig);
    add_fact(page, "Seed", record->seed);
    add_fact(page, "Bench time", bench_time);
    add_fact(page, "Measured by pixelrig", record->pixelrig_version);
    FOR_EACH (condition, record->conditions)
        add_fact(page, condition->name, condition->text);
    FOR_EACH (setting, record->settings)
        add_fact(page, "Setting", setting);
    if (*record->firmware_sha256)
        page_add(page, "<div class=\"long\"><dt>Firmware SHA-256</dt><dd>%s</dd></div>\n",
                 record->firmware_sha256);
    page_add(page, "</dl>\n");
}

static void add_findings(struct page *page, const struct record *record)
{
    if (record->findings.count == 0)
        return;
    page_add(page, "<table><thead><tr><th>Fault found</th><th>Where</th><th>Inspect</th>"
                   "<th>Evidence</th></tr></thead>\n");
    FOR_EACH (finding, record->findings) {
        page_add(page, "<tr><td>");
        page_badge(page, "fail", finding->kind);
        if (*finding->alternative)
            page_add(page, "<small class=\"below\">cannot be told from %s</small>",
                     finding->alternative);
        page_add(page, "</td><td class=\"place\">%s</td><td><b>%s</b></td><td>%s</td></tr>\n",
                 wording_place(finding).text, finding->inspect, finding->evidence);
    }
    page_add(page, "</table>\n");
}

static void add_problems(struct page *page, const struct record *record)
{
    bool any = false;
    FOR_EACH (test, record->tests) {
        if (test->outcome == OUTCOME_PASS)
            continue;
        if (!any)
            page_add(page, "<table><thead><tr><th>Did not pass</th><th>Outcome</th><th>Why</th>"
                           "</tr></thead>\n");
        any = true;
        g_autofree char *cause = wording_cause(test);
        page_add(page, "<tr><td><a href=\"#test-%zu\">%s / %s</a></td><td>", test_index,
                 test->suite, test->name);
        page_badge(page, outcome_name(test->outcome), outcome_name(test->outcome));
        page_add(page, "</td><td>%s</td></tr>\n", cause);
    }
    if (any)
        page_add(page, "</table>\n");
}

/* A green PASS would vouch for a lamp that was only measured. */
static bool only_measured(const struct record *record)
{
    FOR_EACH (test, record->tests)
        FOR_EACH (measurement, test->measurements)
            if (*wording_limits_of(measurement).text)
                return false;
    return record_is_of_files(record) && record->outcome == OUTCOME_PASS;
}

void run_page_head(struct page *page, const struct record *record)
{
    g_autofree char *word = g_ascii_strup(outcome_name(record->outcome), -1);
    g_autofree char *tally = wording_tally(record);
    g_autofree char *sentence =
        g_strconcat(tally, ". ", record->calibration ? record->calibration->note : "", NULL);
    if (only_measured(record))
        page_verdict(page, "neutral", "MEASURED", "A capture file has no limits to pass or fail.");
    else
        page_verdict(page, outcome_name(record->outcome), word, sentence);
    add_findings(page, record);
    add_problems(page, record);
    FOR_EACH (warning, record->warnings)
        page_add(page, "<p class=\"message error\">Warning: %s</p>\n", warning);
    run_page_facts(page, record);
}

void run_page_remarks(struct page *page, const struct result *test)
{
    if (*test->message)
        page_add(page, "<p class=\"message %s\">%s</p>\n", outcome_name(test->outcome),
                 test->message);
    FOR_EACH (attempt, test->attempts)
        page_add(page, "<p class=\"message error\">Attempt %zu (%s) was repeated: %s</p>\n",
                 attempt_index + 1, outcome_name(attempt->outcome), attempt->message);
    FOR_EACH (note, test->notes)
        page_add(page, strchr(note, '\n') ? "<pre>%s</pre>\n" : "<p>%s</p>\n", note);
    FOR_EACH (printed, test->printed) {
        g_autofree char *heading = wording_printed(printed);
        page_add(page, "<p>%s</p>\n<pre class=\"printed\">%s</pre>\n", heading, printed->text);
    }
}

void run_page_measurements(struct page *page, const struct result *test)
{
    if (test->measurements.count == 0)
        return;
    page_add(page, "<table class=\"measurements\"><thead><tr><th>Measurement</th>"
                   "<th class=\"number\">Value</th><th>Limits</th><th>Outcome</th></tr></thead>\n");
    FOR_EACH (measurement, test->measurements) {
        struct phrase limits = wording_limits_of(measurement);
        const char *outcome = outcome_name(measurement->outcome);
        page_add(page, "<tr>");
        page_name_cell(page, measurement, NULL);
        page_value_cell(page, measurement);
        page_add(page, "<td>%s</td><td>", *limits.text ? limits.text : "–");
        if (*limits.text || measurement->outcome != OUTCOME_PASS)
            page_badge(page, outcome, outcome);
        if (measurement->marginal)
            page_badge(page, "error", "marginal");
        page_add(page, "</td></tr>\n");
    }
    page_add(page, "</table>\n");
}

void run_page_tests(struct page *page, const struct record *record)
{
    const char *suite = NULL;
    FOR_EACH (test, record->tests) {
        page_add(page, "<section id=\"test-%zu\">\n", test_index);
        if (!suite || !g_str_equal(test->suite, suite)) {
            suite = test->suite;
            page_add(page, "<h2>%s</h2>\n", suite);
        }
        page_add(page, "<h3>%s ", test->name);
        if (!only_measured(record))
            page_badge(page, outcome_name(test->outcome), outcome_name(test->outcome));
        page_add(page, "</h3>\n");
        if (*test->description)
            page_add(page, "<p class=\"lead\">%s</p>\n", test->description);
        run_page_measurements(page, test);
        run_page_remarks(page, test);

        size_t charts = 0;
        FOR_EACH (plot, test->plots)
            charts += !plot_is_grid(plot);
        page_add(page, "<div class=\"figures\">\n");
        FOR_EACH (plot, test->plots)
            page_figure(page, test, plot, page_size_for(plot, charts));
        page_add(page, "</div>\n</section>\n");
    }
}
