#include "board/board.h"

#include <math.h>
#include <string.h>

#include "base/files.h"
#include "base/names.h"
#include "board/board_mcu.h"
#include "board/fixture_file.h"
#include "board/placement.h"

const char *const profile_names[] = {"classic", "tuned", NULL};

static bool read_supply(struct board *board, GError **error)
{
    static const char *const keys[] = {"voltage", "resistance", "max_current", NULL};
    const struct node *supply = node_get(board->document, "supply");
    return (!supply || node_check_keys(supply, keys, error)) &&
           node_quantity(node_get(supply, "voltage"), UNIT_VOLT, 2.7, 5.5, &board->supply_v,
                         error) &&
           node_quantity(node_get(supply, "max_current"), UNIT_AMPERE, 1e-3, 1e3,
                         &board->supply_limit_a, error) &&
           node_quantity(node_get(supply, "resistance"), UNIT_OHM, 0, 100, &board->supply_ohm,
                         error);
}

/* A path beside the file; or, for a bare name that is not there, the shipped one in `folder`. */
static bool read_path(const struct node *node, const char *folder, char **path, GError **error)
{
    const char *text = "";
    if (!node || !node_text(node, &text, error))
        return !node;
    *path = fixture_file_resolve(node);
    g_autofree char *shipped = files_in_data(folder, text, NULL);
    if (!strchr(text, '/') && !g_file_test(*path, G_FILE_TEST_EXISTS) &&
        g_file_test(shipped, G_FILE_TEST_EXISTS)) {
        g_free(*path);
        *path = g_steal_pointer(&shipped);
    }
    return true;
}

/* One image for both profiles, or one for each. */
static bool read_firmware(struct board *board, GError **error)
{
    const struct node *firmware = node_get(board->document, "firmware");
    bool each = firmware && firmware->kind == NODE_MAP;
    if (each && !node_check_keys(firmware, profile_names, error))
        return false;
    for (int profile = 0; profile < PROFILE_COUNT; profile++)
        if (!read_path(each ? node_get(firmware, profile_names[profile]) : firmware, "firmware",
                       &board->firmware[profile], error))
            return false;
    return true;
}

static bool read_parameters(struct board *board, GError **error)
{
    const struct node *map = node_get(board->document, "parameters");
    if (map && !node_check_kind(map, NODE_MAP, error))
        return false;
    for (size_t i = 0; i < node_count(map); i++) {
        struct parameter parameter;
        if (!parameter_read(node_at(map, i), &parameter, error))
            return false;
        g_array_append_val(board->parameters, parameter);
    }
    return true;
}

static bool add_to_display(struct board *board, const struct part *part, GError **error)
{
    struct placement placement = part->type->placement(part);
    if (!placement_check_extent(part, &placement, error))
        return false;
    board->rows = MAX(board->rows, placement_end(&placement).row);
    board->columns = MAX(board->columns, placement_end(&placement).column);
    board->colours |= placement.colours;
    return true;
}

static bool attach(const struct part *part, const struct part **slots, int *count, int most,
                   GError **error)
{
    for (int i = 0; i < *count; i++)
        if (names_equal(slots[i]->label, part->label))
            return node_fail(part->node, error, "%s has the same label as %s", part->name,
                             slots[i]->name);
    if (*count == most)
        return node_fail(part->node, error, "the rig has only %d channels for parts like %s", most,
                         part->name);
    slots[(*count)++] = part;
    return true;
}

static double find_period_ratio(const struct netlist *netlist)
{
    double ratio = 1;
    int scanners = 0;
    for (guint i = 0; i < netlist->parts->len; i++) {
        const struct part *part = netlist->parts->pdata[i];
        scanners += part->type->period_ratio > 0;
        ratio = fmax(ratio, part->type->period_ratio);
    }
    return scanners > 1 ? ratio : 1;
}

