#include "report/chart.h"

#include "report/text.h"

enum {
    FEWEST_BINS = 8,
    MOST_BINS = 40,
    MARKER_LEVELS = 4, /* labels step down, so that close markers stay readable */
};

static void fill_axes(struct figure *figure, const struct plot *plot, const char *y_label)
{
    figure->templates[0] = "chart.gp";
    text_gnuplot_variable(figure->variables, "x_label", plot->x_label);
    text_gnuplot_variable(figure->variables, "y_label", y_label);
    g_string_append_printf(figure->variables, "x_logarithmic = %d\ny_logarithmic = %d\n",
                           plot->x_logarithmic, plot->y_logarithmic);
}

static int colour_of(const struct series *series, size_t index)
{
    return series->colour >= 0 ? series->colour : (int)index;
}

/* gnuplot labels only the decades, which leaves a short logarithmic axis with one label or none. */
static void add_tics(GString *commands, char axis, struct span span)
{
    double ratio = span.most / span.least;
    if (ratio < 300)
        g_string_append_printf(commands,
                               "do for [decade = %.0f:%.0f] { do for [step in \"%s\"] { "
                               "set %ctics add (real(step) * 10.0 ** decade) } }\n",
                               floor(log10(span.least)) - 1, ceil(log10(span.most)),
                               ratio < 5 ? "1 1.5 2 3 4 5 6 8" : "1 2 5", axis);
}

/* Draws the markers, and sets an x range that holds them and `span`. */
static void fill_markers(struct figure *figure, const struct plot *plot, struct span span,
                         double margin)
{
    bool logarithmic = plot->x_logarithmic;
    g_autoptr(GPtrArray) shown = g_ptr_array_new();
    FOR_EACH (marker, plot->markers) {
        double x = marker->x;
        if (isnan(x) || (logarithmic && x <= 0))
            continue;
        g_ptr_array_add(shown, marker);
        margin = x <= span.least || x >= span.most ? 0.04 : margin;
        span = (struct span){fmin(span.least, x), fmax(span.most, x)};
    }
    double from = logarithmic ? log(span.least) : span.least;
    double to = logarithmic ? log(span.most) : span.most;
    double pad = to > from ? margin * (to - from) : fmax(fabs(from) / 10, 0.5);
    g_string_append_printf(figure->commands, "set xrange [%.9e:%.9e]\n",
                           logarithmic ? exp(from - pad) : from - pad,
                           logarithmic ? exp(to + pad) : to + pad);

    if (logarithmic)
        add_tics(figure->commands, 'x', span);

    for (guint i = 0; i < shown->len; i++) {
        const struct marker *marker = shown->pdata[i];
        double x = marker->x;
        bool on_right = (logarithmic ? log(x) : x) > from + 0.7 * (to - from);
        g_autofree char *colour = marker->colour >= 0
                                      ? g_strdup_printf("colour(%d)", marker->colour)
                                      : g_strdup(marker->is_limit ? "alarm" : "ink");
        g_string_append_printf(figure->commands,
                               "set arrow from %.9e, graph 0 to %.9e, graph 1 nohead front "
                               "dashtype 2 linecolor rgb %s\nset label ",
                               x, x, colour);
        text_gnuplot_string(figure->commands, marker->label);
        g_string_append_printf(figure->commands,
                               " at %.9e, graph %.2f %s front font \",10\" textcolor rgb %s\n", x,
                               0.96 - 0.075 * (double)(i % MARKER_LEVELS),
                               on_right ? "right offset -0.5, 0" : "left offset 0.5, 0", colour);
    }
}

static void append_heading(GString *csv, const struct series *series, const char *axis_label)
{
    const char *label = series->label;
    g_autofree char *heading = g_strconcat(label, *label ? ": " : "", axis_label, NULL);
    g_string_append(csv, csv->len ? "," : "");
    text_csv_cell(csv, heading);
}

