/*
 * The HT16K33. The RAM map and the scan's times are read from Holtek's datasheet, revision 1.10;
 * the commands and the drive are recalled from it.
 */
#include "parts/pins.h"

static const char *const addresses[] = {"0x70", "0x71", "0x72", "0x73", "0x74",
                                        "0x75", "0x76", "0x77", NULL};

/* Holtek gives no maximum for a pin, so these two have none. */
const struct part_type type_ht16k33 = {
    .name = "ht16k33",
    .summary = "Scans 16 by 8 LEDs by its own clock, on I2C. No key is ever pressed.",
    .period_ratio = 1.5, /* assumed: 20% either way */
    .ratings = {.idle_a = 1e-3},
    .pins = {ONE_PIN("SDA", NULL, "I2C data. It needs a pull-up; the MCU's own will do."),
             ONE_PIN("SCL", NULL, "I2C clock, likewise."),
             {"COM", 1, 8, NULL, "Common cathodes, COM0 first."},
             {"ROW", 1, 16, NULL, "Anodes, ROW0 first."}},
    .parameters = {CHOICE("address", addresses, "0x70", "As its jumpers set it.")},
};

#ifndef PINS_ONLY
#include "bench/parts/i2c_target.h"
#include "bench/parts/scanner.h"

#define SLOT_S 1056e-6
#define LIT_S 1024e-6
#define CLOCK_DEVIATION 0.03 /* assumed */

/* A common sinks 200 mA at 0.3 V. A row sources 25 mA with 2 V across it, and 30 mA with 3 V. */
static const struct driver_model common = {.ohm = {[DRIVE_LOW] = 1.5}};
static const struct driver_model row = {.ohm = {[DRIVE_LOW] = 60, [DRIVE_HIGH] = 80},
                                        .limit_a = {[DRIVE_HIGH] = 0.030}};

enum {
    COMMONS = 8,
    SLOTS = 9, /* the last reads the keys */
    RAM_BYTES = 16,
    FIRST_ADDRESS = 0x70,
    FASTEST_BLINK_SLOTS = 237, /* half a period of 2 Hz */
};

/* By its upper four bits. */
enum command {
    POINT_AT_DISPLAY = 0x0,
    SYSTEM_SETUP = 0x2,
    POINT_AT_KEYS = 0x4,
    POINT_AT_INTERRUPT = 0x6,
    DISPLAY_SETUP = 0x8,
    ROW_OR_INTERRUPT = 0xa,
    DIMMING = 0xe,
};

struct ht16k33 {
    uint8_t ram[RAM_BYTES];
    uint8_t pointer;
    bool takes_data, running, showing, row_15_is_interrupt;
    int blink, dimming;
    uint64_t slots;
    struct random random;
    struct i2c_target port;
    struct scanner scanner;
};

static bool next_slot(void *owner, struct scan_slot *slot)
{
    struct ht16k33 *chip = owner;
    if (!chip->running)
        return false;
    size_t position = chip->slots++ % SLOTS;
    bool blinked_off =
        chip->blink && chip->slots / ((uint64_t)FASTEST_BLINK_SLOTS << (chip->blink - 1)) % 2;
    slot->length_s = SLOT_S;
    if (position == COMMONS || !chip->showing || blinked_off)
        return true;
    slot->commons = 1U << position;
    slot->segments = chip->ram[2 * position] | (uint32_t)chip->ram[2 * position + 1] << 8;
    slot->segments &= chip->row_15_is_interrupt ? 0x7fff : 0xffff;
    slot->on_s = LIT_S * (chip->dimming + 1) / 16;
    return true;
}

static void obey(struct ht16k33 *chip, uint8_t byte)
{
    enum command command = byte >> 4;
    chip->takes_data = command == POINT_AT_DISPLAY;
    if (command == POINT_AT_DISPLAY || command == POINT_AT_KEYS || command == POINT_AT_INTERRUPT) {
        chip->pointer = byte;
    } else if (command == SYSTEM_SETUP) {
        chip->running = byte & 1;
        scanner_wake(&chip->scanner);
    } else if (command == DISPLAY_SETUP) {
        chip->showing = byte & 1;
        chip->blink = byte >> 1 & 3;
    } else if (command == ROW_OR_INTERRUPT) {
        chip->row_15_is_interrupt = byte & 1;
    } else if (command == DIMMING) {
        chip->dimming = byte & 0x0f;
    }
}

static uint8_t *next_cell(struct ht16k33 *chip)
{
    uint8_t *cell = &chip->ram[chip->pointer];
    chip->pointer = (uint8_t)((chip->pointer + 1) % RAM_BYTES);
    return cell;
}

static void write_byte(void *owner, uint8_t byte, bool first)
{
    struct ht16k33 *chip = owner;
    if (first)
        obey(chip, byte);
    else if (chip->takes_data)
        *next_cell(chip) = byte;
}

static uint8_t read_byte(void *owner)
{
    struct ht16k33 *chip = owner;
    return chip->pointer < RAM_BYTES ? *next_cell(chip) : 0;
}

static int address_of(const struct part *part)
{
    return FIRST_ADDRESS + part_count(part, "address");
}

/* Its reset leaves the RAM as it happens to wake. */
static void power_on(void *state)
{
    struct ht16k33 *chip = state;
    for (int i = 0; i < RAM_BYTES; i++)
        chip->ram[i] = (uint8_t)random_next(&chip->random);
    chip->running = chip->showing = chip->row_15_is_interrupt = false;
    chip->blink = 0;
    chip->pointer = 0;
    chip->slots = 0;
    chip->dimming = 15;
    i2c_target_reset(&chip->port);
    scanner_stop(&chip->scanner);
}

static void *build(struct part_site *site)
{
    static const struct i2c_device device = {address_of, write_byte, read_byte};
    struct ht16k33 *chip = g_new0(struct ht16k33, 1);
    i2c_target_init(&chip->port, site, &device, chip);
    scanner_init(
        &chip->scanner, site,
        &(struct scanner_setup){"COM", "ROW", &common, &row, CLOCK_DEVIATION, next_slot, chip});
    chip->random = spread_for_noise(site->spread).random;
    return chip;
}

const struct part_model model_ht16k33 = {.build = build, .power_on = power_on};
#endif
