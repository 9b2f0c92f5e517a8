#include "inspect/finding.h"

#include <string.h>

#include "base/files.h"

enum {
    LISTING_CONTEXT = 2,
    LISTING_WIDTH = 120,
    SOURCE_MAX_BYTES = 4 << 20,
};

/* Another stretch's case must be this much worse to replace the first. */
#define WORSE 1.05

struct finding *finding_new(const struct inspection *inspection,
                            const struct inspection_check *check, double time_s)
{
    struct finding *finding = ENTRY_NEW(finding);
    set_text(&finding->kind, check->kind);
    finding->time_s = stored_number(fmax(time_s - inspection->origin_s, 0));
    return finding;
}

void finding_discard(struct inspection *inspection, struct finding *finding)
{
    for (guint i = inspection->pending_timings->len; finding && i-- > 0;)
        if (g_array_index(inspection->pending_timings, struct pending_timing, i).timing ==
            finding->timing)
            g_array_remove_index(inspection->pending_timings, i);
    entry_free(finding);
}

void add_sentence(char **text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *sentence = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    *sentence = g_ascii_toupper(*sentence);
    g_autofree char *longer = g_strconcat(*text, **text ? " " : "", sentence, NULL);
    set_text(text, longer);
}

void finding_set_pixel(struct finding *finding, int row, int column)
{
    finding->row = row;
    finding->column = column;
}

struct finding *finding_add(struct inspection *inspection, const struct inspection_check *check,
                            struct finding *finding)
{
    return LIST_ADD(check_find(inspection, check)->findings, finding);
}

void finding_withdraw(struct inspection *inspection, const struct inspection_check *check,
                      struct finding *finding)
{
    list_remove(&check_find(inspection, check)->findings.untyped, finding);
    finding_discard(inspection, finding);
}

bool finding_is_worse(const struct inspection *inspection, const struct inspection_check *check,
                      double severity)
{
    return severity > WORSE * check_find(inspection, check)->severity;
}

void finding_replace(struct inspection *inspection, const struct inspection_check *check,
                     double severity, struct finding *finding)
{
    struct active_check *active = check_find(inspection, check);
    while (active->findings.count > 0)
        finding_withdraw(inspection, check, active->findings.items[0]);
    LIST_ADD(active->findings, finding);
    active->severity = severity;
}

static const char *file_name(const char *path)
{
    const char *name = path + strlen(path);
    while (name > path && !strchr("/\\", name[-1]))
        name--;
    return name;
}

static struct code_line *place_new(struct source_line source)
{
    struct code_line *place = ENTRY_NEW(code_line);
    set_text(&place->file, file_name(source.path));
    place->line = source.line;
    return place;
}

/* The file may have gone, or be on another machine. */
static void add_text(struct listed_line *mark, struct source_line source)
{
    g_autofree char *text = g_file_test(source.path, G_FILE_TEST_IS_REGULAR)
                                ? files_read_text(source.path, SOURCE_MAX_BYTES, NULL)
                                : NULL;
    g_auto(GStrv) lines = g_strsplit(text ? text : "", "\n", source.line + LISTING_CONTEXT + 1);
    int count = (int)g_strv_length(lines);
    int first = MAX(source.line - LISTING_CONTEXT, 1);
    if (count < source.line)
        return;
    mark->first_line = first;
    for (int line = first; line <= MIN(source.line + LISTING_CONTEXT, count); line++) {
        g_autofree char *shown = g_utf8_substring(
            lines[line - 1], 0, MIN(g_utf8_strlen(lines[line - 1], -1), LISTING_WIDTH));
        texts_add(&mark->text, g_strchomp(g_strdelimit(shown, "\t", ' ')));
    }
}

static void add_mark(struct inspection *inspection, struct finding *finding, struct call_site site,
                     guint level)
{
    struct source_line source = code_map_line(inspection->code, site.stack, level);
    if (!source.path)
        return;
    struct listed_line *mark = LIST_ADD(finding->listing, ENTRY_NEW(listed_line));
    set_text(&mark->file, file_name(source.path));
    mark->line = source.line;
    set_text(&mark->role, site.role);
    add_text(mark, source);
    const GArray *own = code_map_place(inspection->code, site.stack)->own;
    for (guint i = level + 1; i < own->len; i++)
        LIST_ADD(mark->called_from, place_new(g_array_index(own, struct source_line, i)));
}

void finding_blame(struct inspection *inspection, struct finding *finding, struct call_site first,
                   struct call_site second)
{
    struct code_map *code = inspection->code;
    guint level = first.level;
    while (code_map_line(code, first.stack, level).path &&
           source_lines_equal(code_map_line(code, first.stack, level),
                              code_map_line(code, second.stack, level)))
        level++;
    bool same = !code_map_line(code, first.stack, level).path && level > first.level;
    struct source_line source = code_map_line(code, first.stack, same ? 0 : level);
    struct source_line library = code_map_place(code, first.stack)->library;
    if (source.path)
        finding->code = place_new(source);
    else if (library.path)
        finding->library_code = place_new(library);
    add_mark(inspection, finding, first, same ? 0 : level);
    if (!same)
        add_mark(inspection, finding, second, level);
}

struct phrase finding_line(const struct finding *finding, const char *otherwise)
{
    int line = finding->code ? finding->code->line : 0;
    return line > 0 ? phrase_of("line %d", line) : phrase_of("%s", otherwise);
}

struct model_die line_place(const struct model_layout *layout, int line)
{
    struct model_die shared = {-1, -1};
    bool first = true;
    for (const struct model_die *die = layout->dies; die < layout->dies + layout->die_count; die++)
        if (die->lines[0] == line || die->lines[1] == line) {
            shared.row = first || shared.row == die->row ? die->row : -1;
            shared.column = first || shared.column == die->column ? die->column : -1;
            first = false;
        }
    return shared;
}

const char *line_word(const struct model_layout *layout, int line)
{
    struct model_die shared = line_place(layout, line);
    if (shared.row >= 0 || shared.column >= 0)
        return shared.row >= 0 ? "row" : "column";
    return strstr(layout->line_names[line], " row ") ? "row" : "line";
}

struct phrase line_name(const struct model_layout *layout, int line)
{
    struct model_die shared = line_place(layout, line);
    if (shared.row >= 0 || shared.column >= 0)
        return phrase_of("%s %d", line_word(layout, line),
                         shared.row >= 0 ? shared.row : shared.column);
    const char *name = layout->line_names[line];
    return phrase_of("%s%s", strchr(name, ' ') ? "" : "net ", name);
}
