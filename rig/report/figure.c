#include "report/figure.h"

#include <math.h>
#include <string.h>

#include "base/files.h"
#include "report/chart.h"
#include "report/folder.h"
#include "report/text.h"

#define TEMPLATE_MAX_BYTES (1024 * 1024)

bool figure_can_draw(const struct plot *plot)
{
    bool has_x = isfinite(plot_x_span(plot).least);
    if (plot->kind == PLOT_XY)
        return has_x && isfinite(plot_y_span(plot).least);
    if (plot->kind == PLOT_BARS)
        return plot->bar_lengths.count > 0;
    return plot->kind == PLOT_HISTOGRAM ? has_x : plot_is_grid(plot);
}

static void fill_grid(struct figure *figure, const struct plot *plot, const char *template)
{
    figure->templates[0] = "grid.gp";
    figure->templates[1] = template;
    g_string_append_printf(figure->variables, "rows = %d\ncolumns = %d\n", plot->rows,
                           plot->columns);
    FOR_EACH (mark, plot->marks)
        g_string_append_printf(figure->variables,
                               "set object circle at %d, %d size 0.62 front linewidth 2 "
                               "fillstyle empty border linecolor rgb \"#e8590c\"\n",
                               mark->column, mark->row);
}

static void fill_map(struct figure *figure, const struct plot *plot)
{
    fill_grid(figure, plot, "map.gp");
    text_gnuplot_variable(figure->variables, "value_label", plot->value_label);
    g_string_append(figure->csv, "row,column,");
    text_csv_cell(figure->csv, plot->value_label);
    g_string_append_c(figure->csv, '\n');

    struct span span = SPAN_EMPTY;
    FOR_EACH (row, plot->values) {
        span_widen(&span, row, false);
        for (size_t column = 0; column < row->count; column++) {
            double value = row->values[column];
            g_string_append_printf(figure->csv, "%zu,%zu,%s", row_index, column,
                                   isnan(value) ? "NaN" : "");
            text_csv_number(figure->csv, value);
            g_string_append_c(figure->csv, '\n');
        }
    }
    span.least = fmin(span.least, plot->least);
    span.most = fmax(span.most, plot->most);
    if (!isfinite(span.least) || !isfinite(span.most))
        span = (struct span){0, 1};
    else if (span.least == span.most)
        span = (struct span){fmin(span.least, 0), span.most > 0 ? span.most : 1};
    g_string_append_printf(figure->variables, "least = %.9e\nmost = %.9e\n", span.least, span.most);
}

static void fill_picture(struct figure *figure, const struct plot *plot)
{
    fill_grid(figure, plot, "picture.gp");
    g_string_append(figure->csv, "row,column,pixel\n");
    FOR_EACH (row, plot->pixels) {
        for (size_t column = 0; row[column]; column++)
            g_string_append_printf(figure->csv, "%zu,%zu,\"%c\"\n", row_index, column,
                                   strchr(".RGABYCMW", row[column]) ? row[column] : '#');
    }
}

char *figure_read_template(const char *name, GError **error)
{
    g_autofree char *path = files_in_data("reports", name, NULL);
    g_autoptr(GError) cause = NULL;
    char *text = files_read_text(path, TEMPLATE_MAX_BYTES, &cause);
    if (!text)
        (void)fail(error, ERROR_OUTPUT, "%s; install pixelrig again", cause->message);
    return text;
}

static bool append_template(GString *script, const char *name, GError **error)
{
    g_autofree char *text = figure_read_template(name, error);
    if (text)
        g_string_append_printf(script, "\n%s", text);
    return text != NULL;
}

static void set_size(struct figure *figure, const struct plot *plot, enum figure_size size)
{
    /* In pixels, at the size that the page shows them, so that all lettering comes out alike. */
    static const int sizes[][2] = {
        [FIGURE_WIDE] = {900, 300}, [FIGURE_HALF] = {450, 290}, [FIGURE_THIRD] = {300, 235}};
    int height = sizes[size][1];
    if (plot->kind == PLOT_BARS)
        height = 70 + 28 * (int)MIN(plot->bar_lengths.count, 100);
    if (plot_is_grid(plot) && size == FIGURE_WIDE) { /* square pixels, and room for the labels */
        int for_rows = 780 * CLAMP(plot->rows, 0, 1000) / MAX(plot->columns, 1);
        height = 80 + CLAMP(for_rows, 60, 480);
    }
    g_string_append_printf(figure->variables, "width = %d\nheight = %d\n", sizes[size][0], height);
}

bool figure_write(const struct plot *plot, enum figure_size size, const char *heading,
                  const char *folder, const char *name, GError **error)
{
    g_autoptr(GString) csv = g_string_new(NULL);
    g_autoptr(GString) commands = g_string_new("\n");
    g_autoptr(GString) script =
        g_string_new(FOLDER_PLOT_SIGNATURE " Run it in this folder: gnuplot THIS-FILE\n");
    struct figure figure = {.csv = csv, .variables = script, .commands = commands};
    text_gnuplot_variable(script, "name", name);
    text_gnuplot_variable(script, "heading", heading);
    set_size(&figure, plot, size);

    if (plot->kind == PLOT_XY)
        chart_fill_xy(&figure, plot);
    else if (plot->kind == PLOT_HISTOGRAM)
        chart_fill_histogram(&figure, plot);
    else if (plot->kind == PLOT_BARS)
        chart_fill_bars(&figure, plot);
    else if (plot->kind == PLOT_MAP)
        fill_map(&figure, plot);
    else
        fill_picture(&figure, plot);

    if (!append_template(script, "style.gp", error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(figure.templates) && figure.templates[i]; i++)
        if (!append_template(script, figure.templates[i], error))
            return false;
    g_string_append(script, commands->str);
    g_autofree char *csv_name = g_strconcat(name, ".csv", NULL);
    g_autofree char *script_name = g_strconcat(name, ".gp", NULL);
    return folder_write(folder, script_name, script, error) &&
           folder_write(folder, csv_name, csv, error);
}
