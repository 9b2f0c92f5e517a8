#include "report/compare.h"

#include <math.h>

#include "report/terminal.h"

/* The measurements that lead a comparison, in this order, and which way is better. */
static const struct known {
    const char *name;
    const char *title;
    int better;
    bool every_test; /* a count of wrong pixels matters wherever it is worst */
} known[] = {
    {"refresh_hz", "Refresh rate", +1},
    {"response_p95_ms", "Response time, 95th percentile", -1},
    {"fastest_stroke_px_s", "Fastest clean stroke", +1},
    {"duty", "Duty of a lit pixel", +1},
    {"bloom_pixels", "Pixels that bloom", -1},
    {"missed_pixels", "Missed pixels", -1, true},
    {"stray_pixels", "Stray pixels", -1, true},
    {"ghost_ratio", "Ghosting", -1},
    {"min_settle_us", "Shortest safe settle delay", -1},
    {"flicker_index", "Flicker index", -1},
    {"svm", "Stroboscopic visibility", -1},
    {"pst_lm", "Short-term flicker", -1},
    {"percent_flicker", NULL, -1},
    {"ieee1789_class", NULL, -1},
    {"response_p50_ms", NULL, -1},
    {"response_max_ms", NULL, -1},
    {"row_overlap_us", NULL, -1},
    {"row_spread_percent", NULL, -1},
    {"torn_frames", NULL, -1},
    {"missed_pictures", NULL, -1},
    {"spill_pixels", NULL, -1},
    {"longest_frame_ms", NULL, -1},
    {"frame_stretch_percent", NULL, -1},
    {"missed_texts", NULL, -1},
    {"pen_lag_us", NULL, -1},
    {"pen_recovery_us", NULL, -1},
    {"wrong_cells", NULL, -1},
    {"least_coupling_percent", NULL, -1},
    {"grey_error_percent", NULL, -1},
    {"grey_reversals", NULL, -1},
    {"grey_refresh_hz", NULL, +1},
    {"least_light_ua", NULL, -1},
};

const struct result *compare_either_test(const struct pair *pair)
{
    return pair->test[1] ? pair->test[1] : pair->test[0];
}

const struct measurement *compare_either_measurement(const struct pair *pair)
{
    return pair->measurement[1] ? pair->measurement[1] : pair->measurement[0];
}

int compare_better_way(const struct measurement *measurement)
{
    for (size_t i = 0; i < G_N_ELEMENTS(known); i++)
        if (g_str_equal(measurement->name, known[i].name))
            return known[i].better;
    return 0;
}

static void judge(struct pair *pair)
{
    const struct measurement *a = pair->measurement[0];
    const struct measurement *b = pair->measurement[1];
    if (!a || !b) {
        pair->difference = pair->uncertainty = NAN;
        pair->change = CHANGE_UNPAIRED;
        return;
    }
    bool alike = g_str_equal(a->unit, b->unit);
    pair->difference = alike ? b->value - a->value : NAN;
    pair->uncertainty = hypot(fmax(a->uncertainty, 0), fmax(b->uncertainty, 0));
    double gain = pair->difference * compare_better_way(b);
    if (isnan(pair->difference))
        pair->change = CHANGE_UNPAIRED;
    else if (fabs(pair->difference) <= COMPARE_COVERAGE * pair->uncertainty)
        pair->change = CHANGE_SAME;
    else
        pair->change = gain > 0 ? CHANGE_BETTER : gain < 0 ? CHANGE_WORSE : CHANGE_DIFFERS;
}

/* Gives a test of B to the first of A's that waits for it, or else a pair of its own. */
static void pair_test(GArray *pairs, const struct result *b)
{
    for (guint i = 0; i < pairs->len; i++) {
        struct pair *pair = &g_array_index(pairs, struct pair, i);
        const struct result *a = pair->test[0];
        if (!pair->test[1] && g_str_equal(a->name, b->name) && g_str_equal(a->suite, b->suite)) {
            pair->test[1] = b;
            return;
        }
    }
    g_array_append_vals(pairs, &(struct pair){.test = {NULL, b}}, 1);
}

/* The same for a measurement of B. False if none of A's waits for it. */
static bool pair_measurement(GArray *pairs, const struct measurement *b)
{
    for (guint i = 0; i < pairs->len; i++) {
        struct pair *pair = &g_array_index(pairs, struct pair, i);
        const struct measurement *a = pair->measurement[0];
        if (!pair->measurement[1] && g_str_equal(a->name, b->name) &&
            dictionary_equal(&a->at, &b->at)) {
            pair->measurement[1] = b;
            return true;
        }
    }
    return false;
}

