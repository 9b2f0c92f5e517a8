#include "cli/progress.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "record/result.h"
#include "report/text.h"

enum {
    BAR_CELLS = 20
};

static const char erase_line[] = "\r\033[K";

static bool is_live(void)
{
    return isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

void progress_show(void *owner, const struct test *test, const struct result *result, size_t done,
                   size_t all)
{
    (void)owner;
    g_autofree char *full_name = g_strconcat(test->suite->name, "/", test->name, NULL);
    g_autofree char *name = text_printable(full_name);
    if (!is_live()) {
        if (result)
            fprintf(stderr, "[%zu/%zu] %s: %s\n", done, all, name, outcome_name(result->outcome));
        return;
    }
    if (result)
        return;
    g_autoptr(GString) line = g_string_new("[");
    for (size_t cell = 0; cell < BAR_CELLS; cell++)
        g_string_append_c(line, cell * all < done * BAR_CELLS ? '#' : '.');
    g_string_append_printf(line, "] %zu/%zu  %s", done, all, name);

    /* A line that wraps cannot be rewritten. */
    struct winsize window = {0};
    ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
    glong room = window.ws_col > 1 ? window.ws_col - 1 : 79;
    g_autofree char *shown =
        g_utf8_substring(line->str, 0, MIN(room, g_utf8_strlen(line->str, -1)));
    fprintf(stderr, "%s%s", erase_line, shown);
}

void progress_end(void)
{
    if (is_live())
        fputs(erase_line, stderr);
}
