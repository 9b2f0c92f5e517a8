/* A pixel is a stroke of no length with round ends, so one path holds all of a colour. */
#include <string.h>

#include "report/inspection_report.h"

enum {
    MOST_SIDE = 256,
    MOST_STILLS = 24,
    MOST_LABELLED_COLUMNS = 16,
    COLOURS = 1 << 12,
};

/* A briefer animation is slowed down, or it would only flicker. */
#define SHORTEST_LOOP_S 0.5

struct size {
    int rows, columns;
};

static struct size size_of(const struct inspection_details *details)
{
    return (struct size){CLAMP(details->rows, 1, MOST_SIDE), CLAMP(details->columns, 1, MOST_SIDE)};
}

/* As an LED looks beside its dark neighbours: never darker than they, and paler at its core. */
static unsigned shown_colour(int colour)
{
    static const double mixes[3][3] = {{1, 0.10, 0.16}, {0.16, 0.92, 0.36}, {0.10, 0.22, 1}};
    static const double dark[3] = {0x26, 0x2a, 0x31};
    unsigned shown = 0;
    for (int out = 0; out < 3; out++) {
        double share = 0;
        for (int in = 0; in < 3; in++)
            share += mixes[out][in] * (colour >> (8 - 4 * in) & 15) / 15;
        shown = shown << 8 | (unsigned)(dark[out] + (255 - dark[out]) * fmin(share, 1));
    }
    return shown;
}

static void add_lights(struct page *page, struct size size, const char *digits)
{
    size_t count =
        MIN(strspn(digits, "0123456789abcdef") / 3, (size_t)size.rows * (size_t)size.columns);
    g_autofree GString **paths = g_new0(GString *, COLOURS);
    for (int i = 0; i < (int)count; i++, digits += 3) {
        int colour = g_ascii_xdigit_value(digits[0]) << 8 | g_ascii_xdigit_value(digits[1]) << 4 |
                     g_ascii_xdigit_value(digits[2]);
        if (colour > 0 && !paths[colour])
            paths[colour] = g_string_new(NULL);
        if (colour > 0)
            g_string_append_printf(paths[colour], "M%d %dh0", i % size.columns, i / size.columns);
    }
    for (int colour = 0; colour < COLOURS; colour++)
        if (paths[colour]) {
            page_add(page, "<path stroke=\"#%06x\" d=\"%s\"/>", shown_colour(colour),
                     paths[colour]->str);
            g_string_free(paths[colour], TRUE);
        }
}

static void open_panel(struct page *page, struct size size, const char *label)
{
    page_add(page, "<svg class=\"panel\" role=\"img\" aria-label=\"%s\" viewBox=\"-1 -1 %d %d\">",
             label, size.columns + 1, size.rows + 1);
}

static void add_definitions(struct page *page, const struct inspection_details *details)
{
    struct size size = size_of(details);
    page_add(page,
             "<defs><filter id=\"glow\" filterUnits=\"userSpaceOnUse\" x=\"-1\" y=\"-1\" "
             "width=\"%d\" height=\"%d\"><feGaussianBlur stdDeviation=\".22\"/><feMerge>"
             "<feMergeNode/><feMergeNode in=\"SourceGraphic\"/></feMerge></filter>\n"
             "<path id=\"unlit\" stroke=\"#262a31\" stroke-dasharray=\"0 1\" d=\"",
             size.columns + 1, size.rows + 1);
    for (int row = 0; row < size.rows; row++)
        page_add(page, "M0 %dH%d.1", row, size.columns - 1);
    page_add(page, "\"/>\n");
    FOR_EACH (frame, details->frames) {
        page_add(page, "<g id=\"picture-%zu\">", frame_index);
        add_lights(page, size, frame->colours);
        page_add(page, "</g>\n");
    }
    page_add(page, "</defs>");
}

void panel_animation(struct page *page, const struct inspection_details *details)
{
    size_t count = details->frames.count;
    double end_s = count > 0 ? details->frames.items[count - 1]->to_s : NAN;
    const struct longest_picture *longest = details->picture;
    double loop_s = fmax(end_s, SHORTEST_LOOP_S);
    /* It opens on the picture that lasted longest. */
    double first_s = longest ? fmax(longest->from_s, 0) : 0;
    bool moves = count > 1;
    struct size size = size_of(details);
    page_add(page, "<figure class=\"display %s\">", size.columns > 2 * size.rows ? "long" : "");
    open_panel(page, size, "The display");
    add_definitions(page, details);
    page_add(page, "<use href=\"#unlit\"/><g filter=\"url(#glow)\"><g class=\"%s\">",
             moves ? "still" : "");
    add_lights(page, size, longest ? longest->colours : "");
    page_add(page, "</g>\n");
    for (size_t i = 0; moves && i < count; i++) {
        const struct animation_frame *frame = details->frames.items[i];
        page_add(
            page,
            "<style>@keyframes show-%zu{%.3f%%{visibility:visible}%.3f%%{visibility:hidden}}"
            "</style><use class=\"frame\" href=\"#picture-%zu\" "
            "style=\"animation-name:show-%zu;animation-duration:%.3fs;animation-delay:-%.4fs\"/>\n",
            i, 100 * frame->from_s / end_s, 100 * frame->to_s / end_s, i, i, loop_s,
            loop_s * (first_s + 1e-3) / end_s);
    }
    page_add(page, "</g></svg><figcaption>");
    if (moves)
        page_add(page, "The first %s, %s.", format_si(end_s, UNIT_SECOND).text,
                 end_s < SHORTEST_LOOP_S ? "slowed down" : "at its real speed");
    else
        page_add(page, "The display, as the eye sees it.");
    page_add(page, "</figcaption></figure>\n");
}

