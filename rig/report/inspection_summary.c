/* An inspection for the terminal, and the words that its page shares. */
#include <string.h>
#include <sys/ioctl.h>

#include "report/inspection_report.h"
#include "report/summary.h"

enum {
    WIDEST_TEXT = 100,
    LABEL_WIDTH = 9,
};

/* A record of another version, or one that was edited, may lack either of these two. */
const struct inspection_details *inspection_details_of(const struct record *record)
{
    static const struct inspection_details none = {.watched_s = NAN, .firmware = ""};
    return record->inspection ? record->inspection : &none;
}

const struct result *inspection_test_of(const struct record *record)
{
    static const struct result none = {.outcome = OUTCOME_ERROR, .message = ""};
    return record->tests.count > 0 ? record->tests.items[0] : &none;
}

char *inspection_subject(const struct record *record)
{
    const struct inspection_details *details = inspection_details_of(record);
    const char *name = details->capture ? details->capture->file : "";
    name = *name ? name : details->firmware;
    return g_strconcat(name, *name ? " on " : "", record->board, NULL);
}

struct phrase inspection_verdict(const struct record *record)
{
    size_t count = record->findings.count;
    if (record->outcome == OUTCOME_PASS)
        return phrase_of("No findings");
    if (record->outcome == OUTCOME_FAIL)
        return count ? phrase_of("%zu finding%s", count, wording_plural(count))
                     : phrase_of("A step failed");
    return phrase_of("%s", record->outcome == OUTCOME_ABORTED ? "Stopped" : "Not completed");
}

static char *ghost_row(const struct ghost_map *ghosts, size_t row)
{
    char *letters = g_strdup(texts_at(&ghosts->pixels, row));
    for (size_t column = 0; letters[column]; column++)
        if (number_grid_at(&ghosts->ratios, row, column) > ghosts->limit)
            letters[column] = '+';
    return letters;
}

static void add_picture(struct terminal *out, const struct record *record,
                        const struct inspection_details *details)
{
    const struct longest_picture *picture = details->picture;
    const struct ghost_map *ghosts = NULL;
    FOR_EACH (finding, record->findings)
        ghosts = g_str_equal(finding->kind, "ghosting") ? details->ghosts : ghosts;
    if (!picture)
        return;
    int count = details->picture_count;
    struct phrase title =
        count > 1 ? phrase_of("Longest of %d pictures", count) : phrase_of("The picture");
    int width = (int)MAX(strlen(texts_at(&picture->pixels, 0)), strlen(title.text)) + 4;
    bool beside = ghosts && 2 * width <= WIDEST_TEXT;
    terminal_line(out, TONE_FAINT, 2, "%-*s%s", beside ? width : 0, title.text,
                  beside ? "With ghosts (+)" : "");
    for (size_t row = 0; row < picture->pixels.count; row++) {
        g_autofree char *with_ghosts = beside ? ghost_row(ghosts, row) : g_strdup("");
        terminal_line(out, TONE_PLAIN, 2, "%-*s%s", beside ? width : 0,
                      texts_at(&picture->pixels, row), with_ghosts);
    }
    terminal_line(out, TONE_PLAIN, 0, " ");
}

/* Wrapped for a person, and on one line for a script. */
static void add_paragraph(struct terminal *out, enum tone tone, const char *label, const char *text,
                          size_t width)
{
    do {
        size_t length = strlen(text);
        if (width > 0 && length > width)
            for (length = width; text[length] && text[length] != ' ';)
                length = memchr(text, ' ', width) ? length - 1 : length + 1;
        terminal_line(out, tone, 2, "%-*s%.*s", LABEL_WIDTH - 2, label, (int)length, text);
        text += length + (text[length] == ' ');
        label = "";
    } while (*text);
}

static void add_finding(struct terminal *out, const struct finding *finding, size_t width)
{
    const struct code_line *code = finding->code;
    code = code ? code : finding->library_code;
    terminal_line(out, TONE_PLAIN, 0, " ");
    if (code)
        terminal_line(out, TONE_BAD, 0, "%s:%d: %s", code->file, code->line, finding->kind);
    else
        terminal_line(out, TONE_BAD, 0, "%s", finding->kind);
    add_paragraph(out, TONE_PLAIN, "Seen:", finding->evidence, width);
    add_paragraph(out, TONE_PLAIN, "Cause:", finding->cause, width);
    FOR_EACH (mark, finding->listing) {
        size_t index = (size_t)mark->line - (size_t)mark->first_line;
        const char *text = LIST_AT(mark->text, index);
        terminal_line(out, mark_index ? TONE_PLAIN : TONE_STRONG, 2, "%6d | %s   <- %s", mark->line,
                      text ? text + strspn(text, " ") : mark->file, mark->role);
    }
    add_paragraph(out, TONE_GOOD, "Cure:", finding->remedy, width);
}

void inspection_print(const struct record *record, FILE *stream)
{
    const struct inspection_details *details = inspection_details_of(record);
    const struct capture_summary *capture = details->capture;
    const struct result *test = inspection_test_of(record);
    struct winsize window = {0};
    ioctl(fileno(stream), TIOCGWINSZ, &window);
    size_t width =
        window.ws_col ? (size_t)CLAMP(window.ws_col, 40, WIDEST_TEXT) - LABEL_WIDTH - 1 : 0;
    struct terminal *out = terminal_new("lrLLll");
    add_picture(out, record, details);
    FOR_EACH (measurement, test->measurements)
        summary_add_measurement(out, measurement);
    FOR_EACH (note, test->notes)
        terminal_line(out, TONE_PLAIN, 2, "%s", note);
    FOR_EACH (finding, record->findings)
        add_finding(out, finding, width);
    terminal_line(out, TONE_PLAIN, 0, " ");
    FOR_EACH (warning, record->warnings)
        terminal_line(out, TONE_WARNING, 0, "warning: %s", warning);
    if (test->outcome != OUTCOME_PASS &&
        (test->outcome != OUTCOME_FAIL || record->findings.count == 0))
        terminal_line(out, tone_of(test->outcome), 0, "%s", test->message);
    g_autofree char *subject = inspection_subject(record);
    terminal_line(
        out, tone_of(record->outcome), 0, "%s in %s of %s (%s)", inspection_verdict(record).text,
        format_si(fmax(details->watched_s, 0), UNIT_SECOND).text, g_strdelimit(subject, "\n", ' '),
        capture && !capture->exact ? "the pins were measured, and the light computed"
                                   : "simulated");
    terminal_finish(out, stream);
}
