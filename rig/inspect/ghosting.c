/* Light in pixels that should be dark, and the order of writes that let it out. */
#include <string.h>

#include "base/sort.h"
#include "inspect/finding.h"
#include "inspect/picture_log.h"
#include "inspect/upstream.h"

extern const struct inspection_check check_ghosting;

static const struct threshold max_ghost = {"max_ghost", UNIT_RATIO, 0.01, 0, 10};

/* A picture of fewer frames cannot tell a ghost from the change to the next picture. */
#define LEAST_FRAMES 4

/* A ghost of the scan comes again and again; one of setting up the pins does not. */
enum {
    LEAST_GHOST_PULSES = 3
};

/* A driver that goes on for longer after its pin has let go is the cause itself. */
#define SLOW_DRIVER_S 0.3e-6

struct ghosting {
    struct estimate worst;
    bool applies;
};

struct worst_pixel {
    const struct lit_picture *picture;
    size_t pixel, count; /* `count` are over the threshold */
    double ratio;
};

static double ratio_at(const struct lit_picture *lit, size_t pixel)
{
    return lit->picture->letters[pixel] == '.' ? lit->levels[pixel].ghost_a / lit->typical_a : 0;
}

static struct worst_pixel worst_in(const struct lit_picture *lit, double threshold)
{
    struct worst_pixel worst = {lit};
    for (size_t pixel = 0; lit->picture->letters[pixel]; pixel++) {
        worst.count += ratio_at(lit, pixel) > threshold;
        if (ratio_at(lit, pixel) > worst.ratio) {
            worst.ratio = ratio_at(lit, pixel);
            worst.pixel = pixel;
        }
    }
    return worst;
}

/* The last pulse of the kind that gives that pixel most of its ghost; or NULL. */
static const struct ghost *find_example(const struct scan *scan, const struct worst_pixel *worst)
{
    const struct picture *picture = worst->picture->picture;
    double from_s = scan_real_s(scan, picture->still_from_s) - picture->period_s / 2;
    double to_s = scan_real_s(scan, picture->still_to_s);
    const struct ghost *examples[GHOST_LEAK + 1] = {NULL};
    double areas[GHOST_LEAK + 1] = {0};
    size_t pulses = 0;
    enum ghost_kind most = GHOST_TRAILING;
    for (guint i = 0; i < scan->ghosts->len; i++) {
        const struct ghost *ghost = &g_array_index(scan->ghosts, struct ghost, i);
        if (layout_pixel_of(scan->layout, ghost->die) != worst->pixel)
            continue;
        pulses += ghost->kind == GHOST_LEAK ? LEAST_GHOST_PULSES : 1;
        if (ghost->pulse.end_s < from_s || ghost->pulse.start_s > to_s)
            continue;
        if (!examples[ghost->kind] || ghost->pulse.start_s < to_s - 2 * picture->period_s)
            examples[ghost->kind] = ghost;
        areas[ghost->kind] += ghost->pulse.area;
        most = areas[ghost->kind] > areas[most] ? ghost->kind : most;
    }
    return pulses >= LEAST_GHOST_PULSES ? examples[most] : NULL;
}

/* One ghost pulse, with its two lines and the pins behind them. */
struct ghost_event {
    const struct ghost *ghost;
    int scan_line, data_line;
    bool latched; /* either comes through a register */
    struct phrase line, length;
    const char *word, *across; /* "row" and "column" */
    const struct pin_change *scan_at_start, *scan_at_end, *data_at_start, *data_at_end;
};

static uint32_t stack_of(const struct pin_change *change)
{
    return change ? change->stack : NO_STACK;
}

