/* The decoded instructions against simavr's: every opcode, from random states. */
#include "bench/mcu/interpreter.h"
#include "support/bare_mcu.h"
#include "support/unit.h"

enum {
    OPCODES = 1 << 16,
    STATES = 3, /* for each opcode */
    SPMCSR = 0x57,
};

/* A CPU whose peripherals are replaced by a log of what is asked of them. */
struct logged_cpu {
    struct bare_mcu bare;
    avr_t *avr;
    uint64_t log;
};

static uint8_t log_access(avr_t *avr, avr_io_addr_t address, void *state)
{
    uint64_t *log = state;
    *log = random_mix(random_mix(*log ^ avr->cycle) ^ (uint64_t)avr->pc << 16 ^ address);
    return (uint8_t)*log;
}

static void log_write(avr_t *avr, avr_io_addr_t address, uint8_t value, void *state)
{
    *(uint64_t *)state += value + 1U;
    avr->cycle += log_access(avr, address, state) % 3; /* as the EEPROM stalls the CPU */
}

static void log_nothing(avr_t *avr G_GNUC_UNUSED, const int level G_GNUC_UNUSED,
                        const char *format G_GNUC_UNUSED, va_list arguments G_GNUC_UNUSED)
{
}

static void open_logged(struct logged_cpu *cpu, const char *chip)
{
    bare_mcu_open(&cpu->bare, chip, "int main(void) { return 0; }");
    bare_mcu_start(&cpu->bare);
    cpu->avr = cpu->bare.mcu->avr;
    cpu->log = 0;
    avr_global_logger_set(log_nothing);
    for (int io = 0; io < MAX_IOs; io++) {
        if (cpu->avr->io[io].r.c)
            registers_on_read(cpu->bare.mcu, AVR_IO_TO_DATA(io), log_access, &cpu->log);
        if (cpu->avr->io[io].w.c)
            registers_on_write(cpu->bare.mcu, AVR_IO_TO_DATA(io), log_write, &cpu->log);
    }
    struct random random = {1};
    for (unsigned address = cpu->avr->ioend + 1; address <= cpu->avr->ramend; address++)
        cpu->avr->data[address] = (uint8_t)(random_next(&random) >> (address % 2 ? 56 : 60));
}

/* Mostly in RAM or the registers of peripherals, and often at an end of either. */
static unsigned random_address(const avr_t *avr, struct random *random)
{
    uint64_t bits = random_next(random);
    const unsigned ends[] = {0, 32, R_SREG, avr->ioend, avr->ramend, 32 + MAX_IOs};
    if (bits % 4 == 0)
        return (ends[(bits >> 8) % G_N_ELEMENTS(ends)] + (bits >> 32) % 7 - 3) & 0xffff;
    return (bits >> 8 & 0xffff) % (bits % 4 == 1 ? 0x10000 : avr->ramend);
}

static void put_word(uint8_t *bytes, unsigned word)
{
    bytes[0] = (uint8_t)word;
    bytes[1] = (uint8_t)(word >> 8);
}

static void set_random_state(avr_t *avr, struct random random, uint32_t pc)
{
    static const uint8_t edges[] = {0, 1, 0x0f, 0x10, 0x7f, 0x80, 0xfe, 0xff};
    for (int i = 0; i < 32; i++) {
        uint64_t bits = random_next(&random);
        avr->data[i] = bits & 1 ? edges[bits >> 61] : (uint8_t)(bits >> 8);
        avr->sreg[i % 8] = bits >> 1 & 1;
    }
    for (int low = R_XL; low <= R_ZL; low += 2)
        if (random_next(&random) % 4)
            put_word(&avr->data[low], random_address(avr, &random));
    put_word(&avr->data[R_SPL], random_address(avr, &random));
    avr->data[SPMCSR] = 0;
    if (avr->rampz)
        avr->data[avr->rampz] = 1;
    avr->pc = pc;
    avr->state = cpu_Running;
    avr->interrupt_state = 0;
}

static bool are_alike(const struct logged_cpu *cpus)
{
    const avr_t *a = cpus[0].avr;
    const avr_t *b = cpus[1].avr;
    return a->pc == b->pc && a->cycle == b->cycle && a->state == b->state &&
           a->interrupt_state == b->interrupt_state && cpus[0].log == cpus[1].log &&
           memcmp(a->sreg, b->sreg, sizeof a->sreg) == 0 &&
           memcmp(a->data, b->data, a->ramend + 1U) == 0;
}

