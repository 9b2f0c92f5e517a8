#include "inspect/overloads.h"

#include "inspect/currents.h"
#include "inspect/finding.h"
#include "inspect/refresh.h"
#include "inspect/upstream.h"
#include "logic/input_nets.h"

extern const struct inspection_check check_over_current;
extern const struct inspection_check check_load_dimming;

static const struct threshold max_current = {"max_current", UNIT_RATIO, 1, 0.01, 1000};
static const struct threshold max_overload = {"max_overload", UNIT_SECOND, 0.005, 0, 1e6};
static const struct threshold max_dimming = {"max_dimming", UNIT_RATIO, 0.25, 0.01, 1};

/* A remedy aims at this share of the limit. */
#define MARGIN 0.8

/* What an LED is usually given. */
#define USUAL_LED_A 0.02

struct first_overload {
    struct finding
        *finding; /* with the first overload's moment, until the end gives it its words */
    bool blames_pin;
};

struct worst_dimming {
    struct finding *finding; /* likewise */
    struct dimming dimming;
};

static void clear_overload(void *state)
{
    entry_free(((struct first_overload *)state)->finding);
}

static void clear_dimming(void *state)
{
    entry_free(((struct worst_dimming *)state)->finding);
}

struct overload_rule overloads_rule(const struct inspection *inspection)
{
    return (struct overload_rule){check_threshold(inspection, &max_current),
                                  check_threshold(inspection, &max_overload),
                                  inspection->board->supply_limit_a};
}

/* Blames the last write to the pins behind that net, or with no net to any of the display's. */
static void blame(struct inspection *inspection, struct finding *finding, int net, double time_s,
                  const char *role)
{
    const struct pin_log *log = &inspection->pins;
    g_autofree bool *pins = upstream_new(log);
    upstream_of_net(log, net, UPSTREAM_SWITCHING, pins);
    if (net == NETLIST_UNCONNECTED)
        upstream_of_display(log, pins);
    const struct pin_change *change = pin_log_last(log, pins, time_s);
    finding_blame(inspection, finding, (struct call_site){change ? change->stack : NO_STACK, role},
                  NO_CALL_SITE);
}

static void on_overload(struct inspection *inspection, const struct ammeter_reading *ammeter,
                        double since_s, double time_s)
{
    struct first_overload *first = check_state(inspection, &check_over_current);
    bool is_pin = ammeter->kind == AMMETER_PIN;
    if (ammeter->kind == AMMETER_FIGHT || (first->finding && (first->blames_pin || !is_pin)))
        return;
    finding_discard(inspection, first->finding);
    struct finding *finding = first->finding =
        finding_new(inspection, &check_over_current, since_s);
    first->blames_pin = is_pin;
    blame(inspection, finding, ammeter->net, since_s, "switches that current on");
    if (inspection->recording->layout->self_scanned || time_s - since_s > AMMETER_WINDOW_S / 2)
        return;
    g_autofree bool *pins = upstream_new(&inspection->pins);
    g_autofree char *name = currents_name(inspection, ammeter);
    g_autofree char *label = g_strconcat("too much in ", name, NULL);
    upstream_of_net(&inspection->pins, ammeter->net, UPSTREAM_ALL, pins);
    if (!is_pin)
        upstream_of_display(&inspection->pins, pins);
    timing_add_pins_later(inspection,
                          timing_new(inspection, finding, since_s, time_s, time_s - since_s, label),
                          pins);
}

static void on_dimming(struct inspection *inspection, double time_s, const struct dimming *dimming)
{
    struct worst_dimming *worst = check_state(inspection, &check_load_dimming);
    if (1 - dimming->current_a / dimming->alone_a <= check_threshold(inspection, &max_dimming))
        return;
    entry_free(worst->finding);
    worst->dimming = *dimming;
    worst->finding = finding_new(inspection, &check_load_dimming, time_s);
    blame(inspection, worst->finding, dimming->net, time_s, "lights them together");
}

/* The next higher value of the E12 series. */
static double standard_ohm(double ohm)
{
    static const double series[] = {1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2, 10};
    double decade = pow(10, floor(log10(ohm)));
    size_t i = 0;
    while (i + 1 < G_N_ELEMENTS(series) && series[i] * decade < ohm)
        i++;
    return series[i] * decade;
}

/* What the supply leaves beside the LEDs with the least forward voltage. */
static double headroom_v(const struct board *board)
{
    double forward_v = board->supply_v;
    for (guint i = 0; i < board->netlist->parts->len; i++) {
        const struct part *part = board->netlist->parts->pdata[i];
        for (int p = 0; p < PART_MAX_PARAMETERS; p++)
            if (g_strcmp0(part->type->parameters[p].name, "forward_voltage") == 0)
                forward_v = fmin(forward_v, part->numbers[p]);
    }
    return fmax(board->supply_v - forward_v, 0.1);
}

