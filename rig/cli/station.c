#include "cli/station.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/names.h"
#include "base/stop.h"
#include "cli/command.h"
#include "report/banner.h"
#include "report/folder.h"
#include "report/lot.h"
#include "report/text.h"

enum {
    LONGEST_SERIAL = 64,
    POLL_MS = 20,
};

struct station {
    const struct target_options *target_options;
    const struct calibrate_options *options;
    const char *folder;
    bool is_virtual;
    uint64_t seed;
};

/* False once a signal has come. */
static bool wait_for_input(void)
{
    while (!stop_signal() && poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, POLL_MS) <= 0) {
    }
    return !stop_signal();
}

/* A byte at a time, since what is typed ahead may be for a stage's prompt. NULL at the end. */
static char *read_line(void)
{
    g_autoptr(GString) line = g_string_new(NULL);
    char byte = 0;
    while (wait_for_input() && read(STDIN_FILENO, &byte, 1) == 1) {
        if (byte == '\n' || byte == '\r')
            return g_strdup(line->str);
        if (byte && line->len <= 4 * (size_t)LONGEST_SERIAL)
            g_string_append_c(line, byte);
    }
    return line->len > 0 && !stop_signal() ? g_strdup(line->str) : NULL;
}

/* Scanners send CR, LF or both, and a list from a spreadsheet may start with a byte order mark. */
static char *read_serial(void)
{
    printf("\nFit a unit, and type or scan its serial number (or \"quit\"): ");
    for (;;) {
        fflush(stdout);
        g_autofree char *line = read_line();
        const char *serial = NULL;
        if (line)
            serial = g_strstrip(g_str_has_prefix(line, "\xef\xbb\xbf") ? line + 3 : line);
        if (!serial || names_equal(serial, "quit"))
            return NULL;
        g_autofree char *printable = text_printable(serial);
        if (*serial && strlen(serial) <= LONGEST_SERIAL && g_str_equal(serial, printable))
            return g_strdup(serial);
        if (*serial)
            printf("\nA serial number is at most %d bytes of printable UTF-8. Again: ",
                   LONGEST_SERIAL);
    }
}

/* A unit that comes again keeps its earlier records, and its folders sort in their order. */
static char *new_unit_folder(const char *lot, const char *serial)
{
    g_autofree char *slug = text_slug(serial);
    for (int run = 1;; run++) {
        char *path = run == 1 ? g_strdup_printf("%s/%s", lot, slug)
                              : g_strdup_printf("%s/%s.run-%03d", lot, slug, run);
        if (!g_file_test(path, G_FILE_TEST_EXISTS))
            return path;
        g_free(path);
    }
}

/* Those for every unit, and those that are written SERIAL=SPEC for this one (or with NULL, any). */
static char **faults_of(char *const *specs, const char *serial)
{
    g_autoptr(GStrvBuilder) faults = g_strv_builder_new();
    for (char *const *spec = specs; spec && *spec; spec++) {
        const char *sign = strrchr(*spec, '=');
        g_autofree char *owner = sign ? g_strndup(*spec, (gsize)(sign - *spec)) : NULL;
        if (!owner || !serial || g_str_equal(owner, serial))
            g_strv_builder_add(faults, sign ? sign + 1 : *spec);
    }
    return specs ? g_strv_builder_end(faults) : NULL;
}

static _Noreturn void be_unit(const struct station *station, char *serial, char *folder)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    struct target_options unit = *station->target_options;
    struct calibrate_options options = *station->options;
    unit.serial = serial;
    unit.flash = FALSE;
    unit.faults = faults_of(unit.faults, serial);
    options.out = folder;
    /* Each serial number is a virtual unit of its own, and the same one when it comes again. */
    if (station->is_virtual && station->seed != 0)
        unit.seed =
            g_strdup_printf("%u", MAX((guint)station->seed * 65599U + g_str_hash(serial), 1U));
    g_autoptr(GError) error = NULL;
    struct target *target = target_open(&unit, &error);
    unit.flash =
        TRUE; /* calibrate_unit() does it, so that a unit that takes no flash is on record */
    int code = target ? calibrate_unit(target, &options, &error) : 0;
    target_free(target);
    g_autofree char *message = error ? text_printable(error->message) : NULL;
    if (message)
        fprintf(stderr, "pixelrig: %s\n", message);
    fflush(NULL);
    _exit(error ? 3 : code);
}