/* Two columns for each series. A gap is NaN; past a series' end its cells are empty. */
static void fill_xy_table(GString *csv, const struct plot *plot)
{
    size_t rows = 0;
    FOR_EACH (series, plot->series) {
        append_heading(csv, series, plot->x_label);
        append_heading(csv, series, plot->y_label);
        rows = MAX(rows, series->x.count);
    }
    for (size_t row = 0; row < rows; row++) {
        FOR_EACH (series, plot->series) {
            for (int axis = 0; axis < 2; axis++) {
                double value = numbers_at(axis ? &series->y : &series->x, row);
                g_string_append_c(csv, series_index == 0 && axis == 0 ? '\n' : ',');
                g_string_append(csv, isnan(value) && row < series->x.count ? "NaN" : "");
                text_csv_number(csv, value);
            }
        }
    }
    g_string_append_c(csv, '\n');
}

static const char *style_of(const struct series *series)
{
    if (series->style == PLOT_POINTS)
        return series->dashed ? "points pointtype 6 pointsize 0.6"
                              : "points pointtype 7 pointsize 0.6";
    if (series->style == PLOT_LINES_AND_POINTS)
        return "linespoints pointtype 7 pointsize 0.5 linewidth 1.6";
    if (series->style == PLOT_IMPULSES)
        return "impulses linewidth 2";
    return "lines linewidth 1.4";
}

static void append_title(GString *commands, const struct series *series)
{
    g_string_append(commands, " title ");
    text_gnuplot_string(commands, series->label);
}

void chart_fill_xy(struct figure *figure, const struct plot *plot)
{
    fill_axes(figure, plot, plot->y_label);
    fill_xy_table(figure->csv, plot);
    bool all_lines = true;
    FOR_EACH (series, plot->series)
        all_lines &= series->style == PLOT_LINES || series->style == PLOT_DASHED;
    fill_markers(figure, plot, plot_x_span(plot), all_lines ? 0 : 0.02);

    struct span y = plot_y_span(plot);
    double pad = y.most > y.least ? (y.most - y.least) / 16 : fmax(fabs(y.most) / 10, 1);
    bool logarithmic = plot->y_logarithmic;
    if (logarithmic)
        add_tics(figure->commands, 'y', y);
    g_string_append_printf(figure->commands, "set yrange [%.9e:%.9e]\nplot",
                           logarithmic ? y.least / 1.5 : y.least - pad / 2,
                           logarithmic ? y.most * 1.5 : y.most + pad);
    size_t curves = 0;
    FOR_EACH (series, plot->series) {
        bool reference = series->style == PLOT_DASHED;
        g_string_append_printf(figure->commands, "%s data skip 1 using %zu:%zu with %s%s",
                               series_index ? ", \\\n    " : "", 2 * series_index + 1,
                               2 * series_index + 2, style_of(series),
                               reference || series->dashed ? " dashtype 2" : "");
        g_string_append_printf(figure->commands, " linecolor rgb colour(%d)",
                               reference ? 7 - (int)((series_index - curves) % 4) * 2
                                         : colour_of(series, curves));
        curves += !reference;
        append_title(figure->commands, series);
    }
}

/* Bins of a round width, in the values themselves or in their logarithms. */
struct bins {
    bool logarithmic;
    double first;
    double width;
    size_t count;
};

static struct bins choose_bins(const struct plot *plot)
{
    struct bins bins = {.logarithmic = plot->x_logarithmic};
    struct span span = plot_x_span(plot);
    if (bins.logarithmic)
        span = (struct span){log10(span.least), log10(span.most)};
    size_t values = 0;
    FOR_EACH (series, plot->series)
        values += series->x.count;
    double wanted = CLAMP(2.5 * sqrt((double)values), FEWEST_BINS, MOST_BINS);
    double rough = span.most / wanted - span.least / wanted;
    rough = rough > 1e-300 ? rough : fmax(fabs(span.most) / 50, 0.01);
    double decade = pow(10, floor(log10(rough)));
    double step = rough / decade;
    bins.width = decade * (step <= 1 ? 1 : step <= 2 ? 2 : step <= 5 ? 5 : 10);
    bins.first = floor(span.least / bins.width) * bins.width;
    bins.count = (size_t)fmin(fmax((span.most - bins.first) / bins.width, 0) + 1, MOST_BINS + 2);
    return bins;
}

