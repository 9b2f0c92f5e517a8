#include "cli/suites.h"

#include <string.h>

#include "base/cores.h"
#include "base/stop.h"
#include "cli/command.h"
#include "cli/progress.h"
#include "cli/resume.h"
#include "report/folder.h"
#include "stage/operator.h"
#include "suite/lookup.h"
#include "suite/repeats.h"
#include "suite/runner.h"
#include "suite/selection.h"

enum {
    MOST_WORKERS = 256
};

void suite_option_entries(struct suite_options *o, GOptionEntry entries[SUITE_OPTION_ENTRIES])
{
    const GOptionEntry table[SUITE_OPTION_ENTRIES] = {
        FOLDER_OPTION_ENTRIES(&o->out, &o->force),
        {"jobs", 'j', 0, G_OPTION_ARG_INT, &o->workers,
         "Virtual: how many benches run at once (default: every core)", "N"},
        {"vcd", 0, 0, G_OPTION_ARG_NONE, &o->vcd,
         "Virtual: write each test's waveforms beside the results", NULL},
        {"test", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &o->tests,
         "Run only the tests of that name; takes * and SUITE/TEST; repeatable", "NAME"},
        {"rerun-failed", 0, 0, G_OPTION_ARG_FILENAME, &o->rerun,
         "Run only the tests that did not pass in that run", "DIR"},
        {"resume", 0, 0, G_OPTION_ARG_NONE, &o->resume,
         "Go on with the run in --out, from where it was interrupted", NULL},
        {"stop-on-fail", 0, 0, G_OPTION_ARG_NONE, &o->stop_on_fail,
         "Start no more tests after one that does not pass", NULL},
        {"repeat", 0, 0, G_OPTION_ARG_INT, &o->repeats,
         "Run each test N times, and report the scatter", "N"},
        {"baseline", 0, 0, G_OPTION_ARG_FILENAME, &o->baseline,
         "Fail a value that is worse than in that run, beyond uncertainty", "DIR"},
        GUARD_BAND_OPTION_ENTRY(&o->guard_band),
        G_OPTION_ENTRY_NULL,
    };
    memcpy(entries, table, sizeof table);
    o->repeats = 1;
}

void suite_options_clear(struct suite_options *options)
{
    g_free(options->out);
    g_free(options->rerun);
    g_free(options->baseline);
    g_strfreev(options->tests);
}

const struct suite *suites_add(GPtrArray *suites, GPtrArray *variables, const struct target *target,
                               const char *path, GError **error)
{
    struct suite *suite =
        suite_load(path, target->board, target->profile, target->overrides, error);
    if (suite) {
        g_ptr_array_add(suites, suite);
        g_ptr_array_extend(variables, suite->variable_names, NULL, NULL);
    }
    return suite;
}

GPtrArray *suites_load(const struct target *target, char *const *names, GError **error)
{
    g_auto(GStrv) all_names = suite_names_for_board(target->board);
    g_autoptr(GPtrArray) suites = g_ptr_array_new_with_free_func((GDestroyNotify)suite_free);
    g_autoptr(GPtrArray) variables = g_ptr_array_new();
    guint tests = 0;
    for (char *const *name = *names ? names : all_names; *name; name++) {
        g_autofree char *path = suite_lookup(target->board, *name, error);
        if (path && !*names && suite_is_optional(path))
            continue;
        const struct suite *suite =
            path ? suites_add(suites, variables, target, path, error) : NULL;
        if (!suite)
            return NULL;
        tests += suite->tests->len;
    }
    if (tests == 0) {
        (void)fail(error, ERROR_INPUT, "these suites have no test for the %s profile",
                   profile_names[target->profile]);
        return NULL;
    }
    return target_check_overrides(target, variables, error) ? g_steal_pointer(&suites) : NULL;
}

struct context {
    struct target *target;
    struct record *record;
    const char *folder;
    bool traces;
};

static bool first_contact(struct job *job, const void *owner, GError **error)
{
    const struct context *context = owner;
    return target_inspect(context->target, job, context->record, error);
}

static void prepare_bench(void *owner, const char *label, uint64_t noise_seed)
{
    const struct context *context = owner;
    struct bench_setup *bench = &context->target->bench;
    g_clear_pointer(&bench->vcd_path, g_free);
    if (context->traces && label)
        bench->vcd_path = g_strdup_printf("%s/%s.vcd", context->folder, label);
    bench->noise_seed = noise_seed;
    bench_setup_export(bench);
}

