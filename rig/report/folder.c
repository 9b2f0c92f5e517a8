#include "report/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "instruments/rig_calibration.h"
#include "record/record.h"
#include "report/text.h"

static bool cannot_use(const char *path, int cause, GError **error)
{
    bool disk = cause == ENOSPC || cause == EDQUOT || cause == EIO;
    return fail(error, disk ? ERROR_OUTPUT : ERROR_INPUT,
                "%s: cannot put results there: %s; name another folder with --out", path,
                g_strerror(cause));
}

static bool remove_file(const char *folder, const char *name, const char *ending, GError **error)
{
    g_autofree char *path = g_strconcat(folder, "/", name, ending, NULL);
    return unlink(path) == 0 || errno == ENOENT ||
           fail(error, ERROR_OUTPUT, "%s: cannot remove it: %s", path, g_strerror(errno));
}

static bool starts_with(const char *folder, const char *name, const char *signature)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    char start[256] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        return false;
    bool ours = fgets(start, sizeof start, file) && g_str_has_prefix(start, signature);
    fclose(file);
    return ours;
}

static bool is_plot_script(const char *folder, const char *name)
{
    return g_str_has_prefix(name, FOLDER_PLOT_PREFIX) && g_str_has_suffix(name, ".gp") &&
           starts_with(folder, name, FOLDER_PLOT_SIGNATURE);
}

/* `run --vcd` numbers its files; one that `trace` put here under another name stays. */
static bool is_test_trace(const char *folder, const char *name)
{
    return g_regex_match_simple("^[0-9]{2,}-.*-.*\\.vcd$", name, 0, 0) &&
           (starts_with(folder, name, "$version pixelrig ") ||
            starts_with(folder, name, "$comment starts at bench time "));
}

bool folder_remove_plots(const char *path, GError **error)
{
    g_auto(GStrv) names = files_list(path);
    for (char **name = names; *name; name++) {
        if (!is_plot_script(path, *name))
            continue;
        g_autofree char *stem = g_strndup(*name, strlen(*name) - strlen(".gp"));
        if (!remove_file(path, stem, ".csv", error) || !remove_file(path, stem, ".svg", error) ||
            !remove_file(path, stem, ".gp", error))
            return false;
    }
    return true;
}

static bool clear(const char *path, bool force, GError **error)
{
    static const char *const fixed[] = {RECORD_FILE,
                                        RECORD_EEPROM_FILE,
                                        RIG_CALIBRATION_FILE,
                                        FOLDER_PAGE,
                                        FOLDER_JUNIT,
                                        FOLDER_LOT_TABLE,
                                        FOLDER_COMPARISON_TABLE,
                                        FOLDER_PICTURES,
                                        FOLDER_GAUGE_TABLE,
                                        NULL};
    g_auto(GStrv) names = files_list(path);
    if (names[0] && !force)
        return fail(error, ERROR_INPUT,
                    "%s: the folder is not empty; name another with --out, or add --force to "
                    "replace the results in it",
                    path);
    for (char **name = names; *name; name++)
        if ((g_strv_contains(fixed, *name) || is_test_trace(path, *name)) &&
            !remove_file(path, *name, "", error))
            return false;
    return folder_remove_plots(path, error);
}

/* The descriptor stays open: the lock then ends with the process, and leaves no file. */
static int lock(const char *path, GError **error)
{
    bool usable = g_mkdir_with_parents(path, 0777) == 0 && access(path, W_OK | X_OK) == 0;
    int folder = usable ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (folder < 0) {
        (void)cannot_use(path, errno, error);
        return -1;
    }
    if (flock(folder, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return folder;
    (void)fail(error, ERROR_INPUT, "%s: another run is writing there; give each its own --out",
               path);
    close(folder);
    return -1;
}

bool folder_hold(const char *path, GError **error)
{
    return lock(path, error) >= 0;
}

bool folder_claim(const char *path, bool force, GError **error)
{
    int folder = lock(path, error);
    if (folder < 0 || clear(path, force, error))
        return folder >= 0;
    close(folder);
    return false;
}

bool folder_holds(const char *folder, const char *name)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

char *folder_of(const char *path)
{
    return g_file_test(path, G_FILE_TEST_IS_DIR) ? g_strdup(path) : g_path_get_dirname(path);
}

bool folder_same_path(const char *a, const char *b)
{
    g_autofree char *real_a = realpath(a, NULL);
    g_autofree char *real_b = realpath(b, NULL);
    return real_a && real_b && g_str_equal(real_a, real_b);
}

bool folder_is_source(const char *folder, const char *path)
{
    g_autofree char *source = folder_of(path);
    return folder_same_path(source, folder) && folder_holds(source, RECORD_FILE);
}

bool folder_add_runs(GPtrArray *paths, const char *folder)
{
    guint before = paths->len;
    g_auto(GStrv) names = folder_holds(folder, RECORD_FILE) ? NULL : files_list(folder);
    for (char **name = names; name && *name; name++) {
        g_autofree char *path = g_build_filename(folder, *name, NULL);
        if (folder_holds(path, RECORD_FILE) || folder_holds(path, FOLDER_JUNIT))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
    return paths->len > before;
}

char *folder_make_new(const char *parent, const char *label, GError **error)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *time = g_date_time_format(now, "%Y%m%d-%H%M%S");
    g_autofree char *slug = text_slug(label);
    int cause = g_mkdir_with_parents(parent, 0777) == 0 ? EEXIST : errno;
    for (int number = 1; cause == EEXIST; number++) {
        char *path = number == 1 ? g_strdup_printf("%s/%s-%s", parent, slug, time)
                                 : g_strdup_printf("%s/%s-%s-%d", parent, slug, time, number);
        if (mkdir(path, 0777) == 0)
            return path;
        cause = errno;
        g_free(path);
    }
    (void)cannot_use(parent, cause, error);
    return NULL;
}

bool folder_write(const char *folder, const char *name, const GString *text, GError **error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);
    return files_write(path, text->str, text->len, error);
}
