/* A plot holds its data, so that the record alone can redraw it. NAN is a gap. */
#pragma once

#include "record/entry.h"

enum plot_kind {
    PLOT_XY,
    PLOT_HISTOGRAM,
    PLOT_MAP,
    PLOT_PICTURE,
    PLOT_BARS,    /* only reports make these, and no record holds one */
    PLOT_UNKNOWN, /* a later version's */
};

enum plot_style {
    PLOT_LINES,
    PLOT_POINTS,
    PLOT_LINES_AND_POINTS,
    PLOT_IMPULSES,
    PLOT_DASHED,   /* a limit or a reference curve */
    PLOT_NO_STYLE, /* a histogram's raw values, or a later version's style */
};

/* A curve; or in `x` alone, the values that a histogram counts. */
struct series {
    struct entry entry;
    char *label;
    enum plot_style style;
    struct numbers x, y;

    /* A report may set these on its own copy. They are not saved. */
    int colour; /* an index of the palette; -1 for the next in turn */
    bool dashed;
};

/* A labelled vertical line. */
struct marker {
    struct entry entry;
    char *label;
    double x;

    /* As for a series. */
    int colour;
    bool is_limit;
};

/* A ring round a pixel. */
struct pixel_mark {
    struct entry entry;
    int row, column;
};

struct plot {
    struct entry entry;
    char *name; /* unique in the test: it goes into a file name, and pairs the plots of two runs */
    enum plot_kind kind;
    char *title;

    /* With two axes. */
    char *x_label, *y_label;
    bool x_logarithmic, y_logarithmic;
    LIST_OF(struct series) series;
    LIST_OF(struct marker) markers;
    struct texts bar_labels;
    struct numbers bar_lengths;

    /* A map or a picture, with row 0 at the top. */
    int rows, columns;
    char *value_label;
    struct number_grid values;
    double least, most; /* a map's colour scale reaches at least this far */
    struct texts pixels;
    LIST_OF(struct pixel_mark) marks;
};

extern const struct schema plot_schema, series_schema, marker_schema, pixel_mark_schema;

typedef struct plot Plot;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Plot, entry_free)

/* Steps make their plots with the result_plot_...() of result.h. */
struct plot *plot_new(enum plot_kind kind, const char *name, const char *title);
struct plot *plot_new_histogram(const char *name, const char *title, const char *x_label,
                                const double *values, size_t count);

void plot_add_series(struct plot *plot, const char *label, enum plot_style style, const double *x,
                     const double *y, size_t count);

/* On an xy plot or a histogram. */
struct marker *plot_add_marker(struct plot *plot, const char *label, double x);

void plot_add_bar(struct plot *plot, const char *label, double length, int digits);

/* Rings a pixel of a map or a picture, such as the one that was lit. */
void plot_mark_pixel(struct plot *plot, int row, int column);

/* Gives two maps one colour scale, which holds the values of both. */
void plot_share_scale(struct plot *map, struct plot *other);

/* Whether it is a map or a picture. */
bool plot_is_grid(const struct plot *plot);

/* Over all series, as far as the axis can show them. */
struct span plot_x_span(const struct plot *plot);
struct span plot_y_span(const struct plot *plot);
