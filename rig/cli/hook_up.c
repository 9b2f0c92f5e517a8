#include "cli/hook_up.h"

enum {
    TILE_SIDE = 8
};

static const struct connectors {
    const char *board, *programmer, *contacts, *pots, *touch;
    int first_wiper_pin;
} connectors_of[] = {
    [RIG_SHROUD] = {"J3", "J2", "J7", "J3", "J8", 5},
    [RIG_PROBE] = {"J8", "J7", "J9", "J202", "J203", 1},
};

static void add_row(struct terminal *table, const char *connector, int pin, const char *signal,
                    const char *place)
{
    terminal_cell(table, TONE_PLAIN, "%s.%d", connector, pin);
    terminal_cell(table, TONE_PLAIN, "%s", signal);
    terminal_cell(table, TONE_PLAIN, "%s", place);
}

static char *name_pin(const struct board *board, int pin)
{
    return g_strdup(chip_pin_place(board->chip, pin).text);
}

static char *name_net(const struct board *board, int net)
{
    if (net == NETLIST_UNCONNECTED)
        return g_strdup("nothing");
    for (int pin = 0; net > NETLIST_VCC && pin < CHIP_PINS; pin++)
        if (board->netlist->chip_nets[pin] == net)
            return name_pin(board, pin);
    return g_strdup(board->netlist->net_names->pdata[net]);
}

/* One wire to a part's pin. `remark` follows the part's name. */
static void add_wire(struct terminal *table, const struct board *board, const char *connector,
                     int pin, const char *signal, const struct part *part, const char *part_pin,
                     const char *remark)
{
    g_autofree char *net = name_net(board, part_net(part, part_pin));
    g_autofree char *place = remark ? g_strdup_printf("%s: %s%s", net, part->name, remark) : NULL;
    add_row(table, connector, pin, signal, place ? place : net);
}

static void add_programmer(struct terminal *table, const struct board *board, const char *connector)
{
    const struct chip_family *family = board->chip->family;
    g_autofree char *miso = name_pin(board, family->isp_miso_pin);
    g_autofree char *sck = name_pin(board, family->sck_pin);
    g_autofree char *mosi = name_pin(board, family->isp_mosi_pin);
    add_row(table, connector, 1, "ISP_MISO", miso);
    add_row(table, connector, 3, "ISP_SCK", sck);
    add_row(table, connector, 4, "ISP_MOSI", mosi);
    add_row(table, connector, 5, "ISP_RESET_N", "RESET");
}

/* Unless the chip has none, or the link has taken its pins. */
static void add_serial_port(struct terminal *table, const struct board *board,
                            const char *connector)
{
    const struct chip_family *family = board->chip->family;
    const int pins[] = {family->rxd_pin, family->txd_pin};
    const struct part *link = netlist_part_with(board->netlist, FEATURE_LINK);
    for (int i = 0; i < 2; i++) {
        if (pins[i] == CHIP_NO_PIN)
            return;
        int net = board->netlist->chip_nets[pins[i]];
        if (link && (net == part_net(link, "request") || net == part_net(link, "reply")))
            return;
    }
    for (int i = 0; i < 2; i++) {
        g_autofree char *place = g_strdup_printf("%s, only if a test uses the serial port",
                                                 chip_pin_place(board->chip, pins[i]).text);
        add_row(table, connector, 5 + i, i ? "BOARD_TXD" : "BOARD_RXD", place);
    }
}

