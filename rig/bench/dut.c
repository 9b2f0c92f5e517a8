#include "bench/dut.h"

#include <string.h>

#include "bench/circuit/meter.h"
#include "bench/mcu/chip_use.h"
#include "bench/parts/part_model.h"
#include "bench/warning.h"
#include "board/image.h"

/* The datasheet allows a factory-trimmed RC oscillator 10%; most are far nearer (assumed). */
#define RC_CLOCK_DEVIATION 0.015
#define CRYSTAL_DEVIATION 15e-6

/* Assumed typical; the datasheet gives 30 to 60 kohm. */
#define RESET_PULL_UP_OHM 45e3

/* Below this the MCU is in power-on reset. */
#define LEAST_RUNNING_V 1.8

static void add_nets(struct dut *dut)
{
    const struct netlist *netlist = dut->board->netlist;
    for (guint net = NETLIST_VCC + 1; net < netlist->net_names->len; net++)
        circuit_add_net(dut->circuit, netlist->net_names->pdata[net]);
    for (int pin = 0; pin < CHIP_PINS; pin++) {
        dut->pin_nets[pin] = netlist->chip_nets[pin];
        if (netlist->chip && chip_has_pin(netlist->chip, pin) &&
            dut->pin_nets[pin] == NETLIST_UNCONNECTED)
            dut->pin_nets[pin] = circuit_add_net(dut->circuit, chip_pin_name(pin).text);
    }
}

static void add_mcu(struct dut *dut)
{
    const struct board *board = dut->board;
    struct spread clock = dut_spread(dut, MIN(board->spread, 2), "clock");
    double error =
        isnan(board->clock_error)
            ? spread_offset(&clock, board->rc_clock ? RC_CLOCK_DEVIATION : CRYSTAL_DEVIATION)
            : board->clock_error;
    struct mcu_setup setup = {board->chip, board->clock_hz * (1 + error), dut->pin_nets,
                              dut_spread(dut, board->spread, "mcu"), chip_use_may_rest(board)};
    dut->mcu = mcu_new(&setup, dut->circuit, &dut->events);
    for (int i = 0; i < MEMORY_FUSES; i++)
        dut->fuses[i] =
            board->fuses[i] < 0 ? board->chip->factory_fuses[i] : (uint8_t)board->fuses[i];
    dut->lock = 0xff;
}

static void follow_reset_pin(void *owner)
{
    struct dut *dut = owner;
    dut_hold_reset(dut, dut->reset_held);
}

/* The edge may come in the middle of an instruction, which must end first. */
static void reset_pin_changed(void *owner, int index, bool high)
{
    struct dut *dut = owner;
    (void)index;
    dut->reset_pin_low = !high;
    events_schedule(&dut->events, &dut->reset_pin_event, dut->events.now_ps);
}

static void add_reset_pin(struct dut *dut)
{
    int net = dut->pin_nets[CHIP_PIN_RESET];
    if (net == NETLIST_UNCONNECTED)
        return;
    struct driver_model pull_up = {.ohm = {[DRIVE_PULL_UP] = RESET_PULL_UP_OHM}};
    struct input_model input = {.rising_share = 0.55, .falling_share = 0.45};
    dut->reset_pull_up = circuit_add_driver(dut->circuit, net, &pull_up);
    circuit_add_input(dut->circuit, net, &input, reset_pin_changed, dut, 0);
    dut->reset_pin_low = true;
    dut->reset_pin_event = (struct event){.fire = follow_reset_pin, .owner = dut};
}

static void add_serial_leads(struct dut *dut)
{
    const struct chip_family *family = dut->board->chip->family;
    if (family->txd_pin != CHIP_NO_PIN)
        serial_leads_init(&dut->serial, dut->circuit, &dut->events, &dut->supply_v,
                          dut->pin_nets[family->rxd_pin], dut->pin_nets[family->txd_pin]);
}

