/* A display that never lights, and the likeliest reason. */
#include "inspect/finding.h"
#include "inspect/picture_log.h"
#include "inspect/refresh.h"
#include "inspect/upstream.h"

extern const struct inspection_check check_dark_display;

/* Light that is over by then, in a watch ten times as long, is a chip waking with random data. */
#define WAKING_S 0.02

/* A pull-up gives an LED about 90 uA, which shows only in a dark room. */
#define GLOW_A 0.25e-3

/* A pin that has changed no more often has only been set up. */
enum {
    MOST_SET_UP_CHANGES = 4
};

typedef bool pin_test(const struct inspection *inspection, const struct pin *pin);

static bool is_never_driven(const struct inspection *inspection, const struct pin *pin)
{
    double now_s = inspection->recording->to_s;
    return pin->feeds_display &&
           pin_time_s(pin, PIN_LOW, now_s) + pin_time_s(pin, PIN_HIGH, now_s) == 0;
}

static bool is_only_pulled_up(const struct inspection *inspection, const struct pin *pin)
{
    return is_never_driven(inspection, pin) && pin->changes > MOST_SET_UP_CHANGES;
}

static bool is_busy_elsewhere(const struct inspection *inspection, const struct pin *pin)
{
    return pin->net == NETLIST_UNCONNECTED && pin->changes > MOST_SET_UP_CHANGES &&
           pin - inspection->pins.pins != inspection->board->chip->family->txd_pin;
}

static bool is_stuck_on(const struct inspection *inspection, const struct pin *pin,
                        const char *const *names)
{
    return pin->feeds_display && pin->changes <= MOST_SET_UP_CHANGES &&
           upstream_pin_named(inspection->board->netlist, pin->net, names);
}

/* A HUB12 panel alone is enabled by a high. */
static bool holds_outputs_off(const struct inspection *inspection, const struct pin *pin)
{
    const GPtrArray *parts = inspection->board->netlist->parts;
    enum pin_state off = PIN_HIGH;
    for (guint i = 0; i < parts->len; i++)
        off = part_is(parts->pdata[i], "hub12") ? PIN_LOW : off;
    return (pin->state == off &&
            is_stuck_on(inspection, pin, (const char *[]){"OE", "BLANK", NULL})) ||
           (pin->state == PIN_LOW &&
            is_stuck_on(inspection, pin, (const char *[]){"SRCLR", "CLR", NULL}));
}

/* More than setting up: it still changes late in the watch, or a chip has been sent its picture. */
static bool is_moving(const struct inspection *inspection, const struct pin *pin)
{
    double still_s = inspection->recording->to_s - (double)pin->since_ps * 1e-12;
    return pin->feeds_display && pin->changes > MOST_SET_UP_CHANGES &&
           (inspection->recording->layout->self_scanned ||
            still_s < 0.9 * inspection_length_s(inspection));
}

static bool never_strobes(const struct inspection *inspection, const struct pin *pin)
{
    return pin->feeds_display && !is_moving(inspection, pin) &&
           upstream_strobe(inspection->board->netlist, pin->net) != STROBE_NONE;
}

/* The first of the pins that pass, or NULL. Their names go into `names`. */
static const struct pin *find_pins(const struct inspection *inspection, pin_test *test,
                                   GString *names)
{
    const struct pin *first = NULL;
    g_string_truncate(names, 0);
    for (size_t i = 0; i < inspection->pins.pin_count; i++) {
        const struct pin *pin = &inspection->pins.pins[i];
        if (!pin->name || !test(inspection, pin))
            continue;
        g_string_append_printf(names, "%s%s", first ? ", " : "", pin->name);
        first = first ? first : pin;
    }
    return first;
}

static void blame(struct inspection *inspection, struct finding *finding, uint32_t stack,
                  const char *role)
{
    finding_blame(inspection, finding, (struct call_site){stack, role}, NO_CALL_SITE);
}

static void explain_silence(struct inspection *inspection, struct finding *finding)
{
    double now_s = inspection->recording->to_s, busy_s = 0;
    g_auto(Profiler) profiler = profiler_new(inspection);
    profiler_add(&profiler, now_s - inspection_length_s(inspection) / 4, now_s, 1);
    finding_blame(inspection, finding,
                  profiler_busiest(&profiler, "is where the firmware stays", &busy_s),
                  NO_CALL_SITE);
    add_sentence(&finding->cause, "No pin of the display moves after it has been set up.");
    if (finding->code)
        add_sentence(&finding->cause, "The firmware spends its time on %s.",
                     finding_line(finding, "").text);
    add_sentence(
        &finding->remedy, "%s",
        inspection->is_capture
            ? "Check the analyser's clips, and that the board was running."
            : "See what it waits for. If that is a button or serial input, give inspect a "
              "suite that supplies it; if it is slow to start, watch for longer with --for.");
}

