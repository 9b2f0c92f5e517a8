/* The lot report's page. */
#include <math.h>

#include "record/groups.h"
#include "report/compare.h"
#include "report/lot.h"
#include "report/page.h"

/* The customary bounds: from 1.33 a process is capable, and under 1 it makes rejects. */
#define CAPABLE_CPK 1.33
#define MARGINAL_CPK 1.0

enum {
    MOST_LISTED = 50,     /* rows of one list on the page; lot.csv has every unit */
    MOST_HISTOGRAMS = 24, /* for one group */
};

/*
 * Counts a row of a list, and starts the list at the first. False once the list is full.
 * A ">" before a column's name aligns it to the right.
 */
static bool begin_row(struct page *page, size_t *rows, const char *heading, const char *lead,
                      const char *const *columns)
{
    if ((*rows)++ > 0)
        return *rows <= MOST_LISTED;
    page_add(page, "<h2>%s</h2>\n<p class=\"lead\">%s</p>\n<table><thead><tr>", heading, lead);
    for (; *columns; columns++)
        page_add(page, "<th class=\"%s\">%s</th>", **columns == '>' ? "number" : "",
                 *columns + (**columns == '>'));
    page_add(page, "</tr></thead>\n");
    return true;
}

static void end_list(struct page *page, size_t rows)
{
    if (rows > 0)
        page_add(page, "</table>\n");
    if (rows > MOST_LISTED)
        page_add(page, "<p class=\"lead\">And %zu more; lot.csv has every unit.</p>\n",
                 rows - MOST_LISTED);
}

static void add_pareto(struct page *page, const struct lot *lot)
{
    g_autoptr(Plot) plot = plot_new(PLOT_BARS, "pareto", "Units by cause");
    set_text(&plot->x_label, "Units");
    size_t total = 0;
    for (guint i = 0; i < lot->causes->len; i++)
        total += g_array_index(lot->causes, struct cause, i).units;
    size_t rows = 0;
    size_t sum = 0;
    for (guint i = 0; i < lot->causes->len; i++) {
        const struct cause *cause = &g_array_index(lot->causes, struct cause, i);
        if (!begin_row(page, &rows, "Fault Pareto",
                       "From each unit's first run that did not pass, so repaired faults count.",
                       (const char *[]){"Cause", ">Units", ">Cumulative share", NULL}))
            continue;
        sum += cause->units;
        page_add(
            page,
            "<tr><td>%s</td><td class=\"number\">%zu</td><td class=\"number\">%.0f%%</td></tr>\n",
            cause->name, cause->units, 100 * (double)sum / (double)total);
        plot_add_bar(plot, cause->name, (double)cause->units, STORED_DIGITS);
    }
    end_list(page, rows);
    if (rows > 0)
        page_figure(page, NULL, plot, FIGURE_WIDE);
}

static void add_rejects(struct page *page, const struct lot *lot)
{
    size_t rows = 0;
    for (guint i = 0; i < lot->units->len; i++) {
        const struct unit_runs *unit = lot->units->pdata[i];
        const struct record *record = lot_latest(unit);
        if (record->outcome == OUTCOME_PASS ||
            !begin_row(page, &rows, "Units that did not pass", "By each unit's latest run.",
                       (const char *[]){"Unit", "Board", "Outcome", "Why", NULL}))
            continue;
        page_add(page, "<tr><td>%s</td><td>%s</td><td>", unit->name, record->board);
        page_badge(page, outcome_name(record->outcome), outcome_name(record->outcome));
        page_add(page, "</td><td>");
        FOR_EACH (finding, record->findings) {
            g_autofree char *text = wording_finding(finding);
            page_add(page, "<div>%s</div>", text);
        }
        FOR_EACH (test, record->tests) {
            if (record->findings.count == 0 && test->outcome == record->outcome) {
                g_autofree char *cause = wording_cause(test);
                page_add(page, "%s: %s", test->name, cause);
                break;
            }
        }
        page_add(page, "</td></tr>\n");
    }
    end_list(page, rows);
}

