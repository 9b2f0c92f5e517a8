/* pixelrig init: a fixture file and a suite to start from. */
#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/names.h"
#include "board/board.h"
#include "board/fixture_file.h"
#include "board/fixture_settings.h"
#include "cli/command.h"

enum {
    WIDEST_LINE = 100
};

static void append_scalar(GString *text, const char *value)
{
    bool plain = g_ascii_isalnum(*value) && !g_str_has_suffix(value, " ");
    for (const char *c = value; *c; c++)
        plain = plain && (g_ascii_isalnum(*c) || strchr(" ._-/%", *c));
    if (plain) {
        g_string_append(text, value);
        return;
    }
    g_string_append_c(text, '"');
    for (const char *c = value; *c; c++)
        if (g_ascii_iscntrl(*c) || *c == '"' || *c == '\\')
            g_string_append_printf(text, "\\x%02x", *c);
        else
            g_string_append_c(text, *c);
    g_string_append_c(text, '"');
}

static void append_inline(GString *text, const struct node *node)
{
    if (node->kind == NODE_SCALAR) {
        append_scalar(text, node->text);
        return;
    }
    g_string_append_c(text, node->kind == NODE_MAP ? '{' : '[');
    for (size_t i = 0; i < node_count(node); i++) {
        g_string_append(text, i ? ", " : "");
        if (node->kind == NODE_MAP) {
            append_scalar(text, node_at(node, i)->key);
            g_string_append(text, ": ");
        }
        append_inline(text, node_at(node, i));
    }
    g_string_append_c(text, node->kind == NODE_MAP ? '}' : ']');
}

/* A map goes on one line where it fits, but the top level's do not. */
static void append_entry(GString *text, const struct node *entry, int indent)
{
    g_autoptr(GString) line = g_string_new(NULL);
    append_inline(line, entry);
    bool block = entry->kind == NODE_MAP && node_count(entry) > 0 &&
                 (indent == 0 || line->len + strlen(entry->key) > WIDEST_LINE);
    g_string_append_printf(text, "%s%*s", block && indent == 0 ? "\n" : "", indent, "");
    append_scalar(text, entry->key);
    g_string_append_printf(text, ":%s%s\n", block ? "" : " ", block ? "" : line->str);
    for (size_t i = 0; block && i < node_count(entry); i++)
        append_entry(text, node_at(entry, i), indent + 2);
}

/* The copy lies in another folder, so a path that began in the original's is made whole. */
static void resolve_paths(struct node *node)
{
    for (size_t i = 0; i < node_count(node); i++)
        resolve_paths(node_at(node, i));
    g_autofree char *path = node->kind == NODE_SCALAR ? fixture_file_resolve(node) : NULL;
    if (path && g_file_test(path, G_FILE_TEST_EXISTS)) {
        g_free(node->text);
        node->text = g_steal_pointer(&path);
    }
}

static char *fixture_text(const struct board *board)
{
    GString *text = g_string_new("# Change the pins and the size here to match your board.\n"
                                 "# `pixelrig check board.yaml` checks this file.\n");
    for (const char *const *key = fixture_file_keys; *key; key++) {
        struct node *entry = node_get(board->document, *key);
        if (!entry || names_equal(*key, "extends") || names_equal(*key, "suites"))
            continue;
        if (names_equal(*key, "firmware"))
            resolve_paths(entry);
        append_entry(text, entry, 0);
    }
    return g_string_free(text, FALSE);
}

static char *suite_text(const struct board *board)
{
    GString *text = g_string_new("# `pixelrig list steps` shows every step.\n"
                                 "format: 1\n"
                                 "tests:\n"
                                 "  - name: lights-up\n"
                                 "    steps: [measure duty]\n"
                                 "    limits:\n"
                                 "      duty: {min: 0.001}\n\n");
    g_string_append_printf(text,
                           "  # Draw what your firmware shows, with %s for a lit pixel, and take "
                           "out the comment marks.\n"
                           "  # - name: picture\n"
                           "  #   steps:\n"
                           "  #     - expect picture:\n"
                           "  #         within: 2 s\n"
                           "  #         picture: |\n",
                           board->rgb        ? "R, G, B, Y, C, M or W"
                           : board->bicolour ? "R, G or A"
                                             : "#");
    g_autofree char *dark_row = g_strnfill((gsize)board->columns, '.');
    for (int row = 0; row < board->rows; row++)
        g_string_append_printf(text, "  #           %s\n", dark_row);
    return g_string_free(text, FALSE);
}

/* O_EXCL also refuses a link that leads nowhere, and a file that comes at this very moment. */
static bool write_new(const char *path, const char *text, GError **error)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0 && errno == EEXIST)
        return fail(error, ERROR_INPUT,
                    "%s is there already, so nothing was written; choose another folder with --out",
                    path);
    if (file < 0)
        return fail(error, ERROR_INPUT, "%s: %s", path, g_strerror(errno));
    bool written = write(file, text, strlen(text)) == (ssize_t)strlen(text);
    if (close(file) == 0 && written)
        return true;
    g_unlink(path);
    return fail(error, ERROR_INPUT, "%s could not be written in full", path);
}

static bool write_files(const struct board *board, const char *folder, GError **error)
{
    g_autofree char *fixture_path = g_build_filename(folder, "board.yaml", NULL);
    g_autofree char *suite_path = g_build_filename(folder, "suite.yaml", NULL);
    g_autofree char *fixture = fixture_text(board);
    g_autofree char *suite = suite_text(board);
    if (*folder && g_mkdir_with_parents(folder, 0777) != 0)
        return fail(error, ERROR_INPUT, "%s: %s", folder, g_strerror(errno));
    if (!write_new(fixture_path, fixture, error))
        return false;
    if (!write_new(suite_path, suite, error)) {
        g_unlink(fixture_path);
        return false;
    }
    g_autofree char *fixture_word = g_shell_quote(fixture_path);
    g_autofree char *suite_word = g_shell_quote(suite_path);
    printf("Wrote %s and %s. Run them with:\n  pixelrig run %s --board %s%s\n", fixture_path,
           suite_path, *folder ? suite_word : suite_path, *folder ? fixture_word : fixture_path,
           board->firmware[PROFILE_TUNED] ? "" : " --firmware SKETCH.ino");
    return true;
}

int command_init(int argc, char **argv, GError **error)
{
    g_autofree char *name = NULL;
    g_autofree char *out = NULL;
    g_auto(GStrv) settings = NULL;
    const GOptionEntry entries[] = {
        {"board", 0, 0, G_OPTION_ARG_FILENAME, &name, "The board to start from", "NAME|FILE"},
        {"set", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &settings,
         "Change a pin or the size; see `pixelrig list settings`", "NAME=VALUE"},
        {"out", 0, 0, G_OPTION_ARG_FILENAME, &out, "Where the files go (default: here)", "DIR"},
        G_OPTION_ENTRY_NULL,
    };
    const struct command_syntax syntax = {
        .summary = "Writes board.yaml and suite.yaml to start from. It replaces no file.",
        .examples = "Examples:\n  pixelrig init --board NAME --set din=7 --set columns=64\n",
        .options = {entries},
    };
    g_auto(GStrv) operands = command_parse(&syntax, argc, argv, error);
    if (!operands)
        return 0;
    if (*operands || !name)
        return fail(error, ERROR_INPUT,
                    "init takes its board after --board; `pixelrig list boards` shows them");
    g_autoptr(Board) board = board_load(name, settings, error);
    if (board)
        write_files(board, out ? out : "", error);
    return 0;
}
