#include "report/page.h"

#include <math.h>
#include <string.h>

#include "record/wording.h"
#include "report/folder.h"
#include "report/gnuplot.h"

#define WIDEST_SMALL_GRID 16

struct page *page_new(const char *folder, const char *kind, const char *title, bool simulated)
{
    struct page *page = g_new(struct page, 1);
    *page = (struct page){
        .body = g_string_new(NULL),
        .title = g_strdup_printf("%s: %s%s", kind, title, simulated ? " (simulated)" : ""),
        .folder = folder,
        .simulated = simulated,
        .figure_names = g_ptr_array_new_with_free_func(g_free),
        .figure_offsets = g_array_new(FALSE, FALSE, sizeof(gsize)),
    };
    page_add(page, "<p class=\"kicker\">pixelrig · %s</p>\n<h1>%s</h1>\n", kind, title);
    return page;
}

void page_verdict(struct page *page, const char *tone, const char *word, const char *sentence)
{
    page_add(page, "<div class=\"verdict %s\"><strong>%s</strong> <span>%s</span></div>\n", tone,
             word, sentence);
    page_notice(page);
}

void page_notice(struct page *page)
{
    if (page->simulated)
        page_add(page, "<p class=\"simulated\"><b>Simulated.</b> Figures from the virtual bench "
                       "describe a model of the board and the rig, not physical hardware.</p>\n");
}

void page_badge(struct page *page, const char *tone, const char *text)
{
    page_add(page, "<span class=\"badge %s\">%s</span>", tone, text);
}

void page_value_cell(struct page *page, const struct measurement *measurement)
{
    if (!measurement) {
        page_add(page, "<td class=\"number\">–</td>");
        return;
    }
    bool outside = measurement->outside_limits;
    page_add(page, "<td class=\"number %s\">",
             outside ? "outside" : outcome_name(measurement->outcome));
    if (isnan(measurement->value)) {
        page_add(page, "<b>not measured</b></td>");
        return;
    }
    struct phrase uncertainty = wording_uncertainty(measurement->uncertainty);
    page_add(page, "<b>%s</b>", wording_value(measurement).text);
    if (*uncertainty.text)
        page_add(page, " <small>± %s</small>", uncertainty.text);
    page_add(page, " %s", measurement->unit);
    if (outside)
        page_add(page, "<small class=\"below\">outside limits</small>");
    page_add(page, "</td>");
}

void page_name_cell(struct page *page, const struct measurement *measurement, const char *without)
{
    g_autofree char *point = wording_point(&measurement->at, without);
    page_add(page, "<td>%s", measurement->name);
    if (*point)
        page_add(page, " <small>at %s</small>", point);
    if (measurement->source == SOURCE_MODEL)
        page_add(page, " <small>from the model view</small>");
    if (*measurement->note)
        page_add(page, "<small class=\"below\">%s</small>", measurement->note);
    page_add(page, "</td>");
}

enum figure_size page_size_for(const struct plot *plot, size_t count)
{
    if (plot_is_grid(plot))
        return plot->columns > WIDEST_SMALL_GRID ? FIGURE_HALF : FIGURE_THIRD;
    return count > 1 ? FIGURE_HALF : FIGURE_WIDE;
}

void page_figure(struct page *page, const struct result *test, const struct plot *plot,
                 enum figure_size size)
{
    static const char *const classes[] = {
        [FIGURE_WIDE] = "wide", [FIGURE_HALF] = "half", [FIGURE_THIRD] = "third"};
    const char *title = plot->title;
    page_add(page, "<figure class=\"%s\"><figcaption>%s<small>%s</small></figcaption>\n",
             classes[size], title, page->simulated ? " (simulated)" : "");
    if (!figure_can_draw(plot)) {
        page_add(page, "<p class=\"lead\">No data to draw.</p>");
    } else if (!page->error) {
        g_autofree char *words = g_strjoin(" ", test ? test->name : "", plot->name, NULL);
        g_autofree char *slug = text_slug(words);
        g_autofree char *heading = g_strconcat(title, page->simulated ? " (simulated)" : "", NULL);
        char *name =
            g_strdup_printf(FOLDER_PLOT_PREFIX "%02u-%s", page->figure_names->len + 1, slug);
        g_ptr_array_add(page->figure_names, name);
        g_array_append_val(page->figure_offsets, page->body->len);
        (void)figure_write(plot, size, heading, page->folder, name, &page->error);
    }
    page_add(page, "</figure>\n");
}

static void append_body(GString *html, const struct page *page, char **warning)
{
    g_autoptr(GPtrArray) svgs = gnuplot_draw(page->folder, page->figure_names, warning);
    if (*warning)
        text_markup(html, "<p class=\"warning\">Note: %s.</p>\n", *warning);
    gsize done = 0;
    for (guint i = 0; i < svgs->len; i++) {
        gsize offset = g_array_index(page->figure_offsets, gsize, i);
        g_string_append_len(html, page->body->str + done, (gssize)(offset - done));
        done = offset;
        if (svgs->pdata[i])
            g_string_append(html, svgs->pdata[i]);
        else
            text_markup(html, "<p class=\"lead\">Not drawn. Its data is in %s.csv.</p>",
                        (const char *)page->figure_names->pdata[i]);
    }
    g_string_append(html, page->body->str + done);
}

static bool write_page(const struct page *page, char **warning, GError **error)
{
    g_autofree char *template = figure_read_template("page.html", error);
    g_autofree char *style = template ? figure_read_template("page.css", error) : NULL;
    if (!style)
        return false;

    /* One pass over the template, so that braces in users' text are never taken for a slot. */
    g_autoptr(GString) html = g_string_new(NULL);
    g_auto(GStrv) parts = g_regex_split_simple("{{(\\w+)}}", template, 0, 0);
    for (size_t i = 0; parts[i]; i++) {
        if (i % 2 == 0)
            g_string_append(html, parts[i]);
        else if (g_str_equal(parts[i], "title"))
            text_markup(html, "%s", page->title);
        else if (g_str_equal(parts[i], "style"))
            g_string_append(html, style);
        else if (g_str_equal(parts[i], "version"))
            g_string_append(html, PIXELRIG_VERSION);
        else if (g_str_equal(parts[i], "body"))
            append_body(html, page, warning);
    }
    return folder_write(page->folder, FOLDER_PAGE, html, error);
}

bool page_finish(struct page *page, char **warning, GError **error)
{
    *warning = NULL;
    bool written = !page->error && write_page(page, warning, error);
    if (page->error)
        g_propagate_error(error, page->error);
    g_string_free(page->body, TRUE);
    g_free(page->title);
    g_ptr_array_unref(page->figure_names);
    g_array_unref(page->figure_offsets);
    g_free(page);
    return written;
}