GArray *compare_tests(const struct result *a, const struct result *b)
{
    GArray *pairs = g_array_new(FALSE, FALSE, sizeof(struct pair));
    if (a)
        FOR_EACH (measurement, a->measurements)
            g_array_append_vals(pairs, &(struct pair){{a, b}, {measurement, NULL}}, 1);
    if (b)
        FOR_EACH (measurement, b->measurements)
            if (!pair_measurement(pairs, measurement))
                g_array_append_vals(pairs, &(struct pair){{a, b}, {NULL, measurement}}, 1);
    for (guint i = 0; i < pairs->len; i++)
        judge(&g_array_index(pairs, struct pair, i));
    return pairs;
}

/* The point where B does worst: in every test, or in the first that has it in both runs. */
static struct headline headline_of(const GArray *pairs, const struct known *wanted)
{
    struct headline headline = {.title = wanted->title};
    for (guint i = 0; i < pairs->len; i++) {
        const struct pair *pair = &g_array_index(pairs, struct pair, i);
        if (pair->change == CHANGE_UNPAIRED ||
            !g_str_equal(pair->measurement[1]->name, wanted->name))
            continue;
        if (!wanted->every_test && headline.pair && headline.pair->test[1] != pair->test[1])
            break;
        if (headline.points++ == 0)
            headline.pair = pair;
        double lead[2];
        for (int run = 0; run < 2; run++)
            lead[run] = wanted->better *
                        (pair->measurement[run]->value - headline.pair->measurement[run]->value);
        if (lead[1] < 0 || (lead[1] == 0 && lead[0] < 0))
            headline.pair = pair;
    }
    return headline;
}

static void choose_labels(struct comparison *comparison)
{
    const struct record *a = comparison->record[0], *b = comparison->record[1];
    const struct {
        const char *prefix, *a, *b;
    } choices[] = {
        {"", a->board, b->board}, {"", a->profile, b->profile}, {"", a->serial, b->serial},
        {"", a->bench, b->bench}, {"seed ", a->seed, b->seed},  {"run ", "A", "B"},
    };
    size_t i = 0;
    while (!*choices[i].a || !*choices[i].b || g_str_equal(choices[i].a, choices[i].b))
        i++;
    comparison->label[0] = g_strconcat(choices[i].prefix, choices[i].a, NULL);
    comparison->label[1] = g_strconcat(choices[i].prefix, choices[i].b, NULL);
}

struct comparison *compare_new(const struct record *a, const struct record *b)
{
    struct comparison *comparison = g_new(struct comparison, 1);
    *comparison = (struct comparison){
        .record = {a, b},
        .tests = g_array_new(FALSE, FALSE, sizeof(struct pair)),
        .pairs = g_array_new(FALSE, FALSE, sizeof(struct pair)),
        .headlines = g_array_new(FALSE, FALSE, sizeof(struct headline)),
    };
    choose_labels(comparison);
    FOR_EACH (test, a->tests)
        g_array_append_vals(comparison->tests, &(struct pair){.test = {test, NULL}}, 1);
    FOR_EACH (test, b->tests)
        pair_test(comparison->tests, test);
    for (guint i = 0; i < comparison->tests->len; i++) {
        const struct pair *tests = &g_array_index(comparison->tests, struct pair, i);
        g_autoptr(GArray) pairs = compare_tests(tests->test[0], tests->test[1]);
        g_array_append_vals(comparison->pairs, pairs->data, pairs->len);
    }
    for (guint i = 0; i < comparison->pairs->len; i++)
        comparison->counts[g_array_index(comparison->pairs, struct pair, i).change]++;
    for (size_t i = 0; i < G_N_ELEMENTS(known) && known[i].title; i++) {
        struct headline headline = headline_of(comparison->pairs, &known[i]);
        if (headline.pair)
            g_array_append_val(comparison->headlines, headline);
    }
    return comparison;
}

void compare_free(struct comparison *comparison)
{
    g_free(comparison->label[0]);
    g_free(comparison->label[1]);
    g_array_unref(comparison->tests);
    g_array_unref(comparison->pairs);
    g_array_unref(comparison->headlines);
    g_free(comparison);
}

