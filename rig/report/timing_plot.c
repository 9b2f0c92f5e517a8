/* A timing diagram, as a logic analyser would show it. */
#include "report/inspection_report.h"

enum {
    WIDTH = 900,
    NAMES_WIDTH = 130,
    TOP = 26,
    PITCH = 28,
    HEIGHT = 17, /* of a trace */
    BOTTOM = 24,
    LONGEST_NAME = 18,
};

struct axis {
    double from_s, to_s;
};

static double x_of(struct axis axis, double time_s)
{
    double share = (time_s - axis.from_s) / (axis.to_s - axis.from_s);
    return NAMES_WIDTH + (WIDTH - NAMES_WIDTH - 20) * fmin(fmax(share, 0), 1);
}

static void add_ticks(struct page *page, struct axis axis, int bottom)
{
    double rough_s = (axis.to_s - axis.from_s) / 8;
    double step_s = pow(10, floor(log10(rough_s)));
    step_s *= rough_s > 5 * step_s ? 10 : rough_s > 2 * step_s ? 5 : 2;
    for (int tick = (int)ceil(axis.from_s / step_s); tick * step_s <= axis.to_s; tick++) {
        double x = x_of(axis, tick * step_s);
        page_add(page,
                 "<path class=\"tick\" d=\"M%.1f %dV%d\"/><text class=\"time\" x=\"%.1f\" "
                 "y=\"%d\">%s</text>",
                 x, TOP, bottom + 3, x, bottom + 17,
                 tick ? format_si(tick * step_s, UNIT_SECOND).text : "0");
    }
}

static void add_trace(struct page *page, struct axis axis, const struct timing_trace *trace,
                      int base)
{
    const struct numbers *times = &trace->times_s, *levels = &trace->levels;
    bool is_light = trace->kind == TIMING_LIGHT;
    struct span span = {0, trace->first_level};
    span_widen(&span, levels, false);
    double scale = HEIGHT / (is_light && span.most > 0 ? span.most : 1);
    g_autofree char *name = text_printable(trace->name);
    g_autofree char *brief = g_utf8_substring(name, 0, MIN(g_utf8_strlen(name, -1), LONGEST_NAME));
    const char *kind = is_light ? "light" : trace->kind == TIMING_LINE ? "line" : "pin";
    page_add(page,
             "<text class=\"name %s\" x=\"%d\" y=\"%d\">%s</text><path class=\"trace %s\" d=\"M%d "
             "%dV%.1f",
             kind, NAMES_WIDTH - 10, base - 4, brief, kind, NAMES_WIDTH, base,
             base - scale * trace->first_level);
    for (size_t i = 0; i < times->count; i++)
        page_add(page, "H%.1fV%.1f", x_of(axis, times->values[i]),
                 base - scale * numbers_at(levels, i));
    double busy_s = trace->busy_until_s;
    double last = x_of(axis, isnan(busy_s) ? axis.to_s : numbers_at(times, times->count - 1));
    page_add(page, "H%.1fV%d\"/>\n", last, base);
    if (!isnan(busy_s))
        page_add(page, "<rect class=\"busy\" x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\"/>",
                 last, base - HEIGHT, x_of(axis, busy_s) - last, HEIGHT);
}

void timing_plot(struct page *page, const struct timing_diagram *timing)
{
    double length_s = timing->length_s;
    struct axis axis = {-timing->before_s, length_s + timing->after_s};
    int bottom = TOP + PITCH * (int)timing->traces.count + 4;
    if (timing->traces.count == 0 ||
        !(axis.from_s <= 0 && axis.to_s > 1e-12 && axis.to_s - axis.from_s < 1e7))
        return;
    double left = x_of(axis, 0), right = fmax(x_of(axis, length_s), left + 1);
    page_add(page,
             "<figure class=\"timing\"><svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Timing "
             "diagram\">"
             "<rect class=\"moment\" x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\"/>"
             "<path class=\"span\" d=\"M%.1f %dv-5H%.1fv5\"/><text class=\"label\" x=\"%.1f\" "
             "y=\"%d\">%s: %s</text>\n",
             WIDTH, bottom + BOTTOM, left, TOP, right - left, bottom - TOP, left, TOP, right,
             (left + right) / 2, TOP - 11, timing->label, format_si(length_s, UNIT_SECOND).text);
    add_ticks(page, axis, bottom);
    FOR_EACH (trace, timing->traces)
        add_trace(page, axis, trace, TOP + PITCH * (int)(trace_index + 1) - 2);
    page_add(page,
             "<path class=\"edge\" d=\"M%d %dV%dM%.0f %dV%d\"/></svg>"
             "<figcaption><small>0 is at %.6f s.</small></figcaption></figure>\n",
             NAMES_WIDTH, TOP, bottom, x_of(axis, axis.to_s), TOP, bottom, timing->start_s);
}
