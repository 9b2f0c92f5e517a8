/* Scan lines that are on for longer, or shorter, than the others. */
#include <stdlib.h>

#include "base/sort.h"
#include "inspect/finding.h"
#include "inspect/pauses.h"
#include "inspect/upstream.h"

extern const struct inspection_check check_uneven_rows;

static const struct threshold max_row_difference = {"max_row_difference", UNIT_RATIO, 0.15, 0,
                                                    1000};

enum {
    LEAST_LINES = 2,
    LEAST_FRAMES = 5,
};

/* This share of a line's frames is left out at each end: a rare slow one does not show. */
#define TRIMMED_SHARE 0.05

struct line_time {
    size_t signal;
    GArray *frames; /* struct frame: those with light */
    size_t turns;   /* in a frame */
    double on_s;    /* in a frame */
    double flash_s; /* the mean pulse of its pixel with the longest */
};

struct frame {
    const struct pulse *first;
    double on_s;
};

static void clear_line(gpointer line)
{
    g_array_unref(((struct line_time *)line)->frames);
}

/* Marks the turns in which a pixel is lit, and gives the longest mean pulse of any. */
static double find_lit_turns(const struct scan *scan, size_t signal, bool *lit)
{
    struct train turns = scan->trains[signal];
    double longest_s = 0;
    for (size_t die = 0; die < scan->layout->die_count; die++) {
        struct train light = scan->trains[die];
        double sum_s = 0;
        size_t counted = 0;
        for (size_t i = 0, turn = 0; scan->scan_lines[die] == (int)signal && i < light.count; i++) {
            while (turn + 1 < turns.count && turns.pulses[turn].end_s <= light.pulses[i].start_s)
                turn++;
            lit[turn] = true;
            bool usual = pulse_length_s(&light.pulses[i]) < scan->frame_s;
            sum_s += usual ? pulse_length_s(&light.pulses[i]) : 0;
            counted += usual;
        }
        longest_s = fmax(longest_s, sum_s / (double)MAX(counted, (size_t)1));
    }
    return longest_s;
}

/* Bit planes give a line several turns in each frame. */
static size_t count_turns(struct train turns, double frame_s)
{
    enum {
        FRAMES = 3
    };
    double counts[15];
    for (size_t i = 0; i < G_N_ELEMENTS(counts); i++) {
        size_t first = (i + 1) * turns.count / (2 * G_N_ELEMENTS(counts) + 2);
        double end_s = turns.pulses[first].start_s + (FRAMES - 0.03) * frame_s;
        counts[i] = (double)(train_find(turns, end_s) - first);
    }
    return (size_t)fmax(round(estimate_median(counts, G_N_ELEMENTS(counts)).value / FRAMES), 1);
}

static struct line_time time_line(const struct inspection *inspection, size_t signal)
{
    const struct scan *scan = inspection->stream.scan;
    struct train turns = scan->trains[signal];
    g_autofree bool *lit = g_new0(bool, turns.count);
    struct line_time line = {signal, g_array_new(FALSE, FALSE, sizeof(struct frame)),
                             count_turns(turns, scan->frame_s), 0,
                             find_lit_turns(scan, signal, lit)};
    /* The first turn and the last may be cut short. A pause is a finding of its own. */
    for (size_t first = 1; first + line.turns < turns.count; first += line.turns) {
        struct frame frame = {&turns.pulses[first], 0};
        bool has_light = false;
        for (size_t i = first; i < first + line.turns; i++) {
            frame.on_s += pulse_length_s(&turns.pulses[i]);
            has_light |= lit[i];
        }
        if (has_light &&
            frame.on_s < fmax(2 * scan->frame_s, check_threshold(inspection, &max_pause)))
            g_array_append_val(line.frames, frame);
    }
    SORT_ARRAY_BY(line.frames, struct frame, on_s);
    guint trimmed = (guint)ceil(TRIMMED_SHARE * line.frames->len);
    for (guint i = trimmed; i + trimmed < line.frames->len; i++)
        line.on_s +=
            g_array_index(line.frames, struct frame, i).on_s / (line.frames->len - 2 * trimmed);
    return line;
}

static gint compare_lines(gconstpointer a, gconstpointer b)
{
    double left = ((const struct line_time *)a)->on_s, right = ((const struct line_time *)b)->on_s;
    return (left > right) - (left < right);
}

static void add_turns(struct profiler *profiler, const struct line_time *line, double weight)
{
    for (guint i = 0; i < line->frames->len; i++) {
        const struct pulse *first = g_array_index(line->frames, struct frame, i).first;
        for (const struct pulse *turn = first; turn < first + line->turns; turn++)
            profiler_add(profiler, turn->start_s, turn->end_s, weight / line->frames->len);
    }
}

/* The line of code that takes the most time in the longer turn, beyond what it does in the other.
 */
