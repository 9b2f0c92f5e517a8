/* The page and the CSV file of a comparison. */
#include <math.h>

#include "report/compare.h"
#include "report/folder.h"
#include "report/page.h"

static void add_table_head(struct page *page, const struct comparison *comparison,
                           const char *class, const char *fourth)
{
    page_add(page,
             "<table class=\"%s\"><thead><tr><th>Measurement</th><th class=\"number run-a\">%s</th>"
             "<th class=\"number run-b\">%s</th><th class=\"number\">%s</th><th>Change</th>"
             "</tr></thead>\n",
             class, comparison->label[0], comparison->label[1], fourth);
}

static void end_row(struct page *page, const struct pair *pair)
{
    page_add(page, "<td>");
    page_badge(page,
               pair->change == CHANGE_UNPAIRED ? "skipped" : compare_change_name(pair->change),
               compare_describe(pair).text);
    page_add(page, "</td></tr>\n");
}

static void add_headline(struct page *page, const struct headline *headline)
{
    const struct pair *pair = headline->pair;
    g_autofree char *point = wording_point(&pair->measurement[1]->at, NULL);
    page_add(page, "<tr><td><b>%s</b><small class=\"below\">%s / %s%s%s", headline->title,
             pair->test[1]->suite, pair->test[1]->name, *point ? ", at " : "", point);
    if (headline->points > 1)
        page_add(page, " (worst of %zu)", headline->points);
    page_add(page, "</small></td>");
    double size[2];
    for (int run = 0; run < 2; run++) {
        page_value_cell(page, pair->measurement[run]);
        size[run] = fmax(pair->measurement[run]->value, 0);
    }
    double full = fmax(size[0], size[1]);
    page_add(page, "<td class=\"bars\">");
    for (int run = 0; run < 2 && full > 0; run++)
        page_add(page, "<i style=\"width:%.1f%%\"></i>", 100 * (size[run] / full));
    page_add(page, "</td>");
    end_row(page, pair);
}

static void add_pair(struct page *page, const struct pair *pair)
{
    page_add(page, "<tr>");
    page_name_cell(page, compare_either_measurement(pair), NULL);
    page_value_cell(page, pair->measurement[0]);
    page_value_cell(page, pair->measurement[1]);
    page_add(page, "<td class=\"number\">");
    if (pair->change != CHANGE_UNPAIRED)
        page_add(page, "%s%s <small>%s%s</small>", pair->difference > 0 ? "+" : "",
                 wording_rounded(pair->difference, pair->uncertainty).text,
                 pair->uncertainty > 0 ? "± " : "", wording_uncertainty(pair->uncertainty).text);
    page_add(page, "</td>");
    end_row(page, pair);
}

static void add_test(struct page *page, const struct comparison *comparison,
                     const struct pair *tests)
{
    const struct result *either = compare_either_test(tests);
    page_add(page, "<h3>%s", either->name);
    for (int run = 0; run < 2; run++) {
        const char *outcome = tests->test[run] ? outcome_name(tests->test[run]->outcome) : NULL;
        page_add(page, " <span class=\"badge %s\">%s: %s</span>", outcome ? outcome : "skipped",
                 comparison->label[run], outcome ? outcome : "not run");
    }
    page_add(page, "</h3>\n<p class=\"lead\">%s</p>\n", either->description);
    bool any = false;
    for (guint i = 0; i < comparison->pairs->len; i++) {
        const struct pair *pair = &g_array_index(comparison->pairs, struct pair, i);
        if (pair->test[0] != tests->test[0] || pair->test[1] != tests->test[1])
            continue;
        if (!any)
            add_table_head(page, comparison, "pairs", "Difference");
        any = true;
        add_pair(page, pair);
    }
    if (any)
        page_add(page, "</table>\n");
    for (int run = 0; run < 2; run++)
        if (tests->test[run] && *tests->test[run]->message)
            page_add(page, "<p class=\"message %s\">%s: %s</p>\n",
                     outcome_name(tests->test[run]->outcome), comparison->label[run],
                     tests->test[run]->message);
    compare_add_plots(page, comparison, tests);
}

static void add_settings_and_findings(struct page *page, const struct record *const records[2])
{
    size_t count = 0;
    for (int run = 0; run < 2; run++)
        count += records[run]->settings.count + records[run]->findings.count;
    if (count == 0)
        return;
    page_add(page, "<tr><td>Settings, findings</td>");
    for (int run = 0; run < 2; run++) {
        page_add(page, "<td>");
        FOR_EACH (setting, records[run]->settings)
            page_add(page, "<div>%s</div>", setting);
        FOR_EACH (finding, records[run]->findings) {
            g_autofree char *text = wording_finding(finding);
            page_add(page, "<div>%s</div>", text);
        }
        page_add(page, "</td>");
    }
    page_add(page, "</tr>\n");
}

