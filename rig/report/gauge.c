#include "report/gauge.h"

#include "record/groups.h"
#include "report/terminal.h"

/* A virtual unit with no serial is known by its seed. */
static char *unit_of(const struct record *record)
{
    if (*record->serial)
        return g_strdup(record->serial);
    return *record->seed ? g_strconcat("seed ", record->seed, NULL) : NULL;
}

/* The adapter, with the rig file's name where one was given. */
static char *rig_of(const struct record *record)
{
    const char *name = dictionary_text(&record->conditions, "Rig");
    if (record_is_simulated(record))
        return g_strdup(*name ? name : "shroud");
    return g_strconcat(name, *name ? " on " : "", record->rig, NULL);
}

/* Takes the name. */
static guint index_of(GPtrArray *names, char *name)
{
    guint index = names->len;
    if (g_ptr_array_find_with_equal_func(names, name, g_str_equal, &index))
        g_free(name);
    else
        g_ptr_array_add(names, name);
    return index;
}

/* The lot's measurements, grouped in two ways. A cell is one unit on one rig. */
struct table {
    struct groups by_name, by_cell_and_name;
};

static void table_clear(struct table *table)
{
    groups_clear(&table->by_name);
    groups_clear(&table->by_cell_and_name);
}
typedef struct table Table;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Table, table_clear)

static char *cell_key(size_t unit, size_t rig, const char *name)
{
    return g_strdup_printf("%zu,%zu,%s", unit, rig, name);
}

static void add_values(struct table *table, const struct record *record, size_t unit, size_t rig)
{
    FOR_EACH (test, record->tests)
        FOR_EACH (measurement, test->measurements) {
            g_autofree char *name = lot_measurement_name(test, measurement);
            g_autofree char *key = cell_key(unit, rig, name);
            groups_add(&table->by_name, name, measurement);
            groups_add(&table->by_cell_and_name, key, measurement);
        }
}

/* An array of double: a value for each repeat in each of the cell's runs. */
static GArray *cell_values(const struct table *table, size_t unit, size_t rig, const char *name)
{
    GArray *values = g_array_new(FALSE, FALSE, sizeof(double));
    g_autofree char *key = cell_key(unit, rig, name);
    const struct group *cell = groups_find(&table->by_cell_and_name, key);
    for (guint i = 0; cell && i < cell->members->len; i++) {
        const struct measurement *measurement = cell->members->pdata[i];
        const struct repeats *repeats = measurement->repeats;
        if (repeats)
            g_array_append_vals(values, repeats->values.values, (guint)repeats->values.count);
        else
            g_array_append_vals(values, &measurement->value, 1);
    }
    return values;
}

static bool add_record(struct gauge *gauge, struct table *table, const struct record *record,
                       const struct record *first, GError **error)
{
    g_autofree char *group = lot_group_of(record);
    g_autofree char *first_group = lot_group_of(first);
    if (!g_str_equal(group, first_group))
        return fail(error, ERROR_INPUT,
                    "%s is of %s, and %s of %s; a gauge study takes one board and profile",
                    record->path, group, first->path, first_group);
    char *unit = unit_of(record);
    if (!unit)
        return fail(error, ERROR_INPUT, "%s does not say which unit it is of; run with --serial",
                    record->path);
    add_values(table, record, index_of(gauge->units, unit), index_of(gauge->rigs, rig_of(record)));
    return true;
}

static size_t most_values(const struct table *table, size_t unit, size_t rig)
{
    size_t most = 0;
    FOR_EACH (quantity, table->by_name) {
        g_autoptr(GArray) values = cell_values(table, unit, rig, quantity->name);
        most = MAX(most, values->len);
    }
    return most;
}

static bool check_design(const struct gauge *gauge, const struct table *table, GError **error)
{
    if (gauge->units->len < 2)
        return fail(error, ERROR_INPUT, "a gauge study needs at least two units, and has one");
    size_t first = most_values(table, 0, 0);
    for (size_t unit = 0; unit < gauge->units->len; unit++)
        for (size_t rig = 0; rig < gauge->rigs->len; rig++) {
            size_t count = most_values(table, unit, rig);
            if (count < 2 || count != first)
                return fail(error, ERROR_INPUT,
                            "unit %s was measured %zu time%s on rig %s; a gauge study needs every "
                            "unit on every rig equally often, and at least twice (see --repeat)",
                            (char *)gauge->units->pdata[unit], count, wording_plural(count),
                            (char *)gauge->rigs->pdata[rig]);
        }
    return true;
}

