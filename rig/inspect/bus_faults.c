/* The faults of timing and framing that driver chips see at their pins. */
#include <string.h>

#include "inspect/finding.h"
#include "inspect/upstream.h"

extern const struct inspection_check check_bus_timing;

enum {
    MOST_RULES = 8
};

/* What an analyser records as it stops may be noise. */
#define CAPTURE_TAIL_S 10e-6

/* A bus that rests for this long is between two transfers. */
#define QUIET_S 50e-6

/* Of a transfer, a diagram shows this many changes before the fault. */
enum {
    MOST_DRAWN_CHANGES = 160
};

struct broken_rule {
    char *key;
    struct finding *finding; /* borrowed */
    double first_s;
    size_t count;
};

struct bus_faults {
    struct broken_rule rules[MOST_RULES];
    size_t count;
};

static void clear(void *state)
{
    struct bus_faults *faults = state;
    for (size_t i = 0; i < faults->count; i++)
        g_free(faults->rules[i].key);
}

/* A capture may begin in the middle of a transfer, which then seems to have the wrong length. */
static bool began_before_capture(const struct inspection *inspection, const struct pin *pin,
                                 const struct bus_report *report)
{
    const struct pin_log *log = &inspection->pins;
    if (!inspection->is_capture || !isnan(report->measured_s) || !pin || log->from_ps > 0)
        return false;
    if (upstream_strobe(inspection->board->netlist, pin->net) == STROBE_LATCH)
        return pin->rises <= 1 && pin->changes <= 3 &&
               (pin->changes == 2 || g_str_equal(report->pin, "LAT"));
    int64_t last_ps = 0;
    for (size_t i = 0; i < log->count && log->changes[i].time_ps <= pin->since_ps; i++) {
        if ((double)(log->changes[i].time_ps - last_ps) * 1e-12 > QUIET_S)
            return false;
        last_ps = log->changes[i].time_ps;
    }
    return true;
}

static void propose(struct finding *finding, const struct bus_report *report)
{
    if (!isnan(report->measured_s) && g_str_equal(report->rule, "reset time"))
        add_sentence(&finding->remedy,
                     "Keep interrupts off while a frame goes out, and rest for at least %s between "
                     "frames.",
                     format_si(report->allowed_s, UNIT_SECOND).text);
    else if (!isnan(report->measured_s))
        add_sentence(&finding->remedy, "%s the %s of %s to %s %s.",
                     report->measured_s < report->allowed_s ? "Lengthen" : "Shorten", report->rule,
                     report->pin, report->measured_s < report->allowed_s ? "at least" : "at most",
                     format_si(report->allowed_s, UNIT_SECOND).text);
    else if (strstr(report->rule, "address"))
        add_sentence(&finding->remedy, "Give the firmware the address that the part has.");
    else if (strstr(report->rule, "frame") || strstr(report->rule, "chain"))
        add_sentence(&finding->remedy,
                     "Send data for exactly the chips or pixels that the display has. If the "
                     "firmware is right, correct the display's size in the fixture file.");
    else
        add_sentence(&finding->remedy, "Send only whole words, with no bit too few or too many.");
}

/* For framing: the transfer that has just ended, as far as it can be drawn. */
static double transfer_start_s(const struct pin_log *log, const bool *pins, const struct pin *pin,
                               bool is_latch)
{
    size_t latches = 0;
    int64_t start_ps = pin->since_ps;
    for (size_t i = log->count, seen = 0; i-- > 0 && seen < MOST_DRAWN_CHANGES && latches < 2;) {
        const struct pin_change *change = &log->changes[i];
        if (!pins[change->pin])
            continue;
        if ((double)(start_ps - change->time_ps) * 1e-12 > 20 * QUIET_S)
            break;
        latches += is_latch && &log->pins[change->pin] == pin;
        start_ps = MIN(start_ps, change->time_ps);
        seen++;
    }
    return (double)start_ps * 1e-12;
}

static struct finding *explain(struct inspection *inspection, double time_s, const struct pin *pin,
                               const struct bus_report *report)
{
    const struct pin_log *log = &inspection->pins;
    struct finding *finding = finding_add(inspection, &check_bus_timing,
                                          finding_new(inspection, &check_bus_timing, time_s));
    bool is_framing = isnan(report->measured_s);
    add_sentence(&finding->evidence, "%s (%s) gets a wrong %s on its pin %s.", report->part,
                 report->part_type, report->rule, report->pin);
    add_sentence(&finding->cause, "On %s%s, %s.", report->pin,
                 pin && !g_str_equal(pin->name, report->pin) ? phrase_of(" (%.40s)", pin->name).text
                                                             : "",
                 report->text);
    propose(finding, report);
    g_autofree bool *pins = upstream_new(log);
    upstream_of_part(log, report->part, UPSTREAM_ALL, pins);
    const struct pin_change *change = pin_log_last(log, pins, time_s);
    const char *role = is_framing ? "ends the transfer" : "makes that edge";
    finding_blame(inspection, finding, (struct call_site){change ? change->stack : NO_STACK, role},
                  NO_CALL_SITE);
    if (is_framing && !pin)
        return finding;
    bool is_latch = pin && upstream_strobe(inspection->board->netlist, pin->net) == STROBE_LATCH;
    double from_s =
        is_framing ? transfer_start_s(log, pins, pin, is_latch) : time_s - report->measured_s;
    double margin_s = is_framing ? (time_s - from_s) / 10
                                 : fmax(2 * report->measured_s, fmin(2 * report->allowed_s, 2e-6));
    timing_add_pins_later(
        inspection, timing_new(inspection, finding, from_s, time_s, margin_s, report->rule), pins);
    return finding;
}

static void on_bus_fault(struct inspection *inspection, double time_s,
                         const struct bus_report *report)
{
    struct bus_faults *faults = check_state(inspection, &check_bus_timing);
    const struct pin *pin = pin_log_on_net(&inspection->pins, report->net);
    if (began_before_capture(inspection, pin, report))
        return;
    g_autofree char *key = g_strjoin(" ", report->part_type, report->pin, report->rule, NULL);
    struct broken_rule *rule = faults->rules;
    while (rule < faults->rules + faults->count && !g_str_equal(rule->key, key))
        rule++;
    if (rule == faults->rules + MOST_RULES)
        return;
    if (rule == faults->rules + faults->count) {
        *rule = (struct broken_rule){g_steal_pointer(&key),
                                     explain(inspection, time_s, pin, report), time_s};
        faults->count++;
    }
    rule->count++;
}

static void finish(struct inspection *inspection)
{
    const struct bus_faults *faults = check_state(inspection, &check_bus_timing);
    double end_s = inspection->recording->to_s - (inspection->is_capture ? CAPTURE_TAIL_S : 0);
    for (const struct broken_rule *rule = faults->rules; rule < faults->rules + faults->count;
         rule++) {
        if (rule->first_s > end_s) {
            finding_withdraw(inspection, &check_bus_timing, rule->finding);
            continue;
        }
        add_sentence(&rule->finding->evidence, "It happens %s in %s.",
                     rule->count == 1 ? "once" : phrase_of("%zu times", rule->count).text,
                     format_si(inspection_length_s(inspection), UNIT_SECOND).text);
        rule->finding->count = stored_number((double)rule->count);
    }
}

const struct inspection_check check_bus_timing = {
    .kind = "bus-timing",
    .state_bytes = sizeof(struct bus_faults),
    .clear = clear,
    .finish = finish,
    .on_bus_fault = on_bus_fault,
};