static struct memories memories_of(struct dut *dut)
{
    return (struct memories){mcu_flash(dut->mcu), mcu_eeprom(dut->mcu), dut->fuses, &dut->lock};
}

static bool fill_memories(struct dut *dut, const struct bench_setup *setup,
                          const struct image *image, GError **error)
{
    const struct chip *chip = dut->board->chip;
    struct memories memories = memories_of(dut);
    bool kept = setup->memory_path && g_file_test(setup->memory_path, G_FILE_TEST_EXISTS);
    if (kept && !memory_file_load(setup->memory_path, chip, &memories, error))
        return false;
    if (image && (!kept || setup->replaces_flash))
        memcpy(memories.flash, image->flash, chip->flash_bytes);
    if (image && !kept)
        memcpy(memories.eeprom, image->eeprom, chip->eeprom_bytes);
    dut->memory_path = g_strdup(setup->memory_path);
    return true;
}

static void save_memories(struct dut *dut)
{
    struct memories memories = memories_of(dut);
    g_autoptr(GError) error = NULL;
    if (dut->memory_path &&
        !memory_file_save(dut->memory_path, dut->board->chip, &memories, &error))
        bench_warn("the unit's memory was not kept: %s", error->message);
}

static void add_parts(struct dut *dut, const struct board_faults *faults)
{
    const GPtrArray *parts = dut->board->netlist->parts;
    for (guint i = 0; i < parts->len; i++) {
        const struct part *part = parts->pdata[i];
        struct part_site site = {
            .part = part,
            .circuit = dut->circuit,
            .events = &dut->events,
            .display = &dut->display,
            .spread = dut_spread(dut, dut->board->spread, part->name),
            .features = dut->board->features,
            .faults = faults,
        };
        struct dut_part built = {part, part_model_of(part->type), NULL};
        built.first_driver = circuit_driver_count(dut->circuit);
        built.first_led = circuit_led_count(dut->circuit);
        built.state = built.model->build ? built.model->build(&site) : NULL;
        built.end_driver = circuit_driver_count(dut->circuit);
        built.end_led = circuit_led_count(dut->circuit);
        g_array_append_val(dut->parts, built);
    }
}

/* A capture does not tell how strong its pins are, so they are given an AVR's (assumed). */
static void add_replay_drivers(struct dut *dut, const int *nets, size_t count)
{
    static const struct driver_model pin = {
        .ohm = {[DRIVE_LOW] = 25, [DRIVE_HIGH] = 25, [DRIVE_PULL_UP] = 35e3}};
    dut->replay_drivers = g_new(struct driver *, count + 1);
    for (size_t i = 0; i < count; i++) {
        dut->replay_drivers[i] = circuit_add_driver(dut->circuit, nets[i], &pin);
        circuit_add_clamps(dut->circuit, nets[i]);
    }
}

