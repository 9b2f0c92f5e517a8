/* Where a command's results go, and how they are published. */
#include <unistd.h>

#include "cli/command.h"
#include "report/folder.h"
#include "report/report.h"
#include "report/text.h"

#define DEFAULT_PARENT "reports/out"

/* Where the user may not write, as in /, results go to the user's own data folder. */
static char *default_parent(void)
{
    if (access(".", W_OK) == 0 || access(DEFAULT_PARENT, W_OK) == 0)
        return g_strdup(DEFAULT_PARENT);
    return g_build_filename(g_get_user_state_dir(), "pixelrig", NULL);
}

char *command_make_folder(const char *out, bool force, const char *label, GError **error)
{
    if (!out) {
        g_autofree char *parent = default_parent();
        return folder_make_new(parent, label, error);
    }
    if (!*out) {
        (void)fail(error, ERROR_INPUT, "--out is empty; give it a folder's name");
        return NULL;
    }
    return folder_claim(out, force, error) ? g_strdup(out) : NULL;
}

void command_announce_page(const char *folder, const char *warning)
{
    g_autofree char *path = g_build_filename(folder, FOLDER_PAGE, NULL);
    g_autofree char *printable = text_printable(path);
    fflush(stdout);
    if (warning)
        fprintf(stderr, "pixelrig: %s\n", warning);
    printf("Report: %s\n", printable);
}

int command_publish(struct record *record, const char *folder, GError **error)
{
    record_update(record);
    g_autofree char *warning = NULL;
    bool written =
        record_save(record, folder, error) && report_write(record, folder, &warning, error);

    /* With a full disk the summary is all that is left of the run, so it is printed anyway. */
    report_print_summary(record, stdout);
    if (written)
        command_announce_page(folder, warning);
    return record_exit_code(record);
}
