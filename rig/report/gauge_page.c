/* The gauge study's page, and gauge.csv. */
#include "report/folder.h"
#include "report/gauge.h"
#include "report/page.h"
#include "statistics/estimate.h"

/* Measurements that get a table and plots of their own; the summary has all. */
enum {
    MOST_DETAILED = 12
};

static const char *const variation_names[VARIATION_COUNT] = {"Units", "Rigs", "Unit by rig",
                                                             "Repeats"};

static void add_number(struct page *page, int digits, double value)
{
    page_add(page, "<td class=\"number\">%s</td>",
             isnan(value)   ? "–"
             : isinf(value) ? "∞"
                            : phrase_of("%.*g", digits, value).text);
}

static void begin_table(struct page *page, const char *first, const char *const *columns)
{
    page_add(page, "<table><thead><tr><th>%s</th>", first);
    for (; *columns; columns++)
        page_add(page, "<th class=\"number\">%s</th>", *columns);
    page_add(page, "</tr></thead>\n");
}

static void add_summary(struct page *page, const struct gauge *gauge)
{
    page_add(page,
             "<p class=\"lead\">%%GRR is the rigs' share of the total standard deviation: good "
             "under %d, and poor over %d. It is high where the units hardly differ, so read it "
             "beside the share of the tolerance.%s</p>\n",
             GAUGE_GOOD_PERCENT, GAUGE_USABLE_PERCENT,
             gauge->rigs->len > 1 ? "" : " With one rig, reproducibility is not known.");
    begin_table(page, "Measurement",
                (const char *[]){"Repeatability", "Reproducibility", "Units", "%GRR",
                                 "% of tolerance", "Categories", "", NULL});
    for (guint i = 0; i < gauge->studied; i++) {
        const struct gauge_item *item = gauge_item(gauge, i);
        page_add(page, "<tr><td>%s</td>", item->name);
        add_number(page, 3, item->anova.repeatability);
        add_number(page, 3, gauge->rigs->len > 1 ? item->anova.reproducibility : NAN);
        add_number(page, 3, item->anova.units);
        add_number(page, 3, item->anova.gauge_percent);
        add_number(page, 3, gauge_tolerance_percent(item));
        add_number(page, 6, item->anova.categories);
        page_add(page, "<td>");
        page_badge(page, outcome_name(gauge_rating(item)), gauge_rating_name(item));
        page_add(page, "</td></tr>\n");
    }
    page_add(page, "</table>\n");
}

static void add_anova(struct page *page, const struct anova *anova)
{
    begin_table(page, "Source",
                (const char *[]){"DF", "SS", "MS", "F", "p", "Variance", "% of variance", NULL});
    for (int source = 0; source < VARIATION_COUNT; source++) {
        const struct anova_row *row = &anova->rows[source];
        if (row->freedom == 0)
            continue;
        page_add(page, "<tr><td>%s%s</td>", variation_names[source],
                 source == VARIATION_INTERACTION && anova->pooled ? " (pooled with repeats)" : "");
        const double figures[] = {row->freedom, row->squares, row->mean_square, row->f};
        for (size_t i = 0; i < G_N_ELEMENTS(figures); i++)
            add_number(page, 5, figures[i]);
        page_add(page, "<td class=\"number\">%s</td>",
                 isnan(row->chance) ? "–" : phrase_of("%.3f", row->chance).text);
        add_number(page, 4, row->variance);
        add_number(page, 3, 100 * row->variance / (anova->total * anova->total));
        page_add(page, "</tr>\n");
    }
    page_add(page, "</table>\n");
}

static void plot_components(struct result *charts, const struct anova *anova)
{
    const char *labels[] = {"Gauge R&R", "Repeatability", "Reproducibility", "Units"};
    const double deviations[] = {anova->gauge, anova->repeatability, anova->reproducibility,
                                 anova->units};
    struct plot *plot =
        LIST_ADD(charts->plots, plot_new(PLOT_BARS, "components", "Components of variation"));
    set_text(&plot->x_label, "Share of the total deviation (%)");
    for (size_t i = 0; i < G_N_ELEMENTS(labels); i++)
        plot_add_bar(plot, labels[i], 100 * deviations[i] / anova->total, 3);
}

/* Control limits at level +/- distance; the lower is no less than `floor`. */
static void add_limits(struct plot *plot, double units, double level, double distance, double floor)
{
    const double x[] = {1, units, NAN, 1, units};
    const double y[] = {level + distance, level + distance, NAN, fmax(level - distance, floor),
                        fmax(level - distance, floor)};
    plot_add_series(plot, "Control limits", PLOT_DASHED, x, y, G_N_ELEMENTS(x));
}

