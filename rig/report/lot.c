#include "report/lot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "report/terminal.h"
#include "report/text.h"

static void free_unit(gpointer data)
{
    struct unit_runs *unit = data;
    g_free(unit->name);
    list_clear(&unit->runs.untyped, NULL);
    g_free(unit);
}

static void free_distribution(gpointer data)
{
    struct distribution *distribution = data;
    g_free(distribution->group);
    g_free(distribution->name);
    g_array_unref(distribution->samples);
    g_free(distribution);
}

static struct lot *lot_new(void)
{
    struct lot *lot = g_new0(struct lot, 1);
    lot->units = g_ptr_array_new_with_free_func(free_unit);
    lot->records = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, entry_free);
    lot->skipped = g_ptr_array_new_with_free_func(g_free);
    lot->by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    lot->distributions = g_ptr_array_new_with_free_func(free_distribution);
    lot->causes = g_array_new(FALSE, FALSE, sizeof(struct cause));
    return lot;
}

void lot_free(struct lot *lot)
{
    for (guint i = 0; i < lot->causes->len; i++)
        g_free(g_array_index(lot->causes, struct cause, i).name);
    g_array_unref(lot->causes);
    g_ptr_array_unref(lot->distributions);
    g_hash_table_unref(lot->by_key);
    g_ptr_array_unref(lot->skipped);
    g_ptr_array_unref(lot->units);
    g_hash_table_unref(lot->records);
    g_free(lot);
}

static void lot_add(struct lot *lot, const struct record *record)
{
    lot->runs++;
    lot->simulated |= record_is_simulated(record);

    bool has_serial = *record->serial;
    const char *name = has_serial ? record->serial : record->path;
    g_autofree char *key =
        g_strdup_printf("%d\n%s\n%s\n%s", has_serial, record->board, record->bench, name);
    struct unit_runs *unit = g_hash_table_lookup(lot->by_key, key);
    if (!unit) {
        unit = g_new(struct unit_runs, 1);
        *unit = (struct unit_runs){g_strdup(name)};
        g_ptr_array_add(lot->units, unit);
        g_hash_table_insert(lot->by_key, g_steal_pointer(&key), unit);
    }
    size_t place = unit->runs.count;
    list_add(&unit->runs.untyped, NULL);
    for (; place > 0 && strcmp(unit->runs.items[place - 1]->date, record->date) > 0; place--)
        unit->runs.items[place] = unit->runs.items[place - 1];
    unit->runs.items[place] = record;
}

const struct record *lot_latest(const struct unit_runs *unit)
{
    return unit->runs.items[unit->runs.count - 1];
}

char *lot_group_of(const struct record *record)
{
    const char *profile = record->profile;
    return g_strconcat(*record->board ? record->board : record->command, *profile ? ", " : "",
                       profile, record_is_simulated(record) ? ", simulated" : "", NULL);
}

char *lot_measurement_name(const struct result *test, const struct measurement *measurement)
{
    g_autofree char *point = wording_point(&measurement->at, NULL);
    const char *unit = measurement->unit;
    return g_strconcat(test->suite, "/", test->name, "/", measurement->name, *point ? " at " : "",
                       point, *unit ? " (" : "", unit, *unit ? ")" : "", NULL);
}

static void add_sample(struct lot *lot, GHashTable *index, const char *group,
                       const struct result *test, struct unit_value sample)
{
    g_autofree char *name = lot_measurement_name(test, sample.measurement);
    g_autofree char *key = g_strconcat(group, "\n", name, NULL);
    struct distribution *distribution = g_hash_table_lookup(index, key);
    if (!distribution) {
        distribution = g_new(struct distribution, 1);
        *distribution = (struct distribution){
            .group = g_strdup(group),
            .name = g_steal_pointer(&name),
            .example = sample.measurement,
            .samples = g_array_new(FALSE, FALSE, sizeof(struct unit_value)),
        };
        g_ptr_array_add(lot->distributions, distribution);
        g_hash_table_insert(index, g_steal_pointer(&key), distribution);
    }
    distribution->limits_differ |= !g_str_equal(wording_limits_of(sample.measurement).text,
                                                wording_limits_of(distribution->example).text);
    g_array_append_val(distribution->samples, sample);
}

static void count_cause(struct lot *lot, const char *name)
{
    guint i = 0;
    while (i < lot->causes->len &&
           !g_str_equal(g_array_index(lot->causes, struct cause, i).name, name))
        i++;
    if (i == lot->causes->len)
        g_array_append_vals(lot->causes, &(struct cause){g_strdup(name), 0}, 1);
    g_array_index(lot->causes, struct cause, i).units++;
}

/* From the first run that did not pass: a fault that was repaired has still been made. */
static void count_causes(struct lot *lot, const struct unit_runs *unit)
{
    const struct record *record = NULL;
    for (guint i = 0; i < unit->runs.count && !record; i++)
        if (unit->runs.items[i]->outcome != OUTCOME_PASS)
            record = unit->runs.items[i];
    if (!record)
        return;
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    FOR_EACH (finding, record->findings)
        if (g_hash_table_add(seen, (gpointer)finding->kind))
            count_cause(lot, finding->kind);
    if (g_hash_table_size(seen) > 0)
        return;
    FOR_EACH (test, record->tests) {
        if (test->outcome == record->outcome) {
            g_autofree char *name =
                g_strconcat(test->name, ": ", outcome_name(test->outcome), NULL);
            count_cause(lot, name);
            return;
        }
    }
    count_cause(lot, "nothing measured");
}

