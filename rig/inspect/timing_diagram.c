/* The moment of a finding, as traces for the report to draw. */
#include <string.h>

#include "inspect/finding.h"
#include "inspect/upstream.h"

enum {
    MOST_PINS = 12,
    MOST_CHANGES = 400, /* of a trace; the rest of it is drawn as busy */
};

#define TIME_DIGITS 6
#define LEVEL_DIGITS 3

struct timing_diagram *timing_new(const struct inspection *inspection, struct finding *finding,
                                  double from_s, double to_s, double margin_s, const char *label)
{
    struct timing_diagram *timing = finding->timing = ENTRY_NEW(timing_diagram);
    timing->start_s = from_s - inspection->origin_s;
    timing->length_s = stored_number(to_s - from_s);
    timing->before_s = stored_number(fmin(margin_s, fmax(from_s - inspection->origin_s, 0)));
    timing->after_s = stored_number(margin_s);
    set_text(&timing->label, label);
    return timing;
}

/* The diagram's own times count from the start of the shaded part. */
struct window {
    double zero_s, from_s, to_s;
};

static struct window window_of(const struct inspection *inspection,
                               const struct timing_diagram *timing)
{
    double zero_s = timing->start_s + inspection->origin_s;
    return (struct window){zero_s, zero_s - timing->before_s,
                           zero_s + timing->length_s + timing->after_s};
}

static struct timing_trace *trace_new(const char *name, enum timing_trace_kind kind, double level)
{
    struct timing_trace *trace = ENTRY_NEW(timing_trace);
    set_text(&trace->name, name);
    trace->kind = kind;
    trace->first_level = stored_number(level);
    return trace;
}

static void trace_add(struct timing_trace *trace, double time_s, double level)
{
    if (trace->times_s.count == MOST_CHANGES) {
        trace->busy_until_s = stored_number(time_s);
        return;
    }
    numbers_add(&trace->times_s, &time_s, 1, TIME_DIGITS);
    numbers_add(&trace->levels, &level, 1, LEVEL_DIGITS);
}

static struct timing_trace *pin_trace(const struct pin_log *log, size_t pin, struct window window)
{
    static const double levels[] = {
        [PIN_FLOATING] = 0.5, [PIN_LOW] = 0, [PIN_HIGH] = 1, [PIN_PULLED_UP] = 0.75};
    size_t first = pin_log_find(log, window.from_s), end = pin_log_find(log, window.to_s);
    size_t before = first;
    while (before > 0 && log->changes[before - 1].pin != pin)
        before--;
    g_autofree char *input = upstream_input_name(log->board->netlist, log->pins[pin].net);
    g_autofree char *name = input && !strstr(log->pins[pin].name, input)
                                ? g_strdup_printf("%s (%s)", log->pins[pin].name, input)
                                : g_strdup(log->pins[pin].name);
    struct timing_trace *trace =
        trace_new(name, TIMING_PIN,
                  levels[before ? log->changes[before - 1].state : log->pins[pin].logged_from]);
    for (size_t i = first; i < end; i++)
        if (log->changes[i].pin == pin)
            trace_add(trace, (double)log->changes[i].time_ps * 1e-12 - window.zero_s,
                      levels[log->changes[i].state]);
    return trace;
}

void timing_add_pins(const struct inspection *inspection, struct timing_diagram *timing,
                     const bool *pins)
{
    const struct pin_log *log = &inspection->pins;
    struct window window = window_of(inspection, timing);
    if (window.from_s < (double)log->from_ps * 1e-12)
        return;
    for (size_t pin = 0, added = 0; pin < log->pin_count && added < MOST_PINS; pin++)
        if (pins[pin]) {
            LIST_ADD(timing->traces, pin_trace(log, pin, window));
            added++;
        }
}

void timing_add_pins_later(struct inspection *inspection, struct timing_diagram *timing,
                           const bool *pins)
{
    struct pending_timing pending = {timing, g_memdup2(pins, inspection->pins.pin_count + 1)};
    g_array_append_val(inspection->pending_timings, pending);
}

void timing_complete_pending(struct inspection *inspection, double now_s)
{
    for (guint i = inspection->pending_timings->len; i-- > 0;) {
        struct pending_timing pending =
            g_array_index(inspection->pending_timings, struct pending_timing, i);
        if (window_of(inspection, pending.timing).to_s > now_s)
            continue;
        timing_add_pins(inspection, pending.timing, pending.pins);
        g_array_remove_index(inspection->pending_timings, i);
    }
}

void timing_add_signal(const struct inspection *inspection, struct timing_diagram *timing,
                       size_t signal)
{
    const struct recording *recording = inspection->recording;
    const struct model_layout *layout = recording->layout;
    struct window window = window_of(inspection, timing);
    bool is_die = signal < layout->die_count;
    struct phrase name =
        is_die ? phrase_of("pixel %d, %d", layout->dies[signal].row, layout->dies[signal].column)
               : phrase_of("%s on", line_name(layout, (int)(signal - layout->die_count)).text);
    struct timing_trace *trace =
        LIST_ADD(timing->traces, trace_new(name.text, is_die ? TIMING_LIGHT : TIMING_LINE, 0));
    double first_level = 0;
    for (size_t i = 0; i < recording->changes->len; i++) {
        const struct model_change *change = recording_change(recording, i);
        if (change_time_s(change) > window.to_s)
            break;
        if (change->signal == signal && change_time_s(change) <= window.from_s)
            first_level = change->value;
        else if (change->signal == signal)
            trace_add(trace, change_time_s(change) - window.zero_s, change->value);
    }
    trace->first_level = round_to_digits(first_level, LEVEL_DIGITS);
}
