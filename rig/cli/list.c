/* pixelrig list: what there is to name on a command line or in a suite. */
#include "base/names.h"
#include "board/fixture_settings.h"
#include "cli/command.h"
#include "cli/hook_up.h"
#include "faults/board_fault.h"
#include "faults/rig_fault.h"
#include "ftdi/adapter.h"
#include "report/terminal.h"
#include "suite/lookup.h"
#include "suite/step_table.h"
#include "suite/suite.h"

/* For the topics that differ by board or by rig. */
struct subject {
    const char *board;
    const struct rig_file *rig;
};

static bool list_board(struct terminal *table, const struct subject *of, GError **error)
{
    g_autoptr(Board) board = board_load(of->board, NULL, error);
    if (!board)
        return false;
    terminal_cell(table, TONE_PLAIN, "%s", board->name);
    terminal_cell(table, TONE_PLAIN, "%dx%d", board->rows, board->columns);
    terminal_cell(table, TONE_PLAIN, "%s at %s", board->chip->name,
                  quantity_format(board->clock_hz, UNIT_HERTZ).text);
    terminal_cell(table, TONE_PLAIN, "%s", board->title);
    return true;
}

static bool list_suites_of(struct terminal *table, const struct subject *of, GError **error)
{
    g_autoptr(Board) board = board_load(of->board, NULL, error);
    if (!board)
        return false;
    g_auto(GStrv) names = suite_names_for_board(board);
    g_autoptr(GString) text = g_string_new(NULL);
    for (char **suite = names; *suite; suite++) {
        g_autofree char *path = suite_lookup(board, *suite, NULL);
        g_autoptr(Suite) loaded = suite_load(path, board, PROFILE_TUNED, NULL, NULL);
        if (loaded) /* a general suite may need what this board lacks */
            g_string_append_printf(text, suite_is_optional(path) ? "(%s) " : "%s ", *suite);
    }
    terminal_cell(table, TONE_PLAIN, "%s", board->name);
    terminal_cell(table, TONE_PLAIN, "%s", g_strchomp(text->str));
    return true;
}

static bool list_parameters_of(struct terminal *table, const struct subject *of, GError **error)
{
    g_autoptr(Board) board = board_load(of->board, NULL, error);
    for (guint i = 0; board && i < board->parameters->len; i++) {
        const struct parameter *parameter = &g_array_index(board->parameters, struct parameter, i);
        g_autofree char *choices = g_strjoinv("|", (char **)parameter->choices);
        terminal_cell(table, TONE_PLAIN, "%s", board->name);
        terminal_cell(table, TONE_PLAIN, "%s", parameter->name);
        if (*choices)
            terminal_cell(table, TONE_PLAIN, "%s", choices);
        else
            terminal_cell(table, TONE_PLAIN, "%s to %s",
                          quantity_format(parameter->least, parameter->unit).text,
                          quantity_format(parameter->most, parameter->unit).text);
        terminal_cell(table, TONE_PLAIN, "%s", parameter->help);
    }
    return board;
}

static bool list_settings_of(struct terminal *table, const struct subject *of, GError **error)
{
    g_autoptr(Board) board = board_load(of->board, NULL, error);
    const struct node *settings = board ? node_get(board->document, "settings") : NULL;
    for (size_t i = 0; board && i < node_count(settings); i++) {
        g_autofree char *meaning = fixture_setting_describe(node_at(settings, i));
        terminal_cell(table, TONE_PLAIN, "%s", board->name);
        terminal_cell(table, TONE_PLAIN, "%s", node_at(settings, i)->key);
        terminal_cell(table, TONE_PLAIN, "%s", meaning);
    }
    return board;
}

static bool list_wiring_of(struct terminal *table, const struct subject *of, GError **error)
{
    g_autoptr(Board) board = board_load(of->board, NULL, error);
    if (board)
        hook_up_list(table, board, of->rig);
    return board;
}

static bool list_adapters(struct terminal *table, const struct subject *unused, GError **error)
{
    (void)unused;
    (void)error;
    g_autoptr(GError) cause = NULL;
    g_autoptr(GArray) adapters = adapter_list(&cause);
    terminal_cell(table, TONE_PLAIN, "virtual");
    terminal_cell(table, TONE_PLAIN, "the simulated bench");
    for (guint i = 0; adapters && i < adapters->len; i++) {
        const struct adapter *adapter = &g_array_index(adapters, struct adapter, i);
        terminal_cell(table, TONE_PLAIN, "%s", adapter->path);
        terminal_cell(table, adapter->forbidden ? TONE_WARNING : TONE_PLAIN, "FT2232H, %s%s",
                      adapter->forbidden ? "which this user may not open"
                      : *adapter->serial ? "serial "
                                         : "with no serial number",
                      adapter->serial);
    }
    if (!adapters || adapters->len == 0)
        terminal_line(table, TONE_FAINT, 0, "%s",
                      cause ? cause->message : "No FT2232H or FT232H is plugged in.");
    return true;
}

