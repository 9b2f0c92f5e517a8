/*
 * Bytes that are carried whole against the same edge by edge, under firmware that does at random
 * all that could tell them apart. Its interrupts also try the decoded instructions' timing.
 */
#include <glib/gstdio.h>

#include "bench/dut.h"
#include "bench/parts/bus_monitor.h"
#include "support/bare_mcu.h"
#include "support/unit.h"

/* PB2 latches, PB1 clears or blanks, and PB0 is wired to MISO. */
static const char firmware[] =
    "static uint16_t seed = 1; static volatile uint16_t sum;\n"
    "static uint8_t pick(void) { seed ^= seed << 7; seed ^= seed >> 9; seed ^= seed << 8;"
    "  return seed; }\n"
    "static void note(uint8_t value) { sum = sum * 31 + value; }\n"
    "static void send(uint8_t byte) { SPDR = byte; while (SPCR & 0x40 && !(SPSR & 0x80)) {}"
    "  note(SPDR); }\n"
    "ISR(TIMER0_COMPA_vect) { GPIOR0 += TCNT0 + (GPIOR0 >> 3); }\n"
    "ISR(PCINT0_vect) { GPIOR1++; }\n"
    /* Starts a byte, and acts 1 to 20 cycles later. */
    "#define MEANWHILE(action) { uint8_t byte = pick(), wait = pick() % 20; uint16_t to;"
    "  asm volatile(\"ldi %A0, pm_lo8(1f)\\n ldi %B0, pm_hi8(1f)\\n sub %A0, %1\\n sbci %B0, 0\\n"
    "  out 0x2e, %2\\n ijmp\\n .rept 20\\n nop\\n .endr\\n 1:\" : \"=&z\"(to) : \"r\"(wait), "
    "\"r\"(byte)); action; } break\n"
    "int main(void) {\n"
    "  PORTB = 6; DDRB = 0x2f; SPCR = 0x50; OCR0A = 201; TCCR0A = 2; TCCR0B = 1; TIMSK0 = 2;"
    "  OCR1A = 90; OCR1B = 40; OCR2A = 7; TCCR2B = 1; TCCR1B = 9; PCICR = 1; sei();\n"
    "  for (;;) switch (pick() % 24) {\n"
    "    case 0: MEANWHILE(PINB = 4);\n"
    "    case 1: MEANWHILE(PORTB |= 4; PORTB &= ~4);\n"
    "    case 2: MEANWHILE(note(PINB));\n"
    "    case 3: MEANWHILE(PINB = 1);\n"
    "    case 4: MEANWHILE(PORTB &= ~2; PORTB |= 2);\n"
    "    case 5: MEANWHILE(DDRB &= ~0x20; DDRB |= 0x20);\n"
    "    case 6: MEANWHILE(SPDR = byte; note(SPSR));\n"
    "    case 7: MEANWHILE(SPCR = 0; SPCR = 0x50);\n"
    "    case 8: MEANWHILE(SPCR ^= 0x0c);\n"
    "    case 9: MEANWHILE(TCCR2A = 0x42; note(PINB); TCCR2A = 0);\n"
    "    case 10: TCCR1A = 0x10; send(pick()); send(pick()); TCCR1A = 0; break;\n"
    "    case 11: SPCR = 0x50 | (pick() & 0x2c); SPSR = pick() & 1; break;\n"
    "    case 12: case 13: SPCR = 0x50 | (pick() & 0x20) | (pick() & 1) * 0x0c; SPSR = 1; break;\n"
    "    case 14: if (sum % 256 == 0) PCMSK0 = 8; break;\n"
    "    default:\n" /* a frame; for a MAX7219, of words that keep it scanning */
    "      PORTB &= ~4;\n"
    "      for (uint8_t words = 2 + pick() % 3; words; words--) {\n"
    "        uint8_t address = pick() % 16; send(address);\n"
    "        send(address == 15 ? 0 : address == 12 ? 1 : pick());\n"
    "      }\n"
    "      PORTB |= 4;\n"
    "  }\n"
    "}\n";

#define ON_SPI "SRCLK: PB5, RCLK: PB2"
#define CHAIN_595                                                                 \
    "U1: {type: 74hc595, SER: PB3, " ON_SPI ", SRCLR: PB1, Q: a0..a3, QS: link}," \
    "U2: {type: tpic6c595, SER: link, " ON_SPI ", Q: k0..k3},"                    \
    "R1: {type: resistor, value: 1 kohm, A: k0..k3, B: c0..c3},"                  \
    "DS1: {type: led-matrix, common: anode, rows: a0..a3, columns: c0..c3},"
#define CHAIN_7219 "U1: {type: max7219-chain, DIN: PB3, CLK: PB5, LOAD: PB2, columns: 24"

