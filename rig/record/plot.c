/* The plots of plot.h and result.h. */
#include "record/result.h"

enum {
    X_DIGITS = 9, /* microsecond steps stay distinct in a capture of minutes */
    Y_DIGITS = 6,
};

struct plot *plot_new(enum plot_kind kind, const char *name, const char *title)
{
    struct plot *plot = ENTRY_NEW(plot);
    plot->kind = kind;
    set_text(&plot->name, name);
    set_text(&plot->title, title);
    return plot;
}

struct plot *result_plot_xy(struct result *result, const char *name, const char *title,
                            struct plot_axis x, struct plot_axis y)
{
    struct plot *plot = plot_new(PLOT_XY, name, title);
    set_text(&plot->x_label, x.label);
    set_text(&plot->y_label, y.label);
    plot->x_logarithmic = x.logarithmic;
    plot->y_logarithmic = y.logarithmic;
    return LIST_ADD(result->plots, plot);
}

void plot_add_series(struct plot *plot, const char *label, enum plot_style style, const double *x,
                     const double *y, size_t count)
{
    struct series *series = LIST_ADD(plot->series, ENTRY_NEW(series));
    set_text(&series->label, label);
    series->style = style;
    numbers_add(&series->x, x, count, X_DIGITS);
    numbers_add(&series->y, y, count, Y_DIGITS);
}

struct marker *plot_add_marker(struct plot *plot, const char *label, double x)
{
    struct marker *marker = LIST_ADD(plot->markers, ENTRY_NEW(marker));
    set_text(&marker->label, label);
    marker->x = stored_number(x);
    return marker;
}

void plot_add_bar(struct plot *plot, const char *label, double length, int digits)
{
    texts_add(&plot->bar_labels, label);
    numbers_add(&plot->bar_lengths, &length, 1, digits);
}

struct plot *plot_new_histogram(const char *name, const char *title, const char *x_label,
                                const double *values, size_t count)
{
    struct plot *plot = plot_new(PLOT_HISTOGRAM, name, title);
    set_text(&plot->x_label, x_label);
    numbers_add(&LIST_ADD(plot->series, ENTRY_NEW(series))->x, values, count, X_DIGITS);
    return plot;
}

struct plot *result_plot_histogram(struct result *result, const char *name, const char *title,
                                   const char *x_label, const double *values, size_t count)
{
    return LIST_ADD(result->plots, plot_new_histogram(name, title, x_label, values, count));
}

static struct plot *add_grid(struct result *result, enum plot_kind kind, const char *name,
                             const char *title, int rows, int columns)
{
    struct plot *plot = plot_new(kind, name, title);
    plot->rows = rows;
    plot->columns = columns;
    return LIST_ADD(result->plots, plot);
}

struct plot *result_plot_map(struct result *result, const char *name, const char *title,
                             const char *value_label, const double *values, int rows, int columns)
{
    struct plot *plot = add_grid(result, PLOT_MAP, name, title, rows, columns);
    set_text(&plot->value_label, value_label);
    number_grid_fill(&plot->values, values, rows, columns, Y_DIGITS);
    return plot;
}

struct plot *result_plot_picture(struct result *result, const char *name, const char *title,
                                 const char *pixels, int rows, int columns)
{
    struct plot *plot = add_grid(result, PLOT_PICTURE, name, title, rows, columns);
    texts_add_rows(&plot->pixels, pixels, rows, columns);
    return plot;
}

void plot_mark_pixel(struct plot *plot, int row, int column)
{
    struct pixel_mark *mark = LIST_ADD(plot->marks, ENTRY_NEW(pixel_mark));
    mark->row = row;
    mark->column = column;
}

void plot_share_scale(struct plot *map, struct plot *other)
{
    struct span scale = SPAN_EMPTY;
    span_widen_by_grid(&scale, &map->values);
    span_widen_by_grid(&scale, &other->values);
    map->least = other->least = stored_number(scale.least);
    map->most = other->most = stored_number(scale.most);
}

bool plot_is_grid(const struct plot *plot)
{
    return plot->kind == PLOT_MAP || plot->kind == PLOT_PICTURE;
}

struct span plot_x_span(const struct plot *plot)
{
    struct span span = SPAN_EMPTY;
    FOR_EACH (series, plot->series)
        span_widen(&span, &series->x, plot->x_logarithmic);
    return span;
}

struct span plot_y_span(const struct plot *plot)
{
    struct span span = SPAN_EMPTY;
    FOR_EACH (series, plot->series)
        span_widen(&span, &series->y, plot->y_logarithmic);
    return span;
}