static size_t count_dies(const struct model_layout *layout, int line)
{
    size_t count = 0;
    for (size_t die = 0; die < layout->die_count; die++)
        count += layout->dies[die].lines[0] == line || layout->dies[die].lines[1] == line;
    return count;
}

/* The line of the display on that net, or behind its resistor; or MODEL_NO_LINE. */
static int line_behind(const struct inspection *inspection, int net)
{
    const struct scan *scan = inspection->stream.scan;
    const struct netlist *netlist = inspection->board->netlist;
    g_auto(InputNets) joined = {0};
    input_nets_find(&joined, netlist);
    int found = MODEL_NO_LINE;
    for (int line = 0;
         net >= 0 && net < (int)netlist->net_names->len && line < (int)scan->layout->line_count;
         line++) {
        int own = upstream_net_of_line(netlist, scan->layout, line);
        if (own >= 0 && joined.groups[own] == joined.groups[net] &&
            (found == MODEL_NO_LINE || scan->scanning[scan->layout->die_count + (size_t)line]))
            found = line;
    }
    return found;
}

/* The most LEDs that any picture could light through an ammeter. */
static size_t most_lit_through(const struct inspection *inspection,
                               const struct ammeter_reading *ammeter)
{
    const struct scan *scan = inspection->stream.scan;
    const struct model_layout *layout = scan->layout;
    bool scanned = refresh_count_lines(scan) >= 2;
    int line = line_behind(inspection, ammeter->net);
    if (ammeter->kind == AMMETER_LED || (ammeter->kind == AMMETER_PIN && line == MODEL_NO_LINE))
        return 1;
    if (ammeter->kind == AMMETER_PIN)
        return scanned && !scan->scanning[layout->die_count + (size_t)line]
                   ? 1
                   : count_dies(layout, line);
    size_t most = scanned ? 1 : layout->die_count;
    for (line = 0; scanned && line < (int)layout->line_count; line++)
        if (scan->scanning[layout->die_count + (size_t)line])
            most = MAX(most, count_dies(layout, line));
    return most;
}

/* A line across the scan, which is where the resistors belong; or MODEL_NO_LINE. */
static int a_data_line(const struct scan *scan)
{
    for (size_t line = 0; line < scan->layout->line_count; line++)
        if (!scan->scanning[scan->layout->die_count + line])
            return (int)line;
    return MODEL_NO_LINE;
}

static void propose_resistors(const struct inspection *inspection, struct finding *finding,
                              int line, double ohm)
{
    const struct model_layout *layout = inspection->stream.scan->layout;
    const struct netlist *netlist = inspection->board->netlist;
    const struct part *present =
        upstream_resistor_on(netlist, upstream_net_of_line(netlist, layout, line));
    const char *word = line == MODEL_NO_LINE ? "LED" : line_word(layout, line);
    struct phrase value = format_si(standard_ohm(ohm), UNIT_OHM);
    if (present && part_number(present, "value") < ohm)
        add_sentence(&finding->remedy, "Raise %s, in series with each %s, from %s to %s.",
                     present->name, word, format_si(part_number(present, "value"), UNIT_OHM).text,
                     value.text);
    else
        add_sentence(&finding->remedy, "Put %s in series with each %s.", value.text, word);
}

static bool is_over_in_peak(const struct inspection *inspection,
                            const struct ammeter_reading *ammeter)
{
    return ammeter->limit_a > 0 && ammeter->over_s > 0 &&
           ammeter->over_s >= check_threshold(inspection, &max_overload);
}

static double excess_of(const struct inspection *inspection, const struct ammeter_reading *ammeter)
{
    return is_over_in_peak(inspection, ammeter) ? ammeter->peak_a / ammeter->limit_a
                                                : ammeter->worst_mean_a / ammeter->mean_limit_a;
}

static void describe(const struct inspection *inspection, struct finding *finding,
                     const struct ammeter_reading *ammeter, size_t count)
{
    static const char *const nouns[] = {[AMMETER_PIN] = "pin",
                                        [AMMETER_PORT] = "port",
                                        [AMMETER_PACKAGE] = "supply pin",
                                        [AMMETER_LED] = "LED"};
    g_autofree char *name = currents_name(inspection, ammeter);
    bool peak = is_over_in_peak(inspection, ammeter);
    struct phrase others = count > 1 ? phrase_of(" (and %zu more %s%s over)", count - 1,
                                                 nouns[ammeter->kind], count > 2 ? "s are" : " is")
                                     : phrase_of("%s", "");
    add_sentence(&finding->evidence, "%s carries %s%s, and its absolute maximum is %s%s.", name,
                 format_si(peak ? ammeter->peak_a : ammeter->worst_mean_a, UNIT_AMPERE).text,
                 peak ? "" : " on average",
                 format_si(peak ? ammeter->limit_a : ammeter->mean_limit_a, UNIT_AMPERE).text,
                 others.text);
}

