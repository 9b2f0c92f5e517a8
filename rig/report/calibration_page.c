/* The body of a unit's calibration report. */
#include "record/groups.h"
#include "record/wording.h"
#include "report/run_page.h"

enum side {
    AS_FOUND,
    AS_LEFT,
};

/* One quantity at one sweep point. Either side may be NULL. */
struct row {
    const struct measurement *sides[2];
};

static struct row *find_open_row(const struct group *rows, enum side side)
{
    for (guint i = 0; rows && i < rows->members->len; i++) {
        struct row *row = rows->members->pdata[i];
        if (!row->sides[side])
            return row;
    }
    return NULL;
}

/* In the order first measured. */
static GPtrArray *rows_of(const struct record *record)
{
    GPtrArray *rows = g_ptr_array_new_with_free_func(g_free);
    g_auto(Groups) by_quantity = {0};
    FOR_EACH (test, record->tests)
        FOR_EACH (measurement, test->measurements) {
            enum side side = measurement_stage(measurement) == STAGE_AS_FOUND ? AS_FOUND : AS_LEFT;
            g_autofree char *point = wording_point(&measurement->at, STAGE_COORDINATE);
            g_autofree char *quantity = g_strconcat(measurement->name, "\n", point, NULL);
            struct row *row = find_open_row(groups_find(&by_quantity, quantity), side);
            if (!row) {
                row = g_new0(struct row, 1);
                g_ptr_array_add(rows, row);
                groups_add(&by_quantity, quantity, row);
            }
            row->sides[side] = measurement;
        }
    return rows;
}

static void add_row(struct page *page, const struct row *row)
{
    const struct measurement *found = row->sides[AS_FOUND], *left = row->sides[AS_LEFT];
    const struct measurement *last = left ? left : found;
    struct phrase limits = wording_limits_of(last);
    bool unadjusted = !found && measurement_stage(left) == STAGE_NONE;
    page_add(page, "<tr>");
    page_name_cell(page, last, STAGE_COORDINATE);
    page_value_cell(page, unadjusted ? left : found);
    if (unadjusted)
        page_add(page, "<td class=\"number\"><small>not adjusted</small></td>");
    else
        page_value_cell(page, left);
    page_add(page, "<td>%s</td><td>", *limits.text ? limits.text : "–");
    if (left && (*limits.text || left->outcome != OUTCOME_PASS))
        page_badge(page, outcome_name(left->outcome), outcome_name(left->outcome));
    page_add(page, "</td></tr>\n");
}

static void add_values(struct page *page, const struct record *record)
{
    g_autoptr(GPtrArray) rows = rows_of(record);
    if (rows->len == 0)
        return;
    page_add(page,
             "<h2>As found and as left</h2>\n<p class=\"lead\">The unit is judged as left. "
             "An as-found value outside its limits does not fail it.</p>\n"
             "<table><thead><tr><th>Measurement</th><th class=\"number\">As found</th>"
             "<th class=\"number\">As left</th><th>Limits</th><th>Outcome</th></tr></thead>\n");
    for (guint i = 0; i < rows->len; i++)
        add_row(page, rows->pdata[i]);
    page_add(page, "</table>\n");
}

static void add_plots(struct page *page, const struct record *record, bool grids,
                      const char *heading)
{
    bool any = false;
    FOR_EACH (test, record->tests) {
        FOR_EACH (plot, test->plots) {
            if (plot_is_grid(plot) != grids)
                continue;
            if (!any)
                page_add(page, "<section><h2>%s</h2>\n<div class=\"figures\">\n", heading);
            any = true;
            page_figure(page, test, plot, page_size_for(plot, 2));
        }
    }
    if (any)
        page_add(page, "</div></section>\n");
}

static void add_constant_table(struct page *page, const struct calibration_constant *constant)
{
    const struct numbers *values = &constant->values;
    size_t columns = (size_t)MAX(constant->columns, 1);
    page_add(page,
             "<section><h3>%s <small>%s</small></h3>\n<table class=\"constants\"><tr><th></th>",
             constant->name, constant->unit);
    for (size_t column = 0; column < MIN(columns, values->count); column++)
        page_add(page, "<th>%zu</th>", column);
    for (size_t i = 0; i < values->count; i++) {
        if (i % columns == 0)
            page_add(page, "</tr>\n<tr><th>%zu</th>", i / columns);
        page_add(page, "<td>%.10g</td>", values->values[i]);
    }
    page_add(page, "</tr></table></section>\n");
}

static void add_constants(struct page *page, const struct calibration_summary *calibration)
{
    if (!calibration || calibration->constants.count == 0)
        return;
    page_add(page, "<h2>Constants</h2>\n<p class=\"lead\">%s Layout version %d.</p>\n",
             calibration->stored ? "Stored on the unit and read back." : "Not stored on the unit.",
             calibration->version);
    page_add(page, "<dl class=\"facts\">\n");
    FOR_EACH (constant, calibration->constants)
        if (constant->values.count == 1)
            page_add(page, "<div><dt>%s</dt><dd>%.10g %s</dd></div>\n", constant->name,
                     constant->values.values[0], constant->unit);
    page_add(page, "</dl>\n");
    FOR_EACH (constant, calibration->constants)
        if (constant->values.count > 1)
            add_constant_table(page, constant);
}

static void add_remarks(struct page *page, const struct record *record)
{
    bool any = false;
    FOR_EACH (test, record->tests) {
        if (test->outcome == OUTCOME_PASS && !test->notes.count && !test->attempts.count)
            continue;
        if (!any)
            page_add(page, "<h2>Remarks</h2>\n");
        any = true;
        page_add(page, "<section id=\"test-%zu\"><h3>%s ", test_index, test->name);
        page_badge(page, outcome_name(test->outcome), outcome_name(test->outcome));
        page_add(page, "</h3>\n");
        g_autofree char *cause = wording_cause(test);
        if (*cause && !*test->message)
            page_add(page, "<p>%s</p>\n", cause);
        run_page_remarks(page, test);
        page_add(page, "</section>\n");
    }
}

void calibration_page_body(struct page *page, const struct record *record)
{
    add_plots(page, record, true, "Maps");
    add_values(page, record);
    add_plots(page, record, false, "Plots");
    add_constants(page, record->calibration);
    add_remarks(page, record);
}