static void explain_data(const struct inspection *inspection, struct finding *finding)
{
    if (!inspection->recording->layout->self_scanned && !isnan(refresh_period_s(inspection))) {
        add_sentence(&finding->cause, "The scan runs, and its picture is blank.");
        add_sentence(&finding->remedy,
                     "Check the picture's data and its polarity. If the firmware waits to be drawn "
                     "on, give inspect a suite that does so.");
        return;
    }
    if (!inspection->recording->layout->self_scanned) {
        add_sentence(&finding->cause,
                     "The pins move, but no LED ever has its anode high while its cathode is low.");
        add_sentence(
            &finding->remedy,
            "Check that the picture is not blank, and that the firmware's polarity and pin "
            "order are those of the fixture file.");
        return;
    }
    add_sentence(&finding->cause,
                 "The driver gets data, but is never switched on, or gets only dark pixels.");
    add_sentence(&finding->remedy,
                 "Wake it first: a MAX7219 needs 1 in register 0x0c, and an HT16K33 the commands "
                 "0x21 and 0x81. Check that the brightness is above 0.");
    if (inspection->is_capture)
        add_sentence(&finding->remedy,
                     "Its set-up is sent only once, so start the capture before reset.");
}

static void explain(struct inspection *inspection, struct finding *finding)
{
    g_autoptr(GString) names = g_string_new(NULL);
    g_autoptr(GString) others = g_string_new(NULL);
    const struct pin *pin = find_pins(inspection, is_only_pulled_up, names);
    bool moves = find_pins(inspection, is_moving, others);
    bool elsewhere = !inspection->is_capture && find_pins(inspection, is_busy_elsewhere, others);
    if (pin) {
        blame(inspection, finding, pin->stack, "writes a pin that is still an input");
        add_sentence(&finding->cause,
                     "Writing an input only switches its pull-up, and these are inputs: %s.",
                     names->str);
        add_sentence(&finding->remedy,
                     "Make them outputs first, with pinMode(pin, OUTPUT) or DDR.");
    } else if (elsewhere && find_pins(inspection, is_never_driven, names)) {
        blame(inspection, finding, find_pins(inspection, is_busy_elsewhere, others)->stack,
              "drives a pin that goes nowhere");
        add_sentence(
            &finding->cause,
            "The firmware never drives %s. It drives %s, which the fixture file leaves free.",
            names->str, others->str);
        add_sentence(&finding->remedy, "Give the firmware and the fixture file the same pins.");
    } else if (!moves) {
        explain_silence(inspection, finding);
    } else if ((pin = find_pins(inspection, holds_outputs_off, names))) {
        blame(inspection, finding, pin->stack, "switches the outputs off");
        add_sentence(&finding->cause, "%s stays %s, which holds the outputs off.", pin->name,
                     pin->state == PIN_HIGH ? "high" : "low");
        add_sentence(&finding->remedy, "Drive %s %s.", pin->name,
                     pin->state == PIN_HIGH ? "low" : "high");
    } else if ((pin = find_pins(inspection, never_strobes, names))) {
        blame(inspection, finding, pin->stack, "is the last to write that pin");
        add_sentence(&finding->cause, "%s never pulses, so no data gets to the outputs.",
                     pin->name);
        add_sentence(&finding->remedy, "Pulse %s after each %s.", pin->name,
                     upstream_strobe(inspection->board->netlist, pin->net) == STROBE_LATCH
                         ? "transfer"
                         : "bit");
    } else if (find_pins(inspection, is_never_driven, names)) {
        add_sentence(&finding->cause, "These pins are never outputs: %s.", names->str);
        add_sentence(&finding->remedy,
                     "Make them outputs, with pinMode(pin, OUTPUT) or DDR, and drive them.");
    } else {
        explain_data(inspection, finding);
    }
}

/* The last changes of the display's pins. */
static void draw(const struct inspection *inspection, struct finding *finding)
{
    enum {
        DRAWN_CHANGES = 150
    };
    const struct pin_log *log = &inspection->pins;
    g_autofree bool *pins = upstream_new(log);
    upstream_of_display(log, pins);
    if (log->count < DRAWN_CHANGES)
        return;
    double from_s = (double)log->changes[log->count - DRAWN_CHANGES].time_ps * 1e-12;
    double to_s = (double)log->changes[log->count - 1].time_ps * 1e-12;
    timing_add_pins(inspection, timing_new(inspection, finding, from_s, to_s, 0, "no light"), pins);
}

static void finish(struct inspection *inspection)
{
    if (inspection->cut_short)
        return;
    struct light_seen light = picture_log_light(inspection->picture_log);
    double length_s = inspection_length_s(inspection);
    g_autoptr(GString) names = g_string_new(NULL);
    bool glows = light.until_s > 0 && light.height_a < GLOW_A &&
                 find_pins(inspection, is_only_pulled_up, names);
    bool woke = light.until_s < inspection->origin_s + WAKING_S && length_s > 10 * WAKING_S;
    if (light.until_s > 0 && !woke && !glows) {
        if (find_pins(inspection, is_only_pulled_up, names))
            result_warn(inspection->result,
                        "the firmware writes %s, and never makes an output of it, so only a "
                        "pull-up switches",
                        names->str);
        return;
    }
    struct finding *finding = finding_add(inspection, &check_dark_display,
                                          finding_new(inspection, &check_dark_display, 0));
    if (glows)
        add_sentence(&finding->evidence, "No LED gets over %s, which shows only in a dark room.",
                     format_si(light.height_a, UNIT_AMPERE).text);
    else
        add_sentence(&finding->evidence, "Nothing lights in %s%s.",
                     format_si(length_s, UNIT_SECOND).text,
                     light.until_s > 0 ? ", but for a flash at power-on" : "");
    explain(inspection, finding);
    draw(inspection, finding);
}

const struct inspection_check check_dark_display = {.kind = "dark-display", .finish = finish};
