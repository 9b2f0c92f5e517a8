/* Builds one self-contained report.html from reports/page.html, with its plots inline. */
#pragma once

#include "record/record.h"
#include "report/figure.h"
#include "report/text.h"

struct page {
    GString *body;
    char *title;
    const char *folder;
    bool simulated;
    GPtrArray *figure_names;
    GArray *figure_offsets; /* of gsize: where in the body each one's SVG belongs */
    GError *error;          /* the first figure that could not be written */
};

/* Starts with the heading: `kind` is "Test report", and `title` says of what. */
struct page *page_new(const char *folder, const char *kind, const char *title, bool simulated);

/* Draws the figures, writes the page and frees it. *warning is as for report_write(). */
bool page_finish(struct page *page, char **warning, GError **error);

/* The format is markup; every argument is escaped. */
#define page_add(page, ...) text_markup((page)->body, __VA_ARGS__)

/* The banner, in the colours of a class of page.css, and the notice on simulated figures. */
void page_verdict(struct page *page, const char *tone, const char *word, const char *sentence);

/* That notice alone. */
void page_notice(struct page *page);

void page_badge(struct page *page, const char *tone, const char *text);

/* A table cell with the value, its uncertainty and its unit; a dash for NULL. */
void page_value_cell(struct page *page, const struct measurement *measurement);

/* A table cell with the name, the sweep point but for the key `without`, and the note. */
void page_name_cell(struct page *page, const struct measurement *measurement, const char *without);

/* A plot with its caption, within a <div class="figures">. `test` (or NULL) goes into its name. */
void page_figure(struct page *page, const struct result *test, const struct plot *plot,
                 enum figure_size size);

/* The size that suits a plot, among `count` that stand together. */
enum figure_size page_size_for(const struct plot *plot, size_t count);