static bool list_steps(struct terminal *table, const struct subject *unused, GError **error)
{
    (void)unused;
    (void)error;
    for (const struct step_type *const *type = step_types; *type; type++) {
        terminal_line(table, TONE_STRONG, 0, "%s: %s", (*type)->name, (*type)->summary);
        for (size_t i = 0; i < STEP_MAX_ARGUMENTS && (*type)->arguments[i].name; i++) {
            const struct argument_type *argument = &(*type)->arguments[i];
            g_autofree char *choices =
                argument->choices ? g_strjoinv("|", (char **)argument->choices) : NULL;
            terminal_cell(table, TONE_PLAIN, "  %s", argument->name);
            terminal_cell(table, TONE_FAINT, "%s",
                          !argument->fallback   ? "required"
                          : *argument->fallback ? argument->fallback
                                                : "optional");
            terminal_cell(table, TONE_PLAIN, "%s %s", argument->help, choices ? choices : "");
        }
        for (size_t i = 0; i < STEP_MAX_MEASUREMENTS && (*type)->measurements[i].name; i++) {
            terminal_cell(table, TONE_GOOD, "  -> %s", (*type)->measurements[i].name);
            terminal_cell(table, TONE_FAINT, "%s", (*type)->measurements[i].unit);
            terminal_cell(table, TONE_PLAIN, "%s", (*type)->measurements[i].help);
        }
    }
    return true;
}

static bool list_faults(struct terminal *table, const struct subject *unused, GError **error)
{
    (void)unused;
    (void)error;
    for (int kind = 0; kind < BOARD_FAULT_KINDS; kind++) {
        terminal_cell(table, TONE_PLAIN, "%s%s", board_fault_types[kind].name,
                      board_fault_types[kind].arguments);
        terminal_cell(table, TONE_PLAIN, "%s", board_fault_types[kind].summary);
    }
    for (int kind = 0; kind < RIG_FAULT_KINDS; kind++) {
        terminal_cell(table, TONE_PLAIN, "%s%s", rig_fault_help[kind].name,
                      rig_fault_help[kind].arguments);
        terminal_cell(table, TONE_PLAIN, "%s", rig_fault_help[kind].summary);
    }
    return true;
}

static const struct topic {
    const char *name, *heading, *alignments;
    bool for_each_board;
    bool (*list)(struct terminal *table, const struct subject *of, GError **error);
} topics[] = {
    {"boards", "Boards", "llll", true, list_board},
    {"suites", "Suites (those in brackets run only when named)", "ll", true, list_suites_of},
    {"adapters", "Adapters", "ll", false, list_adapters},
    {"parameters", "Firmware parameters", "llll", true, list_parameters_of},
    {"settings", "Short names for --set", "lll", true, list_settings_of},
    {"wiring", "From the rig's connectors to the board", "lll", true, list_wiring_of},
    {"steps", "Steps", "lll", false, list_steps},
    {"faults", "Faults of the virtual bench", "ll", false, list_faults},
};

enum {
    USUAL_TOPICS = 3
};

static bool list_topic(const struct topic *topic, char *const *boards, const struct rig_file *rig,
                       GError **error)
{
    struct terminal *table = terminal_new(topic->alignments);
    terminal_line(table, TONE_STRONG, 0, "%s", topic->heading);
    bool listed = topic->for_each_board || topic->list(table, NULL, error);
    for (; topic->for_each_board && listed && *boards; boards++)
        listed = topic->list(table, &(struct subject){*boards, rig}, error);
    terminal_finish(table, stdout);
    return listed;
}

int command_list(int argc, char **argv, GError **error)
{
    g_autofree char *board = NULL;
    g_autofree char *rig_name = NULL;
    const GOptionEntry entries[] = {
        {"board", 0, 0, G_OPTION_ARG_FILENAME, &board, "Only this board", "NAME|FILE"},
        {"rig", 0, 0, G_OPTION_ARG_FILENAME, &rig_name,
         "The rig whose wiring to list (default shroud)", "shroud|probe|FILE"},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .operands = "[boards|suites|adapters|parameters|settings|wiring|steps|faults...]",
        .summary = "Lists what there is to choose from: by default boards, suites and adapters.",
        .options = {entries},
    };
    g_auto(GStrv) wanted = command_parse(&syntax, argc, argv, error);
    g_autoptr(RigFile) rig = wanted ? rig_file_load(rig_name ? rig_name : "shroud", error) : NULL;
    if (!rig)
        return 0;
    const char *names[G_N_ELEMENTS(topics) + 1] = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(topics); i++)
        names[i] = topics[i].name;
    g_auto(GStrv) boards = board ? g_strdupv((char *[]){board, NULL}) : board_names();
    for (int i = 0; *wanted ? wanted[i] != NULL : i < USUAL_TOPICS; i++) {
        int index = *wanted ? names_find(names, wanted[i]) : i;
        if (index < 0) {
            g_autofree char *message = names_unknown("topic", wanted[i], names);
            return fail(error, ERROR_INPUT, "%s", message);
        }
        fputs(i ? "\n" : "", stdout);
        if (!list_topic(&topics[index], boards, rig, error))
            break;
    }
    return 0;
}
