/*
 * The MAX7219 and the MAX7221. The scan rate, the duty steps, display test and the no-op are read
 * from Maxim's datasheet; the currents, the font and the bus timing are recalled from it.
 */
#include "parts/pins.h"

#define MAX72XX(name_, summary_, load_help)                                                 \
    {                                                                                       \
        .name = (name_), .summary = (summary_), .period_ratio = 1300.0 / 500,               \
        .ratings = {.pins = {{"DIG", 0.5}, {"SEG", 0.1}}, .idle_a = 8e-3},                  \
        .pins = {ONE_PIN("DIN", NULL, "Serial data, most significant bit first."),          \
                 ONE_PIN("CLK", NULL, "Shifts on its rising edge."),                        \
                 ONE_PIN("LOAD", NULL, load_help),                                          \
                 ONE_PIN("DOUT", "nc", "To the next chip's DIN."),                          \
                 {"DIG", 1, 8, NULL, "Common cathodes, digit 0 first."},                    \
                 {"SEG", 1, 8, NULL, "Anodes, from data bit 7: DP, A, B and so on to G."}}, \
        .parameters = {RSET_PARAMETER},                                                     \
    }

const struct part_type type_max7219 =
    MAX72XX("max7219", "Scans 8 by 8 LEDs at a constant current, by its own clock.",
            "Takes the last 16 bits on its rising edge.");

const struct part_type type_max7221 =
    MAX72XX("max7221", "A MAX7219 with a true chip select, whose outputs float while they are off.",
            "CS: it shifts only while this is low, and takes the word as it rises.");

#ifndef PINS_ONLY
#include <string.h>

#include "bench/parts/bus_monitor.h"
#include "bench/parts/scanner.h"

#define DIGIT_S (1 / (800.0 * DIGITS))
#define CLOCK_DEVIATION 0.03   /* assumed; the datasheet allows 500 to 1300 Hz */
#define CURRENT_DEVIATION 0.02 /* assumed, from chip to chip */
#define DOUT_DELAY_S 25e-9
#define LOAD_HIGH_PS NS(50)

/* A digit sinks 320 mA at 0.65 V, and a segment needs about 1 V for 40 mA. */
#define DIGIT_OHM 2.0
#define SEGMENT_OHM 20.0

/* While it is off, a MAX7219's digit sources 2 mA at 0.3 V, and its segment sinks 5 mA at 1 V. */
#define DIGIT_OFF_OHM 150.0
#define SEGMENT_OFF_OHM 200.0

static const struct clocked_timing timing = {"CLK", "DIN", NS(50), NS(50), NS(100), NS(25)};
static const struct chain_pins chain_pins = {"DIN", "DOUT", "LOAD"};

enum {
    DIGITS = 8,
    WORD_BITS = 16,
    DECIMAL_POINT = 0x80,
};

enum address {
    NO_OP,
    DIGIT_0,
    DECODE_MODE = 9,
    INTENSITY,
    SCAN_LIMIT,
    SHUTDOWN, /* 0 shuts it down */
    DISPLAY_TEST = 15,
    ADDRESSES,
};

struct max7219 {
    bool is_7221, load_high;
    uint8_t registers[ADDRESSES];
    uint64_t shifted; /* the register, and above it the bits that have left */
    int digit;
    int64_t load_rise_ps;

    struct chain_position position;
    long frame_bits;
    bool lost_a_word;

    struct bus_monitor monitor;
    struct clocked_input input;
    struct outputs dout;
    struct scanner scanner;
};

/* The datasheet's table of RSET for LEDs of 2 V, joined by power laws. */
static double segment_current_a(double rset_ohm)
{
    static const double ohms[] = {11.8e3, 17.1e3, 28.0e3, 63.7e3};
    static const double amperes[] = {0.040, 0.030, 0.020, 0.010};
    size_t i = 0;
    while (i + 2 < G_N_ELEMENTS(ohms) && rset_ohm > ohms[i + 1])
        i++;
    double exponent = log(amperes[i + 1] / amperes[i]) / log(ohms[i + 1] / ohms[i]);
    return amperes[i] * pow(rset_ohm / ohms[i], exponent);
}

