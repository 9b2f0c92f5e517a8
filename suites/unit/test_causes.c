/* Which code moved a pin. The firmware tells where its functions are, and the test sees the pins.
 */
#include "support/bare_mcu.h"
#include "support/unit.h"

enum {
    TABLE_ADDRESS = 0x240, /* in the RAM of each chip here, clear of its variables and its stack */
};

static const char *const chip_names[] = {"atmega328p", "atmega2560", "atmega8"};

/* Each function is named by one letter, and main is "m". */
static const char functions[] = "abim";
static const char prelude[] =
    "#include <setjmp.h>\n"
    "#ifndef TIMSK\n#define TIMSK TIMSK1\n#endif\n"
    "#define FUNCTION(name) __attribute__((noinline, noclone, used)) void name(void)\n"
    "#define STAY() __asm__ volatile(\"nop\")\n" /* which keeps a last call from being a jump */
    "void a(void), b(void), i(void);\n"
    "int main(void) { void *volatile *table = (void *)0x240;\n"
    "    table[0] = a; table[1] = b; table[2] = i; table[3] = main; BODY; for (;;) {} }\n";

struct listener_log {
    struct bare_mcu bare;
    int pin;
    GString *told;
};

/* The function that begins last before the address. */
static char function_at(struct listener_log *listener_log, uint32_t address)
{
    const uint8_t *table = mcu_ram(listener_log->bare.mcu) + TABLE_ADDRESS;
    uint32_t best = 0;
    char name = '?';
    for (size_t i = 0; functions[i]; i++) {
        uint32_t start = 2 * (table[2 * i] | (uint32_t)table[2 * i + 1] << 8);
        if (start <= address && start > best) {
            best = start;
            name = functions[i];
        }
    }
    return name;
}

/* "a<b<m" is a write in a, called from b, called from main; "!" marks an interrupt. */
static void tell(struct listener_log *listener_log, const struct mcu_cause *cause)
{
    g_string_append_c(listener_log->told, function_at(listener_log, cause->pc));
    for (int i = 0; i < cause->depth - 1; i++) /* the last is the start-up code's call of main */
        g_string_append_printf(listener_log->told, "%c%c", cause->frames[i].vector ? '!' : '<',
                               function_at(listener_log, cause->frames[i].site));
    g_string_append_c(listener_log->told, ' ');
}

static void pin_changed(void *owner, int pin, enum drive drive, const struct mcu_cause *cause)
{
    struct listener_log *listener_log = owner;
    ck_assert_ptr_eq(cause, mcu_latest_cause(listener_log->bare.mcu));
    if (pin != listener_log->pin || drive != DRIVE_HIGH)
        return;
    if (cause->peripheral)
        g_string_append_printf(listener_log->told, "%s:", cause->peripheral);
    tell(listener_log, cause);
}

static void write_overridden(void *owner, int pin, const char *peripheral, bool changes,
                             const struct mcu_cause *cause)
{
    struct listener_log *listener_log = owner;
    ck_assert_str_eq(peripheral, mcu_pin_owner(listener_log->bare.mcu, pin));
    g_string_append_printf(listener_log->told, "%s%c%s:", peripheral, changes ? '*' : '=',
                           chip_pin_name(pin).text);
    tell(listener_log, cause);
}

/* What was told of each rise of the pin, and of each overridden write. */
static void check_told(const char *chip, int pin, const char *body, const char *rest,
                       const char *expected)
{
    g_autofree char *source = g_strdup_printf("#define BODY %s\n%s%s", body, prelude, rest);
    g_autoptr(GString) told = g_string_new(NULL);
    struct listener_log listener_log = {.pin = pin, .told = told};
    bare_mcu_open(&listener_log.bare, chip, source);
    mcu_observe(listener_log.bare.mcu,
                &(struct mcu_observer){pin_changed, write_overridden, &listener_log});
    bare_mcu_start(&listener_log.bare);
    mcu_run_until(listener_log.bare.mcu, 500 * PS_PER_US);
    ck_assert_str_eq(told->str, expected);
    bare_mcu_close(&listener_log.bare);
}

#define PULSE "FUNCTION(a) { PORTB = 1; PORTB = 0; }\n"

START_TEST(a_port_write_has_its_calls_through_frames_pointers_and_interrupts)
{
    check_told(chip_names[_i], CHIP_PIN('B', 0),
               "DDRB = 1; b(); a(); TCCR1B = 1; TCNT1 = 0xff00; TIMSK = 1 << TOIE1; sei()",
               PULSE "FUNCTION(b) { volatile char room[3]; void (*volatile call)(void) = a;\n"
                     "    room[0] = 1; a(); call(); STAY(); }\n"
                     "ISR(TIMER1_OVF_vect) { b(); }\n"
                     "#define QUOTED(name) __STRINGIFY(name)\n"
                     "void i(void) __attribute__((alias(QUOTED(TIMER1_OVF_vect))));",
               "a<b<m a<b<m a<m a<b<i!m a<b<i!m ");
}
END_TEST

START_TEST(longjmp_leaves_no_stale_frame)
{
    check_told("atmega328p", CHIP_PIN('B', 0),
               "extern jmp_buf back; DDRB = 1; if (!setjmp(back)) b(); a()",
               PULSE "jmp_buf back; FUNCTION(i) { a(); longjmp(back, 1); }\n"
                     "FUNCTION(b) { i(); STAY(); }",
               "a<i<b<m a<m ");
}
END_TEST

START_TEST(a_transfer_is_blamed_on_the_write_that_started_it)
{
    check_told("atmega328p", CHIP_PIN('B', 3), "DDRB = 0x2c; SPCR = 0x51; b()",
               "FUNCTION(a) { SPDR = 0x22; } FUNCTION(i) { PORTC = 1; } "
               "FUNCTION(b) { a(); i(); STAY(); }",
               "the SPI:a<b<m the SPI:a<b<m ");
    /* The second byte is written while the first is still going out. */
    check_told("atmega328p", CHIP_PIN('D', 1), "i(); a(); b()",
               "FUNCTION(i) { UCSR0B = 8; } FUNCTION(a) { UDR0 = 0; } FUNCTION(b) { UDR0 = 0xff; }",
               "USART0:i<m USART0:a<m USART0:b<m ");
}
END_TEST

START_TEST(a_write_to_a_pin_that_a_peripheral_has_taken_is_told)
{
    check_told(
        "atmega328p", CHIP_NO_PIN, "UCSR0B = 8; i(); DDRD = 6; i(); a(); b()",
        "FUNCTION(i) { PORTD = 4; } FUNCTION(a) { PORTD |= 2; } FUNCTION(b) { PORTD &= ~4; }",
        "USART0=PD1:i<m USART0*PD1:a<m ");
}
END_TEST

const char *unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_port_write_has_its_calls_through_frames_pointers_and_interrupts, 0,
                        G_N_ELEMENTS(chip_names));
    tcase_add_test(tests, longjmp_leaves_no_stale_frame);
    tcase_add_test(tests, a_transfer_is_blamed_on_the_write_that_started_it);
    tcase_add_test(tests, a_write_to_a_pin_that_a_peripheral_has_taken_is_told);
    return "causes";
}