/* What the rig needs to know of the parts: the display's size, and what it can work. */
static bool survey_parts(struct board *board, GError **error)
{
    board->period_ratio = find_period_ratio(board->netlist);
    for (guint i = 0; i < board->netlist->parts->len; i++) {
        const struct part *part = board->netlist->parts->pdata[i];
        unsigned features = part->type->features;
        board->features |= features;
        if (part->type->placement && !add_to_display(board, part, error))
            return false;
        if (features & (FEATURE_BUTTONS | FEATURE_TILT) &&
            !attach(part, board->contacts, &board->contact_count, CONTACT_COUNT, error))
            return false;
        if (features & FEATURE_POTS &&
            !attach(part, board->pots, &board->pot_count, BOARD_MAX_POTS, error))
            return false;
        if (features & FEATURE_POTS &&
            (names_equal(part->label, "row") || names_equal(part->label, "column")))
            board->features |= FEATURE_CURSOR;
    }
    board->bicolour = board->colours == (1U << COLOUR_RED | 1U << COLOUR_GREEN);
    board->rgb = (board->colours & ~(1U << COLOUR_WHITE)) ==
                 (1U << COLOUR_RED | 1U << COLOUR_GREEN | 1U << COLOUR_BLUE);
    return board->rows > 0 || node_fail(node_get(board->document, "parts"), error,
                                        "there is no display: no part of type led-matrix, and none "
                                        "that brings its own pixels");
}

/* The emitters, and the cell that a light pen is shown, are the shroud's. */
static bool check_shroud_parts(const struct board *board, GError **error)
{
    const struct part *part = netlist_part_with(board->netlist, FEATURE_LIGHT | FEATURE_PEN);
    return !part || board_fits_shroud(board) ||
           node_fail(part->node, error,
                     "%s needs the shroud, and a display of %d columns by %d rows reaches past its "
                     "%d by %d cells",
                     part->name, board->columns, board->rows, MATRIX_MAX_SIDE, MATRIX_MAX_SIDE);
}

static bool read_board(struct board *board, GError **error)
{
    const struct node *root = board->document;
    bool arduino_pins = false;
    if (!node_require(root, "name", error) ||
        !node_text(node_get(root, "name"), &board->name, error) ||
        !node_text(node_get(root, "title"), &board->title, error) ||
        !board_read_mcu(board, &arduino_pins, error) || !read_supply(board, error) ||
        !node_quantity(node_get(root, "spread"), UNIT_NONE, 0, 10, &board->spread, error) ||
        !node_quantity(node_get(root, "boot"), UNIT_SECOND, 0, 10, &board->boot_s, error) ||
        !read_path(node_get(root, "suites"), "suites", &board->suites_folder, error) ||
        !read_firmware(board, error) || !read_parameters(board, error) ||
        !node_require(root, "parts", error))
        return false;
    if (board->suites_folder && !g_file_test(board->suites_folder, G_FILE_TEST_IS_DIR))
        return node_fail(node_get(root, "suites"), error, "there is no folder %s",
                         board->suites_folder);
    board->netlist = netlist_read(board->chip, arduino_pins, node_get(root, "parts"),
                                  node_get(root, "rig"), error);
    return board->netlist && survey_parts(board, error) && check_shroud_parts(board, error);
}

struct board *board_load(const char *name_or_path, char *const *settings, GError **error)
{
    g_autoptr(Board) board = g_new(struct board, 1);
    *board = (struct board){
        .title = "",
        .clock_error = NAN,
        .boot_s = 0.1,
        .supply_v = SUPPLY_DEFAULT_V,
        .spread = 1,
        .parameters = g_array_new(FALSE, FALSE, sizeof(struct parameter)),
    };
    board->document = fixture_file_load(name_or_path, settings, &board->path, error);
    return board->document && read_board(board, error) ? g_steal_pointer(&board) : NULL;
}

void board_free(struct board *board)
{
    if (!board)
        return;
    for (int profile = 0; profile < PROFILE_COUNT; profile++)
        g_free(board->firmware[profile]);
    netlist_free(board->netlist);
    g_array_unref(board->parameters);
    node_free(board->document);
    g_free(board->suites_folder);
    g_free(board->path);
    g_free(board);
}

const struct parameter *board_parameter(const struct board *board, const char *name)
{
    for (guint i = 0; i < board->parameters->len; i++) {
        const struct parameter *parameter = &g_array_index(board->parameters, struct parameter, i);
        if (names_equal(parameter->name, name))
            return parameter;
    }
    return NULL;
}

const char *board_feature_name(unsigned feature)
{
    static const char *const names[] = {"a link",      "a matrix that senses light",
                                        "buttons",     "tilt switches",
                                        "pots",        "a touch screen",
                                        "a light pen", "a pot labelled \"row\" or \"column\""};
    return names[g_bit_nth_lsf(feature, -1)];
}