/* Each opcode is followed by an address, or by any word. */
static void fill_flash(struct mcu *mcu, unsigned first_opcode)
{
    uint8_t *flash = mcu_flash(mcu);
    struct random random = {first_opcode};
    for (size_t place = 0; place < mcu->avr->flashend; place += 4) {
        put_word(&flash[place], first_opcode + place / 4);
        put_word(&flash[place + 2], random_next(&random) % 2 ? random_address(mcu->avr, &random)
                                                             : (unsigned)random_next(&random));
    }
}

/* A step in simavr clears this count, and a decoded instruction leaves it alone. */
static bool runs_decoded(struct mcu *mcu)
{
    mcu->avr->run_cycle_count = 1;
    interpreter_run(mcu, mcu->avr->cycle + 1);
    return mcu->avr->run_cycle_count == 1;
}

START_TEST(every_opcode_does_what_it_does_in_simavr)
{
    static const char *const chips[] = {"attiny85", "atmega328p", "atmega2560"};
    struct logged_cpu cpus[2];
    for (int i = 0; i < 2; i++)
        open_logged(&cpus[i], chips[_i]);
    struct random random = {(uint64_t)_i};
    size_t decoded = 0;
    for (unsigned opcode = 0; opcode < OPCODES; opcode++) {
        uint32_t pc = 4 * opcode & cpus[0].avr->flashend;
        for (int i = 0; i < 2 && pc == 0; i++)
            fill_flash(cpus[i].bare.mcu, opcode);
        for (int state = 0; state < STATES; state++) {
            if (!cpus[0].avr->rampz && (opcode & 0xfe0e) == 0x9006)
                break; /* ELPM, of which the bench would warn each time */
            struct random start = {random_next(&random)};
            for (int i = 0; i < 2; i++)
                set_random_state(cpus[i].avr, start, pc);
            decoded += runs_decoded(cpus[0].bare.mcu);
            interpreter_step_simavr(cpus[1].bare.mcu);
            if (!are_alike(cpus))
                ck_abort_msg("%s: opcode %04x differs", chips[_i], opcode);
        }
    }
    ck_assert_uint_gt(decoded, 0.85 * STATES * OPCODES);
    for (int i = 0; i < 2; i++)
        bare_mcu_close(&cpus[i].bare);
}
END_TEST

/* Runs until the firmware has ended, with the decoded instructions or without. */
static void run(struct bare_mcu *bare, bool decoded, const char *source)
{
    bare_mcu_open(bare, "atmega328p", source);
    circuit_shortcuts(bare->circuit)->off[SHORTCUT_DECODED_INSTRUCTIONS] = !decoded;
    bare_mcu_start(bare);
    mcu_run_until(bare->mcu, 200 * PS_PER_US);
}

enum {
    GPIOR0 = 0x3e,
    GPIOR1 = 0x4a,
};

/* gcc divides a signed word by 16 like this. */
START_TEST(a_skip_over_adiw_skips_one_word)
{
    struct bare_mcu bare;
    run(&bare, _i,
        "int main(void) { int word = 100;"
        "  asm volatile(\"sbrc %B0, 7\\n adiw %0, 15\\n inc %A0\" : \"+w\"(word));"
        "  GPIOR0 = word; sei(); for (;;) {} }");
    ck_assert_int_eq(mcu_ram(bare.mcu)[GPIOR0], 101);
    bare_mcu_close(&bare);
}
END_TEST

START_TEST(code_that_the_firmware_rewrites_runs_as_rewritten)
{
    struct bare_mcu bare;
    run(&bare, _i,
        "#include <avr/boot.h>\n"
        "static void put(uint8_t value) {" /* ldi r24, value; ret */
        "  boot_page_fill(0x4000, 0xe080 | value); boot_page_fill(0x4002, 0x9508);"
        "  boot_page_erase(0x4000); boot_page_write(0x4000); }"
        "int main(void) { uint8_t (*get)(void) = (void *)0x2000;"
        "  put(5); GPIOR0 = get(); put(9); GPIOR1 = get(); sei(); for (;;) {} }");
    ck_assert_int_eq(mcu_ram(bare.mcu)[GPIOR0], 5);
    ck_assert_int_eq(mcu_ram(bare.mcu)[GPIOR1], 9);
    bare_mcu_close(&bare);
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_opcode_does_what_it_does_in_simavr, 0, 3);
    tcase_add_loop_test(tests, a_skip_over_adiw_skips_one_word, 0, 2);
    tcase_add_loop_test(tests, code_that_the_firmware_rewrites_runs_as_rewritten, 0, 2);
    return "interpreter";
}
