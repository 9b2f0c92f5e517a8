#include <string.h>

#include "report/inspection_report.h"
#include "report/run_page.h"

static const struct headline {
    const char *name, *title;
    bool is_share;
} headlines[] = {
    {"refresh_hz", "Refresh"},
    {"duty", "Duty of a lit pixel", true},
    {"ghost_ratio", "Worst ghost", true},
    {"data_frame_hz", "Frames of data"},
    {"supply_mean_ma", "Supply, mean"},
    {"supply_peak_ma", "Supply, peak"},
};

static void add_headlines(struct page *page, const struct result *test)
{
    page_add(page, "<dl class=\"headlines\">\n");
    for (const struct headline *line = headlines; line < headlines + G_N_ELEMENTS(headlines);
         line++)
        FOR_EACH (measurement, test->measurements) {
            if (!g_str_equal(measurement->name, line->name))
                continue;
            double value = measurement->value;
            struct phrase shown = line->is_share ? format_percent(value)
                                  : g_str_equal(measurement->unit, "Hz")
                                      ? format_si(value, UNIT_HERTZ)
                                      : format_si(value / 1e3, UNIT_AMPERE);
            page_add(page, "<div class=\"%s\"><dt>%s</dt><dd>%s</dd></div>\n",
                     measurement->outcome == OUTCOME_FAIL ? "fail" : "neutral", line->title,
                     shown.text);
        }
    page_add(page, "</dl>\n");
}

static const struct listed_line *mark_on(const struct finding *finding, const char *file, int line)
{
    FOR_EACH (mark, finding->listing)
        if (g_str_equal(mark->file, file) && mark->line == line)
            return mark;
    return NULL;
}

static void add_source_line(struct page *page, const struct finding *finding, const char *file,
                            int line, const char *text)
{
    const struct listed_line *mark = mark_on(finding, file, line);
    bool first = mark == LIST_AT(finding->listing, 0);
    page_add(page, "<span class=\"%s\"><i>%d</i>%s",
             !mark   ? ""
             : first ? "culprit"
                     : "related",
             line, text);
    if (mark)
        page_add(page, "<em>%s</em>", mark->role);
    page_add(page, "</span>");
}

/* Two marks of one file share a listing, in the file's order. */
static void add_listing(struct page *page, const struct finding *finding)
{
    const struct listed_line *marks[] = {LIST_AT(finding->listing, 0),
                                         LIST_AT(finding->listing, 1)};
    if (!marks[0])
        return;
    bool swap = marks[1] && marks[1]->line < marks[0]->line;
    const char *file = NULL;
    int done = 0;
    for (int i = 0; i < (marks[1] ? 2 : 1); i++) {
        const struct listed_line *mark = (i == 0) == swap ? marks[1] : marks[0];
        int first = mark->text.count ? mark->first_line : mark->line;
        if (!file || !g_str_equal(mark->file, file)) {
            page_add(page, file ? "<b>%s</b>" : "<pre class=\"listing\"><b>%s</b>", mark->file);
            file = mark->file;
            done = 0;
        } else if (first - 1 > done) {
            page_add(page, "<span><i>⋮</i></span>");
        }
        for (size_t t = 0; t < MAX(mark->text.count, (size_t)1) && first < G_MAXINT / 2; t++)
            if (first + (int)t > done)
                add_source_line(page, finding, file, done = first + (int)t,
                                texts_at(&mark->text, t));
    }
    page_add(page, "</pre>\n");
    FOR_EACH (caller, marks[0]->called_from)
        page_add(page, caller_index ? ", from %s:%d" : "<p class=\"lead\">Called from %s:%d",
                 caller->file, caller->line);
    if (marks[0]->called_from.count > 0)
        page_add(page, ".</p>\n");
}

static void add_finding(struct page *page, const struct finding *finding)
{
    const struct code_line *code = finding->code;
    const struct code_line *library = finding->library_code;
    page_add(page, "<section class=\"finding fail\"><h3>%s", finding->kind);
    if (code || library)
        page_add(page, " <code>%s%s:%d</code>", code ? "" : "in a library, ",
                 (code ? code : library)->file, (code ? code : library)->line);
    page_add(page, "</h3>\n<p class=\"evidence\">%s</p>\n<p><b>Cause.</b> %s</p>\n",
             finding->evidence, finding->cause);
    if (finding->timing)
        timing_plot(page, finding->timing);
    add_listing(page, finding);
    page_add(page, "<p class=\"cure pass\"><b>Cure.</b> %s</p></section>\n", finding->remedy);
}

static void add_quantity_cell(struct page *page, double value, enum unit unit)
{
    page_add(page, "<td class=\"number\">%s</td>",
             isnan(value) ? "–" : format_si(value, unit).text);
}

static void add_current(struct page *page, const struct current_reading *row)
{
    double share = fmax(row->peak_a / row->limit_a, row->worst_mean_a / row->mean_limit_a);
    bool overloaded = row->overloaded;
    page_add(page, "<tr class=\"%s\"><td>%s",
             overloaded  ? "fail"
             : share > 1 ? "outside"
                         : "pass",
             row->name);
    if (!overloaded && row->over_s > 0)
        page_add(page, " <small>over for only %s</small>",
                 format_si(row->over_s, UNIT_SECOND).text);
    page_add(page, "</td>");
    add_quantity_cell(page, row->peak_a, UNIT_AMPERE);
    add_quantity_cell(page, row->mean_a, UNIT_AMPERE);
    add_quantity_cell(page, row->limit_a, UNIT_AMPERE);
    add_quantity_cell(page, row->mean_limit_a, UNIT_AMPERE);
    if (isnan(share))
        page_add(page, "<td></td></tr>\n");
    else
        page_add(page,
                 "<td class=\"load\"><span><i style=\"width:%.0f%%\"></i></span>%.0f%%</td></tr>\n",
                 fmin(100 * share, 100), 100 * share);
}