void panel_filmstrip(struct page *page, const struct inspection_details *details)
{
    size_t count = details->frames.count, shown = MIN(count, (size_t)MOST_STILLS);
    struct size size = size_of(details);
    page_add(page,
             "<p class=\"lead\">%zu of %d distinct picture%s. pictures.json holds them all.</p>\n"
             "<div class=\"filmstrip %s\">\n",
             shown, details->picture_count, wording_plural(count),
             size.columns > 2 * size.rows ? "long" : "");
    for (size_t i = 0; i < shown; i++) {
        const struct animation_frame *frame = details->frames.items[i];
        page_add(page, "<figure>");
        open_panel(page, size, "A picture");
        page_add(page,
                 "<use href=\"#unlit\"/><use href=\"#picture-%zu\"/></svg>"
                 "<figcaption>%.3f s</figcaption></figure>\n",
                 i, frame->from_s);
    }
    page_add(page, "</div>\n");
}

struct map {
    const char *title, *unit;
    const struct number_grid *values;
    const struct texts *pixels;
    double scale, limit; /* the unit's factor; and from which value on a cell is marked, or NAN */
    int hue;
};

static void add_cell(struct page *page, const struct map *map, struct size size, int row,
                     int column, double most)
{
    double value = number_grid_at(map->values, (size_t)row, (size_t)column);
    const char *letters = texts_at(map->pixels, (size_t)row);
    bool lit = (size_t)column < strlen(letters) && letters[column] != '.';
    if (!(value > 0.005 * most) && !lit)
        return;
    page_add(page, "<rect x=\"%d.04\" y=\"%d.04\" width=\".92\" height=\".92\" ", column, row);
    if (lit && !isnan(map->limit)) {
        page_add(page, "class=\"meant\"/>");
        return;
    }
    page_add(page, "fill=\"hsl(%d 85%% %.0f%%)\"/>", map->hue, 95 - 55 * value / most);
    value *= map->scale;
    if (size.columns <= MOST_LABELLED_COLUMNS)
        page_add(page, "<text x=\"%d.5\" y=\"%d.6\" class=\"%s\">%s</text>", column, row,
                 value > 0.7 * most * map->scale ? "on-dark" : "",
                 phrase_of("%.*f", value < 0.995 ? 2 : value < 9.95, value).text);
}

static void add_map(struct page *page, const struct inspection_details *details,
                    const struct map *map)
{
    struct size size = size_of(details);
    struct span span = SPAN_EMPTY;
    span_widen_by_grid(&span, map->values);
    double most = fmax(span.most, isnan(map->limit) ? 1e-9 : map->limit);
    int step = 1 + MAX(size.columns, size.rows) / 17;
    page_add(
        page,
        "<figure class=\"%s\"><figcaption>%s <small>in %s; the most is %.3g</small></figcaption>"
        "<svg class=\"map\" viewBox=\"-%g -%g %g %g\"><rect class=\"ground\" width=\"%d\" "
        "height=\"%d\"/>",
        size.columns > 2 * size.rows ? "wide" : "half", map->title, map->unit,
        span.most * map->scale, 0.6 * step, 0.6 * step, size.columns + 0.6 * step,
        size.rows + 0.6 * step, size.columns, size.rows);
    for (int row = 0; row < size.rows; row++)
        for (int column = 0; column < size.columns; column++)
            add_cell(page, map, size, row, column, most);
    page_add(page, "<g class=\"axis\" font-size=\"%g\">", 0.3 * step);
    for (int row = 0; row < size.rows; row += step)
        page_add(page, "<text x=\"-%g\" y=\"%g\">%d</text>", 0.3 * step, row + 0.5 + 0.1 * step,
                 row);
    for (int column = 0; column < size.columns; column += step)
        page_add(page, "<text x=\"%d.5\" y=\"-%g\">%d</text>", column, 0.15 * step, column);
    page_add(page, "</g></svg></figure>\n");
}

void panel_brightness_map(struct page *page, const struct inspection_details *details)
{
    const struct longest_picture *picture = details->picture;
    if (picture)
        add_map(page, details,
                &(struct map){"Brightness", "mA of mean current", &picture->mean_ma,
                              &picture->pixels, 1, NAN, 208});
}

void panel_ghost_map(struct page *page, const struct inspection_details *details)
{
    const struct ghost_map *ghosts = details->ghosts;
    if (ghosts)
        add_map(page, details,
                &(struct map){"Ghosts", "% of a lit pixel (grey)", &ghosts->ratios, &ghosts->pixels,
                              100, fmax(ghosts->limit, 1e-9), 4});
}
