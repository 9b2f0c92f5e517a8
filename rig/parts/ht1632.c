/*
 * The HT1632C. The clock, the frame, the bus timing and the RAM map are read from Holtek's
 * datasheet, revision 1.20; the commands and the drive are recalled from it. A slave has no OSC or
 * SYNC pin here, and runs on its own clock.
 */
#include "parts/pins.h"

static bool check_ht1632(struct part *part, GError **error)
{
    int commons = part_bus(part, "COM")->width;
    int rows = part_bus(part, "ROW")->width;
    return commons + rows <= 40 ||
           node_fail(part->node, error,
                     "%s has %d nets on COM and %d on ROW; COM8 to COM15 are the pins of ROW31 to "
                     "ROW24, so there are 40 in all",
                     part->name, commons, rows);
}

const struct part_type type_ht1632 = {
    .name = "ht1632",
    .summary = "The HT1632C: scans 32 by 8 or 24 by 16 LEDs by its own clock.",
    .period_ratio = 1.5, /* assumed: 20% either way */
    .ratings = {.idle_a = 0.3e-3},
    .pins = {ONE_PIN("CS", NULL, "Chip select, active low."),
             ONE_PIN("WR", NULL, "Takes a bit on its rising edge."),
             ONE_PIN("RD", "VCC", "Gives a bit on its falling edge."),
             ONE_PIN("DATA", NULL, "Serial data, both ways."),
             {"COM", 1, 16, NULL, "Commons, COM0 first."},
             {"ROW", 1, 32, NULL, "Anodes, ROW0 first. With over 8 commons there are 24."}},
    .finish = check_ht1632,
};

#ifndef PINS_ONLY
#include "bench/parts/bus_monitor.h"
#include "bench/parts/scanner.h"

#define FRAME_S (2624 / 256e3)
#define LIT_SHARE (40.0 / 41) /* of a slot at full brightness (assumed) */
#define BLINK_S 0.25          /* on, and then off */
#define CLOCK_DEVIATION 0.03
#define OUTPUT_DELAY_S 100e-9

static const struct clocked_timing timing = {"WR", "DATA", NS(500), NS(500), NS(1000), NS(50)};

/* With 0.5 V across it a common sinks 350 mA or sources 45 mA; a row sources 50 mA or sinks 12. */
static const struct driver_model common = {.ohm = {[DRIVE_LOW] = 1.4, [DRIVE_HIGH] = 11}};
static const struct driver_model row = {.ohm = {[DRIVE_LOW] = 42, [DRIVE_HIGH] = 10}};

enum {
    RAM_NIBBLES = 96,
    ID_COMMAND = 4,
    ID_WRITE = 5,
    ID_READ = 6,
};

enum field {
    FIELD_ID,
    FIELD_COMMAND,
    FIELD_ADDRESS,
    FIELD_DATA,
    FIELD_NONE, /* it ignores the rest of the transfer */
};

static const int field_bits[] = {
    [FIELD_ID] = 3, [FIELD_COMMAND] = 9, [FIELD_ADDRESS] = 7, [FIELD_DATA] = 4};

struct ht1632 {
    uint8_t ram[RAM_NIBBLES]; /* the bit that is sent first, for the lowest common, is bit 3 */
    bool running, showing, blinking, selected;
    int commons, dimming, position;
    double blink_phase_s;

    enum field field;
    int bits, bits_read;
    unsigned value, id, address;

    struct random random;
    struct bus_monitor monitor;
    struct clocked_input input;
    struct outputs data;
    struct scanner scanner;
};

static int row_count(const struct ht1632 *chip)
{
    return chip->commons == 8 ? 32 : 24;
}

static bool next_slot(void *owner, struct scan_slot *slot)
{
    struct ht1632 *chip = owner;
    if (!chip->running || !chip->showing)
        return false;
    chip->position = (chip->position + 1) % chip->commons;
    slot->length_s = FRAME_S / chip->commons;
    chip->blink_phase_s = fmod(chip->blink_phase_s + slot->length_s, 2 * BLINK_S);
    if (chip->blinking && chip->blink_phase_s > BLINK_S)
        return true;
    for (int i = 0; i < row_count(chip); i++) {
        unsigned nibble = chip->ram[(i * chip->commons + chip->position) / 4];
        slot->segments |= (nibble >> (3 - chip->position % 4) & 1) << i;
    }
    slot->commons = 1U << chip->position;
    slot->on_s = slot->length_s * LIT_SHARE * (chip->dimming + 1) / 16;
    return true;
}

static void obey(struct ht1632 *chip, unsigned command)
{
    if (command <= 0x01) {
        chip->running = command & 1;
        chip->showing = chip->showing && chip->running;
    } else if (command <= 0x03) {
        chip->showing = command & 1;
    } else if ((command & 0xfe) == 0x08) {
        chip->blinking = command & 1;
    } else if ((command & 0xf0) == 0x20) {
        chip->scanner.commons_high = command & 0x08;
        chip->commons = command & 0x04 ? 16 : 8;
    } else if ((command & 0xe0) == 0xa0) {
        chip->dimming = (int)(command & 0x0f);
    }
    scanner_wake(&chip->scanner);
}