static const struct wiring {
    const char *clock, *parts;
    bool carried;
} wirings[] = {
    {"16 MHz", CHAIN_595, true},
    {"16 MHz", CHAIN_7219 "},", true},
    {"20 MHz", CHAIN_7219 ", chip: max7221},", true},
    {"20 MHz, clock_error: 10%", CHAIN_7219 "},",
     true}, /* too fast for the chips at the SPI's top rate */
    {"16 MHz", "DS1: {type: hub12, A: [PD6, PD7], R: PB3, CLK: PB5, LAT: PB2, OE: PB1},", true},
    {"16 MHz",
     CHAIN_7219 "}, U2: {type: max7219-chain, DIN: PB3, CLK: PB5, LOAD: PB1, first_row: 8},", true},
    {"16 MHz", CHAIN_595 "R2: {type: resistor, value: 1 kohm, A: link, B: PD4},", false},
    {"16 MHz", CHAIN_595 "U3: {type: 74hc164, A: PB3, CLK: PB5, Q: nc},", false},
};

struct outcome {
    uint64_t light, faults, voltages, memory;
    size_t light_changes, fault_count;
    struct shortcuts shortcuts;
};

static struct outcome outcome;
static struct dut *dut;

static void mix(uint64_t *hash, uint64_t value)
{
    *hash = random_mix(*hash ^ value) + 1;
}

static void record_light(void *owner G_GNUC_UNUSED, const struct model_change *changes,
                         size_t count)
{
    for (size_t i = 0; i < count; i++, outcome.light_changes++) {
        mix(&outcome.light, (uint64_t)changes[i].time_ps);
        mix(&outcome.light, (uint64_t)(changes[i].value * 1e9) << 24 | changes[i].signal);
    }
}

static void record_fault(const struct part *part, const struct bus_fault *fault G_GNUC_UNUSED,
                         const char *text)
{
    outcome.fault_count++;
    mix(&outcome.faults, (uint64_t)dut->events.now_ps ^ g_str_hash(part->name) ^ g_str_hash(text));
}

static struct outcome run(const char *board_path, const struct image *image, enum shortcut without)
{
    g_autoptr(GError) error = NULL;
    dut = dut_new(&(struct bench_setup){.board_path = (char *)board_path, .seed = 1}, &error);
    assert_ok(dut, error);
    memcpy(mcu_flash(dut->mcu), image->flash, dut->board->chip->flash_bytes);
    if (without < SHORTCUT_COUNT)
        circuit_shortcuts(dut->circuit)->off[without] = true;
    outcome = (struct outcome){0};
    bus_divert_faults(record_fault);
    display_watch_model(&dut->display, record_light, NULL);
    dut_set_supply(dut, 5);

    struct random random = {1};
    for (int stop = 0; stop < 600; stop++) {
        mcu_run_until(dut->mcu,
                      dut->events.now_ps + (int64_t)(random_next(&random) % (200 * PS_PER_US)));
        for (int net = 0; net < circuit_net_count(dut->circuit); net++)
            mix(&outcome.voltages, (uint64_t)llround(circuit_voltage(dut->circuit, net) * 1e6));
        for (size_t address = 0; address < dut->board->chip->ram_start + 8; address++)
            mix(&outcome.memory, mcu_ram(dut->mcu)[address]);
    }
    display_flush(&dut->display);
    outcome.shortcuts = *circuit_shortcuts(dut->circuit);
    dut_free(dut);
    return outcome;
}

START_TEST(light_faults_voltages_and_memory_are_the_same)
{
    static const enum shortcut tried[] = {SHORTCUT_WHOLE_BYTES, SHORTCUT_DIRECT_PINS,
                                          SHORTCUT_DECODED_INSTRUCTIONS};
    g_autofree char *path = NULL;
    g_autofree char *text =
        g_strdup_printf("{format: 1, name: spi, mcu: {type: atmega328p, clock: %s}, parts: {%s"
                        "R9: {type: resistor, value: 1 kohm, A: PB0, B: PB4}}}",
                        wirings[_i].clock, wirings[_i].parts);
    g_close(g_file_open_tmp("spi-XXXXXX.yaml", &path, NULL), NULL);
    ck_assert(g_file_set_contents(path, text, -1, NULL));
    g_autoptr(Image) image = bare_mcu_compile(chip_find("atmega328p"), firmware);

    struct outcome usual = run(path, image, SHORTCUT_COUNT);
    ck_assert_uint_gt(usual.light_changes, 300);
    ck_assert(usual.fault_count > 0 || strstr(wirings[_i].parts, "595"));
    uint64_t carried = usual.shortcuts.uses[SHORTCUT_WHOLE_BYTES];
    ck_assert_msg(wirings[_i].carried ? carried > 200 : carried == 0, "%d bytes", (int)carried);
    for (size_t i = 0; i < G_N_ELEMENTS(tried); i++) {
        struct outcome plain = run(path, image, tried[i]);
        ck_assert_uint_eq(plain.shortcuts.uses[tried[i]], 0);
        ck_assert_msg(plain.light == usual.light && plain.faults == usual.faults &&
                          plain.voltages == usual.voltages && plain.memory == usual.memory,
                      "without %s: light %d, faults %d, voltages %d, memory %d",
                      shortcut_names[tried[i]], plain.light != usual.light,
                      plain.faults != usual.faults, plain.voltages != usual.voltages,
                      plain.memory != usual.memory);
    }
    g_remove(path);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, light_faults_voltages_and_memory_are_the_same, 0,
                        G_N_ELEMENTS(wirings));
    return "whole bytes";
}