static void explain_overload(const struct inspection *inspection, struct finding *finding,
                             const struct ammeter_reading *worst, double led_a, double allowed_a)
{
    const struct scan *scan = inspection->stream.scan;
    int line = line_behind(inspection, worst->net);
    size_t most = most_lit_through(inspection, worst);
    g_autofree char *name = currents_name(inspection, worst);
    if (worst->kind == AMMETER_SUPPLY && (led_a == 0 || scan->layout->self_scanned)) {
        add_sentence(&finding->cause, "Too many LEDs are lit at once, too brightly.");
        add_sentence(&finding->remedy,
                     "Cut the brightness to %.0f%% of what it is, or use a supply that gives %s.",
                     floor(100 * MARGIN * check_threshold(inspection, &max_current) /
                           excess_of(inspection, worst)),
                     format_si(worst->worst_mean_a / MARGIN, UNIT_AMPERE).text);
    } else if (worst->kind == AMMETER_PIN && line == MODEL_NO_LINE) {
        add_sentence(&finding->cause, "%s drives a load of too little resistance.", name);
        add_sentence(
            &finding->remedy, "Put %s in series with it, or make it an input.",
            format_si(standard_ohm(inspection->board->supply_v / allowed_a), UNIT_OHM).text);
    } else if (scan->layout->self_scanned) {
        add_sentence(&finding->cause, "The driver chip gives each LED up to %s.",
                     format_si(led_a, UNIT_AMPERE).text);
        add_sentence(&finding->remedy, "Raise the resistor that sets that current, for %s or less.",
                     format_si(allowed_a, UNIT_AMPERE).text);
    } else {
        add_sentence(&finding->cause, "An LED takes up to %s%s.",
                     format_si(led_a, UNIT_AMPERE).text,
                     most > 1 ? phrase_of(", and %s feeds up to %zu at once", name, most).text
                              : ": too little resistance is in series with it");
        propose_resistors(inspection, finding, a_data_line(scan),
                          headroom_v(inspection->board) / allowed_a);
        if (worst->kind == AMMETER_PIN && most > 1)
            add_sentence(&finding->remedy, "For more light, drive each %s through a transistor.",
                         line_word(scan->layout, line));
    }
}

static void finish_overload(struct inspection *inspection)
{
    struct first_overload *first = check_state(inspection, &check_over_current);
    struct finding *finding = g_steal_pointer(&first->finding);
    if (!finding)
        return;
    size_t count = 0, over[AMMETER_FIGHT] = {0};
    const struct ammeter_reading *ammeters = inspection->port->read_ammeters(&count);
    const struct ammeter_reading *worsts[AMMETER_FIGHT] = {NULL}, *tightest = NULL;
    double led_a = 0, allowed_a = INFINITY;
    for (const struct ammeter_reading *ammeter = ammeters; ammeter < ammeters + count; ammeter++) {
        led_a = ammeter->kind == AMMETER_LED ? fmax(led_a, ammeter->peak_a) : led_a;
        if (!ammeter->overloaded || ammeter->kind == AMMETER_FIGHT)
            continue;
        const struct ammeter_reading **worst = &worsts[ammeter->kind];
        over[ammeter->kind]++;
        if (!*worst || excess_of(inspection, ammeter) > excess_of(inspection, *worst))
            *worst = ammeter;
        double each_a = (ammeter->mean_limit_a > 0 ? ammeter->mean_limit_a : ammeter->limit_a) *
                        check_threshold(inspection, &max_current) * MARGIN /
                        (double)most_lit_through(inspection, ammeter);
        if (each_a < allowed_a || (each_a == allowed_a && *worst == ammeter)) {
            allowed_a = each_a;
            tightest = ammeter;
        }
    }
    static const enum ammeter_kind order[] = {AMMETER_PIN, AMMETER_PORT, AMMETER_PACKAGE,
                                              AMMETER_LED, AMMETER_SUPPLY};
    for (size_t i = 0; i < G_N_ELEMENTS(order); i++)
        if (worsts[order[i]])
            describe(inspection, finding, worsts[order[i]], over[order[i]]);
    if (tightest)
        explain_overload(inspection, finding, tightest, led_a, allowed_a);
    finding_add(inspection, &check_over_current, finding);
}