static struct ghost_event ghost_event_of(const struct inspection *inspection,
                                         const struct ghost *ghost)
{
    const struct scan *scan = inspection->stream.scan;
    const struct model_layout *layout = scan->layout;
    const struct pin_log *log = &inspection->pins;
    const int *lines = layout->dies[ghost->die].lines;
    int axis = scan->scan_lines[ghost->die] - (int)layout->die_count == lines[1];
    axis = lines[axis] == MODEL_NO_LINE ? !axis : axis;
    struct ghost_event event = {ghost, lines[axis], lines[!axis]};
    g_autofree bool *scan_pins = upstream_new(log);
    g_autofree bool *data_pins = upstream_new(log);
    event.latched = upstream_of_line(log, layout, event.scan_line, UPSTREAM_SWITCHING, scan_pins);
    event.latched |= upstream_of_line(log, layout, event.data_line, UPSTREAM_SWITCHING, data_pins);
    event.line = line_name(layout, event.scan_line);
    event.length = format_si(pulse_length_s(&ghost->pulse), UNIT_SECOND);
    event.word = line_word(layout, event.scan_line);
    event.across = g_str_equal(event.word, "row")      ? "column"
                   : g_str_equal(event.word, "column") ? "row"
                                                       : "data line";
    event.scan_at_start = pin_log_last(log, scan_pins, ghost->pulse.start_s);
    event.scan_at_end = pin_log_last(log, scan_pins, ghost->pulse.end_s);
    event.data_at_start = pin_log_last(log, data_pins, ghost->pulse.start_s);
    event.data_at_end = pin_log_last(log, data_pins, ghost->pulse.end_s);
    return event;
}

static void propose_order(struct finding *finding, const struct ghost_event *event)
{
    add_sentence(&finding->remedy,
                 "Change the order: switch the old %s off, then %s the %ss, and only then switch "
                 "the new %s on.",
                 event->word, event->latched ? "latch" : "write", event->across, event->word);
    if (event->latched)
        add_sentence(&finding->remedy,
                     "Or change both with one latch, or blank the display with OE meanwhile.");
}

static void explain_trailing(struct inspection *inspection, struct finding *finding,
                             const struct ghost_event *event)
{
    add_sentence(&finding->cause,
                 "%s is on for %s before its %ss change, so it shows the last %s's pixels.",
                 event->line.text, event->length.text, event->across, event->word);
    propose_order(finding, event);
    struct phrase early = phrase_of("switches the %s on too early", event->word);
    struct phrase late = phrase_of("then changes the %ss", event->across);
    finding_blame(inspection, finding,
                  (struct call_site){stack_of(event->scan_at_start), early.text},
                  (struct call_site){stack_of(event->data_at_end), late.text});
}

static void explain_leading(struct inspection *inspection, struct finding *finding,
                            const struct ghost_event *event)
{
    const struct pulse *pulse = &event->ghost->pulse;
    const struct pin_change *off = event->scan_at_end;
    double lag_s = off ? pulse->end_s - (double)off->time_ps * 1e-12 : 0;
    bool slow = lag_s > SLOW_DRIVER_S && lag_s >= 0.9 * pulse_length_s(pulse);
    add_sentence(&finding->cause,
                 "%s stays on for %s after the %ss change, so it shows the next %s's pixels.",
                 event->line.text, event->length.text, event->across, event->word);
    if (slow) {
        add_sentence(&finding->cause,
                     "Most of that is its driver, which takes %s to follow its pin.",
                     format_si(lag_s, UNIT_SECOND).text);
        add_sentence(&finding->remedy,
                     "Wait %.0f us after switching a %s off, before the next %s's pixels go out.",
                     ceil(1.5e6 * lag_s), event->word, event->word);
    } else {
        propose_order(finding, event);
    }
    struct phrase early = phrase_of("changes the %ss too early", event->across);
    struct phrase late = phrase_of("switches the %s off", event->word);
    finding_blame(inspection, finding,
                  (struct call_site){stack_of(event->data_at_start), early.text},
                  (struct call_site){stack_of(off), late.text});
}

