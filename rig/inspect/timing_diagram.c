/* The moment of a finding, as traces for the report to draw. */
#include <string.h>

#include "inspect/finding.h"
#include "inspect/upstream.h"

enum {
    MOST_PINS = 12,
    MOST_CHANGES = 400, /* of a trace; the rest of it is drawn as busy */
};

struct undrawn {
    json_t *timing;
    bool *pins;
};

json_t *timing_new(const struct inspection *inspection, json_t *finding, double from_s, double to_s,
                   double margin_s, const char *label)
{
    json_t *timing = json_object();
    json_object_set_new(finding, "timing", timing);
    json_object_set_new(timing, "start_s", json_real(from_s - inspection->origin_s));
    field_set_number(timing, "length_s", to_s - from_s);
    field_set_number(timing, "before_s", fmin(margin_s, fmax(from_s - inspection->origin_s, 0)));
    field_set_number(timing, "after_s", margin_s);
    field_set_text(timing, "label", label);
    return timing;
}

/* The diagram's own times count from the start of the shaded part. */
struct window {
    double zero_s, from_s, to_s;
};

static struct window window_of(const struct inspection *inspection, const json_t *timing)
{
    double zero_s = field_number(timing, "start_s") + inspection->origin_s;
    return (struct window){zero_s, zero_s - field_number(timing, "before_s"),
                           zero_s + field_number(timing, "length_s") +
                               field_number(timing, "after_s")};
}

static json_t *trace_new(const char *name, const char *kind, double level)
{
    json_t *trace = json_pack("{s[] s[]}", "times_s", "levels");
    field_set_text(trace, "name", name);
    field_set_text(trace, "kind", kind);
    field_set_number(trace, "first_level", level);
    return trace;
}

static void trace_add(json_t *trace, double time_s, double level)
{
    if (field_count(trace, "times_s") == MOST_CHANGES) {
        field_set_number(trace, "busy_until_s", time_s);
        return;
    }
    field_append(trace, "times_s", field_new_number(time_s, 6));
    field_append(trace, "levels", field_new_number(level, 3));
}

static json_t *pin_trace(const struct pin_log *log, size_t pin, struct window window)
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
    json_t *trace = trace_new(
        name, "pin", levels[before ? log->changes[before - 1].state : log->pins[pin].logged_from]);
    for (size_t i = first; i < end; i++)
        if (log->changes[i].pin == pin)
            trace_add(trace, (double)log->changes[i].time_ps * 1e-12 - window.zero_s,
                      levels[log->changes[i].state]);
    return trace;
}

void timing_add_pins(const struct inspection *inspection, json_t *timing, const bool *pins)
{
    const struct pin_log *log = &inspection->pins;
    struct window window = window_of(inspection, timing);
    if (window.from_s < (double)log->from_ps * 1e-12)
        return;
    for (size_t pin = 0, added = 0; pin < log->pin_count && added < MOST_PINS; pin++)
        if (pins[pin]) {
            field_append(timing, "traces", pin_trace(log, pin, window));
            added++;
        }
}

void timing_add_pins_later(struct inspection *inspection, json_t *timing, const bool *pins)
{
    struct undrawn undrawn = {json_incref(timing), g_memdup2(pins, inspection->pins.pin_count + 1)};
    if (!inspection->undrawn)
        inspection->undrawn = g_array_new(FALSE, FALSE, sizeof undrawn);
    g_array_append_val(inspection->undrawn, undrawn);
}

void timing_catch_up(struct inspection *inspection, double now_s)
{
    for (guint i = inspection->undrawn ? inspection->undrawn->len : 0; i-- > 0;) {
        struct undrawn undrawn = g_array_index(inspection->undrawn, struct undrawn, i);
        if (window_of(inspection, undrawn.timing).to_s > now_s)
            continue;
        timing_add_pins(inspection, undrawn.timing, undrawn.pins);
        json_decref(undrawn.timing);
        g_free(undrawn.pins);
        g_array_remove_index(inspection->undrawn, i);
    }
}

void timing_add_signal(const struct inspection *inspection, json_t *timing, size_t signal)
{
    const struct recording *recording = inspection->recording;
    const struct model_layout *layout = recording->layout;
    struct window window = window_of(inspection, timing);
    bool is_die = signal < layout->die_count;
    struct phrase name =
        is_die ? phrase_of("pixel %d, %d", layout->dies[signal].row, layout->dies[signal].column)
               : phrase_of("%s on", line_name(layout, (int)(signal - layout->die_count)).text);
    json_t *trace =
        field_append(timing, "traces", trace_new(name.text, is_die ? "light" : "line", 0));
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
    json_object_set_new(trace, "first_level", field_new_number(first_level, 3));
}
