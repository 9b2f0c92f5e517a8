/* pixelrig exec: another program, with the virtual bench as its USB bus. */
#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "base/files.h"
#include "cli/command.h"
#include "cli/device.h"
#include "cli/target.h"

enum {
    EXIT_SIGNAL_BASE = 128
};

static void prepare_child(gpointer old_mask)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    sigprocmask(SIG_SETMASK, old_mask, NULL);
}

/* Returns the exit code as a shell would give it. */
static int run_to_end(char **arguments, GError **error)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGCHLD};
    sigset_t awaited, old_mask;
    sigemptyset(&awaited);
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
        sigaddset(&awaited, numbers[i]);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &awaited, &old_mask);

    GPid child = 0;
    g_autoptr(GError) cause = NULL;
    if (!g_spawn_async(NULL, arguments, NULL,
                       G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD |
                           G_SPAWN_CHILD_INHERITS_STDIN | G_SPAWN_LEAVE_DESCRIPTORS_OPEN,
                       prepare_child, &old_mask, &child, &cause))
        return fail(error, ERROR_INPUT, "%s", cause->message);
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        siginfo_t info;
        /* What a terminal sends has reached the child too. */
        if (sigwaitinfo(&awaited, &info) > 0 && info.si_signo != SIGCHLD &&
            info.si_code != SI_KERNEL)
            kill(child, info.si_signo);
    }
    return WIFSIGNALED(status) ? EXIT_SIGNAL_BASE + WTERMSIG(status) : WEXITSTATUS(status);
}

int command_exec(int argc, char **argv, GError **error)
{
    g_auto(TargetOptions) options = {.without_trim = true};
    g_autofree char *vcd = NULL;
    GOptionEntry target_entries[TARGET_OPTION_ENTRIES];
    target_option_entries(&options, target_entries);
    const GOptionEntry entries[] = {
        {"vcd", 0, 0, G_OPTION_ARG_FILENAME, &vcd,
         "Write the waveforms of the program's last bench", "FILE"},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .operands = "-- PROGRAM [ARGUMENT...]",
        .summary =
            "Runs a program with the virtual bench in place of libusb, and exits as it does.",
        .examples = "Examples:\n"
                    "  pixelrig exec -- avrdude -c ft2232h -p m48a\n"
                    "  pixelrig exec -- pixelrig run --device VIRTUAL1\n",
        .options = {target_entries, entries},
    };
    g_auto(GStrv) arguments = command_parse(&syntax, argc, argv, error);
    if (!arguments)
        return 0;
    if (!*arguments)
        return fail(error, ERROR_INPUT, "name a program after --; see `pixelrig exec --help`");
    if (options.flash || options.calibration || options.serial)
        return fail(error, ERROR_INPUT,
                    "--flash, --rig-calibration and --serial are for the program after --");
    g_autoptr(Target) target = target_read(&options, error);
    if (!target)
        return 0;
    if (!target->is_virtual)
        return fail(error, ERROR_INPUT,
                    "exec offers the virtual bench; for an adapter, just run %s", arguments[0]);
    if (node_count(target->overrides) > 0)
        return fail(error, ERROR_INPUT, "--set %s: exec sets only values of the fixture file",
                    node_at(target->overrides, 0)->key);
    target->bench.vcd_path = vcd ? g_canonicalize_filename(vcd, NULL) : NULL;
    if (!target_keep_unit(target, error) || !device_offer_bench(error))
        return 0;
    return run_to_end(arguments, error);
}
