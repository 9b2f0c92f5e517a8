/* pixelrig check: reads fixtures, suites and firmware with the code of `run`, and drives nothing.
 */
#include "base/files.h"
#include "base/names.h"
#include "board/pin_load.h"
#include "cli/command.h"
#include "cli/suites.h"
#include "report/terminal.h"
#include "sketch/sketch.h"
#include "suite/lookup.h"
#include "suite/suite.h"

static bool same_overload(const struct pin_load *a, const struct pin_load *b)
{
    return a->part == b->part && a->leds == b->leds && fabs(a->current_a - b->current_a) < 0.5e-3;
}

static void append_pin(GString *text, const struct board *board, const struct pin_load *load)
{
    const char *name = board->netlist->net_names->pdata[load->net];
    g_string_append_printf(text, "%s%s", text->len ? ", " : "", name);
    if (!load->part && board->netlist->arduino_pins) {
        int number = names_find(board->chip->family->arduino_pins, name);
        if (number >= 0)
            g_string_append_printf(text, " (%d)", number);
    }
}

/* One warning for each group of pins that are overloaded alike. */
static void warn_of_overloads(struct terminal *out, const struct board *board)
{
    g_autoptr(GArray) loads = pin_loads(board);
    while (loads->len > 0) {
        const struct pin_load load = g_array_index(loads, struct pin_load, 0);
        g_autoptr(GString) pins = g_string_new(NULL);
        for (guint i = 0; i < loads->len;)
            if (same_overload(&load, &g_array_index(loads, struct pin_load, i))) {
                append_pin(pins, board, &g_array_index(loads, struct pin_load, i));
                g_array_remove_index(loads, i);
            } else {
                i++;
            }
        if (load.current_a > load.limit_a)
            terminal_line(out, TONE_WARNING, 2,
                          "warning: about %.0f mA in %s of %s, with %d LED%s lit; the limit for "
                          "one pin is %.0f mA. Use larger resistors%s.",
                          load.current_a * 1e3, pins->str,
                          load.part ? load.part->name : board->chip->name, load.leds,
                          load.leds == 1 ? "" : "s", load.limit_a * 1e3,
                          load.leds == 1 ? "" : " or a driver");
    }
}

/* A board, with the suites and the firmware that follow it on the command line. */
struct group {
    struct target_options options; /* borrows its texts */
    bool names_board;              /* the board is an operand, or there is none */
    GPtrArray *suites;
    struct target *targets[PROFILE_COUNT]; /* the first is the one that `run` would take */
    int target_count;
};

static bool read_targets(struct group *group, struct target_options options[PROFILE_COUNT],
                         GError **error)
{
    static const enum profile order[PROFILE_COUNT] = {PROFILE_TUNED, PROFILE_CLASSIC};
    for (int i = 0; i < (group->options.profile ? 1 : PROFILE_COUNT); i++) {
        options[i] = group->options;
        if (!options[i].profile)
            options[i].profile = (char *)profile_names[order[i]];
        if (!(group->targets[i] = target_read(&options[i], error)))
            return false;
        group->target_count++;
    }
    return true;
}

/* `run` refuses a profile that has no test, but the suites may be meant for the other. */
static bool check_as_run(struct terminal *out, const struct group *group, char *const *names,
                         GError **error)
{
    g_autoptr(GError) empty = NULL;
    int runnable = 0;
    for (int i = 0; i < group->target_count; i++) {
        g_autoptr(GError) cause = NULL;
        g_autoptr(GPtrArray) suites = suites_load(group->targets[i], names, &cause);
        runnable += suites != NULL;
        if (cause && !g_str_has_prefix(cause->message, "these suites have no test"))
            return fail(error, cause->code, "%s", cause->message);
        if (cause && !empty)
            empty = g_steal_pointer(&cause);
    }
    if (empty && !runnable)
        return fail(error, empty->code, "%s", empty->message);
    if (empty)
        terminal_line(out, TONE_WARNING, 2, "warning: %s", empty->message);
    return true;
}

static bool check_suite(struct terminal *out, const struct group *group, const char *name,
                        GError **error)
{
    const struct board *board = group->targets[0]->board;
    g_autofree char *path = suite_lookup(board, name, error);
    guint tests = 0;
    for (int i = 0; i < group->target_count; i++) {
        const struct target *target = group->targets[i];
        g_autoptr(Suite) suite =
            path ? suite_load(path, target->board, target->profile, target->overrides, error)
                 : NULL;
        if (!suite)
            return false;
        tests = MAX(tests, suite->tests->len);
    }
    terminal_line(out, TONE_PLAIN, 0, "%s: a good suite of %u test%s for board %s", name, tests,
                  tests == 1 ? "" : "s", board->name);
    return true;
}

static void describe_firmware(struct terminal *out, const struct group *group)
{
    for (int i = 0; i < group->target_count; i++) {
        const struct target *target = group->targets[i];
        const char *path = target->image_path;
        if (!path || (i > 0 && g_strcmp0(path, group->targets[0]->image_path) == 0))
            continue;
        if (!target->image && group->names_board)
            terminal_line(out, TONE_WARNING, 2, "warning: its firmware %s does not exist yet",
                          path);
        if (target->image && (group->options.firmware || sketch_claims(path)))
            terminal_line(out, TONE_PLAIN, 0, "%s: good firmware: %zu of the %s's %zu bytes", path,
                          target->image->flash_used, target->board->chip->name,
                          target->board->chip->flash_bytes);
    }
}

