/* Picks the subcommand, and turns its error into a message and an exit code. */
#include <locale.h>
#include <stdio.h>

#include "base/names.h"
#include "base/process.h"
#include "base/stop.h"
#include "cli/command.h"

enum {
    EXIT_BAD_INPUT = 2,
    EXIT_NOT_MEASURED = 3,
    EXIT_SIGNAL_BASE = 128,
};

static const struct command {
    const char *name;
    command_function *run;
    const char *summary;
} commands[] = {
    {"inspect", command_inspect, "Say what is wrong with a display, and on which line"},
    {"run", command_run, "Run test suites on a board"},
    {"sweep", command_sweep, "Find the shortest settle delay of a matrix that senses light"},
    {"calibrate", command_calibrate,
     "Find a unit's faults, calibrate it, and store the result on it"},
    {"flicker", command_flicker, "Rate the flicker in an oscilloscope's capture file"},
    {"report", command_report, "Redraw a run, compare two, or sum up a lot"},
    {"play", command_play, "Watch a board's display in the terminal, and draw on it"},
    {"init", command_init, "Write a fixture file and a suite to start from"},
    {"check", command_check, "Check fixture files, suites and sketches without running them"},
    {"list", command_list, "List boards, suites, adapters, steps and faults"},
    {"doctor", command_doctor, "Check the rig and its wires to the board, and calibrate the rig"},
    {"flash", command_flash, "Program the board's firmware and fuses"},
    {"exec", command_exec, "Run another program with the virtual bench as its USB bus"},
    {"trace", command_trace, "Write the virtual board's waveforms as VCD or SPICE"},
    {NULL, NULL, NULL},
};

static void print_usage(FILE *stream)
{
    fputs("Usage: pixelrig COMMAND [OPTION...]\n\n"
          "Tests AVR LED-matrix boards. By default the board and the test rig are simulated: that\n"
          "is the virtual bench, and options marked \"Virtual\" work only there.\n\n",
          stream);
    for (const struct command *command = commands; command->name; command++)
        fprintf(stream, "  %-10s %s\n", command->name, command->summary);
    fputs("\n`pixelrig COMMAND --help` gives its options, and `pixelrig --version` the version.\n"
          "Exit codes: 0 passed, 1 a limit failed or a fault was found, 2 bad usage or input,\n"
          "3 could not measure.\n",
          stream);
}

static int dispatch(int argc, char **argv, GError **error)
{
    const char *names[G_N_ELEMENTS(commands)];
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        names[i] = commands[i].name;
    int index = names_find(names, argv[0]);
    if (index >= 0)
        return commands[index].run(argc, argv, error);
    g_autofree char *message = names_unknown("command", argv[0], names);
    return fail(error, ERROR_INPUT, "%s", message);
}

int main(int argc, char **argv)
{
    process_report_failures("pixelrig");
    /* Only the character set follows the user's locale: numbers always have a decimal point. */
    setlocale(LC_CTYPE, "");
    if (argc < 2) {
        print_usage(stderr);
        return EXIT_BAD_INPUT;
    }
    if (names_find((const char *[]){"--help", "-h", "help", NULL}, argv[1]) >= 0) {
        print_usage(stdout);
        return 0;
    }
    if (g_str_equal(argv[1], "--version")) {
        puts("pixelrig " PIXELRIG_VERSION);
        return 0;
    }

    g_autoptr(GError) error = NULL;
    int code = dispatch(argc - 1, argv + 1, &error);
    if (error) {
        fflush(stdout);
        fprintf(stderr, "pixelrig: %s\n", error->message);
        code = error_is(error, ERROR_INPUT) ? EXIT_BAD_INPUT : EXIT_NOT_MEASURED;
    }
    return stop_signal() ? EXIT_SIGNAL_BASE + stop_signal() : code;
}