static gint by_units(gconstpointer a, gconstpointer b)
{
    const struct cause *left = a;
    const struct cause *right = b;
    if (left->units != right->units)
        return left->units < right->units ? 1 : -1;
    return strcmp(left->name, right->name);
}

static gint by_group(gconstpointer a, gconstpointer b)
{
    return strcmp((*(struct distribution *const *)a)->group,
                  (*(struct distribution *const *)b)->group);
}

static void compute_statistics(struct distribution *distribution)
{
    const GArray *samples = distribution->samples;
    g_autofree double *values = g_new(double, samples->len);
    for (guint i = 0; i < samples->len; i++)
        values[i] = g_array_index(samples, struct unit_value, i).measurement->value;
    const struct measurement *limits = distribution->limits_differ ? NULL : distribution->example;
    distribution->statistics =
        statistics_of(values, samples->len, limits ? limits->min : NAN, limits ? limits->max : NAN);
}

static void lot_analyse(struct lot *lot)
{
    g_autoptr(GHashTable) index = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (guint i = 0; i < lot->units->len; i++) {
        const struct unit_runs *unit = lot->units->pdata[i];
        const struct record *record = lot_latest(unit);
        lot->outcomes[record->outcome]++;
        lot->passed_first_time += unit->runs.items[0]->outcome == OUTCOME_PASS;
        count_causes(lot, unit);
        g_autofree char *group = lot_group_of(record);
        FOR_EACH (test, record->tests)
            FOR_EACH (measurement, test->measurements)
                if (!isnan(measurement->value))
                    add_sample(lot, index, group, test, (struct unit_value){unit, measurement});
    }
    g_array_sort(lot->causes, by_units);
    g_ptr_array_sort(lot->distributions, by_group);
    for (guint i = 0; i < lot->distributions->len; i++)
        compute_statistics(lot->distributions->pdata[i]);
}

/* A text that changes when the run's record is written anew. The caller frees it. */
static char *version_of(const char *path)
{
    g_autofree char *file = g_build_filename(path, RECORD_FILE, NULL);
    struct stat status = {0};
    if (stat(file, &status) != 0)
        stat(path, &status);
    return g_strdup_printf("%ju %jd.%ld %s", (uintmax_t)status.st_ino,
                           (intmax_t)status.st_ctim.tv_sec, status.st_ctim.tv_nsec, path);
}

static void add_path(struct lot *lot, const char *path, struct lot *earlier)
{
    g_autofree char *version = version_of(path);
    g_autofree void *old_key = NULL;
    void *record = NULL;
    g_autoptr(GError) cause = NULL;
    if (!earlier || !g_hash_table_steal_extended(earlier->records, version, &old_key, &record))
        record = record_load_brief(path, &cause);
    if (cause) {
        g_ptr_array_add(lot->skipped, text_printable(cause->message));
        return;
    }
    g_hash_table_insert(lot->records, g_steal_pointer(&version), record);
    lot_add(lot, record);
}

struct lot *lot_read(const GPtrArray *paths, struct lot *earlier)
{
    struct lot *lot = lot_new();
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (guint i = 0; i < paths->len; i++) {
        char *real = realpath(paths->pdata[i], NULL);
        if (g_hash_table_add(seen, real ? real : g_strdup(paths->pdata[i])))
            add_path(lot, paths->pdata[i], earlier);
    }
    if (earlier)
        lot_free(earlier);
    lot_analyse(lot);
    return lot;
}

struct phrase lot_yield(const struct lot *lot)
{
    /* Rounded down, so that a lot with one bad unit never reads 100%. */
    size_t per_mille = 1000 * lot->outcomes[OUTCOME_PASS] / MAX(lot->units->len, 1);
    return phrase_of("%.1f%%", (double)per_mille / 10);
}

char *lot_sentence(const struct lot *lot)
{
    size_t unmeasured = lot->units->len - lot->outcomes[OUTCOME_PASS] - lot->outcomes[OUTCOME_FAIL];
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%zu of %u unit%s passed, %zu failed", lot->outcomes[OUTCOME_PASS],
                    lot->units->len, wording_plural(lot->units->len), lot->outcomes[OUTCOME_FAIL]);
    if (unmeasured)
        g_string_append_printf(text, ", %zu could not be measured", unmeasured);
    if (lot->runs > lot->units->len)
        g_string_append_printf(text, "; %zu passed at the first run", lot->passed_first_time);
    if (lot->skipped->len)
        g_string_append_printf(text, "; %u record%s skipped", lot->skipped->len,
                               wording_plural(lot->skipped->len));
    return g_string_free(g_string_append_c(text, '.'), FALSE);
}

void lot_print_summary(const struct lot *lot, FILE *stream)
{
    struct terminal *terminal = terminal_new("lr");
    for (guint i = 0; i < lot->causes->len; i++) {
        const struct cause *cause = &g_array_index(lot->causes, struct cause, i);
        terminal_cell(terminal, TONE_PLAIN, "  %s", cause->name);
        terminal_cell(terminal, TONE_PLAIN, "%zu", cause->units);
    }
    g_autofree char *sentence = lot_sentence(lot);
    terminal_line(terminal, TONE_STRONG, 0, "Yield %s%s: %s", lot_yield(lot).text,
                  lot->simulated ? " (simulated)" : "", sentence);
    terminal_finish(terminal, stream);
}