static double edge_of(const struct bins *bins, size_t index)
{
    double edge = bins->first + bins->width * (double)index;
    return bins->logarithmic ? pow(10, edge) : edge;
}

static size_t count_in_bin(const struct bins *bins, size_t bin, const struct series *series)
{
    size_t count = 0;
    for (size_t i = 0; i < series->x.count; i++) {
        double value = series->x.values[i];
        if (isnan(value) || (bins->logarithmic && value <= 0))
            continue;
        /* The nudge puts 0.3 into the bin from 0.3, although 0.3 / 0.1 is just under 3. */
        double place = ((bins->logarithmic ? log10(value) : value) - bins->first) / bins->width;
        count += (size_t)fmin(fmax(place + 1e-9, 0), (double)bins->count - 1) == bin;
    }
    return count;
}

void chart_fill_histogram(struct figure *figure, const struct plot *plot)
{
    fill_axes(figure, plot, "Count");
    struct bins bins = choose_bins(plot);
    size_t highest = 1;
    g_string_append(figure->csv, "from,to");
    FOR_EACH (series, plot->series)
        append_heading(figure->csv, series, "count");
    for (size_t bin = 0; bin < bins.count; bin++) {
        g_string_append_printf(figure->csv, "\n%.10g,%.10g", edge_of(&bins, bin),
                               edge_of(&bins, bin + 1));
        FOR_EACH (series, plot->series) {
            size_t count = count_in_bin(&bins, bin, series);
            highest = MAX(highest, count);
            g_string_append_printf(figure->csv, ",%zu", count);
        }
    }
    g_string_append_c(figure->csv, '\n');

    fill_markers(figure, plot, (struct span){edge_of(&bins, 0), edge_of(&bins, bins.count)}, 0.04);
    g_string_append_printf(figure->commands,
                           "set style fill transparent solid %s border linecolor rgb \"white\"\n"
                           "%sset yrange [0:%zu * 1.25]\nplot",
                           plot->series.count > 1 ? "0.65" : "0.8",
                           highest < 8 ? "set ytics 1\n" : "", highest);
    FOR_EACH (series, plot->series) {
        size_t column = series_index + 3;
        g_string_append_printf(figure->commands,
                               "%s data skip 1 using 1:($%zu > 0 ? 0 : NaN):1:2:(0):%zu "
                               "with boxxyerror fillcolor rgb colour(%d)",
                               series_index ? ", \\\n    " : "", column, column,
                               colour_of(series, series_index));
        append_title(figure->commands, series);
    }
}

void chart_fill_bars(struct figure *figure, const struct plot *plot)
{
    fill_axes(figure, plot, "");
    const struct numbers *lengths = &plot->bar_lengths;
    g_string_append(figure->csv, "label,value\n");
    FOR_EACH (label, plot->bar_labels) {
        text_csv_cell(figure->csv, label);
        g_string_append_printf(figure->csv, ",%.10g\n", numbers_at(lengths, label_index));
        g_string_append(figure->commands, "set label ");
        text_gnuplot_string(figure->commands, label);
        g_string_append_printf(figure->commands,
                               " at graph 0, first %zu right offset -1, 0 textcolor rgb ink\n",
                               label_index);
    }
    struct span span = {0, 1};
    span_widen(&span, lengths, false);
    g_string_append_printf(
        figure->commands,
        "unset ytics\nset lmargin 32\n%sset xrange [0:%.9e]\nset yrange [%zu - 0.4:-0.6]\n"
        "plot data skip 1 using (0):0:(0):2:($0 - 0.33):($0 + 0.33) with boxxyerror "
        "fillcolor rgb colour(0) notitle",
        span.most < 8 ? "set xtics 1\n" : "", span.most * 1.05, lengths->count);
}