static void add_capability(struct page *page, const struct distribution *distribution)
{
    const struct statistics *of = &distribution->statistics;
    page_add(page, "<tr><td>%s</td><td class=\"number\">%zu</td>", distribution->name, of->count);
    double figures[] = {of->mean, of->deviation, of->least, of->most};
    for (size_t i = 0; i < G_N_ELEMENTS(figures); i++)
        page_add(page, "<td class=\"number\">%s</td>",
                 isnan(figures[i]) ? "–" : wording_rounded(figures[i], of->deviation / 10).text);
    page_add(page, "<td>%s</td><td class=\"number\">%s</td><td class=\"number\">",
             distribution->limits_differ ? "differ" : wording_limits_of(distribution->example).text,
             isnan(of->cp) ? "–" : phrase_of("%.2f", of->cp).text);
    const char *tone = of->cpk >= CAPABLE_CPK ? "pass" : of->cpk >= MARGINAL_CPK ? "error" : "fail";
    if (measurement_stage(distribution->example) == STAGE_AS_FOUND)
        tone = "skipped";
    if (isnan(of->cpk))
        page_add(page, "–");
    else
        page_badge(page, tone, phrase_of("%.2f", of->cpk).text);
    page_add(page, "</td></tr>\n");
}

static void add_histogram(struct page *page, const struct distribution *distribution)
{
    const GArray *samples = distribution->samples;
    g_autofree double *values = g_new(double, samples->len);
    for (guint i = 0; i < samples->len; i++)
        values[i] = g_array_index(samples, struct unit_value, i).measurement->value;
    const char *name = distribution->example->name;
    g_autoptr(Plot) plot = plot_new_histogram(name, distribution->name, name, values, samples->len);

    /* A limit far outside would squeeze the bars into a line; the table gives it. */
    const struct statistics *of = &distribution->statistics;
    double distance = 4 * (of->most - of->least);
    for (int side = 0; side < 2 && !distribution->limits_differ; side++) {
        double limit = side ? distribution->example->max : distribution->example->min;
        if (limit > of->least - distance && limit < of->most + distance)
            plot_add_marker(plot, side ? "max" : "min", limit)->is_limit = true;
    }
    page_figure(page, NULL, plot, FIGURE_HALF);
}

static void add_group(struct page *page, struct distribution *const *distributions, guint count)
{
    page_add(page, "<h2>Distributions: %s</h2>\n", distributions[0]->group);
    page_add(page,
             "<p class=\"lead\">Cp and Cpk use the deviation over all these units, and assume "
             "a normal distribution. With fewer than 30 units they are rough.</p>\n"
             "<table><thead><tr><th>Measurement</th>");
    static const char *const columns[] = {"n",    "Mean",   "Deviation", "Least",
                                          "Most", "Limits", "Cp",        "Cpk"};
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++)
        page_add(page, "<th class=\"%s\">%s</th>",
                 g_str_equal(columns[i], "Limits") ? "" : "number", columns[i]);
    page_add(page, "</tr></thead>\n");
    for (guint i = 0; i < count; i++)
        add_capability(page, distributions[i]);
    page_add(page, "</table>\n<div class=\"figures\">\n");
    size_t drawn = 0; /* those with limits go first */
    for (int pass = 0; pass < 2; pass++) {
        for (guint i = 0; i < count; i++) {
            const struct statistics *of = &distributions[i]->statistics;
            if (of->deviation > 0 && (pass == 0 ? !isnan(of->cpk) : isnan(of->cpk)) &&
                drawn++ < MOST_HISTOGRAMS)
                add_histogram(page, distributions[i]);
        }
    }
    page_add(page, "</div>\n");
}

static void add_outliers(struct page *page, const struct lot *lot)
{
    size_t rows = 0;
    for (guint i = 0; i < lot->distributions->len; i++) {
        const struct distribution *distribution = lot->distributions->pdata[i];
        const struct statistics *of = &distribution->statistics;
        for (guint j = 0; j < distribution->samples->len; j++) {
            const struct unit_value *sample =
                &g_array_index(distribution->samples, struct unit_value, j);
            if (!statistics_is_outlier(of, sample->measurement->value,
                                       sample->measurement->uncertainty) ||
                !begin_row(page, &rows, "Outliers",
                           "Values more than 3.5 robust deviations from their group's median.",
                           (const char *[]){"Unit", "Measurement", ">Value", ">Median", NULL}))
                continue;
            page_add(page, "<tr><td>%s</td><td>%s</td>", sample->unit->name, distribution->name);
            page_value_cell(page, sample->measurement);
            page_add(page, "<td class=\"number\">%s</td></tr>\n",
                     wording_rounded(of->median, of->robust_deviation).text);
        }
    }
    end_list(page, rows);
}

