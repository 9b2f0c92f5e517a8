/* pixelrig inspect: watches firmware or a capture, and says what is wrong with the display. */
#include <errno.h>
#include <unistd.h>

#include "base/stop.h"
#include "cli/command.h"
#include "cli/device.h"
#include "cli/suites.h"
#include "inspect/check_table.h"
#include "inspect/picture_log.h"
#include "inspect/watch.h"
#include "logic/logic.h"
#include "record/wording.h"
#include "report/terminal.h"
#include "suite/lookup.h"

struct options {
    char *capture, *length, *out, *save_suite;
    char **channels;
    gboolean force;
};

static void clear_options(struct options *options)
{
    g_free(options->capture);
    g_free(options->length);
    g_free(options->out);
    g_free(options->save_suite);
    g_strfreev(options->channels);
}
typedef struct options Options;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, clear_options)

static bool check_options(const struct options *options, const struct target_options *target,
                          char *const *suites, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(options->save_suite ? options->save_suite : ".");
    if (options->capture && (target->firmware || *suites))
        return fail(error, ERROR_INPUT, "--capture takes the place of %s; give only one",
                    target->firmware ? "--firmware" : "a suite's steps");
    if (options->channels && !options->capture)
        return fail(error, ERROR_INPUT, "--channel goes with --capture");
    if (options->capture && !target->board)
        return fail(error, ERROR_INPUT, "--capture needs --board, to say what the pins drive");
    if (target->device && !g_str_equal(target->device, DEVICE_VIRTUAL))
        return fail(error, ERROR_INPUT,
                    "inspect cannot use an adapter; for a real board, record its pins with a logic "
                    "analyser and give --capture");
    if (!options->save_suite)
        return true;
    if (*suites)
        return fail(
            error, ERROR_INPUT,
            "--save-suite writes pictures alone, and these would depend on the steps of %s; "
            "leave one of the two out",
            *suites);
    if (!options->force && g_file_test(options->save_suite, G_FILE_TEST_EXISTS))
        return fail(error, ERROR_INPUT, "%s exists; add --force to replace it",
                    options->save_suite);
    return access(folder, W_OK) == 0 || g_strcmp0(folder, options->out) == 0 ||
           fail(error, ERROR_INPUT, "%s: cannot write it: %s", options->save_suite,
                g_strerror(errno));
}

static GPtrArray *load_suites(const struct target *target, char *const *names, GError **error)
{
    g_autoptr(GPtrArray) suites = g_ptr_array_new_with_free_func((GDestroyNotify)suite_free);
    g_autoptr(GPtrArray) variables = g_ptr_array_new();
    check_table_list_thresholds(variables);
    for (; *names; names++) {
        g_autofree char *path = suite_lookup(target->board, *names, error);
        if (!path || !suites_add(suites, variables, target, path, error))
            return NULL;
    }
    return target_check_overrides(target, variables, error) ? g_steal_pointer(&suites) : NULL;
}

/* At once, since a live capture may go on for long with its clips in the wrong order. */
static void print_channels(const struct inspection_details *details)
{
    struct terminal *out = terminal_new("l");
    g_autoptr(GString) used = g_string_new("Channels:");
    g_autoptr(GString) unused = g_string_new("Not used:");
    FOR_EACH (channel, details->channels) {
        g_string_append_printf(used, "%s %s", channel_index ? "," : "", channel->name);
        if (!g_str_equal(channel->net, channel->name))
            g_string_append_printf(used, "=%s", channel->net);
        if (channel->guessed)
            g_string_append(used, " (taken for the Arduino's pin)");
    }
    FOR_EACH (name, details->unused_channels)
        g_string_append_printf(unused, "%s %s", name_index ? "," : "", name);
    terminal_line(out, TONE_FAINT, 0, "%s", used->str);
    if (details->unused_channels.count > 0)
        terminal_line(out, TONE_FAINT, 0, "%s", unused->str);
    terminal_line(out, TONE_PLAIN, 0, " ");
    terminal_finish(out, stdout);
    fflush(stdout);
}

/* Takes the result. */
static struct record *new_record(const struct target *target, const struct inspection *inspection,
                                 struct result *result)
{
    struct record *record = target_new_record(target, "inspect");
    session_take_rig_failure(result);
    if (result_judge(result)) {
        g_autofree char *cause = wording_cause(result);
        result_set_outcome(result, OUTCOME_FAIL, cause);
    }
    if (result->outcome == OUTCOME_PASS && stop_signal())
        result_set_outcome(result, OUTCOME_ABORTED, "a signal stopped it before the capture's end");
    if (inspection->is_capture) {
        set_text(&record->bench, "capture");
        set_text(&record->profile, NULL);
    } else if (target->image_path) {
        g_autofree char *name = g_path_get_basename(target->image_path);
        set_text(&inspection->details->firmware, name);
    }
    if (!inspection->is_capture && result->findings.count > 0 &&
        !code_map_has_lines(inspection->code))
        result_note(result,
                    "The image has no line numbers. To get them, give --firmware the source, "
                    "or an ELF file built with -g -gdwarf-2.");
    LIST_ADD(record->tests, result);
    record->inspection = entry_copy(inspection->details);
    return record;
}

