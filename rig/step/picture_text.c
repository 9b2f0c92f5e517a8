#include "step/picture_text.h"

#include <string.h>

#include "base/names.h"

/* A block of text starts on the line after its key. */
static struct node place_of_line(const struct node *node, int line)
{
    return (struct node){.file = node->file, .line = node->line > 0 ? node->line + 1 + line : 0};
}

static const char *letters_of(const struct board *board)
{
    return board->rgb ? ".#?RGBYCMW" : board->bicolour ? ".#?RGA" : ".#?";
}

static bool refuse_letter(const struct node *place, const struct board *board, char letter,
                          GError **error)
{
    g_autofree char *cause = g_strdup_printf(": \"%c\" is a colour, and its LEDs are %s", letter,
                                             board->rgb        ? "red, green and blue"
                                             : board->bicolour ? "red and green"
                                                               : "of one colour");
    return node_fail(place, error, "a picture of board %s is drawn with %s%s", board->name,
                     board->rgb        ? ". # ? R G B Y C M and W"
                     : board->bicolour ? ". # ? R G and A"
                                       : ". # and ?",
                     strchr("RGBYCMWA", letter) ? cause : "");
}

static bool read_row(const char *text, const struct node *place, const struct board *board,
                     char *letters, GError **error)
{
    int count = 0;
    for (; *text; text++) {
        char letter = g_ascii_toupper(*text);
        if (g_ascii_isspace(letter))
            continue;
        if (!strchr(letters_of(board), letter))
            return refuse_letter(place, board, letter, error);
        if (count < board->columns)
            letters[count] = letter;
        count++;
    }
    return count == board->columns ||
           node_fail(place, error, "this row has %d pixels, and board %s has %d columns%s", count,
                     board->name, board->columns,
                     count > 2 * board->columns ? "; start a picture with \"|\"" : "");
}

bool picture_read(const struct node *node, const struct board *board, char *letters, GError **error)
{
    const char *text = "";
    if (!node_text(node, &text, error))
        return false;
    memset(letters, '.', board_pixels(board));
    if (names_equal(text, "blank"))
        return true;
    g_auto(GStrv) lines = g_strsplit(text, "\n", 0);
    int rows = 0;
    for (int i = 0; lines[i]; i++) {
        if (!*g_strstrip(lines[i]))
            continue;
        struct node place = place_of_line(node, lines[1] ? i : -1);
        if (rows < board->rows &&
            !read_row(lines[i], &place, board, &letters[rows * board->columns], error))
            return false;
        rows++;
    }
    return rows == board->rows ||
           node_fail(node, error, "this picture has %d rows, and board %s has %d", rows,
                     board->name, board->rows);
}

/* "-" missed, "+" stray, "." as expected. */
static char judge(char expected, char seen)
{
    if (expected == '?' || expected == seen || (expected == '#' && seen != '.'))
        return '.';
    return expected == '.' ? '+' : '-';
}

struct picture_difference picture_compare(const struct board *board, const char *expected,
                                          const char *seen)
{
    struct picture_difference difference = {0, 0};
    for (size_t i = 0; i < board_pixels(board); i++) {
        difference.missed += judge(expected[i], seen[i]) == '-';
        difference.stray += judge(expected[i], seen[i]) == '+';
    }
    return difference;
}

char *picture_side_by_side(const struct board *board, const char *expected, const char *seen)
{
    int columns = board->columns;
    int width = MAX(columns, 8) + 2;
    GString *text = g_string_new(NULL);
    g_string_printf(text, "    %-*s%-*s- missed, + stray", width, "expected", width, "seen");
    for (int row = 0; row < board->rows; row++, expected += columns, seen += columns) {
        g_string_append_printf(text, "\n%2d  %-*.*s%-*.*s", row, width, columns, expected, width,
                               columns, seen);
        for (int column = 0; column < columns; column++)
            g_string_append_c(text, judge(expected[column], seen[column]));
    }
    return g_string_free(text, FALSE);
}

char *picture_as_text(const struct board *board, const char *letters)
{
    GString *text = g_string_new(NULL);
    for (int row = 0; row < board->rows; row++, letters += board->columns)
        g_string_append_printf(text, "%s%.*s", row ? "\n" : "", board->columns, letters);
    return g_string_free(text, FALSE);
}
