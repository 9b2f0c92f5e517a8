#include "step/argument.h"

#include <math.h>
#include <string.h>

#include "base/names.h"
#include "step/picture_text.h"

/* A point may lie this far outside the display, as a finger on the frame or a stray laser does. */
#define MARGIN_PIXELS 3.0

enum {
    LONGEST_LIST = 4096,
    LONGEST_TEXT_BYTES = 65536,
};

/* [ROW, COLUMN], or "ROW,COLUMN" as on the command line. */
static bool read_pair(const struct node *node, struct point *point, GError **error)
{
    g_auto(GStrv) halves = g_strsplit(node->text, ",", 0);
    bool listed = node->kind == NODE_LIST && node_count(node) == 2;
    if (listed || g_strv_length(halves) == 2) {
        const char *row = listed ? node_at(node, 0)->text : halves[0];
        const char *column = listed ? node_at(node, 1)->text : halves[1];
        if (quantity_parse(row, UNIT_NONE, &point->row, NULL) &&
            quantity_parse(column, UNIT_NONE, &point->column, NULL))
            return true;
    }
    return node_fail(node, error, "write a place as [ROW, COLUMN], such as [3, 4]%s",
                     node_count(node) > 2 ? ", with a point for any decimals" : "");
}

static bool read_place(const struct node *node, const struct board *board, double margin,
                       struct point *point, GError **error)
{
    if (!read_pair(node, point, error))
        return false;
    if (fmin(point->row, point->column) >= -margin && point->row <= board->rows - 1 + margin &&
        point->column <= board->columns - 1 + margin)
        return true;
    return node_fail(
        node, error,
        "pixel [%g, %g] is out of range: board %s has rows 0 to %d and columns 0 to %d", point->row,
        point->column, board->name, board->rows - 1, board->columns - 1);
}

static bool read_pixel(const struct node *node, const struct board *board, struct pixel *pixel,
                       GError **error)
{
    struct point point = {0, 0};
    if (names_equal(node->text, "centre") || names_equal(node->text, "center")) {
        *pixel = (struct pixel){(board->rows - 1) / 2, (board->columns - 1) / 2};
        return true;
    }
    if (!read_place(node, board, 0, &point, error))
        return false;
    *pixel = (struct pixel){(int)point.row, (int)point.column};
    return (pixel->row == point.row && pixel->column == point.column) ||
           node_fail(node, error, "a pixel's row and column are whole numbers");
}

/* "all", "diagonal" or "corners". */
static bool add_named_pixels(const char *name, const struct board *board, GArray *pixels)
{
    int longer = MAX(board->rows, board->columns);
    int last_row = board->rows - 1;
    int last_column = board->columns - 1;
    for (size_t i = 0; names_equal(name, "all") && i < board_pixels(board); i++)
        g_array_append_vals(pixels, (struct pixel[]){pixel_at(board, i)}, 1);
    for (int i = 0; names_equal(name, "diagonal") && i < longer; i++)
        g_array_append_vals(
            pixels, &(struct pixel){i * board->rows / longer, i * board->columns / longer}, 1);
    if (names_equal(name, "corners"))
        g_array_append_vals(
            pixels,
            (struct pixel[]){{0, 0}, {0, last_column}, {last_row, 0}, {last_row, last_column}}, 4);
    return pixels->len > 0;
}

static bool check_length(const struct node *node, size_t least, GError **error)
{
    return (node_count(node) >= least && node_count(node) <= LONGEST_LIST) ||
           node_fail(node, error, "give a list of %zu to %d entries", least, LONGEST_LIST);
}

static bool read_pixels(const struct node *node, const struct board *board, GArray *pixels,
                        GError **error)
{
    if (add_named_pixels(node->text, board, pixels))
        return true;
    if (!check_length(node, node->kind == NODE_LIST, error))
        return false;
    /* [3, 4] is one pixel, and anything else in brackets is a list of them. */
    bool several = node->kind == NODE_LIST &&
                   (node_at(node, 0)->kind == NODE_LIST || strchr(node_at(node, 0)->text, ',') ||
                    g_ascii_isalpha(*node_at(node, 0)->text));
    g_array_set_size(pixels, several ? (guint)node_count(node) : 1);
    for (guint i = 0; i < pixels->len; i++)
        if (!read_pixel(several ? node_at(node, i) : node, board,
                        &g_array_index(pixels, struct pixel, i), error))
            return false;
    return true;
}

static bool read_path(const struct node *node, const struct board *board, GArray *points,
                      GError **error)
{
    if (!check_length(node, 2, error))
        return false;
    g_array_set_size(points, (guint)node_count(node));
    for (guint i = 0; i < points->len; i++)
        if (!read_place(node_at(node, i), board, MARGIN_PIXELS,
                        &g_array_index(points, struct point, i), error))
            return false;
    return true;
}

static bool read_quantities(const struct argument_type *type, const struct node *node,
                            GArray *numbers, GError **error)
{
    bool several = node->kind == NODE_LIST;
    if (several && !check_length(node, 1, error))
        return false;
    g_array_set_size(numbers, several ? (guint)node_count(node) : 1);
    for (guint i = 0; i < numbers->len; i++)
        if (!node_quantity(several ? node_at(node, i) : node, type->unit, type->least, type->most,
                           &g_array_index(numbers, double, i), error))
            return false;
    return true;
}

static bool read_pictures(const struct node *node, const struct board *board, GArray *letters,
                          GError **error)
{
    if (!node_check_kind(node, NODE_LIST, error) || !check_length(node, 1, error))
        return false;
    g_array_set_size(letters, (guint)(node_count(node) * board_pixels(board)));
    for (size_t i = 0; i < node_count(node); i++)
        if (!picture_read(node_at(node, i), board, &letters->data[i * board_pixels(board)], error))
            return false;
    return true;
}