/* In a process of its own, so that nothing of one unit reaches the next. */
static int run_unit(const struct station *station, char *serial, char *folder)
{
    fflush(NULL);
    pid_t child = fork();
    if (child == 0)
        be_unit(station, serial, folder);
    int status = 0;
    while (child > 0 && waitpid(child, &status, WNOHANG) == 0) {
        if (stop_signal())
            kill(child, stop_signal());
        poll(NULL, 0, POLL_MS);
    }
    return child > 0 && WIFEXITED(status) ? WEXITSTATUS(status) : 3;
}

static void warn_of_repeat(const struct lot *lot, const char *serial)
{
    for (guint i = 0; i < lot->units->len; i++) {
        const struct unit_runs *unit = lot->units->pdata[i];
        const struct record *latest = lot_latest(unit);
        if (g_str_equal(unit->name, serial))
            printf("%s is in this lot already (%s, %s). Both runs are kept, and this one counts.\n",
                   serial, outcome_name(latest->outcome), wording_date(latest).text);
    }
}

static bool publish_lot(const struct lot *lot, const char *folder, GError **error)
{
    g_autofree char *warning = NULL;
    if (lot->runs == 0)
        return true;
    if (!folder_remove_plots(folder, error) || !lot_write(lot, folder, &warning, error))
        return false;
    lot_print_summary(lot, stdout);
    command_announce_page(folder, warning);
    return true;
}

static struct lot *read_lot(const char *folder, struct lot *earlier)
{
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    folder_add_runs(paths, folder);
    return lot_read(paths, earlier);
}

static int serve(const struct station *station, GError **error)
{
    static const char *const verdicts[] = {"PASS", "FAIL", "ERROR", "ERROR"};
    g_autoptr(Lot) lot = read_lot(station->folder, NULL);
    int worst = -1;
    for (bool sound = publish_lot(lot, station->folder, error); sound && !stop_signal();) {
        g_autofree char *serial = read_serial();
        printf("%s\n", serial && !isatty(STDIN_FILENO) ? serial : "");
        if (!serial)
            break;
        warn_of_repeat(lot, serial);
        g_autofree char *folder = new_unit_folder(station->folder, serial);
        int code = run_unit(station, serial, folder);
        worst = MAX(worst, code);
        banner_print(verdicts[MIN(code, 3)],
                     code == 0   ? TONE_GOOD
                     : code == 1 ? TONE_BAD
                                 : TONE_WARNING,
                     stdout);
        printf("%s: %s\n", serial, verdicts[MIN(code, 3)]);
        lot = read_lot(station->folder, lot);
        sound = publish_lot(lot, station->folder, error);
    }
    if (worst < 0 && !stop_signal() && !*error)
        return fail(error, ERROR_INPUT, "no serial number was given, so nothing was calibrated");
    return worst;
}

int station_run(const struct target_options *target_options,
                const struct calibrate_options *options, GError **error)
{
    if (target_options->serial || target_options->memory || options->force)
        return fail(error, ERROR_INPUT,
                    "--station asks for each serial number, and adds to the lot; leave out "
                    "--serial, --memory and --force");
    struct target_options any = *target_options;
    g_auto(GStrv) faults = any.faults = faults_of(target_options->faults, NULL);
    any.flash = FALSE;
    g_autoptr(Target) target = target_open(&any, error);
    if (!target || !calibrate_check(target, error))
        return 0;
    if (!target->image)
        return fail(error, ERROR_INPUT,
                    "--station flashes each unit; give an image with --firmware");
    g_autofree char *label = g_strconcat(target->board->name, "-lot", NULL);
    g_autofree char *folder = options->out && *options->out
                                  ? g_strdup(options->out)
                                  : command_make_folder(options->out, false, label, error);
    if (!folder || !folder_hold(folder, error))
        return 0;
    if (folder_holds(folder, RECORD_FILE) ||
        (folder_holds(folder, FOLDER_PAGE) && !folder_holds(folder, FOLDER_LOT_TABLE)))
        return fail(error, ERROR_INPUT, "%s holds other results than a lot; name another --out",
                    folder);
    stop_catch_signals();
    return serve(
        &(struct station){target_options, options, folder, target->is_virtual, target->bench.seed},
        error);
}