static void blame(struct inspection *inspection, struct finding *finding,
                  const struct line_time *odd, const struct line_time *usual, const char *word)
{
    bool longer = odd->on_s > usual->on_s;
    g_auto(Profiler) profiler = profiler_new(inspection);
    add_turns(&profiler, odd, longer ? 1 : -1);
    add_turns(&profiler, usual, longer ? -1 : 1);
    double extra_s = 0;
    struct phrase role = phrase_of("takes %s time in this %s", longer ? "more" : "less", word);
    finding_blame(inspection, finding, profiler_busiest(&profiler, role.text, &extra_s),
                  NO_CALL_SITE);
    if (finding->code)
        add_sentence(&finding->cause, "%s makes about %s of the difference.",
                     finding_line(finding, "").text,
                     format_si(fmin(extra_s, fabs(odd->on_s - usual->on_s)), UNIT_SECOND).text);
    add_sentence(&finding->remedy, "Give every %s the same time.", word);
    if (longer)
        add_sentence(&finding->remedy,
                     "Switch the %s off before %s, or scan from a timer interrupt.", word,
                     finding_line(finding, "the firmware's other work").text);
}

static void draw(const struct inspection *inspection, struct finding *finding, const GArray *lines,
                 const struct line_time *odd)
{
    enum {
        MOST_DRAWN = 8
    };
    const struct scan *scan = inspection->stream.scan;
    guint typical = odd->frames->len / 2;
    while (typical + 1 < odd->frames->len &&
           g_array_index(odd->frames, struct frame, typical).on_s < 0.99 * odd->on_s)
        typical++;
    const struct pulse *turn = g_array_index(odd->frames, struct frame, typical).first;
    finding->time_s = stored_number(turn->start_s - inspection->origin_s);
    struct timing_diagram *timing =
        timing_new(inspection, finding, turn->start_s, turn->end_s,
                   0.55 * (scan->frame_s - pulse_length_s(turn)), "its turn");
    size_t others = 1;
    for (size_t signal = scan->layout->die_count; signal < layout_signals(scan->layout); signal++)
        for (guint i = 0; i < lines->len; i++)
            if (g_array_index(lines, struct line_time, i).signal == signal &&
                (signal == odd->signal || others++ < MOST_DRAWN))
                timing_add_signal(inspection, timing, signal);
}

static struct finding *explain(struct inspection *inspection, const GArray *lines,
                               const struct line_time *odd, const struct line_time *usual)
{
    const struct model_layout *layout = inspection->stream.scan->layout;
    int line = (int)(odd->signal - layout->die_count);
    const char *word = line_word(layout, line);
    struct phrase name = line_name(layout, line);
    double ratio = odd->on_s / usual->on_s;
    struct finding *finding = finding_new(inspection, &check_uneven_rows, 0);
    struct model_die place = line_place(layout, line);
    finding_set_pixel(finding, place.row, place.row < 0 ? place.column : -1);
    struct phrase how = ratio >= 2 ? phrase_of("%.1f times as bright as", ratio)
                                   : phrase_of("%s %s than", format_percent(fabs(ratio - 1)).text,
                                               ratio > 1 ? "brighter" : "dimmer");
    add_sentence(&finding->evidence, "%s is %s the median %s; the limit is a difference of %s.",
                 name.text, how.text, word,
                 format_percent(check_threshold(inspection, &max_row_difference)).text);
    add_sentence(&finding->cause, "%s is on for %s in each frame, and the median %s for %s.",
                 name.text, format_si(odd->on_s, UNIT_SECOND).text, word,
                 format_si(usual->on_s, UNIT_SECOND).text);
    blame(inspection, finding, odd, usual, word);
    draw(inspection, finding, lines, odd);
    return finding;
}

/* A scan that visits only the lit pixels gives its rows different times, and its pixels one. */
static double severity_of(const struct inspection *inspection, const struct line_time *line,
                          const struct line_time *usual)
{
    double ratio = line->on_s / usual->on_s;
    double allowed_s = check_threshold(inspection, &max_row_difference) * usual->on_s;
    double uncertainty_s = inspection->resolution_s * (double)line->turns;
    bool pixels_follow = log(line->flash_s / usual->flash_s) / log(ratio) > 0.5;
    return fabs(line->on_s - usual->on_s) > fmax(allowed_s, uncertainty_s) && pixels_follow
               ? fabs(log(ratio))
               : 0;
}

static void analyse(struct inspection *inspection)
{
    const struct scan *scan = inspection->stream.scan;
    if (scan->layout->self_scanned || !(scan->to_s - scan->from_s >= LEAST_FRAMES * scan->frame_s))
        return;
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(struct line_time));
    g_array_set_clear_func(lines, clear_line);
    for (size_t signal = scan->layout->die_count; signal < layout_signals(scan->layout); signal++) {
        if (!scan->scanning[signal] || scan->trains[signal].count < LEAST_FRAMES)
            continue;
        struct line_time line = time_line(inspection, signal);
        if (line.frames->len >= LEAST_FRAMES)
            g_array_append_val(lines, line);
        else
            clear_line(&line);
    }
    if (lines->len < LEAST_LINES)
        return;
    g_array_sort(lines, compare_lines);
    const struct line_time *all = (const struct line_time *)(void *)lines->data;
    const struct line_time *usual = &all[(lines->len - 1) / 2], *odd = all;
    for (const struct line_time *line = all; line < all + lines->len; line++)
        if (severity_of(inspection, line, usual) > severity_of(inspection, odd, usual))
            odd = line;
    double severity = severity_of(inspection, odd, usual);
    if (finding_is_worse(inspection, &check_uneven_rows, severity))
        finding_replace(inspection, &check_uneven_rows, severity,
                        explain(inspection, lines, odd, usual));
}

const struct inspection_check check_uneven_rows = {
    .kind = "uneven-rows",
    .thresholds = {&max_row_difference},
    .analyse = analyse,
};