static void advance(struct ht1632 *chip)
{
    chip->address = (chip->address + 1) % (unsigned)(chip->commons * row_count(chip) / 4);
    chip->bits_read = 0;
}

static enum field take_id(struct ht1632 *chip, unsigned id)
{
    chip->id = id;
    if (id == ID_COMMAND)
        return FIELD_COMMAND;
    if (id == ID_WRITE || id == ID_READ)
        return FIELD_ADDRESS;
    part_bus_fault(&chip->monitor, (struct bus_fault){"DATA", "mode", NAN, NAN},
                   "a transfer begins with the bits %u%u%u, and must begin with 100, 101 or 110",
                   id >> 2, id >> 1 & 1, id & 1);
    return FIELD_NONE;
}

static void take_field(struct ht1632 *chip, unsigned value)
{
    if (chip->field == FIELD_ID) {
        chip->field = take_id(chip, value);
    } else if (chip->field == FIELD_COMMAND) {
        obey(chip, value >> 1); /* the ninth bit does not matter */
    } else if (chip->field == FIELD_ADDRESS) {
        chip->address = value;
        chip->field = FIELD_DATA;
    } else if (chip->id == ID_WRITE) {
        if (chip->address < RAM_NIBBLES)
            chip->ram[chip->address] = (uint8_t)value;
        advance(chip);
    }
}

static void write_clock_changed(void *owner, int index, bool high)
{
    (void)index;
    struct ht1632 *chip = owner;
    unsigned bit = 0;
    if (!chip->selected || chip->field == FIELD_NONE)
        return;
    outputs_set(&chip->data, 0, 0);
    if (!clocked_take_edge(&chip->input, high, &bit))
        return;
    chip->value = chip->value << 1 | bit;
    if (++chip->bits < field_bits[chip->field])
        return;
    take_field(chip, chip->value);
    chip->value = 0;
    chip->bits = 0;
}

/* In a write it reads the nibble that is to be written, and stays there. */
static void read_clock_changed(void *owner, int index, bool high)
{
    (void)index;
    struct ht1632 *chip = owner;
    if (high || !chip->selected || chip->field != FIELD_DATA)
        return;
    unsigned nibble = chip->address < RAM_NIBBLES ? chip->ram[chip->address] : 0;
    outputs_set(&chip->data, nibble >> (3 - chip->bits_read % 4), ALL_OUTPUTS);
    if (++chip->bits_read == 4 && chip->id == ID_READ)
        advance(chip);
}

static void begin_transfer(struct ht1632 *chip, enum field field)
{
    chip->field = field;
    chip->bits = chip->bits_read = 0;
    chip->value = 0;
    outputs_set(&chip->data, 0, 0);
}

static void select_changed(void *owner, int index, bool high)
{
    (void)index;
    struct ht1632 *chip = owner;
    if (high && chip->bits > 0 && chip->field != FIELD_ID)
        part_bus_fault(&chip->monitor, (struct bus_fault){"CS", "word length", NAN, NAN},
                       "it rises %d bits into a word of %d, which is lost", chip->bits,
                       field_bits[chip->field]);
    chip->selected = !high;
    begin_transfer(chip, FIELD_ID);
}

/* Its reset leaves the RAM as it happens to wake. */
static void power_on(void *state)
{
    struct ht1632 *chip = state;
    for (int i = 0; i < RAM_NIBBLES; i++)
        chip->ram[i] = random_next(&chip->random) & 0x0f;
    chip->running = chip->showing = chip->blinking = chip->scanner.commons_high = false;
    chip->commons = 8;
    chip->dimming = 15;
    begin_transfer(chip, FIELD_NONE);
    scanner_stop(&chip->scanner);
}

static void *build(struct part_site *site)
{
    struct ht1632 *chip = g_new0(struct ht1632, 1);
    chip->monitor = bus_monitor_at(site);
    chip->input = clocked_input_of(&chip->monitor, &timing);
    logic_listen(site, "DATA", &cmos_input, clocked_data_changed, &chip->input, 0);
    logic_listen(site, "WR", &cmos_input, write_clock_changed, chip, 0);
    logic_listen(site, "RD", &cmos_input, read_clock_changed, chip, 0);
    logic_listen(site, "CS", &cmos_input, select_changed, chip, 0);
    outputs_init(&chip->data, site, "DATA", &hc_output, OUTPUT_DELAY_S);
    scanner_init(
        &chip->scanner, site,
        &(struct scanner_setup){"COM", "ROW", &common, &row, CLOCK_DEVIATION, next_slot, chip});
    chip->scanner.off_floats = true;
    chip->random = spread_for_noise(site->spread).random;
    return chip;
}

const struct part_model model_ht1632 = {.build = build, .power_on = power_on};
#endif
