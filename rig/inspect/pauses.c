#include "inspect/pauses.h"

#include <string.h>

#include "inspect/finding.h"
#include "inspect/picture_log.h"
#include "inspect/refresh.h"

extern const struct inspection_check check_scan_pause;

const struct threshold max_pause = {"max_pause", UNIT_SECOND, 0.01, 0, 1e6};

#define LEAST_FRAMES 2

/* A dark pause of this length is a blink, if the light before it lasted little longer. */
#define LEAST_BLINK_S 0.24
#define BLINK_MOST_LIT 2.1

/* How far the picture that a long standstill makes may begin from that. */
#define NEAR_S 0.15

struct pauses {
    size_t count;

    /* A line that stays on for so long that it is a picture: the next one will tell. */
    struct finding *suspect;
    double suspect_s;
    char *before;
};

static struct pauses *state_of(const struct inspection *inspection)
{
    return check_state(inspection, &check_scan_pause);
}

static void clear(void *state)
{
    struct pauses *pauses = state;
    entry_free(pauses->suspect);
    g_free(pauses->before);
}

static const struct picture *picture_at(const struct picture_stream *stream, double time_s)
{
    const struct picture *found = NULL;
    for (guint i = 0; i < stream->pictures->len; i++)
        if (i == 0 || g_array_index(stream->pictures, struct picture, i).from_s <= time_s)
            found = &g_array_index(stream->pictures, struct picture, i);
    return found;
}

/* The scan line that is on at that time; or MODEL_NO_LINE. */
static int line_on_at(const struct scan *scan, double time_s)
{
    for (size_t signal = scan->layout->die_count; signal < layout_signals(scan->layout); signal++) {
        size_t next = scan->scanning[signal] ? train_find(scan->trains[signal], time_s) : 0;
        if (next > 0 && scan->trains[signal].pulses[next - 1].end_s > time_s)
            return (int)(signal - scan->layout->die_count);
    }
    return MODEL_NO_LINE;
}

/* All but its evidence. */
static struct finding *explain(struct inspection *inspection, const struct pause *pause)
{
    enum {
        MOST_DRAWN = 8
    };
    const struct scan *scan = inspection->stream.scan;
    const struct model_layout *layout = scan->layout;
    double length_s = pause->end_s - pause->start_s, busy_s = 0;
    int line = line_on_at(scan, pause->start_s + length_s / 2);
    struct finding *finding = finding_new(inspection, &check_scan_pause, pause->start_s);
    g_auto(Profiler) profiler = profiler_new(inspection);
    profiler_add(&profiler, pause->start_s, pause->end_s, 1);
    finding_blame(inspection, finding, profiler_busiest(&profiler, "holds up the scan", &busy_s),
                  NO_CALL_SITE);
    if (pause->dark || line == MODEL_NO_LINE)
        add_sentence(&finding->cause, "The scan stops with nothing lit, so the display blinks.");
    else
        add_sentence(&finding->cause,
                     "The scan stops with %s on, so that flashes and the rest go dark.",
                     line_name(layout, line).text);
    if (finding->code)
        add_sentence(&finding->cause, "The firmware is on %s meanwhile.",
                     finding_line(finding, "").text);
    add_sentence(&finding->remedy,
                 "Keep scanning during %s: do that work in short pieces between frames, or scan "
                 "from a timer interrupt and leave interrupts on.",
                 finding_line(finding, "the firmware's other work").text);
    struct timing_diagram *timing = timing_new(inspection, finding, pause->start_s, pause->end_s,
                                               fmax(2 * scan->frame_s, length_s / 8), "no scan");
    size_t others = 1;
    for (size_t signal = layout->die_count; signal < layout_signals(layout); signal++)
        if (scan->scanning[signal] &&
            ((int)(signal - layout->die_count) == line || others++ < MOST_DRAWN))
            timing_add_signal(inspection, timing, signal);
    return finding;
}

/* Takes the finding. */
static void keep(struct inspection *inspection, struct finding *finding, double length_s)
{
    add_sentence(&finding->evidence,
                 "The scan stands still for %s, and then goes on with the same picture; the limit "
                 "is %s.",
                 format_si(length_s, UNIT_SECOND).text,
                 format_si(check_threshold(inspection, &max_pause), UNIT_SECOND).text);
    finding_replace(inspection, &check_scan_pause, length_s, finding);
}

static bool is_blink(const struct scan *scan, guint index)
{
    const struct pause *pause = &g_array_index(scan->pauses, struct pause, index);
    double length_s = pause->end_s - pause->start_s;
    double lit_s = pause->start_s - (index > 0 ? pause[-1].end_s : scan->from_s);
    if (index + 1 < scan->pauses->len)
        lit_s = pause[1].start_s - pause->end_s;
    return pause->dark && length_s >= LEAST_BLINK_S && lit_s <= BLINK_MOST_LIT * length_s;
}