const char *compare_change_name(enum change change)
{
    static const char *const names[] = {"unpaired", "same", "differs", "better", "worse"};
    return names[change];
}

struct phrase compare_describe(const struct pair *pair)
{
    if (pair->change == CHANGE_UNPAIRED)
        return phrase_of("not compared");
    if (pair->change == CHANGE_SAME)
        return phrase_of(pair->difference == 0 ? "the same" : "within uncertainty");

    /* A ratio means nothing where either value may well be zero, or is a class or a count. */
    double value[2];
    const char *way = pair->difference > 0 ? "higher" : "lower";
    for (int run = 0; run < 2; run++) {
        value[run] = pair->measurement[run]->value;
        if (pair->uncertainty == 0 ||
            value[run] <= 5 * fmax(pair->measurement[run]->uncertainty, 0))
            return phrase_of("%s %s",
                             wording_rounded(fabs(pair->difference), pair->uncertainty).text, way);
    }
    double ratio = fmax(value[1] / value[0], value[0] / value[1]);
    if (ratio >= 2)
        return phrase_of("%.*f times %s", ratio < 10, ratio, way);
    return phrase_of("%.2g%% %s", fmin(100 * fabs(pair->difference) / value[0], 99), way);
}

char *compare_sentence(const struct comparison *comparison)
{
    const size_t *counts = comparison->counts;
    size_t paired = comparison->pairs->len - counts[CHANGE_UNPAIRED];
    if (paired == 0)
        return g_strdup("The runs have no measurement in common.");
    size_t differing = paired - counts[CHANGE_SAME];
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%zu of %zu paired measurement%s differ%s beyond uncertainty", differing,
                    paired, wording_plural(paired), differing == 1 ? "s" : "");
    if (counts[CHANGE_BETTER] || counts[CHANGE_WORSE])
        g_string_append_printf(text, "; %s is better in %zu and worse in %zu", comparison->label[1],
                               counts[CHANGE_BETTER], counts[CHANGE_WORSE]);
    return g_string_free(g_string_append_c(text, '.'), FALSE);
}

static void print_pair(struct terminal *terminal, const char *title, const struct pair *pair)
{
    g_autofree char *point = wording_point(&pair->measurement[1]->at, NULL);
    terminal_cell(terminal, TONE_PLAIN, "%s%s%s", title, *point ? " at " : "", point);
    for (int run = 0; run < 2; run++) {
        terminal_cell(terminal, TONE_PLAIN, "%s", wording_value(pair->measurement[run]).text);
        terminal_uncertainty(terminal, pair->measurement[run]->uncertainty);
    }
    terminal_cell(terminal, TONE_PLAIN, "%s", pair->measurement[1]->unit);
    enum tone tone = pair->change == CHANGE_BETTER ? TONE_GOOD : TONE_PLAIN;
    terminal_cell(terminal, pair->change == CHANGE_WORSE ? TONE_BAD : tone, "%s",
                  compare_describe(pair).text);
}

void compare_print_summary(const struct comparison *comparison, FILE *stream)
{
    struct terminal *terminal = terminal_new("lrLrLll");
    const char *headings[] = {"", comparison->label[0], "", comparison->label[1], "", "", ""};
    for (size_t i = 0; i < G_N_ELEMENTS(headings); i++)
        terminal_cell(terminal, TONE_STRONG, "%s", headings[i]);
    for (guint i = 0; i < comparison->headlines->len; i++) {
        const struct headline *headline = &g_array_index(comparison->headlines, struct headline, i);
        print_pair(terminal, headline->title, headline->pair);
    }
    for (guint i = 0; comparison->headlines->len == 0 && i < comparison->pairs->len; i++) {
        const struct pair *pair = &g_array_index(comparison->pairs, struct pair, i);
        if (pair->change > CHANGE_SAME)
            print_pair(terminal, pair->measurement[1]->name, pair);
    }
    g_autofree char *sentence = compare_sentence(comparison);
    terminal_line(terminal, TONE_PLAIN, 0, "\n%s", sentence);
    for (int run = 0; run < 2; run++) {
        const struct record *record = comparison->record[run];
        terminal_line(terminal, tone_of(record->outcome), 0, "%s: %s%s", comparison->label[run],
                      outcome_name(record->outcome),
                      record_is_simulated(record) ? " (simulated on the virtual bench)" : "");
    }
    terminal_finish(terminal, stream);
}
