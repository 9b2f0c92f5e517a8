/* Two runs' plots of one name, overlaid or next to each other. */
#include <math.h>

#include "report/compare.h"
#include "report/page.h"

/* Curves whose x extents differ by more are not overlaid: the shorter would be a smudge. */
#define WIDEST_OVERLAY_RATIO 5.0

/* Histograms that lie further apart than this share a logarithmic axis. */
#define LOGARITHMIC_RATIO 8.0

/* Run A is orange and run B blue, in page.css too. */
static const int run_colours[2] = {1, 0};

static const struct plot *plot_named(const struct result *test, const struct plot *like)
{
    if (!test)
        return NULL;
    FOR_EACH (plot, test->plots)
        if (g_str_equal(plot->name, like->name))
            return plot;
    return NULL;
}

static bool can_overlay(const struct plot *const plots[2])
{
    if (!plots[0] || !plots[1] || !figure_can_draw(plots[0]) || !figure_can_draw(plots[1]) ||
        plot_is_grid(plots[0]))
        return false;
    if (plots[0]->kind != plots[1]->kind || !g_str_equal(plots[0]->x_label, plots[1]->x_label) ||
        !g_str_equal(plots[0]->y_label, plots[1]->y_label))
        return false;
    struct span a = plot_x_span(plots[0]);
    struct span b = plot_x_span(plots[1]);
    double ratio = (a.most - a.least) / (b.most - b.least);
    return plots[0]->kind != PLOT_XY || plots[0]->x_logarithmic ||
           !(fmax(ratio, 1 / ratio) > WIDEST_OVERLAY_RATIO);
}

static size_t count_curves(const struct plot *plot)
{
    size_t count = 0;
    FOR_EACH (series, plot->series)
        count += series->style != PLOT_DASHED;
    return count;
}

static void prefix_label(char **label, const char *run)
{
    g_autofree char *both = g_strconcat(run, **label ? ": " : "", *label, NULL);
    set_text(label, both);
}

/* Each curve goes under its run's label. A limit that both runs have stands once. */
static void merge_series(struct plot *merged, const struct plot *const plots[2],
                         char *const labels[2])
{
    bool by_run = MAX(count_curves(plots[0]), count_curves(plots[1])) == 1;
    LIST_FREE_ENTRIES(merged->series);
    for (int run = 0; run < 2; run++)
        FOR_EACH (series, plots[run]->series) {
            bool shared = series->style == PLOT_DASHED && LIST_HOLDS(plots[!run]->series, series);
            if (shared && run == 0)
                continue;
            struct series *copy = LIST_ADD_COPY(merged->series, series);
            if (shared)
                continue;
            prefix_label(&copy->label, labels[run]);
            copy->colour = by_run ? run_colours[run] : (int)series_index + 2;
            copy->dashed = !by_run && run == 0;
        }
}

static void merge_markers(struct plot *merged, const struct plot *const plots[2],
                          char *const labels[2])
{
    LIST_FREE_ENTRIES(merged->markers);
    for (int run = 0; run < 2; run++)
        FOR_EACH (marker, plots[run]->markers) {
            if (!LIST_HOLDS(plots[!run]->markers, marker)) {
                struct marker *copy = LIST_ADD_COPY(merged->markers, marker);
                prefix_label(&copy->label, labels[run]);
                copy->colour = run_colours[run];
            } else if (run == 1) {
                LIST_ADD_COPY(merged->markers, marker);
            }
        }
}

static struct plot *overlay(const struct plot *const plots[2], char *const labels[2])
{
    struct plot *merged = entry_copy(plots[1]);
    merge_series(merged, plots, labels);
    merge_markers(merged, plots, labels);
    double ratio = plot_x_span(plots[0]).most / plot_x_span(plots[1]).most;
    if (merged->kind == PLOT_HISTOGRAM && plot_x_span(merged).least > 0 &&
        fmax(ratio, 1 / ratio) > LOGARITHMIC_RATIO)
        merged->x_logarithmic = true;
    if (!g_str_equal(plots[0]->title, plots[1]->title)) {
        g_autofree char *title = g_strdup_printf("%s: %s; %s: %s", labels[0], plots[0]->title,
                                                 labels[1], plots[1]->title);
        set_text(&merged->title, title);
    }
    return merged;
}

static void add_side_by_side(struct page *page, const struct result *test,
                             const struct plot *const plots[2], char *const labels[2])
{
    struct plot *copies[] = {entry_copy(plots[0]), entry_copy(plots[1])};
    if (copies[0] && copies[1])
        plot_share_scale(copies[0], copies[1]);
    for (int run = 0; run < 2; run++) {
        g_autoptr(Plot) copy = copies[run];
        if (!copy)
            continue;
        g_autofree char *title = g_strconcat(labels[run], ": ", copy->title, NULL);
        set_text(&copy->title, title);
        if (count_curves(copy) == 1)
            FOR_EACH (series, copy->series)
                series->colour = run_colours[run];
        page_figure(page, test, copy, FIGURE_HALF);
    }
}

void compare_add_plots(struct page *page, const struct comparison *comparison,
                       const struct pair *tests)
{
    for (int run = 0; run < 2; run++) {
        if (!tests->test[run])
            continue;
        FOR_EACH (plot, tests->test[run]->plots) {
            const struct plot *plots[2] = {plot, plot};
            plots[!run] = plot_named(tests->test[!run], plot);
            if (run == 1 && plots[0])
                continue;
            page_add(page, "<div class=\"figures\">\n");
            if (can_overlay(plots)) {
                g_autoptr(Plot) merged = overlay(plots, comparison->label);
                page_figure(page, tests->test[run], merged, FIGURE_WIDE);
            } else {
                add_side_by_side(page, tests->test[run], plots, comparison->label);
            }
            page_add(page, "</div>\n");
        }
    }
}