static bool keeps_picture(const struct picture_stream *stream, const struct pause *pause)
{
    double frame_s = stream->scan->frame_s;
    const struct picture *before = picture_at(stream, pause->start_s - 1.1 * frame_s);
    const struct picture *after = picture_at(stream, pause->end_s + 1.1 * frame_s);
    return before && before == after && picture_has_light(before) &&
           pause->end_s + 2 * frame_s < stream->scan->to_s;
}

/* Firmware may rest its scan while it answers the rig, which is no fault of its display. */
static bool answers_link(const struct inspection *inspection, const struct pause *pause)
{
    const struct pin_log *log = &inspection->pins;
    const struct part *link = netlist_part_with(inspection->board->netlist, FEATURE_LINK);
    const struct pin *reply = link ? pin_log_on_net(log, part_net(link, "reply")) : NULL;
    for (size_t i = pin_log_find(log, pause->start_s); reply && i < pin_log_find(log, pause->end_s);
         i++)
        if (&log->pins[log->changes[i].pin] == reply)
            return true;
    return false;
}

static void find_short_pauses(struct inspection *inspection)
{
    const struct picture_stream *stream = &inspection->stream;
    const struct scan *scan = stream->scan;
    double least_s = fmax(check_threshold(inspection, &max_pause), LEAST_FRAMES * scan->frame_s);
    for (guint i = 0; i < scan->pauses->len; i++) {
        const struct pause *pause = &g_array_index(scan->pauses, struct pause, i);
        double length_s = pause->end_s - pause->start_s;
        /* It counts in the stretch that holds the picture after it. */
        double after_s = pause->end_s + 1.1 * scan->frame_s;
        if (after_s < stream->stretch_from_s || after_s >= stream->done_s || length_s <= least_s ||
            is_blink(scan, i) || answers_link(inspection, pause) || !keeps_picture(stream, pause))
            continue;
        if (pause->start_s < stream->stretch_from_s &&
            g_strcmp0(state_of(inspection)->before, picture_at(stream, after_s)->letters) != 0)
            continue;
        state_of(inspection)->count++;
        if (finding_is_worse(inspection, &check_scan_pause, length_s))
            keep(inspection, explain(inspection, pause), length_s);
    }
}

/* The turn of a scan line that is drawn out into that picture; or NULL. */
static const struct pulse *find_frozen_turn(const struct scan *scan, const struct picture *picture)
{
    int line = line_on_at(scan, picture->from_s + NEAR_S);
    if (line == MODEL_NO_LINE || !picture_has_light(picture))
        return NULL;
    struct train turns = scan->trains[scan->layout->die_count + (size_t)line];
    size_t index = train_find(turns, picture->from_s + NEAR_S) - 1;
    const struct pulse *turn = &turns.pulses[index];
    return index >= 2 && pulse_length_s(turn) > SCAN_LONGEST_PAUSE_S &&
                   turn->start_s > picture->from_s - NEAR_S &&
                   turn->start_s - turn[-2].start_s < 3 * scan->frame_s
               ? turn
               : NULL;
}

static void find_long_pauses(struct inspection *inspection)
{
    struct pauses *pauses = state_of(inspection);
    const struct picture_stream *stream = &inspection->stream;
    for (guint i = 0; i < stream->pictures->len; i++) {
        const struct picture *picture = &g_array_index(stream->pictures, struct picture, i);
        double length_s = picture->from_s - pauses->suspect_s;
        bool same = g_strcmp0(pauses->before, picture->letters) == 0;
        if (picture->fleeting || (pauses->suspect && i == 0 && !same))
            continue;
        if (pauses->suspect && same && length_s > check_threshold(inspection, &max_pause)) {
            pauses->count++;
            if (finding_is_worse(inspection, &check_scan_pause, length_s))
                keep(inspection, g_steal_pointer(&pauses->suspect), length_s);
        }
        g_clear_pointer(&pauses->suspect, entry_free);
        const struct pulse *turn = same ? NULL : find_frozen_turn(stream->scan, picture);
        if (turn) {
            pauses->suspect = explain(inspection, &(struct pause){turn->start_s, turn->end_s});
            pauses->suspect_s = turn->start_s;
        } else {
            g_free(pauses->before);
            pauses->before = g_strdup(picture->letters);
        }
    }
}

static void analyse(struct inspection *inspection)
{
    const struct scan *scan = inspection->stream.scan;
    if (scan->layout->self_scanned)
        return;
    if (refresh_count_lines(scan) >= 2)
        find_short_pauses(inspection);
    find_long_pauses(inspection);
}

static void finish(struct inspection *inspection)
{
    struct finding *finding = LIST_AT(check_find(inspection, &check_scan_pause)->findings, 0);
    if (finding && state_of(inspection)->count > 1)
        add_sentence(&finding->evidence, "It pauses %zu times in %s.", state_of(inspection)->count,
                     format_si(inspection_length_s(inspection), UNIT_SECOND).text);
}

const struct inspection_check check_scan_pause = {
    .kind = "scan-pause",
    .thresholds = {&max_pause},
    .state_bytes = sizeof(struct pauses),
    .clear = clear,
    .analyse = analyse,
    .finish = finish,
};