/* A real adapter is one bench. So is a virtual one whose faults, memory or head span the run. */
static int count_workers(const struct target *target, const struct suite_options *options)
{
    if (!target->is_virtual || target->has_rig_faults || target->bench.memory_path ||
        target->bench.gdb_port || target->head)
        return 1;
    return options->workers ? options->workers : MIN(cores_available(), MOST_WORKERS);
}

static bool check_options(const struct target *target, const struct suite_options *options,
                          GError **error)
{
    if (options->workers < 0 || options->workers > MOST_WORKERS)
        return fail(error, ERROR_INPUT, "-j takes a number from 1 to %d", MOST_WORKERS);
    if (options->repeats < 1 || options->repeats > MOST_REPEATS)
        return fail(error, ERROR_INPUT, "--repeat takes a number from 1 to %d", MOST_REPEATS);
    if (options->vcd && !target->is_virtual)
        return fail(error, ERROR_INPUT, "--vcd is for the virtual bench, not for an adapter");
    if (options->resume && (!options->out || options->force))
        return fail(error, ERROR_INPUT, "--resume takes the run's folder as --out, and no --force");
    const char *read[] = {options->baseline, options->rerun};
    for (size_t i = 0; options->out && i < G_N_ELEMENTS(read); i++)
        if (read[i] && folder_is_source(options->out, read[i]))
            return fail(error, ERROR_INPUT,
                        "%s holds the run that this one reads; name another --out", options->out);
    return true;
}

static bool check_plan(const struct target *target, const struct plan *plan,
                       const struct suite_options *options, GError **error)
{
    for (size_t i = 0; options->needs_every_test && i < plan->tasks->len; i++)
        if (plan_task(plan, i)->unmet)
            return fail(error, ERROR_INPUT, "%s", plan_task(plan, i)->unmet);
    return !plan->uses_head || !head_is_manual(target->head) || operator_check(error);
}

static struct record *new_record(const struct target *target, const GPtrArray *suites,
                                 const struct suite_options *options, const char *command)
{
    struct record *record = target_new_record(target, command);
    resume_note_inputs(record, target, suites, options);
    if (options->guard_band)
        record_note_guard_band(record);
    if (options->baseline)
        record_set_condition(record, "Baseline", options->baseline);
    return record;
}

/* A run that goes on keeps its date. */
static char *open_folder(const struct target *target, const struct suite_options *options,
                         struct record *record, struct record **earlier, GError **error)
{
    g_autofree char *label =
        g_strconcat(target->board->name, "-", profile_names[target->profile], NULL);
    if (!options->resume)
        return command_make_folder(options->out, options->force, label, error);
    if (!resume_open(options->out, record, earlier, error) ||
        !folder_remove_plots(options->out, error))
        return NULL;
    if (*earlier)
        set_text(&record->date, (*earlier)->date);
    return g_strdup(options->out);
}

int suites_run(struct target *target, const GPtrArray *suites, const struct suite_options *options,
               const char *command, GError **error)
{
    if (!check_options(target, options, error) ||
        (options->rerun && !selection_not_passed(suites, options->rerun, error)) ||
        (options->tests && !selection_by_name(suites, options->tests, error)))
        return 0;
    struct session_setup setup = target_session_setup(target);
    g_auto(Plan) plan = {0};
    g_auto(Baseline) baseline = {0};
    plan_make(&plan, suites, &setup);
    if (!check_plan(target, &plan, options, error) ||
        (options->baseline &&
         !baseline_load(&baseline, options->baseline, target->board->name, &plan, error)))
        return 0;
    stop_catch_signals();
    g_autoptr(Record) record = new_record(target, suites, options, command);
    g_autoptr(Record) earlier = NULL;
    g_autofree char *folder = open_folder(target, options, record, &earlier, error);
    if (!folder)
        return 0;

    struct context context = {target, record, folder, options->vcd};
    struct runner runner = {
        .setup = setup,
        .workers = count_workers(target, options),
        .plan = &plan,
        .record = record,
        .folder = folder,
        .repeats = options->repeats,
        .guard_band = options->guard_band,
        .stop_on_fail = options->stop_on_fail,
        .baseline = options->baseline ? &baseline : NULL,
        .earlier = earlier,
        .first_contact = first_contact,
        .progress = progress_show,
        .owner = &context,
    };
    runner.setup.before_open = target->is_virtual ? prepare_bench : NULL;
    runner.setup.owner = &context;
    bool saved = runner_run(&runner, error);
    progress_end();
    return command_publish(record, folder, saved ? error : NULL);
}