/* A display of many chips has hundreds of pins, so those within their limits are folded away. */
static void add_currents(struct page *page, const struct inspection_details *details)
{
    enum {
        MOST_UNFOLDED = 32
    };
    static const char head[] =
        "<table class=\"currents\"><thead><tr><th>Through</th><th class=\"number\">Peak</th>"
        "<th class=\"number\">Mean</th><th class=\"number\">Maximum, peak</th>"
        "<th class=\"number\">Maximum, mean</th><th>Of its maximum</th></tr></thead>\n";
    bool folds = details->currents.count > MOST_UNFOLDED;
    page_add(page, "<h2>Currents</h2>\n");
    for (int folded = 0; folded <= folds; folded++) {
        if (folded)
            page_add(page, "<details><summary>Every other pin</summary>");
        g_string_append(page->body, head);
        for (int pins = 0; pins < 2; pins++)
            FOR_EACH (row, details->currents) {
                bool is_pin = row->kind == CURRENT_PIN;
                if (is_pin == pins && (folds && is_pin && !row->overloaded) == folded)
                    add_current(page, row);
            }
        page_add(page, "</table>\n");
    }
    if (folds)
        page_add(page, "</details>\n");
}

static void add_channels(struct page *page, const struct inspection_details *details)
{
    const struct capture_summary *capture = details->capture;
    if (!capture)
        return;
    page_add(page,
             "<h2>The capture</h2>\n<p class=\"lead\">A %s, with a resolution of %s%s.</p>\n"
             "<table><thead><tr><th>Channel</th><th>Net</th><th class=\"number\">Pulses</th>"
             "<th class=\"number\">Time high</th><th class=\"number\">Shortest high</th>"
             "<th class=\"number\">Longest high</th></tr></thead>\n",
             capture->format, format_si(capture->resolution_s, UNIT_SECOND).text,
             capture->inferred ? " or finer, as inferred from its times" : "");
    FOR_EACH (channel, details->channels) {
        page_add(
            page,
            "<tr><td>%s</td><td>%s</td><td class=\"number\">%.0f</td><td class=\"number\">%s</td>",
            channel->name, channel->net, channel->pulses, format_percent(channel->high_share).text);
        add_quantity_cell(page, channel->shortest_high_s, UNIT_SECOND);
        add_quantity_cell(page, channel->longest_high_s, UNIT_SECOND);
        page_add(page, "</tr>\n");
    }
    page_add(page, "</table>\n");
    FOR_EACH (name, details->unused_channels)
        page_add(page, name_index ? ", %s" : "<p class=\"lead\">Not used: %s", name);
    if (details->unused_channels.count > 0)
        page_add(page, ".</p>\n");
}

static void add_head(struct page *page, const struct record *record,
                     const struct inspection_details *details)
{
    g_autoptr(GString) kinds = g_string_new(NULL);
    FOR_EACH (finding, record->findings)
        if (!strstr(kinds->str, finding->kind))
            g_string_append_printf(kinds, "%s, ", finding->kind);
    if (kinds->len > 0)
        g_string_append(g_string_truncate(kinds, kinds->len - 2), ". ");
    g_string_append_printf(kinds, "Watched for %s.",
                           format_si(fmax(details->watched_s, 0), UNIT_SECOND).text);
    page_verdict(page, outcome_name(record->outcome), inspection_verdict(record).text, kinds->str);
    const struct capture_summary *capture = details->capture;
    if (capture && capture->exact)
        page_add(
            page,
            "<p class=\"simulated\"><b>Simulated pins, computed light.</b> The pins come from a "
            "simulator's trace. The light and the currents were computed from them.</p>\n");
    else if (capture)
        page_add(
            page,
            "<p class=\"simulated\"><b>The pins were measured; the light was computed.</b> The "
            "capture went through a model of the board, so the light and the currents are "
            "those of the fixture file's parts.</p>\n");
    FOR_EACH (warning, record->warnings)
        page_add(page, "<p class=\"warning\">Warning: %s</p>\n", warning);
}

bool inspection_page_write(const struct record *record, const char *folder, char **warning,
                           GError **error)
{
    const struct inspection_details *details = inspection_details_of(record);
    const struct result *test = inspection_test_of(record);
    g_autofree char *style = figure_read_template("inspection.css", error);
    if (!style)
        return false;
    g_autofree char *subject = inspection_subject(record);
    struct page *page = page_new(folder, "Inspection", subject, record_is_simulated(record));
    g_string_append_printf(page->body, "<style>\n%s</style>\n", style);
    add_head(page, record, details);
    /* A finding is its own message. */
    struct result remarks = *test;
    if (test->outcome == OUTCOME_FAIL && record->findings.count > 0)
        remarks.message = "";
    run_page_remarks(page, &remarks);
    page_add(page, "<div class=\"overview\">\n");
    panel_animation(page, details);
    add_headlines(page, test);
    page_add(page, "</div>\n");
    if (record->findings.count > 0)
        page_add(page, "<h2>Findings</h2>\n");
    FOR_EACH (finding, record->findings)
        add_finding(page, finding);
    page_add(page, "<h2>Pictures</h2>\n");
    panel_filmstrip(page, details);
    page_add(page, "<div class=\"figures\">\n");
    panel_brightness_map(page, details);
    panel_ghost_map(page, details);
    page_add(page, "</div>\n");
    add_currents(page, details);
    add_channels(page, details);
    page_add(page, "<h2>Measurements</h2>\n");
    run_page_measurements(page, test);
    run_page_facts(page, record);
    return page_finish(page, warning, error);
}