static void explain_ripple(struct inspection *inspection, struct finding *finding,
                           const struct ghost_event *event)
{
    add_sentence(&finding->cause,
                 "While %s is on, other %ss' data passes over this pixel's for %s.",
                 event->line.text, event->across, event->length.text);
    add_sentence(
        &finding->remedy,
        "Keep every %s off until all of the %ss' data is in place, and latch it only once.",
        event->word, event->across);
    finding_blame(
        inspection, finding,
        (struct call_site){stack_of(event->data_at_start), "moves the data while it shows"},
        NO_CALL_SITE);
}

static void explain_passing(struct inspection *inspection, struct finding *finding,
                            const struct ghost_event *event)
{
    add_sentence(&finding->cause,
                 "%s is on for %s as the scan passes over it, with another %s's pixels.",
                 event->line.text, event->length.text, event->word);
    add_sentence(&finding->remedy,
                 "Blank the %ss, or disable the outputs, while the %s's address changes; or change "
                 "all of its bits with one write.",
                 event->across, event->word);
    struct phrase role = phrase_of("selects the wrong %s on the way", event->word);
    finding_blame(inspection, finding,
                  (struct call_site){stack_of(event->scan_at_start), role.text}, NO_CALL_SITE);
}

static void explain_leak(struct inspection *inspection, struct finding *finding,
                         const struct ghost_event *event)
{
    const struct pulse *pulse = &event->ghost->pulse;
    const struct pin_change *pulled = event->scan_at_start;
    if (!pulled || pulled->state != PIN_PULLED_UP)
        pulled = event->data_at_start;
    add_sentence(
        &finding->cause, "%s leaks through it for %s, while its lines are not driven for it.",
        format_si(pulse->area / pulse_length_s(pulse), UNIT_AMPERE).text, event->length.text);
    add_sentence(&finding->remedy,
                 "Write a pin low before making it an input, so that its pull-up is off. If none "
                 "is on, look for an LED that is dead or the wrong way round.");
    finding_blame(inspection, finding,
                  (struct call_site){stack_of(pulled), "lets the current through"}, NO_CALL_SITE);
}

static void draw(const struct inspection *inspection, struct finding *finding,
                 const struct ghost_event *event)
{
    const struct model_layout *layout = inspection->recording->layout;
    const struct pulse *pulse = &event->ghost->pulse;
    struct timing_diagram *timing = timing_new(inspection, finding, pulse->start_s, pulse->end_s,
                                               1.5 * pulse_length_s(pulse), "ghost");
    g_autofree bool *pins = upstream_new(&inspection->pins);
    const int lines[] = {event->scan_line, event->data_line};
    for (size_t i = 0; i < G_N_ELEMENTS(lines); i++)
        upstream_of_line(&inspection->pins, layout, lines[i], UPSTREAM_ALL, pins);
    timing_add_pins(inspection, timing, pins);
    for (size_t i = 0; i < G_N_ELEMENTS(lines); i++)
        if (lines[i] != MODEL_NO_LINE)
            timing_add_signal(inspection, timing, layout->die_count + (size_t)lines[i]);
    timing_add_signal(inspection, timing, event->ghost->die);
}

static struct finding *explain(struct inspection *inspection, const struct worst_pixel *worst,
                               const struct ghost *ghost)
{
    static void (*const explainers[])(struct inspection *, struct finding *,
                                      const struct ghost_event *) = {
        [GHOST_TRAILING] = explain_trailing, [GHOST_LEADING] = explain_leading,
        [GHOST_RIPPLE] = explain_ripple,     [GHOST_PASSING] = explain_passing,
        [GHOST_LEAK] = explain_leak,
    };
    const struct model_die *die = &inspection->recording->layout->dies[ghost->die];
    struct finding *finding = finding_new(inspection, &check_ghosting, ghost->pulse.start_s);
    finding_set_pixel(finding, die->row, die->column);
    add_sentence(&finding->evidence,
                 "The pixel at row %d, column %d should be dark, and gets %s of a lit one's light. "
                 "%zu pixel%s over the limit of %s.",
                 die->row, die->column, format_percent(worst->ratio).text, worst->count,
                 worst->count == 1 ? " is" : "s are",
                 format_percent(check_threshold(inspection, &max_ghost)).text);
    struct ghost_event event = ghost_event_of(inspection, ghost);
    explainers[ghost->kind](inspection, finding, &event);
    draw(inspection, finding, &event);
    return finding;
}