static uint8_t digit_data(const struct max7219 *chip, int digit)
{
    /* Code B: 0 to 9, -, E, H, L, P and a blank, with segment A in bit 6. */
    static const uint8_t font[] = {0x7e, 0x30, 0x6d, 0x79, 0x33, 0x5b, 0x5f, 0x70,
                                   0x7f, 0x7b, 0x01, 0x4f, 0x37, 0x0e, 0x67, 0x00};
    uint8_t data = chip->registers[DIGIT_0 + digit];
    bool decoded = chip->registers[DECODE_MODE] >> digit & 1;
    return decoded ? (data & DECIMAL_POINT) | font[data & 0x0f] : data;
}

static bool next_slot(void *owner, struct scan_slot *slot)
{
    struct max7219 *chip = owner;
    bool testing = chip->registers[DISPLAY_TEST] & 1;
    if (!testing && !(chip->registers[SHUTDOWN] & 1))
        return false;
    int last_digit = testing ? DIGITS - 1 : chip->registers[SCAN_LIMIT] % DIGITS;
    int intensity = testing ? 15 : chip->registers[INTENSITY] & 0x0f;
    chip->digit = chip->digit < last_digit ? chip->digit + 1 : 0;
    unsigned data = testing ? 0xff : digit_data(chip, chip->digit);
    for (int segment = 0; segment < 8; segment++)
        slot->segments |= (data >> (7 - segment) & 1) << segment;
    slot->commons = 1U << chip->digit;
    slot->length_s = DIGIT_S;
    slot->on_s =
        DIGIT_S * (chip->is_7221 ? MIN(intensity + 1, 15) / 16.0 : (2 * intensity + 1) / 32.0);
    return true;
}

static enum address address_of(uint64_t word)
{
    return word >> 8 & 0x0f;
}

static bool is_deselected(const struct max7219 *chip)
{
    return chip->is_7221 && chip->load_high;
}

/* At most 8 bits. */
static void shift_in(struct max7219 *chip, unsigned bits, int count)
{
    chip->shifted = chip->shifted << count | bits;
    chip->frame_bits += count;
    long past_word = chip->frame_bits % WORD_BITS;
    if (chip->position.last && past_word < count &&
        chip->frame_bits / WORD_BITS > chip->position.index + 1 &&
        address_of(chip->shifted >> (WORD_BITS + past_word)) != NO_OP)
        chip->lost_a_word = true;
}

static uint32_t top_bit(const struct max7219 *chip)
{
    return chip->shifted >> (WORD_BITS - 1) & 1;
}

static void clock_changed(void *owner, int index, bool high)
{
    (void)index;
    struct max7219 *chip = owner;
    unsigned bit = 0;
    if (is_deselected(chip))
        return;
    if (!high)
        outputs_set(&chip->dout, top_bit(chip), ALL_OUTPUTS);
    if (clocked_take_edge(&chip->input, high, &bit))
        shift_in(chip, bit, 1);
}

/* DOUT moves as the clock falls, so a clock that idles low first finds it as it was left. */
static uint8_t take_byte(void *state, uint8_t bits, const struct clock_pulses *pulses)
{
    struct max7219 *chip = state;
    uint32_t dout = chip->dout.high;
    if (is_deselected(chip))
        return dout ? 0xff : 0;
    uint8_t shown = (uint8_t)(chip->shifted >> 8);
    shift_in(chip, bits, 8);
    clocked_note_pulses(&chip->input, pulses);
    uint32_t next_dout = pulses->idles_high ? shown & 1 : top_bit(chip);
    if (next_dout != dout)
        outputs_drive(&chip->dout, next_dout, ALL_OUTPUTS);
    return pulses->idles_high ? shown : (uint8_t)(dout << 7 | (shown & 0x7f));
}

