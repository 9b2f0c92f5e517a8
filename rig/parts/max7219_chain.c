/*
 * A chain of MAX7219 modules. It is shorthand: the netlist gets a chip and an led-matrix for each
 * module, so that faults, limits and findings treat them as if they had been written out.
 */
#include <string.h>

#include "parts/pins.h"

enum {
    MODULE_SIDE = 8,
    LONGEST_STEM = 16,
};

static const char *const chip_names[] = {"max7219", "max7221", NULL};
static const char *const wiring_names[] = {"fc16", "generic", "parola", "icstation", NULL};

/* In the order of the names, which are those of the MD_MAX72XX library. */
static const struct wiring {
    bool digits_are_rows, rows_reversed, columns_reversed;
} wirings[] = {
    {true, false, false},
    {false, false, true},
    {true, false, true},
    {true, true, true},
};

static void put(struct node *map, const char *key, const char *format, ...) G_GNUC_PRINTF(3, 4);

static void put(struct node *map, const char *key, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    node_put(map, key, node_new(NODE_SCALAR, map->file, map->line, text));
}

static void hand_down(const struct part *chain, const char *key, struct node *map)
{
    if (node_get(chain->node, key))
        node_put(map, key, node_copy(node_get(chain->node, key)));
}

static struct node *add_entry(const struct part *chain, struct node *entries, const char *kind,
                              int index)
{
    struct node *entry = node_new(NODE_MAP, chain->node->file, chain->node->line, "");
    g_autofree char *name = g_strdup_printf("%s.%s%d", chain->name, kind, index);
    node_put(entries, name, entry);
    return entry;
}

/* What its inner nets' names begin with: the part's name, if that can be a net's. */
static char *net_stem(const struct part *chain)
{
    char *stem = g_strcanon(g_strdup(chain->name), G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS, '_');
    if (g_str_equal(stem, chain->name) && g_ascii_isalpha(*stem) && strlen(stem) <= LONGEST_STEM)
        return stem;
    g_free(stem);
    return g_strdup_printf("chain%u", chain->netlist->parts->len);
}

static void add_chip(const struct part *chain, struct node *entries, int index, bool last)
{
    g_autofree char *stem = net_stem(chain);
    struct node *chip = add_entry(chain, entries, "chip", index);
    put(chip, "type", "%s", chip_names[part_count(chain, "chip")]);
    if (index == 0)
        hand_down(chain, "DIN", chip);
    else
        put(chip, "DIN", "%s_%d_dout", stem, index - 1);
    if (last)
        hand_down(chain, "DOUT", chip);
    else
        put(chip, "DOUT", "%s_%d_dout", stem, index);
    hand_down(chain, "CLK", chip);
    hand_down(chain, "LOAD", chip);
    hand_down(chain, "rset", chip);
    put(chip, "DIG", "%s_%d_dig0..7", stem, index);
    put(chip, "SEG", "%s_%d_seg0..7", stem, index);
}

static void add_matrix(const struct part *chain, struct node *entries, int index,
                       struct place module)
{
    g_autofree char *stem = net_stem(chain);
    const struct wiring *wiring = &wirings[part_count(chain, "wiring")];
    struct node *matrix = add_entry(chain, entries, "matrix", index);
    put(matrix, "type", "led-matrix");
    put(matrix, "common", wiring->digits_are_rows ? "cathode" : "anode");
    put(matrix, "rows", "%s_%d_%s%s", stem, index, wiring->digits_are_rows ? "dig" : "seg",
        wiring->rows_reversed ? "7..0" : "0..7");
    put(matrix, "columns", "%s_%d_%s%s", stem, index, wiring->digits_are_rows ? "seg" : "dig",
        wiring->columns_reversed ? "7..0" : "0..7");
    put(matrix, "first_row", "%d", part_count(chain, "first_row") + MODULE_SIDE * module.row);
    put(matrix, "first_column", "%d",
        part_count(chain, "first_column") + MODULE_SIDE * module.column);
    put(matrix, "rotation", "%s",
        rotation_names[(part_count(chain, "rotation") + part_count(chain, "module_rotation")) % 4]);
    static const char *const keys[] = {"colour", "forward_voltage", "max_current",
                                       "max_peak_current"};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        hand_down(chain, keys[i], matrix);
}

static bool expand(const struct part *chain, struct node *entries, GError **error)
{
    int rows = part_count(chain, "rows");
    int columns = part_count(chain, "columns");
    if (rows % MODULE_SIDE || columns % MODULE_SIDE)
        return node_fail(chain->node, error,
                         "%s has %d columns by %d rows, which modules of 8 by 8 do not make",
                         chain->name, columns, rows);
    struct placement whole = placement_read(chain, rows, columns, 0, true);
    if (!placement_check_extent(chain, &whole, error))
        return false;
    const struct placement grid = {
        .rows = rows / MODULE_SIDE, .columns = columns / MODULE_SIDE, .turns = whole.turns};
    int count = grid.rows * grid.columns;
    for (int index = 0; index < count; index++) {
        add_chip(chain, entries, index, index == count - 1);
        add_matrix(chain, entries, index,
                   placement_at(&grid, chain_place(chain, grid.rows, grid.columns, index)));
    }
    return true;
}

const struct part_type type_max7219_chain = {
    .name = "max7219-chain",
    .summary =
        "Modules of a MAX7219 and 8 by 8 LEDs each. In a part named U1 they become U1.chip0, "
        "U1.matrix0 and so on, from the MCU's end.",
    .expand = expand,
    .pins = {ONE_PIN("DIN", NULL, "To the first module."), ONE_PIN("CLK", NULL, "To all of them."),
             ONE_PIN("LOAD", NULL, "Likewise. Often marked CS."),
             ONE_PIN("DOUT", "nc", "From the last.")},
    .parameters =
        {
            COUNT("rows", MODULE_SIDE, DISPLAY_MAX_COLUMNS, "8", "Of pixels, before it is turned."),
            COUNT("columns", MODULE_SIDE, DISPLAY_MAX_COLUMNS, "8", "Likewise."),
            CHOICE("wiring", wiring_names, "fc16", "Of a module, as MD_MAX72XX names it."),
            CHOICE("start", start_names, "top-right", "The corner of the first module."),
            CHOICE("layout", layout_names, "rows",
                   "How the chain runs. No module is turned by it."),
            CHOICE("module_rotation", rotation_names, "0", "Turns each module in its place."),
            CHOICE("chip", chip_names, "max7219", "On each module."),
            RSET_PARAMETER,
            PLACE_PARAMETERS,
            ROTATION_PARAMETER,
            COLOUR_PARAMETERS,
            LED_RATING_PARAMETERS,
        },
};

#ifndef PINS_ONLY
#include "bench/parts/part_model.h"

const struct part_model model_max7219_chain = {0};
#endif