static bool check_board(struct terminal *out, const struct group *group, GError **error)
{
    const struct board *board = group->targets[0]->board;
    terminal_line(out, TONE_PLAIN, 0, "%s: a good fixture file: %d rows by %d columns, %s%s%s",
                  group->options.board ? group->options.board : board->name, board->rows,
                  board->columns, board->chip ? board->chip->name : "with no MCU, for captures",
                  board->chip ? " at " : "",
                  board->chip ? quantity_format(board->clock_hz, UNIT_HERTZ).text : "");
    warn_of_overloads(out, board);
    g_auto(GStrv) files = board->suites_folder ? files_list(board->suites_folder) : NULL;
    for (char **file = files; file && *file; file++) {
        g_autofree char *path = g_build_filename(board->suites_folder, *file, NULL);
        if (g_str_has_suffix(path, ".yaml") && !check_suite(out, group, path, error))
            return false;
    }
    return true;
}

static bool check_targets(struct terminal *out, const struct group *group, GError **error)
{
    if (group->names_board && !check_board(out, group, error))
        return false;
    describe_firmware(out, group);
    for (guint i = 0; i < group->suites->len; i++)
        if (!check_suite(out, group, group->suites->pdata[i], error))
            return false;
    return check_as_run(out, group, (char **)group->suites->pdata, error);
}

/* Checks the group, if it holds anything, and empties it. */
static bool finish_group(struct group *group, GError **error)
{
    if (!group->names_board && group->suites->len == 0 && !group->options.firmware)
        return true;
    struct target_options options[PROFILE_COUNT];
    struct terminal *out = terminal_new("l");
    bool good = read_targets(group, options, error) && check_targets(out, group, error);
    terminal_finish(out, stdout);
    while (group->target_count > 0)
        target_free(group->targets[--group->target_count]);
    g_ptr_array_set_size(group->suites, 0);
    group->names_board = false;
    return good;
}

static bool is_shipped_board(const char *name)
{
    g_auto(GStrv) names = board_names();
    return names_find((const char *const *)names, name) >= 0;
}

static bool is_firmware(const char *name)
{
    return g_regex_match_simple("\\.(elf|i?hex)$", name, G_REGEX_CASELESS | G_REGEX_RAW, 0) ||
           (sketch_claims(name) && !is_shipped_board(name));
}

/* Anything else is left to the fixture's reader, which also explains a file that is neither. */
static bool is_suite(const char *name, const char *board_name)
{
    if (!g_file_test(name, G_FILE_TEST_IS_REGULAR)) {
        g_autofree char *usual = board_name ? g_strdup(board_name) : target_default_board(NULL);
        g_autoptr(Board) board = usual ? board_load(usual, NULL, NULL) : NULL;
        g_autofree char *path = board ? suite_lookup(board, name, NULL) : NULL;
        return path && !is_shipped_board(name);
    }
    g_autoptr(Node) root = document_load(name, NULL);
    return node_get(root, "tests") || (node_get(root, "description") && !node_get(root, "parts") &&
                                       !node_get(root, "extends"));
}

static bool check_files(const struct target_options *options, char **files, GError **error)
{
    g_autoptr(GPtrArray) suites = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    struct group group = {.options = *options, .names_board = !*files, .suites = suites};
    group.options.firmware = *files ? NULL : options->firmware;
    for (char **file = files; *file; file++) {
        if (is_suite(*file, group.options.board)) {
            g_ptr_array_add(suites, *file);
        } else if (is_firmware(*file)) {
            bool has_own = group.options.firmware && group.options.firmware != options->firmware;
            if (has_own && !finish_group(&group, error))
                return false;
            group.options.firmware = *file;
        } else {
            if (!finish_group(&group, error))
                return false;
            group.options.board = *file;
            group.options.firmware = NULL;
            group.names_board = true;
        }
        if (!group.options.firmware)
            group.options.firmware = options->firmware;
    }
    return finish_group(&group, error);
}

int command_check(int argc, char **argv, GError **error)
{
    g_auto(TargetOptions) options = {.firmware_may_be_missing = true};
    GOptionEntry entries[TARGET_OPTION_ENTRIES];
    target_option_entries(&options, entries);
    const struct command_syntax syntax = {
        .operands = "FILE...",
        .summary =
            "Checks fixture files, suites and firmware as `run` would with these options, and "
            "runs nothing.\nA suite or a sketch is checked against the fixture file before it, or "
            "else against "
            "--board.",
        .examples = "Examples:\n"
                    "  pixelrig check my-board.yaml sign.ino my-suite.yaml\n"
                    "  pixelrig check my-board.yaml --set parts.R1.value=330ohm\n",
        .options = {entries},
    };
    g_auto(GStrv) files = command_parse(&syntax, argc, argv, error);
    if (files && !*files && !options.board && !options.firmware)
        return fail(error, ERROR_INPUT,
                    "name a fixture file or a suite; see `pixelrig check --help`");
    if (files)
        check_files(&options, files, error);
    return 0;
}