static struct gauge_item study(const struct gauge *gauge, const struct table *table,
                               const struct group *quantity)
{
    struct gauge_item item = {g_strdup(quantity->name), quantity->members->pdata[0]};
    size_t rigs = gauge->rigs->len, cells = gauge->units->len * rigs;
    g_autoptr(GArray) first = cell_values(table, 0, 0, quantity->name);
    size_t repeats = first->len;
    double *values = g_new(double, cells *repeats + 1);
    item.study = (struct study){gauge->units->len, rigs, repeats, values};
    bool whole = repeats >= 2;
    for (size_t cell = 0; whole && cell < cells; cell++) {
        g_autoptr(GArray) list = cell_values(table, cell / rigs, cell % rigs, quantity->name);
        whole = list->len == repeats;
        for (size_t i = 0; whole && i < repeats; i++) {
            values[cell * repeats + i] = g_array_index(list, double, i);
            whole = !isnan(values[cell * repeats + i]);
        }
    }
    if (whole)
        item.anova = anova_of(&item.study);
    item.why = !whole ? "some runs lack a value" : item.anova.total > 0 ? NULL : "it never varies";
    return item;
}

static gint worst_first(gconstpointer a, gconstpointer b)
{
    const struct gauge_item *left = a, *right = b;
    double shares[] = {left->why ? -1 : left->anova.gauge_percent,
                       right->why ? -1 : right->anova.gauge_percent};
    return (shares[0] < shares[1]) - (shares[0] > shares[1]);
}

static void clear_item(gpointer data)
{
    struct gauge_item *item = data;
    g_free(item->name);
    g_free((double *)item->study.values);
}

struct gauge *gauge_new(const struct lot *lot, GError **error)
{
    g_autoptr(Gauge) gauge = g_new(struct gauge, 1);
    *gauge = (struct gauge){
        g_ptr_array_new_with_free_func(g_free), g_ptr_array_new_with_free_func(g_free),
        g_array_new(FALSE, FALSE, sizeof(struct gauge_item)), 0, lot->simulated};
    g_array_set_clear_func(gauge->items, clear_item);
    g_auto(Table) table = {0};
    for (guint i = 0; i < lot->units->len; i++) {
        const struct unit_runs *unit = lot->units->pdata[i];
        FOR_EACH (run, unit->runs)
            if (!add_record(gauge, &table, run, lot_latest(lot->units->pdata[0]), error))
                return NULL;
    }
    if (!check_design(gauge, &table, error))
        return NULL;
    FOR_EACH (quantity, table.by_name) {
        struct gauge_item item = study(gauge, &table, quantity);
        gauge->studied += !item.why;
        g_array_append_val(gauge->items, item);
    }
    g_array_sort(gauge->items, worst_first);
    return g_steal_pointer(&gauge);
}

void gauge_free(struct gauge *gauge)
{
    g_ptr_array_unref(gauge->units);
    g_ptr_array_unref(gauge->rigs);
    g_array_unref(gauge->items);
    g_free(gauge);
}

double gauge_tolerance_percent(const struct gauge_item *item)
{
    double span = item->example->max - item->example->min;
    return span > 0 ? 600 * item->anova.gauge / span : NAN;
}

enum outcome gauge_rating(const struct gauge_item *item)
{
    double percent = item->anova.gauge_percent;
    return percent < GAUGE_GOOD_PERCENT      ? OUTCOME_PASS
           : percent <= GAUGE_USABLE_PERCENT ? OUTCOME_ERROR
                                             : OUTCOME_FAIL;
}

const char *gauge_rating_name(const struct gauge_item *item)
{
    static const char *const names[] = {
        [OUTCOME_PASS] = "good", [OUTCOME_ERROR] = "marginal", [OUTCOME_FAIL] = "poor"};
    return names[gauge_rating(item)];
}

struct phrase gauge_sentence(const struct gauge *gauge)
{
    guint good = 0;
    for (guint i = 0; i < gauge->studied; i++)
        good += gauge_rating(gauge_item(gauge, i)) == OUTCOME_PASS;
    return phrase_of("%u units on %u rig%s: %u of %u measurements have a GRR under %d%%.",
                     gauge->units->len, gauge->rigs->len, wording_plural(gauge->rigs->len), good,
                     gauge->studied, GAUGE_GOOD_PERCENT);
}

void gauge_print_summary(const struct gauge *gauge, FILE *stream)
{
    struct terminal *terminal = terminal_new("lrrl");
    const char *headings[] = {"", "%GRR", "categories", ""};
    for (size_t i = 0; i < G_N_ELEMENTS(headings); i++)
        terminal_cell(terminal, TONE_STRONG, "%s", headings[i]);
    for (guint i = 0; i < gauge->studied; i++) {
        const struct gauge_item *item = gauge_item(gauge, i);
        terminal_cell(terminal, TONE_PLAIN, "%s", item->name);
        terminal_cell(terminal, TONE_PLAIN, "%.1f", item->anova.gauge_percent);
        terminal_cell(terminal, TONE_PLAIN, "%.0f", item->anova.categories);
        terminal_cell(terminal, tone_of(gauge_rating(item)), "%s", gauge_rating_name(item));
    }
    terminal_line(terminal, TONE_STRONG, 0, "\n%s%s", gauge_sentence(gauge).text,
                  gauge->simulated ? " (simulated on the virtual bench)" : "");
    terminal_finish(terminal, stream);
}