static void add_controls(struct terminal *table, const struct board *board,
                         const struct rig_file *rig)
{
    const struct connectors *connectors = &connectors_of[rig->type];
    for (int i = 0; rig->instruments & INSTRUMENT_POTS && i < board->pot_count; i++)
        add_wire(table, board, connectors->pots, connectors->first_wiper_pin + i,
                 i ? "WIPER1" : "WIPER0", board->pots[i], "W", ", with its own wiper lifted");
    for (int i = 0; i < 2 * MIN(board->contact_count, rig->contacts); i++) {
        const struct part *contact = board->contacts[i / 2];
        const char side[] = {i % 2 ? 'B' : 'A', '\0'};
        g_autofree char *signal = g_strdup_printf("%s%d", side, i / 2);
        g_autofree char *remark = g_strdup_printf(", \"%s\"", contact->label);
        add_wire(table, board, connectors->contacts, 1 + i, signal, contact, side, remark);
    }
    static const char *const plates[][2] = {
        {"X_PLUS", "XP"}, {"Y_PLUS", "YP"}, {"X_MINUS", "XM"}, {"Y_MINUS", "YM"}};
    const struct part *screen = rig->instruments & INSTRUMENT_TOUCH
                                    ? netlist_part_with(board->netlist, FEATURE_TOUCH)
                                    : NULL;
    for (int i = 0; screen && i < (int)G_N_ELEMENTS(plates); i++)
        add_wire(table, board, connectors->touch, 1 + i, plates[i][0], screen, plates[i][1],
                 ", unplugged");
    if (board->features & FEATURE_PEN && rig->instruments & INSTRUMENT_PEN)
        terminal_line(table, TONE_PLAIN, 0,
                      "Rest the board's own pen in the tube, facing D81 and D82.");
}

/* The controls that the board has, and that this rig cannot work. */
static void add_left_out(struct terminal *table, const struct board *board,
                         const struct rig_file *rig)
{
    unsigned wanted = (board->pot_count ? INSTRUMENT_POTS : 0) |
                      (board->features & FEATURE_TOUCH ? INSTRUMENT_TOUCH : 0) |
                      (board->features & FEATURE_PEN ? INSTRUMENT_PEN : 0);
    for (unsigned instrument = 1; instrument <= wanted; instrument <<= 1)
        if (instrument & wanted & ~rig->instruments)
            terminal_line(table, TONE_FAINT, 0, "Rig %s lacks %s.", rig->name,
                          instrument_name(instrument));
    for (int i = rig->contacts; i < board->contact_count; i++)
        terminal_line(table, TONE_FAINT, 0, "Rig %s has no contact left for \"%s\".", rig->name,
                      board->contacts[i]->label);
}

static void add_heading(struct terminal *table, const struct board *board, enum rig_type type)
{
    int down = (board->rows + TILE_SIDE - 1) / TILE_SIDE;
    int across = (board->columns + TILE_SIDE - 1) / TILE_SIDE;
    if (type == RIG_PROBE)
        terminal_line(table, TONE_STRONG, 0, "%s: an %s on the probe", board->name,
                      board->chip->name);
    else
        terminal_line(table, TONE_STRONG, 0, "%s: an %s under %d by %d tiles%s%s", board->name,
                      board->chip->name, down, across,
                      board->bicolour ? ", with red detectors" : "",
                      board->features & FEATURE_LIGHT ? ", with emitters" : "");
}

void hook_up_list(struct terminal *table, const struct board *board, const struct rig_file *rig)
{
    const struct connectors *connectors = &connectors_of[rig->type];
    add_heading(table, board, rig->type);
    g_autofree char *supply = g_strdup_printf("VCC, at %s; take its own supply off",
                                              quantity_format(board->supply_v, UNIT_VOLT).text);
    add_row(table, connectors->board, 1, "VBOARD", supply);
    add_row(table, connectors->board, 2, "GND", "GND");
    const struct part *link = netlist_part_with(board->netlist, FEATURE_LINK);
    if (link) {
        add_wire(table, board, connectors->board, 3, "LINK_REQUEST", link, "request", NULL);
        add_wire(table, board, connectors->board, 4, "LINK_REPLY", link, "reply", NULL);
    }
    if (rig->type == RIG_PROBE && rig->instruments & INSTRUMENT_SERIAL)
        add_serial_port(table, board, connectors->board);
    add_programmer(table, board, connectors->programmer);
    add_controls(table, board, rig);
    add_left_out(table, board, rig);
}