/* The X-bar and S charts, with a line for each rig. */
static void plot_charts(struct result *charts, const struct gauge *gauge,
                        const struct gauge_item *item)
{
    const struct study *study = &item->study;
    const char *name = item->example->name;
    double repeats = (double)study->repeats;
    struct plot_axis unit_axis = {"Unit", false};
    struct plot *means =
        result_plot_xy(charts, "means", "Means: most should lie outside the limits", unit_axis,
                       (struct plot_axis){name, false});
    struct plot *scatter =
        result_plot_xy(charts, "scatter", "Scatter of repeats: all should lie inside", unit_axis,
                       (struct plot_axis){"Standard deviation", false});
    g_autofree double *work = g_new(double, 3 * study->units);
    double *x = work, *mean = x + study->units, *deviation = mean + study->units;
    for (size_t rig = 0; rig < study->rigs; rig++) {
        for (size_t unit = 0; unit < study->units; unit++) {
            struct estimate cell = estimate_mean(study_cell(study, unit, rig), study->repeats);
            x[unit] = (double)unit + 1;
            mean[unit] = cell.value;
            deviation[unit] = cell.uncertainty * sqrt(repeats);
        }
        const char *label = gauge->rigs->pdata[rig];
        plot_add_series(means, label, PLOT_LINES_AND_POINTS, x, mean, study->units);
        plot_add_series(scatter, label, PLOT_LINES_AND_POINTS, x, deviation, study->units);
    }
    double sigma = sqrt(item->anova.rows[VARIATION_REPEATS].mean_square);
    double c4 = sqrt(2 / (repeats - 1)) * exp(lgamma(repeats / 2) - lgamma((repeats - 1) / 2));
    double grand = estimate_mean(study->values, study->units * study->rigs * study->repeats).value;
    add_limits(means, (double)study->units, grand, 3 * sigma / sqrt(repeats), -INFINITY);
    add_limits(scatter, (double)study->units, c4 * sigma, 3 * sigma * sqrt(1 - c4 * c4), 0);
}

/* Every value less its unit's mean, so that a rig's bias shows however much the units differ. */
static void plot_rigs(struct result *charts, const struct gauge *gauge, const struct study *study)
{
    struct plot *plot =
        result_plot_xy(charts, "rigs", "Each value, by rig", (struct plot_axis){"Unit", false},
                       (struct plot_axis){"Less its unit's mean", false});
    size_t count = study->units * study->repeats;
    g_autofree double *x = g_new(double, count);
    g_autofree double *y = g_new(double, count);
    for (size_t rig = 0; rig < study->rigs; rig++) {
        for (size_t unit = 0; unit < study->units; unit++) {
            double mean =
                estimate_mean(study_cell(study, unit, 0), study->rigs * study->repeats).value;
            for (size_t i = 0; i < study->repeats; i++) {
                x[unit * study->repeats + i] =
                    (double)unit + 0.75 + 0.5 * ((double)rig + 0.5) / (double)study->rigs;
                y[unit * study->repeats + i] = study_cell(study, unit, rig)[i] - mean;
            }
        }
        plot_add_series(plot, gauge->rigs->pdata[rig], PLOT_POINTS, x, y, count);
    }
}

static void add_detail(struct page *page, const struct gauge *gauge, const struct gauge_item *item)
{
    page_add(page, "<h2>%s</h2>\n", item->name);
    add_anova(page, &item->anova);
    g_autoptr(Result) charts = result_new("gauge", item->example->name);
    plot_components(charts, &item->anova);
    plot_rigs(charts, gauge, &item->study);
    plot_charts(charts, gauge, item);
    page_add(page, "<div class=\"figures\">\n");
    FOR_EACH (plot, charts->plots)
        page_figure(page, charts, plot, FIGURE_HALF);
    page_add(page, "</div>\n");
}

static bool write_table(const struct gauge *gauge, const char *folder, GError **error)
{
    g_autoptr(GString) csv = g_string_new(
        "measurement,repeatability,reproducibility,gauge,units,total,grr_percent,tolerance_percent,"
        "categories,ss_units,ss_rigs,ss_interaction,ss_repeats,p_interaction\n");
    for (guint i = 0; i < gauge->studied; i++) {
        const struct gauge_item *item = gauge_item(gauge, i);
        const struct anova *of = &item->anova;
        const double figures[] = {of->repeatability,
                                  gauge->rigs->len > 1 ? of->reproducibility : NAN,
                                  of->gauge,
                                  of->units,
                                  of->total,
                                  of->gauge_percent,
                                  gauge_tolerance_percent(item),
                                  of->categories};
        text_csv_cell(csv, item->name);
        for (size_t f = 0; f < G_N_ELEMENTS(figures); f++)
            text_csv_number(g_string_append_c(csv, ','), figures[f]);
        for (int source = 0; source < VARIATION_COUNT; source++)
            text_csv_number(g_string_append_c(csv, ','), of->rows[source].squares);
        text_csv_number(g_string_append_c(csv, ','), of->rows[VARIATION_INTERACTION].chance);
        g_string_append_c(csv, '\n');
    }
    return folder_write(folder, FOLDER_GAUGE_TABLE, csv, error);
}

bool gauge_write(const struct gauge *gauge, const char *folder, char **warning, GError **error)
{
    *warning = NULL;
    if (!write_table(gauge, folder, error))
        return false;
    struct page *page =
        page_new(folder, "Gauge study", "Repeatability and reproducibility", gauge->simulated);
    page_verdict(page, "neutral", "GAUGE R&R", gauge_sentence(gauge).text);
    add_summary(page, gauge);
    page_add(page, "<p>The plots number the units:");
    for (guint i = 0; i < gauge->units->len; i++)
        page_add(page, "%s %u is %s", i ? "," : "", i + 1, (const char *)gauge->units->pdata[i]);
    page_add(page, ".</p>\n");
    for (guint i = 0; i < MIN(gauge->studied, (guint)MOST_DETAILED); i++)
        add_detail(page, gauge, gauge_item(gauge, i));
    if (gauge->studied < gauge->items->len)
        page_add(page, "<h2>Not studied</h2>\n");
    for (guint i = gauge->studied; i < gauge->items->len; i++)
        page_add(page, "<div>%s: %s</div>\n", gauge_item(gauge, i)->name,
                 gauge_item(gauge, i)->why);
    return page_finish(page, warning, error);
}
