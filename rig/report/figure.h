/* Turns a plot into a CSV file and a gnuplot script that runs on its own. */
#pragma once

#include "base/error.h"
#include "record/plot.h"

enum figure_size {
    FIGURE_WIDE,
    FIGURE_HALF,
    FIGURE_THIRD,
};

/* False for a plot with no data, or of a kind that this version does not know. */
bool figure_can_draw(const struct plot *plot);

/* Writes FOLDER/NAME.csv and FOLDER/NAME.gp. */
bool figure_write(const struct plot *plot, enum figure_size size, const char *heading,
                  const char *folder, const char *name, GError **error);

/* A file of reports/. The caller frees it. */
char *figure_read_template(const char *name, GError **error);
