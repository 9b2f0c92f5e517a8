/* The subcommands. Each lives in its own file and has one row in main.c's table. */
#pragma once

#include "base/error.h"
#include "record/record.h"

/*
 * argv[0] is the command's name. Returns the exit code; or sets *error, which main() prints and
 * turns into the exit code, whatever is returned.
 */
typedef int command_function(int argc, char **argv, GError **error);

command_function command_run;
command_function command_inspect;
command_function command_sweep;
command_function command_calibrate;
command_function command_report;
command_function command_flicker;
command_function command_check;
command_function command_list;
command_function command_doctor;
command_function command_flash;
command_function command_exec;
command_function command_trace;
command_function command_play;
command_function command_init;

struct command_syntax {
    const char *operands; /* "[SUITE...]" */
    const char *summary;
    const char *examples;
    const GOptionEntry *options[4]; /* tables, each ended by G_OPTION_ENTRY_NULL */
};

/*
 * Parses the options, and answers --help. Returns the operands, NULL-terminated, for g_strfreev();
 * or NULL with an ERROR_INPUT.
 */
char **command_parse(const struct command_syntax *syntax, int argc, char **argv, GError **error);

/* The two entries of an option table that command_make_folder() takes its arguments from. */
/* clang-format off */
#define FOLDER_OPTION_ENTRIES(out, force)                               \
    {"out", 0, 0, G_OPTION_ARG_FILENAME, (out),                         \
     "Where results go (default: a new folder in reports/out)", "DIR"}, \
    {"force", 0, 0, G_OPTION_ARG_NONE, (force), "Replace the results that DIR holds", NULL}
#define GUARD_BAND_OPTION_ENTRY(flag)               \
    {"guard-band", 0, 0, G_OPTION_ARG_NONE, (flag), \
     "Fail a value that is within two uncertainties of its limit", NULL}
/* clang-format on */

/*
 * Makes the folder for a run's results and returns its path. `out` is the user's --out: a folder
 * that holds anything is refused unless `force` is set. With NULL it is a new folder under
 * reports/out/, named after `label` and the time.
 */
char *command_make_folder(const char *out, bool force, const char *label, GError **error);

/* Saves the record, writes its report, prints the summary and the path; returns the exit code. */
int command_publish(struct record *record, const char *folder, GError **error);

/* Prints the warning (or NULL) that writing a page gave, and the page's path. */
void command_announce_page(const char *folder, const char *warning);
