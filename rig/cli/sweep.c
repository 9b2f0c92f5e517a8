/* pixelrig sweep settle: the general suite of that name, with its variables as options. */
#include "base/names.h"
#include "cli/command.h"
#include "cli/suites.h"

static void set_variable(struct target *target, const char *option, const char *variable,
                         const char *text)
{
    if (text)
        node_put(target->overrides, variable, node_new(NODE_SCALAR, option, 0, text));
}

static void set_list(struct target *target, const char *option, const char *variable,
                     char *const *texts)
{
    if (!texts)
        return;
    struct node *list = node_new(NODE_LIST, option, 0, "");
    for (; *texts; texts++)
        g_ptr_array_add(list->items, node_new(NODE_SCALAR, option, 0, *texts));
    node_put(target->overrides, variable, list);
}

int command_sweep(int argc, char **argv, GError **error)
{
    g_auto(TargetOptions) target_options = {0};
    g_auto(SuiteOptions) options = {.needs_every_test = true};
    g_autofree char *light = NULL;
    g_autofree char *from = NULL;
    g_autofree char *to = NULL;
    g_auto(GStrv) pixels = NULL;
    GOptionEntry target_entries[TARGET_OPTION_ENTRIES];
    GOptionEntry suite_entries[SUITE_OPTION_ENTRIES];
    target_option_entries(&target_options, target_entries);
    suite_option_entries(&options, suite_entries);
    const GOptionEntry entries[] = {
        {"light", 0, 0, G_OPTION_ARG_FILENAME, &light,
         "Light levels (default 0.5uA,1uA,2uA,5uA,10uA)", "LEVEL,..."},
        {"from", 0, 0, G_OPTION_ARG_FILENAME, &from, "The shortest delay (default 2us)", "TIME"},
        {"to", 0, 0, G_OPTION_ARG_FILENAME, &to, "The longest delay (default 2ms)", "TIME"},
        {"pixel", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &pixels,
         "A pixel to light; repeatable (default: the centre and a corner)", "ROW,COL"},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .operands = "settle",
        .summary = "Measures crosstalk against settle delay, finds the shortest safe delay for "
                   "each light\n"
                   "level, and shows what the delay costs in refresh and response.",
        .examples =
            "Examples:\n"
            "  pixelrig sweep settle --profile classic\n"
            "  pixelrig sweep settle --light 1uA,4uA --from 10us --to 500us --pixel 7,0\n\n"
            "A suite can sweep any other parameter; see `sweep:` in the manual's page on suites.\n",
        .options = {entries, target_entries, suite_entries},
    };
    g_auto(GStrv) operands = command_parse(&syntax, argc, argv, error);
    if (!operands)
        return 0;
    if (g_strv_length(operands) != 1 || !names_equal(operands[0], "settle"))
        return fail(
            error, ERROR_INPUT,
            "write `pixelrig sweep settle`; to sweep anything else, give a suite a `sweep:`");
    g_autoptr(Target) target = target_open(&target_options, error);
    if (!target)
        return 0;

    g_auto(GStrv) lights = light ? g_strsplit(light, ",", 0) : NULL;
    set_list(target, "--light", "lights", lights);
    set_list(target, "--pixel", "pixels", pixels);
    set_variable(target, "--from", "from", from);
    set_variable(target, "--to", "to", to);
    g_autoptr(GPtrArray) suites = suites_load(target, operands, error);
    return suites ? suites_run(target, suites, &options, "sweep", error) : 0;
}