static int inspect(struct target *target, const struct options *options, char *const *names,
                   GError **error)
{
    struct capture_request request = {options->capture, options->channels, NAN};
    g_autoptr(Node) length =
        options->length ? node_new(NODE_SCALAR, "--for", 0, options->length) : NULL;
    g_autoptr(GPtrArray) suites = load_suites(target, names, error);
    if (!suites || !node_quantity(length, UNIT_SECOND, options->capture ? 1e-3 : WATCH_LEAST_S,
                                  LOGIC_MAX_SECONDS, &request.length_s, error))
        return 0;
    g_autoptr(Inspection) inspection =
        inspection_new(target->board, target->overrides, target->bench.firmware_path,
                       target->options->libraries, error);
    g_autoptr(Replay) replay =
        inspection && options->capture ? replay_open(inspection, &request, error) : NULL;
    if (!inspection || (options->capture && !replay))
        return 0;
    g_autofree char *label = g_strconcat(target->board->name, "-inspect", NULL);
    g_autofree char *folder = command_make_folder(options->out, options->force, label, error);
    if (!folder)
        return 0;
    stop_catch_signals();
    if (replay)
        print_channels(inspection->details);
    struct session_setup setup = target_session_setup(target);
    struct result *result = replay ? replay_run(replay, error)
                                   : watch_firmware(inspection, &setup, suites, request.length_s);
    if (!result) {
        rmdir(folder);
        return 0;
    }
    g_autoptr(Record) record = new_record(target, inspection, result);
    bool saved =
        picture_log_save(inspection->picture_log, folder, error) &&
        (!options->save_suite || picture_log_save_suite(inspection, options->save_suite, error));
    int code = command_publish(record, folder, saved ? error : NULL);
    if (saved && options->save_suite)
        printf("Suite: %s\n", options->save_suite);
    return code;
}

/* The end of --help. The caller frees it. */
static char *describe_examples(void)
{
    GString *text = g_string_new(
        "Examples:\n"
        "  pixelrig inspect --board sign.yaml --firmware sign.ino\n"
        "  pixelrig inspect --board sign.yaml --capture sign.sr --set min_refresh=200Hz\n\n"
        "--set also takes these thresholds:");
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    check_table_list_thresholds(names);
    for (guint i = 0; i < names->len; i++)
        g_string_append_printf(text, "%s%s%s", i % 4 == 0 ? "\n  " : " ",
                               (const char *)names->pdata[i], i + 1 < names->len ? "," : "\n");
    return g_string_free(text, FALSE);
}

int command_inspect(int argc, char **argv, GError **error)
{
    g_auto(TargetOptions) target_options = {.without_trim = true};
    g_auto(Options) options = {0};
    GOptionEntry target_entries[TARGET_OPTION_ENTRIES];
    target_option_entries(&target_options, target_entries);
    const GOptionArg text = G_OPTION_ARG_FILENAME;
    const GOptionEntry entries[] = {
        {"for", 0, 0, text, &options.length, "How long to watch (default 3s, or all of a capture)",
         "TIME"},
        {"capture", 0, 0, text, &options.capture,
         "A logic analyser's .sr, VCD or CSV in place of firmware; - is standard input", "FILE"},
        {"channel", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.channels,
         "Which net a channel of the capture is on; repeatable", "NAME=NET"},
        {"save-suite", 0, 0, text, &options.save_suite,
         "Write a suite that expects the pictures seen", "FILE"},
        FOLDER_OPTION_ENTRIES(&options.out, &options.force),
        G_OPTION_ENTRY_NULL,
    };
    g_autofree char *examples = describe_examples();
    const struct command_syntax syntax = {
        .operands = "[SUITE...]",
        .summary = "Watches the display, and says what is wrong with it, why, and on which line. A "
                   "suite's\n"
                   "steps work its buttons, pots and serial input meanwhile. It exits 1 if it has "
                   "a finding.",
        .examples = examples,
        .options = {entries, target_entries},
    };
    g_auto(GStrv) suites = command_parse(&syntax, argc, argv, error);
    if (!suites || !check_options(&options, &target_options, suites, error))
        return 0;
    target_options.for_capture = options.capture;
    g_autoptr(Target) target = target_open(&target_options, error);
    return target ? inspect(target, &options, suites, error) : 0;
}
