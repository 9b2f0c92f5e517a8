#include "suite/lookup.h"

#include <string.h>

#include "base/files.h"
#include "base/names.h"

static const char suffix[] = ".yaml";

static char *path_of(const struct board *board, const char *name)
{
    g_autofree char *file = g_strconcat(name, suffix, NULL);
    char *paths[] = {board->suites_folder ? g_build_filename(board->suites_folder, file, NULL)
                                          : NULL,
                     files_in_data("suites", "general", file, NULL)};
    char *found = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(paths); i++) {
        if (!found && paths[i] && g_file_test(paths[i], G_FILE_TEST_IS_REGULAR))
            found = g_steal_pointer(&paths[i]);
        g_free(paths[i]);
    }
    return found;
}

static void add_name(GPtrArray *names, const struct board *board, const char *name)
{
    g_autofree char *path = path_of(board, name);
    if (path && !g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL))
        g_ptr_array_add(names, g_strdup(name));
}

char **suite_names_for_board(const struct board *board)
{
    static const char *const usual[] = {"display", "response", "blooming", "drawing"};
    GPtrArray *names = g_ptr_array_new();
    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++)
        add_name(names, board, usual[i]);

    g_autofree char *general = files_in_data("suites", "general", NULL);
    const char *folders[] = {general, board->suites_folder};
    for (size_t i = 0; i < G_N_ELEMENTS(folders) && folders[i]; i++) {
        g_auto(GStrv) files = files_list(folders[i]);
        for (char **file = files; *file; file++)
            if (g_str_has_suffix(*file, suffix)) {
                (*file)[strlen(*file) - strlen(suffix)] = '\0';
                add_name(names, board, *file);
            }
    }
    g_ptr_array_add(names, NULL);
    return (char **)g_ptr_array_free(names, FALSE);
}

char *suite_lookup(const struct board *board, const char *name_or_path, GError **error)
{
    g_auto(GStrv) names = suite_names_for_board(board);
    int index = names_find((const char *const *)names, name_or_path);
    if (index >= 0)
        return path_of(board, names[index]);
    if (strpbrk(name_or_path, "./") || g_file_test(name_or_path, G_FILE_TEST_IS_REGULAR))
        return g_strdup(name_or_path);
    g_autofree char *message = names_unknown("suite", name_or_path, (const char *const *)names);
    (void)fail(error, ERROR_INPUT, "board %s: %s", board->name, message);
    return NULL;
}