/* `nets` is NULL for a board with its own MCU. */
static struct dut *build(const struct bench_setup *setup, const int *nets, size_t count,
                         GError **error)
{
    g_autoptr(Board) board = board_load(setup->board_path, setup->board_settings, error);
    if (!board)
        return NULL;
    g_autoptr(Image) image =
        setup->firmware_path ? image_load(setup->firmware_path, board->chip, error) : NULL;
    if (setup->firmware_path && !image)
        return NULL;
    g_auto(BoardFaults) faults = {0};
    struct shortcuts shortcuts;
    if (!board_faults_read(&faults, board, setup->faults, error) ||
        !shortcuts_read_environment(&shortcuts, error))
        return NULL;

    struct dut *dut = g_new0(struct dut, 1);
    dut->seed = setup->seed;
    dut->noise_seed = setup->noise_seed;
    dut->rig_seed = setup->rig_seed;
    dut->circuit = circuit_new(&dut->events, 0, board->supply_ohm);
    *circuit_shortcuts(dut->circuit) = shortcuts;
    display_init(&dut->display, board->rows, board->columns, dut->circuit, &dut->events);
    dut->parts = g_array_new(FALSE, FALSE, sizeof(struct dut_part));
    dut->board = g_steal_pointer(&board);
    add_nets(dut);
    if (nets)
        add_replay_drivers(dut, nets, count);
    else if (dut->board->chip)
        add_mcu(dut);
    dut->controller_drivers = circuit_driver_count(dut->circuit);
    if (dut->mcu) {
        add_reset_pin(dut);
        chip_use_check(dut->board);
    }
    add_parts(dut, &faults);
    if (dut->mcu && dut->board->chip)
        add_serial_leads(dut);
    board_faults_add_bridges(&faults, dut->circuit);
    dut->silent = board_faults_silence_mcu(&faults);
    if (!circuit_finish(dut->circuit, error)) {
        g_prefix_error(error, "%s: ", dut->board->path);
        dut_free(dut);
        return NULL;
    }
    if (dut->mcu && (!fill_memories(dut, setup, image, error) ||
                     (setup->gdb_port && !mcu_offer_debugger(dut->mcu, setup->gdb_port, error)))) {
        dut_free(dut);
        return NULL;
    }
    if (dut->reset_pull_up)
        driver_set(dut->reset_pull_up, DRIVE_PULL_UP);
    circuit_settle(dut->circuit);
    return dut;
}

struct dut *dut_new(const struct bench_setup *setup, GError **error)
{
    return build(setup, NULL, 0, error);
}

struct dut *dut_new_replayed(const struct bench_setup *setup, const int *nets, size_t count,
                             GError **error)
{
    return build(setup, nets, count, error);
}

void dut_free(struct dut *dut)
{
    if (dut->mcu)
        save_memories(dut);
    g_free(dut->replay_drivers);
    g_free(dut->memory_path);
    circuit_free(dut->circuit);
    display_clear(&dut->display);
    g_clear_pointer(&dut->mcu, mcu_free);
    for (guint i = 0; i < dut->parts->len; i++)
        g_free(g_array_index(dut->parts, struct dut_part, i).state);
    g_array_unref(dut->parts);
    board_free(dut->board);
    g_free(dut);
}

void dut_set_supply(struct dut *dut, double volts)
{
    volts = volts < LEAST_RUNNING_V ? 0 : volts;
    if (volts == dut->supply_v)
        return;
    bool powering_on = dut->supply_v == 0;
    dut->supply_v = volts;
    circuit_set_supply(dut->circuit, volts);
    for (guint i = 0; powering_on && i < dut->parts->len; i++) {
        const struct dut_part *part = &g_array_index(dut->parts, struct dut_part, i);
        if (part->model->power_on)
            part->model->power_on(part->state);
    }
    circuit_settle(dut->circuit);
    dut_hold_reset(dut, dut->reset_held);
}

/* An erased chip runs round its flash for ever and drives nothing, just as if it were held. */
static bool is_blank(const struct dut *dut)
{
    const uint8_t *flash = mcu_flash(dut->mcu);
    return flash[0] == 0xff && memcmp(flash, flash + 1, dut->board->chip->flash_bytes - 1) == 0;
}

void dut_hold_reset(struct dut *dut, bool held)
{
    dut->reset_held = held;
    if (dut->mcu)
        mcu_hold(dut->mcu,
                 held || dut->reset_pin_low || dut->silent || dut->supply_v == 0 || is_blank(dut));
}

const struct dut_part *dut_find_part(const struct dut *dut, const struct part *part)
{
    guint index = 0;
    if (!g_ptr_array_find(dut->board->netlist->parts, part, &index))
        return NULL;
    return &g_array_index(dut->parts, struct dut_part, index);
}

void dut_stimulate(struct dut *dut, const struct dut_part *part, int channel, double value)
{
    part->model->stimulate(part->state, channel, value);
    circuit_settle(dut->circuit);
}
