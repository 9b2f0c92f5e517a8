/* The figures with two axes, for figure.c: curves, histograms and bars. */
#pragma once

#include "record/plot.h"

/* The script is `variables`, the templates of reports/ that are named, then `commands`. */
struct figure {
    GString *csv;
    GString *variables;
    const char *templates[2];
    GString *commands;
};

void chart_fill_xy(struct figure *figure, const struct plot *plot);
void chart_fill_histogram(struct figure *figure, const struct plot *plot);
void chart_fill_bars(struct figure *figure, const struct plot *plot);
