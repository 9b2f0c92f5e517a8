/* pixelrig trace: the rig powers the board and shines the light; the bench writes the files. */
#include <errno.h>
#include <stdio.h>

#include "base/stop.h"
#include "cli/command.h"
#include "cli/target.h"
#include "instruments/light_sources.h"

#define LONGEST_TRACE_S 10.0

struct request {
    double length_s;
    double light_a; /* 0 for none */
    struct pixel pixel;
};

static bool read_light(const char *text, const struct board *board, struct request *request,
                       GError **error)
{
    static const struct argument_type place_type = {.kind = ARGUMENT_PIXEL};
    g_auto(GStrv) sides = g_strsplit(text, "=", 2);
    if (!(board->features & FEATURE_LIGHT))
        return fail(error, ERROR_INPUT, "--light needs %s, which board %s does not have",
                    board_feature_name(FEATURE_LIGHT), board->name);
    if (!sides[0] || !sides[1])
        return fail(error, ERROR_INPUT, "--light %s: write it as ROW,COL=LEVEL, such as 3,4=2uA",
                    text);
    g_autoptr(Node) place = node_new(NODE_SCALAR, "--light", 0, sides[0]);
    g_autoptr(Node) level = node_new(NODE_SCALAR, "--light", 0, sides[1]);
    struct argument argument = {0};
    if (!argument_read(&place_type, place, board, &argument, error))
        return false;
    request->pixel = argument.pixel;
    return node_quantity(level, UNIT_AMPERE, 0, LIGHT_MOST_A, &request->light_a, error);
}

static bool power_and_wait(struct job *job, const void *context, GError **error)
{
    const struct request *request = context;
    struct timeline *timeline = job->rig->timeline;
    emitter_choose(job->rig, request->pixel);
    emitter_shine(job->rig, request->light_a);
    rig_power(job->rig, true);
    double end_s = timeline_now_s(timeline) + request->length_s;
    if (!job_send_settings(job, job->settings, error))
        return false;
    timeline_wait(timeline, end_s - timeline_now_s(timeline) + 1e-3);
    return true;
}

static int trace(struct target *target, const struct request *request, GError **error)
{
    const char *paths[] = {target->bench.vcd_path, target->bench.spice_path};
    for (size_t i = 0; i < G_N_ELEMENTS(paths); i++) {
        FILE *file = paths[i] ? fopen(paths[i], "ae") : NULL;
        if (paths[i] && !file)
            return fail(error, ERROR_INPUT, "%s: cannot write it: %s", paths[i], g_strerror(errno));
        if (file)
            fclose(file);
    }
    target->bench.trace_s = request->length_s;
    bench_setup_export(&target->bench);
    stop_catch_signals();
    struct session_setup setup = target_session_setup(target);
    g_autoptr(Result) result =
        session_run(&setup, &(struct session){"", "", .work = power_and_wait, .context = request,
                                              .unbooted = true});
    if (result->outcome != OUTCOME_PASS)
        return fail(error, ERROR_RIG, "%s", result->message);
    for (size_t i = 0; i < G_N_ELEMENTS(paths); i++) {
        if (paths[i] && !g_file_test(paths[i], G_FILE_TEST_EXISTS))
            return fail(error, ERROR_OUTPUT, "%s could not be written", paths[i]);
        if (paths[i])
            fprintf(stderr, "Wrote %s: %s from power-on, simulated\n", paths[i],
                    quantity_format(request->length_s, UNIT_SECOND).text);
    }
    return 0;
}

int command_trace(int argc, char **argv, GError **error)
{
    g_auto(TargetOptions) options = {0};
    g_autofree char *length = NULL;
    g_autofree char *light = NULL;
    g_autofree char *vcd = NULL;
    g_autofree char *spice = NULL;
    GOptionEntry target_entries[TARGET_OPTION_ENTRIES];
    target_option_entries(&options, target_entries);
    const GOptionEntry entries[] = {
        {"for", 0, 0, G_OPTION_ARG_FILENAME, &length, "How long, up to 10 s (default 20ms)",
         "TIME"},
        {"light", 0, 0, G_OPTION_ARG_FILENAME, &light, "Light one pixel throughout",
         "ROW,COL=LEVEL"},
        {"vcd", 0, 0, G_OPTION_ARG_FILENAME, &vcd, "Write the pins' levels and the nets' voltages",
         "FILE"},
        {"spice", 0, 0, G_OPTION_ARG_FILENAME, &spice, "Write the same run as an ngspice netlist",
         "FILE"},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .summary = "Runs the virtual board from power-on, and writes its waveforms.",
        .examples = "Example:\n  pixelrig trace --profile classic --for 20ms --light 3,3=2uA --vcd "
                    "run.vcd\n",
        .options = {entries, target_entries},
    };
    g_auto(GStrv) operands = command_parse(&syntax, argc, argv, error);
    if (!operands)
        return 0;
    if (*operands || (!vcd && !spice))
        return fail(error, ERROR_INPUT,
                    "name the file to write with --vcd or --spice; see `pixelrig trace --help`");
    g_autoptr(Target) target = target_open(&options, error);
    if (!target || !target_check_overrides(target, NULL, error) ||
        !target_require_shroud(target, "trace", error))
        return 0;
    if (!target->is_virtual)
        return fail(error, ERROR_INPUT,
                    "trace looks inside the virtual bench; it cannot use an adapter");

    struct request request = {0};
    g_autoptr(Node) length_node = node_new(NODE_SCALAR, "--for", 0, length ? length : "20 ms");
    if (!node_quantity(length_node, UNIT_SECOND, 1e-6, LONGEST_TRACE_S, &request.length_s, error) ||
        (light && !read_light(light, target->board, &request, error)))
        return 0;
    target->bench.vcd_path = g_steal_pointer(&vcd);
    target->bench.spice_path = g_steal_pointer(&spice);
    return trace(target, &request, error);
}