static bool read_byte(const struct node *node, GArray *bytes, GError **error)
{
    bool hex = g_ascii_strncasecmp(node->text, "0x", 2) == 0;
    guint64 value = 0;
    if (!g_ascii_string_to_unsigned(node->text + (hex ? 2 : 0), hex ? 16 : 10, 0, UINT8_MAX, &value,
                                    NULL))
        return node_fail(node, error,
                         "\"%.64s\" is not a byte: write 0 to 255 or 0x00 to 0xff, or quote the "
                         "whole text",
                         node->text);
    g_array_append_vals(bytes, &(uint8_t){(uint8_t)value}, 1);
    return true;
}

/* A text, or a list of numbers. */
static bool read_bytes(const struct node *node, GArray *bytes, GError **error)
{
    if (node->kind == NODE_LIST) {
        bool read = check_length(node, 1, error);
        for (size_t i = 0; read && i < node_count(node); i++)
            read = read_byte(node_at(node, i), bytes, error);
        return read;
    }
    const char *text = "";
    if (!node_text(node, &text, error))
        return false;
    if (strlen(text) > LONGEST_TEXT_BYTES)
        return node_fail(node, error, "a text may have %d bytes at most", LONGEST_TEXT_BYTES);
    g_array_append_vals(bytes, text, (guint)strlen(text));
    return true;
}

static bool read_label(const struct node *node, const char *what, const struct part *const *parts,
                       int count, int *index, GError **error)
{
    const char *labels[CONTACT_COUNT + 1] = {0};
    for (int i = 0; i < count; i++)
        labels[i] = parts[i]->label;
    return node_choice(node, what, labels, index, error);
}

static bool read_settings(const struct node *node, const struct board *board, GArray *settings,
                          GError **error)
{
    if (!node_check_kind(node, NODE_MAP, error))
        return false;
    g_autofree const char **names = g_new0(const char *, board->parameters->len + 1);
    for (guint i = 0; i < board->parameters->len; i++)
        names[i] = g_array_index(board->parameters, struct parameter, i).name;
    for (size_t i = 0; i < node_count(node); i++) {
        const struct node *entry = node_at(node, i);
        struct setting setting = {board_parameter(board, entry->key), 0};
        if (!setting.parameter)
            return node_fail_key(entry, "firmware parameter", names, error);
        if (!parameter_encode(setting.parameter, entry, &setting.count, error))
            return false;
        g_array_append_val(settings, setting);
    }
    return true;
}

static bool read_pointer(const struct node *node, const struct board *board,
                         const struct pointer **pointer, GError **error)
{
    const char *name = "";
    if (!node_text(node, &name, error))
        return false;
    *pointer = pointer_find(board, names_equal(name, "usual") ? NULL : name, error);
    if (!*pointer)
        node_locate(node, error);
    return *pointer;
}

/* The kinds whose value is a small whole number. */
static bool read_index(const struct argument_type *type, const struct node *node,
                       const struct board *board, int *index, GError **error)
{
    bool flag = false;
    switch (type->kind) {
    case ARGUMENT_COUNT:
        return node_integer(node, (int)type->least, (int)type->most, index, error);
    case ARGUMENT_CHOICE:
        return node_choice(node, type->name, type->choices, index, error);
    case ARGUMENT_CONTACT:
        return read_label(node, names_equal(type->name, "switch") ? "switch" : "button",
                          board->contacts, board->contact_count, index, error);
    case ARGUMENT_POT:
        return read_label(node, "pot", board->pots, board->pot_count, index, error);
    default:
        if (!node_flag(node, &flag, error))
            return false;
        *index = flag;
        return true;
    }
}

static GArray *new_list(struct argument *argument, guint element_size)
{
    return argument->list = g_array_new(TRUE, TRUE, element_size);
}

bool argument_read(const struct argument_type *type, const struct node *node,
                   const struct board *board, struct argument *argument, GError **error)
{
    int index = 0;
    argument->given = true;
    switch (type->kind) {
    case ARGUMENT_QUANTITY:
        return node_quantity(node, type->unit, type->least, type->most, &argument->number, error);
    case ARGUMENT_QUANTITIES:
        return read_quantities(type, node, new_list(argument, sizeof(double)), error);
    case ARGUMENT_PIXEL:
        return read_pixel(node, board, &argument->pixel, error);
    case ARGUMENT_PIXELS:
        return read_pixels(node, board, new_list(argument, sizeof(struct pixel)), error);
    case ARGUMENT_POINT:
        return read_place(node, board, MARGIN_PIXELS, &argument->point, error);
    case ARGUMENT_PATH:
        return read_path(node, board, new_list(argument, sizeof(struct point)), error);
    case ARGUMENT_PICTURE:
        g_array_set_size(new_list(argument, 1), (guint)board_pixels(board));
        return picture_read(node, board, argument->list->data, error);
    case ARGUMENT_PICTURES:
        return read_pictures(node, board, new_list(argument, 1), error);
    case ARGUMENT_BYTES:
        return read_bytes(node, new_list(argument, 1), error);
    case ARGUMENT_POINTER:
        return read_pointer(node, board, &argument->pointer, error);
    case ARGUMENT_SETTINGS:
        return read_settings(node, board, new_list(argument, sizeof(struct setting)), error);
    default:
        if (!read_index(type, node, board, &index, error))
            return false;
        argument->number = index;
        return true;
    }
}