static void add_runs(struct page *page, const struct comparison *comparison)
{
    const struct record *a = comparison->record[0], *b = comparison->record[1];
    const char *const facts[][3] = {
        {"Board", a->board, b->board},
        {"Profile", a->profile, b->profile},
        {"Serial", a->serial, b->serial},
        {"Bench", a->bench, b->bench},
        {"Rig", a->rig, b->rig},
        {"Date", a->date, b->date},
        {"Firmware SHA-256", a->firmware_sha256, b->firmware_sha256},
    };
    page_add(page,
             "<section><h2>The two runs</h2>\n<table class=\"runs\"><thead><tr><th></th>"
             "<th class=\"run-a\">%s</th><th class=\"run-b\">%s</th></tr></thead>\n",
             comparison->label[0], comparison->label[1]);
    for (size_t i = 0; i < G_N_ELEMENTS(facts); i++)
        if (*facts[i][1] || *facts[i][2])
            page_add(page, "<tr><td>%s</td><td>%s</td><td>%s</td></tr>\n", facts[i][0], facts[i][1],
                     facts[i][2]);
    page_add(page, "<tr><td>Seed</td><td>%s</td><td>%s</td></tr>\n", a->seed, b->seed);
    add_settings_and_findings(page, comparison->record);
    page_add(page, "</table></section>\n");
}

static bool write_table(const struct comparison *comparison, const char *folder, GError **error)
{
    g_autoptr(GString) csv = g_string_new("suite,test,measurement,at,unit,change,a,a_uncertainty,b,"
                                          "b_uncertainty,difference,difference_uncertainty\n");
    for (guint i = 0; i < comparison->pairs->len; i++) {
        const struct pair *pair = &g_array_index(comparison->pairs, struct pair, i);
        const struct result *test = compare_either_test(pair);
        const struct measurement *either = compare_either_measurement(pair);
        g_autofree char *point = wording_point(&either->at, NULL);
        const char *texts[] = {test->suite, test->name,   either->name,
                               point,       either->unit, compare_change_name(pair->change)};
        const struct measurement *a = pair->measurement[0], *b = pair->measurement[1];
        double numbers[] = {a ? a->value : NAN, a ? a->uncertainty : NAN,
                            b ? b->value : NAN, b ? b->uncertainty : NAN,
                            pair->difference,   isnan(pair->difference) ? NAN : pair->uncertainty};
        for (size_t j = 0; j < G_N_ELEMENTS(texts); j++) {
            text_csv_cell(csv, texts[j]);
            g_string_append_c(csv, ',');
        }
        for (size_t j = 0; j < G_N_ELEMENTS(numbers); j++) {
            text_csv_number(csv, numbers[j]);
            g_string_append_c(csv, j + 1 < G_N_ELEMENTS(numbers) ? ',' : '\n');
        }
    }
    return folder_write(folder, FOLDER_COMPARISON_TABLE, csv, error);
}

static void add_head(struct page *page, const struct comparison *comparison)
{
    page_add(page, "<p>");
    for (int run = 0; run < 2; run++) {
        g_autofree char *tally = wording_tally(comparison->record[run]);
        page_add(page, "<span class=\"badge %s\">%s: %s</span> ",
                 outcome_name(comparison->record[run]->outcome), comparison->label[run], tally);
    }
    page_add(page, "</p>\n");
    if (comparison->headlines->len > 0) {
        add_table_head(page, comparison, "headline", "");
        for (guint i = 0; i < comparison->headlines->len; i++)
            add_headline(page, &g_array_index(comparison->headlines, struct headline, i));
        page_add(page, "</table>\n");
    }
    g_autofree char *sentence = compare_sentence(comparison);
    page_add(page,
             "<p>%s</p>\n<p class=\"lead\">A difference counts when it exceeds %g times its "
             "standard uncertainty. Green is better and red is worse. Each run was judged against "
             "its own limits.</p>\n",
             sentence, COMPARE_COVERAGE);
}

bool compare_write(const struct comparison *comparison, const char *folder, char **warning,
                   GError **error)
{
    *warning = NULL;
    if (!write_table(comparison, folder, error))
        return false;
    const struct record *const *records = comparison->record;
    const char *board = records[0]->board;
    bool one_board = *board && g_str_equal(records[1]->board, board);
    g_autofree char *title =
        g_strdup_printf("%s%s%s against %s", one_board ? board : "", one_board ? ": " : "",
                        comparison->label[0], comparison->label[1]);
    struct page *page =
        page_new(folder, "Comparison", title,
                 record_is_simulated(records[0]) || record_is_simulated(records[1]));
    page_notice(page);
    add_head(page, comparison);

    const char *suite = NULL;
    for (guint i = 0; i < comparison->tests->len; i++) {
        const struct pair *tests = &g_array_index(comparison->tests, struct pair, i);
        page_add(page, "<section>\n");
        if (!suite || !g_str_equal(compare_either_test(tests)->suite, suite)) {
            suite = compare_either_test(tests)->suite;
            page_add(page, "<h2>%s</h2>\n", suite);
        }
        add_test(page, comparison, tests);
        page_add(page, "</section>\n");
    }
    add_runs(page, comparison);
    return page_finish(page, warning, error);
}