static void keep_map(struct inspection *inspection, const struct lit_picture *lit)
{
    const struct board *board = inspection->board;
    g_autofree double *ratios = g_new(double, board_pixels(board));
    for (size_t pixel = 0; pixel < board_pixels(board); pixel++)
        ratios[pixel] = ratio_at(lit, pixel);
    struct ghost_map *map = ENTRY_NEW(ghost_map);
    texts_add_rows(&map->pixels, lit->picture->letters, board->rows, board->columns);
    number_grid_fill(&map->ratios, ratios, board->rows, board->columns, DETAIL_DIGITS);
    map->limit = stored_number(check_threshold(inspection, &max_ghost));
    map->from_s = stored_number(lit->picture->from_s - inspection->origin_s);
    entry_free(inspection->details->ghosts);
    inspection->details->ghosts = map;
}

static bool holds_still(const struct picture *picture)
{
    return !picture->fleeting &&
           picture->still_to_s - picture->still_from_s >= LEAST_FRAMES * picture->period_s;
}

static void analyse(struct inspection *inspection)
{
    const struct lit_picture *pictures = inspection->longest;
    size_t count = inspection->longest_count;
    struct ghosting *ghosting = check_state(inspection, &check_ghosting);
    const struct scan *scan = inspection->stream.scan;
    double threshold = check_threshold(inspection, &max_ghost);
    g_autofree struct worst_pixel *worsts = g_new(struct worst_pixel, count + 1);
    bool any_still = false;
    size_t found = 0;
    for (size_t i = 0; i < count; i++)
        any_still |= holds_still(pictures[i].picture);
    for (size_t i = 0; i < count && scan->layout->line_count > 0; i++)
        if (holds_still(pictures[i].picture) == any_still && pictures[i].typical_a > 0 &&
            strchr(pictures[i].picture->letters, '.'))
            worsts[found++] = worst_in(&pictures[i], threshold);
    if (found == 0)
        return;
    /* Of pictures that never hold still, only the median can be trusted. */
    SORT_BY(worsts, found, struct worst_pixel, ratio);
    struct worst_pixel worst = worsts[any_still ? found - 1 : (found - 1) / 2];
    const struct ghost *example = worst.ratio > 0 ? find_example(scan, &worst) : NULL;
    if (!example)
        worst.ratio = 0;
    bool crosses = worst.ratio > threshold && ghosting->worst.value <= threshold;
    if (ghosting->applies && !crosses && worst.ratio <= 1.05 * ghosting->worst.value)
        return;
    const struct picture *picture = worst.picture->picture;
    double share = picture->period_s > 0 ? M_SQRT2 * picture_level_uncertainty(picture) : 0;
    *ghosting = (struct ghosting){{worst.ratio, worst.ratio * share, NULL}, true};
    if (example)
        keep_map(inspection, worst.picture);
    if (example && worst.ratio > threshold)
        finding_replace(inspection, &check_ghosting, worst.ratio,
                        explain(inspection, &worst, example));
}

static void finish(struct inspection *inspection)
{
    const struct ghosting *ghosting = check_state(inspection, &check_ghosting);
    if (ghosting->applies)
        result_limit(result_measure(inspection->result, "ghost_ratio", ghosting->worst.value,
                                    ghosting->worst.uncertainty, "", NULL),
                     NAN, check_threshold(inspection, &max_ghost));
}

const struct inspection_check check_ghosting = {
    .kind = "ghosting",
    .thresholds = {&max_ghost},
    .state_bytes = sizeof(struct ghosting),
    .analyse = analyse,
    .finish = finish,
};
