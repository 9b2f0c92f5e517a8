/* Bus contention, where two outputs drive one wire; and display pins that a peripheral has taken.
 */
#include <string.h>

#include "inspect/currents.h"
#include "inspect/finding.h"
#include "inspect/upstream.h"

extern const struct inspection_check check_pin_conflict;

enum {
    /* Libraries write a bus's pins a few times as they set it up, and then leave them to it. */
    LEAST_LOST_WRITES = 8,
    MOST_CONTENTIONS = 4,
};

struct conflicts {
    struct takeover {
        const char *peripheral; /* interned; the last to take it */
        uint32_t taken_at, written_at;
        double time_s;
        size_t lost_writes;
        bool switches_leds; /* so the peripheral cannot be meant to drive it */
    } takeovers[CHIP_PORT_PINS];

    struct contention {
        int net;
        struct finding *finding; /* borrowed */
    } contentions[MOST_CONTENTIONS];
    size_t contention_count;
};

static struct conflicts *state_of(const struct inspection *inspection)
{
    return check_state(inspection, &check_pin_conflict);
}

static void on_pin_taken(struct inspection *inspection, double time_s, int pin,
                         const char *peripheral, enum takeover_event event, uint32_t stack)
{
    struct takeover *takeover = &state_of(inspection)->takeovers[pin];
    if (event == TAKEOVER_CHANGED || (event == TAKEOVER_REWRITTEN && takeover->switches_leds)) {
        takeover->written_at =
            event == TAKEOVER_CHANGED || !takeover->written_at ? stack : takeover->written_at;
        takeover->lost_writes++;
    } else if (event == TAKEOVER_BEGINS && takeover->lost_writes < LEAST_LOST_WRITES) {
        /* A timer may well dim a line, and a serial bus goes to a chip. */
        bool is_bus =
            strstr(peripheral, "USART") || strstr(peripheral, "SPI") || strstr(peripheral, "TWI");
        g_autofree char *input =
            is_bus ? upstream_input_name(inspection->board->netlist, inspection->pins.pins[pin].net)
                   : NULL;
        *takeover = (struct takeover){g_intern_string(peripheral),
                                      stack,
                                      NO_STACK,
                                      time_s,
                                      takeover->lost_writes,
                                      is_bus && (!input || g_str_has_prefix(input, "IN"))};
    }
}

static const char *way_to_free(const char *peripheral)
{
    if (strstr(peripheral, "USART"))
        return "take out Serial.begin() and what prints";
    if (strstr(peripheral, "SPI"))
        return "take out SPI.begin(), and use shiftOut() on other pins";
    return strstr(peripheral, "TWI") ? "take out Wire.begin()" : "leave it switched off";
}

static void report_takeover(struct inspection *inspection, int first)
{
    struct takeover *takeovers = state_of(inspection)->takeovers;
    const struct takeover takeover = takeovers[first];
    g_autoptr(GString) names = g_string_new(NULL);
    size_t lost = 0, count = 0;
    for (int pin = first; pin < CHIP_PORT_PINS; pin++)
        if (inspection->pins.pins[pin].feeds_display &&
            takeovers[pin].peripheral == takeover.peripheral &&
            takeovers[pin].lost_writes >= LEAST_LOST_WRITES) {
            g_string_append_printf(names, "%s%s", count++ ? " and " : "",
                                   inspection->pins.pins[pin].name);
            lost += takeovers[pin].lost_writes;
            takeovers[pin].lost_writes = 0;
        }
    struct finding *finding =
        finding_add(inspection, &check_pin_conflict,
                    finding_new(inspection, &check_pin_conflict, takeover.time_s));
    finding_blame(inspection, finding, (struct call_site){takeover.taken_at, "takes the pin"},
                  (struct call_site){takeover.written_at, "writes it to no effect"});
    add_sentence(&finding->evidence, "%zu writes to the display's pin%s %s have no effect.", lost,
                 wording_plural(count), names->str);
    add_sentence(&finding->cause, "%s has taken %s since %s switched it on.", takeover.peripheral,
                 names->str, finding_line(finding, "the firmware").text);
    add_sentence(&finding->remedy, "Move the display off %s, or free %s: %s.", names->str,
                 count > 1 ? "them" : "it", way_to_free(takeover.peripheral));
}

static void on_overload(struct inspection *inspection, const struct ammeter_reading *ammeter,
                        double since_s, double time_s)
{
    if (ammeter->kind != AMMETER_FIGHT)
        return;
    struct conflicts *conflicts = state_of(inspection);
    const struct pin_log *log = &inspection->pins;
    /* Both outputs are reported at the same time. */
    struct contention *contention = conflicts->contentions;
    while (contention < conflicts->contentions + conflicts->contention_count &&
           contention->net != ammeter->net &&
           fabs(contention->finding->time_s + inspection->origin_s - since_s) > 1e-8)
        contention++;
    g_autofree char *name = currents_name(inspection, ammeter);
    if (contention == conflicts->contentions + MOST_CONTENTIONS)
        return;
    if (contention == conflicts->contentions + conflicts->contention_count) {
        *contention = (struct contention){
            ammeter->net, finding_add(inspection, &check_pin_conflict,
                                      finding_new(inspection, &check_pin_conflict, since_s))};
        conflicts->contention_count++;
        add_sentence(
            &contention->finding->evidence,
            "Two outputs fight: one drives their wire high while the other drives it low.");
    }
    add_sentence(&contention->finding->cause, "%s is an output on that wire.", name);
    const struct pin *pin = pin_log_on_net(log, ammeter->net);
    if (!pin || !g_str_has_prefix(name, "pin ") || contention->finding->timing)
        return;
    g_autofree bool *pins = upstream_new(log);
    pins[pin - log->pins] = true;
    const struct pin_change *change = pin_log_last(log, pins, since_s);
    finding_blame(inspection, contention->finding,
                  (struct call_site){change ? change->stack : pin->stack, "drives the pin"},
                  NO_CALL_SITE);
    add_sentence(&contention->finding->remedy,
                 "Leave %s an input, or take the other output off it.", name);
    timing_add_pins_later(
        inspection,
        timing_new(inspection, contention->finding, since_s, time_s, time_s - since_s, "fight"),
        pins);
}

static void finish(struct inspection *inspection)
{
    const struct conflicts *conflicts = state_of(inspection);
    for (size_t i = 0; i < conflicts->contention_count; i++)
        if (!*conflicts->contentions[i].finding->remedy)
            add_sentence(&conflicts->contentions[i].finding->remedy,
                         "Give each output a wire of its own, or enable only one at a time.");
    for (int pin = 0; !inspection->is_capture && pin < CHIP_PORT_PINS; pin++)
        if (inspection->pins.pins[pin].feeds_display && conflicts->takeovers[pin].peripheral &&
            conflicts->takeovers[pin].lost_writes >= LEAST_LOST_WRITES)
            report_takeover(inspection, pin);
}

const struct inspection_check check_pin_conflict = {
    .kind = "pin-conflict",
    .state_bytes = sizeof(struct conflicts),
    .finish = finish,
    .on_pin_taken = on_pin_taken,
    .on_overload = on_overload,
};