static void add_drift_row(struct page *page, const struct unit_runs *unit)
{
    page_add(page, "<tr><td>%s</td>", unit->name);
    const struct record *ends[] = {unit->runs.items[0], lot_latest(unit)};
    for (int end = 0; end < 2; end++)
        page_add(page, "<td>%s<small class=\"below date\">%s</small></td>",
                 outcome_name(ends[end]->outcome), wording_date(ends[end]).text);
    page_add(page, "<td>");
    if (!g_str_equal(ends[0]->firmware_sha256, ends[1]->firmware_sha256))
        page_add(page, "<div><b>The firmware differs.</b></div>");
    struct comparison *comparison = compare_new(ends[0], ends[1]);
    for (guint i = 0; i < comparison->pairs->len; i++) {
        const struct pair *pair = &g_array_index(comparison->pairs, struct pair, i);
        if (pair->change <= CHANGE_SAME)
            continue;
        g_autofree char *name = lot_measurement_name(pair->test[1], pair->measurement[1]);
        page_add(page, "<div>%s: %s → <b>%s</b> <small>%s</small></div>", name,
                 wording_value(pair->measurement[0]).text, wording_value(pair->measurement[1]).text,
                 compare_describe(pair).text);
    }
    page_add(page, "<small>%zu value%s within uncertainty</small></td></tr>\n",
             comparison->counts[CHANGE_SAME], wording_plural(comparison->counts[CHANGE_SAME]));
    compare_free(comparison);
}

static void add_drift(struct page *page, const struct lot *lot)
{
    size_t rows = 0;
    for (guint i = 0; i < lot->units->len; i++) {
        const struct unit_runs *unit = lot->units->pdata[i];
        if (unit->runs.count > 1 &&
            begin_row(page, &rows, "Drift",
                      "Units that ran more than once, and what moved by more than twice its "
                      "standard uncertainty.",
                      (const char *[]){"Unit", "First run", "Latest run", "Change", NULL}))
            add_drift_row(page, unit);
    }
    end_list(page, rows);
}

static void add_groups_yield(struct page *page, const struct lot *lot)
{
    g_auto(Groups) groups = {0};
    for (guint i = 0; i < lot->units->len; i++) {
        const struct record *record = lot_latest(lot->units->pdata[i]);
        g_autofree char *group = lot_group_of(record);
        groups_add(&groups, group, record);
    }
    page_add(page, "<dl class=\"facts\">\n");
    FOR_EACH (group, groups) {
        size_t passed = 0;
        for (guint i = 0; i < group->members->len; i++)
            passed += ((const struct record *)group->members->pdata[i])->outcome == OUTCOME_PASS;
        page_add(page, "<div><dt>%s</dt><dd>%zu of %u passed</dd></div>\n", group->name, passed,
                 group->members->len);
    }
    page_add(page, "</dl>\n");
}

bool lot_write(const struct lot *lot, const char *folder, char **warning, GError **error)
{
    *warning = NULL;
    if (!lot_write_table(lot, folder, error))
        return false;
    struct phrase title = phrase_of("%u unit%s", lot->units->len, wording_plural(lot->units->len));
    struct page *page = page_new(folder, "Lot report", title.text, lot->simulated);
    g_autofree char *sentence = lot_sentence(lot);
    page_verdict(page, lot->outcomes[OUTCOME_PASS] == lot->units->len ? "pass" : "error",
                 phrase_of("Yield %s", lot_yield(lot).text).text, sentence);
    for (guint i = 0; i < lot->skipped->len; i++)
        page_add(page, "<p class=\"warning\">Skipped %s</p>\n",
                 (const char *)lot->skipped->pdata[i]);
    add_groups_yield(page, lot);
    add_pareto(page, lot);
    add_rejects(page, lot);

    struct distribution **all = (struct distribution **)lot->distributions->pdata;
    for (guint first = 0, end = 0; first < lot->distributions->len; first = end) {
        while (end < lot->distributions->len && g_str_equal(all[end]->group, all[first]->group))
            end++;
        add_group(page, all + first, end - first);
    }
    add_outliers(page, lot);
    add_drift(page, lot);
    return page_finish(page, warning, error);
}
