#include "cli/resume.h"

#include <string.h>

#include "faults/rig_fault.h"
#include "report/folder.h"
#include "suite/suite.h"

/* With its ending, so that two texts cannot run together. */
static void add_text(GChecksum *sum, const char *text)
{
    text = text ? text : "";
    g_checksum_update(sum, (const guchar *)text, (gssize)strlen(text) + 1);
}

static void add_list(GChecksum *sum, char *const *texts)
{
    for (; texts && *texts; texts++)
        add_text(sum, *texts);
    add_text(sum, NULL);
}

/* What a file says, so that a new comment or another place for it changes nothing. */
static void add_node(GChecksum *sum, const struct node *node) // NOLINT(misc-no-recursion)
{
    add_text(sum, node->key);
    add_text(sum, node->text);
    for (size_t i = 0; i < node_count(node); i++)
        add_node(sum, node_at(node, i));
    add_text(sum, "end");
}

/* Faults of the adapter and the host are what interrupts a run, and are no part of it. */
static void add_options(GChecksum *sum, const struct target *target,
                        const struct suite_options *options)
{
    g_autofree char *numbers = g_strdup_printf(
        "%s %d %d %d %" G_GUINT64_FORMAT " %" G_GUINT64_FORMAT " %d %d", PIXELRIG_VERSION,
        target->profile, target->view, target->is_virtual, target->bench.seed,
        target->bench.noise_seed, options->repeats, options->guard_band);
    add_text(sum, numbers);
    add_text(sum, target->options->serial);
    add_text(sum, target->rig->name);
    add_text(sum, target->calibration ? target->calibration->sha256 : NULL);
    add_text(sum, options->baseline);
    add_list(sum, target->options->settings);
    for (char **spec = target->options->faults; spec && *spec; spec++)
        if (!rig_fault_claims(*spec))
            add_text(sum, *spec);
}

static void set_sum(struct dictionary *inputs, const char *name, GChecksum *sum)
{
    dictionary_set_text(inputs, name, g_checksum_get_string(sum));
    g_checksum_reset(sum);
}

void resume_note_inputs(struct record *record, const struct target *target, const GPtrArray *suites,
                        const struct suite_options *options)
{
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    struct dictionary *inputs = &record->inputs;
    add_text(sum, target->image ? target->image->sha256 : NULL);
    set_sum(inputs, "firmware", sum);
    add_node(sum, target->board->document);
    set_sum(inputs, "board", sum);
    for (guint i = 0; i < suites->len; i++) {
        const struct suite *suite = suites->pdata[i];
        add_text(sum, suite->name);
        add_node(sum, suite->document);
        for (guint t = 0; t < suite->tests->len; t++)
            add_text(sum, ((const struct test *)suite->tests->pdata[t])->name);
    }
    set_sum(inputs, "suites", sum);
    add_options(sum, target, options);
    set_sum(inputs, "options", sum);
}

bool resume_open(const char *folder, const struct record *record, struct record **earlier,
                 GError **error)
{
    if (!folder_hold(folder, error))
        return false;
    if (!folder_holds(folder, RECORD_FILE))
        return !folder_holds(folder, FOLDER_PAGE) ||
               fail(error, ERROR_INPUT, "--resume: %s holds a report and no run", folder);
    g_autoptr(Record) stored = record_load(folder, error);
    if (!stored)
        return false;
    if (stored->inputs.count == 0)
        return fail(error, ERROR_INPUT,
                    "--resume: the record in %s does not say what its run was given, so it cannot "
                    "go on; start again with --force",
                    folder);
    FOR_EACH (sum, record->inputs)
        if (!g_str_equal(sum->text, dictionary_text(&stored->inputs, sum->name)))
            return fail(error, ERROR_INPUT,
                        "--resume: the %s changed since the run in %s began; put that back, or "
                        "start again with --force",
                        sum->name, folder);
    *earlier = g_steal_pointer(&stored);
    return true;
}