/* The turn in which that pixel is dimmest, beside the pixels that share its line. */
static void draw_dimming(const struct inspection *inspection, struct finding *finding,
                         const struct dimming *dimming, int line)
{
    enum {
        MOST_DRAWN = 8
    };
    const struct scan *scan = inspection->stream.scan;
    const struct model_layout *layout = scan->layout;
    struct pulse dimmest = {0, 1, INFINITY};
    for (size_t die = 0; die < layout->die_count; die++)
        for (size_t i = 1;
             layout->dies[die].row == dimming->row && layout->dies[die].column == dimming->column &&
             i + 1 < scan->trains[die].count;
             i++) {
            struct pulse pulse = scan->trains[die].pulses[i];
            if (pulse.area / pulse_length_s(&pulse) <
                0.99 * dimmest.area / pulse_length_s(&dimmest))
                dimmest = pulse;
        }
    if (isinf(dimmest.area))
        return;
    struct timing_diagram *timing = timing_new(inspection, finding, dimmest.start_s, dimmest.end_s,
                                               pulse_length_s(&dimmest), "lit together");
    timing_add_signal(inspection, timing, layout->die_count + (size_t)line);
    for (size_t die = 0, drawn = 0; die < layout->die_count; die++)
        if ((layout->dies[die].lines[0] == line || layout->dies[die].lines[1] == line) &&
            drawn++ < MOST_DRAWN)
            timing_add_signal(inspection, timing, die);
}

static void finish_dimming(struct inspection *inspection)
{
    struct worst_dimming *worst = check_state(inspection, &check_load_dimming);
    struct finding *finding = g_steal_pointer(&worst->finding);
    if (!finding)
        return;
    const struct dimming *dimming = &worst->dimming;
    const struct model_layout *layout = inspection->stream.scan->layout;
    int line = MAX(line_behind(inspection, dimming->net), 0), across = MODEL_NO_LINE;
    for (const struct model_die *die = layout->dies; die < layout->dies + layout->die_count; die++)
        if (die->lines[0] == line || die->lines[1] == line)
            across = die->lines[die->lines[0] == line];
    const char *word = line_word(layout, line);
    finding_set_pixel(finding, dimming->row, dimming->column);
    add_sentence(
        &finding->evidence,
        "With %d pixels of %s lit, each is %s dimmer than one alone: %s in place of %s. The "
        "limit is %s.",
        dimming->lit, line_name(layout, line).text,
        format_percent(1 - dimming->current_a / dimming->alone_a).text,
        format_si(dimming->current_a, UNIT_AMPERE).text,
        format_si(dimming->alone_a, UNIT_AMPERE).text,
        format_percent(check_threshold(inspection, &max_dimming)).text);

    /* With R for each LED and S for their line, N of them take V / (R + N S) each. */
    double volts = headroom_v(inspection->board);
    double shared_ohm =
        (volts / dimming->current_a - volts / dimming->alone_a) / (dimming->lit - 1);
    const struct part *shared = upstream_resistor_on(inspection->board->netlist, dimming->net);
    if (shared) {
        add_sentence(&finding->cause, "They share the %s's one resistor, %s, of %s.", word,
                     shared->name, format_si(part_number(shared, "value"), UNIT_OHM).text);
        add_sentence(&finding->remedy, "Take %s out of the %ss.", shared->name, word);
        /* Less for the LEDs' own slope, and never under what a pin has. */
        shared_ohm = CLAMP(shared_ohm - part_number(shared, "value"), 25, 35);
    } else {
        add_sentence(&finding->cause, "They share the %s's driver, which acts as about %s.", word,
                     format_si(shared_ohm, UNIT_OHM).text);
    }
    double ohm = shared_ohm * ((double)count_dies(layout, line) - 1) /
                 (MARGIN * check_threshold(inspection, &max_dimming));
    propose_resistors(inspection, finding, across, fmax(ohm, volts / USUAL_LED_A));
    add_sentence(&finding->remedy,
                 shared ? "Or scan across the %ss, so that each lights one at a time."
                        : "For more light, drive each %s through a transistor.",
                 word);
    draw_dimming(inspection, finding, dimming, line);
    finding_add(inspection, &check_load_dimming, finding);
}

const struct inspection_check check_over_current = {
    .kind = "over-current",
    .thresholds = {&max_current, &max_overload},
    .state_bytes = sizeof(struct first_overload),
    .clear = clear_overload,
    .finish = finish_overload,
    .on_overload = on_overload,
};

const struct inspection_check check_load_dimming = {
    .kind = "load-dimming",
    .thresholds = {&max_dimming},
    .state_bytes = sizeof(struct worst_dimming),
    .clear = clear_dimming,
    .finish = finish_dimming,
    .on_dimming = on_dimming,
};