/* Only the last chip sees what falls off the chain. No-ops may. */
static void check_frame(struct max7219 *chip)
{
    long words = chip->frame_bits / WORD_BITS;
    long held = chip->position.index + 1;
    if (chip->frame_bits % WORD_BITS)
        part_bus_fault(&chip->monitor, (struct bus_fault){"LOAD", "word length", NAN, NAN},
                       "it rises after %ld clocks, and a word has 16", chip->frame_bits);
    else if (words > 0 && (words < held || chip->lost_a_word))
        bus_report_length(&chip->monitor, "LOAD", words, held, "words");
}

static void load_changed(void *owner, int index, bool high)
{
    (void)index;
    struct max7219 *chip = owner;
    chip->load_high = high;
    if (!high) {
        bus_check_least(&chip->monitor, "LOAD", "high time", chip->load_rise_ps, LOAD_HIGH_PS);
        chip->frame_bits = 0;
        chip->lost_a_word = false;
        return;
    }
    /* LOAD may float low until the firmware sets it up, while other traffic moves the clock. */
    if (chip->position.last && (chip->load_rise_ps != LONG_AGO_PS || chip->frame_bits >= WORD_BITS))
        check_frame(chip);
    chip->load_rise_ps = chip->monitor.events->now_ps;
    chip->registers[address_of(chip->shifted)] = (uint8_t)chip->shifted;
    scanner_wake(&chip->scanner);
}

static void power_on(void *state)
{
    struct max7219 *chip = state;
    memset(chip->registers, 0, sizeof chip->registers);
    chip->shifted = 0;
    chip->frame_bits = 0;
    chip->digit = DIGITS - 1;
    chip->load_rise_ps = LONG_AGO_PS;
    outputs_set(&chip->dout, 0, ALL_OUTPUTS);
    scanner_stop(&chip->scanner);
}

static void *build(struct part_site *site)
{
    struct max7219 *chip = g_new0(struct max7219, 1);
    chip->is_7221 = part_is(site->part, "max7221");
    chip->position = chain_find_position(site->part, &chain_pins);
    chip->monitor = bus_monitor_at(site);
    chip->monitor.silent = chip->position.index > 0;
    chip->input = clocked_input_of(&chip->monitor, &timing);
    logic_listen(site, "DIN", &cmos_input, clocked_data_changed, &chip->input, 0);
    logic_listen(site, "CLK", &cmos_input, clock_changed, chip, 0);
    logic_listen(site, "LOAD", &cmos_input, load_changed, chip, 0);
    outputs_init(&chip->dout, site, "DOUT", &hc_output, DOUT_DELAY_S);
    struct shift_stage stage = clocked_shift_stage(&chip->input);
    stage.output_net = part_net(site->part, "DOUT");
    stage.control_nets[0] = part_net(site->part, "LOAD");
    stage.output_delay_ps = chip->dout.delay_ps;
    stage.take_byte = take_byte;
    stage.chip = chip;
    circuit_add_shift_stage(site->circuit, &stage);

    double current_a = segment_current_a(part_number(site->part, "rset")) *
                       spread_factor(&site->spread, CURRENT_DEVIATION);
    const struct driver_model digit = {
        .ohm = {[DRIVE_LOW] = DIGIT_OHM, [DRIVE_HIGH] = chip->is_7221 ? 0 : DIGIT_OFF_OHM}};
    const struct driver_model segment = {
        .ohm = {[DRIVE_LOW] = chip->is_7221 ? 0 : SEGMENT_OFF_OHM, [DRIVE_HIGH] = SEGMENT_OHM},
        .limit_a = {[DRIVE_HIGH] = current_a}};
    scanner_init(
        &chip->scanner, site,
        &(struct scanner_setup){"DIG", "SEG", &digit, &segment, CLOCK_DEVIATION, next_slot, chip});
    return chip;
}

const struct part_model model_max7219 = {.build = build, .power_on = power_on};
const struct part_model model_max7221 = {.build = build, .power_on = power_on};
#endif
