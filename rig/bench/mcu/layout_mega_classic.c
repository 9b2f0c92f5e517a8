/* The ATmega8, 16 and 32, whose registers all lie below 0x60. */
#include "bench/mcu/layout_macros.h"

enum {
    SFIOR = 0x50,
    MCUCR = 0x55,
};

/* clang-format off */
/* `at` is TCCRn, and `bit` the overflow's in TIMSK. */
#define NARROW_TIMER(n, at, compare, vector, bit, pin) \
    .name = "timer " #n, .kind = TIMER_8_BIT, .clock_select = {at, 0x07}, \
    .waveform = {BIT(at, 6), BIT(at, 3)}, .count = (at) - 1, \
    .channels = {{compare, {at, 0x30}, BIT(at, 7), pin, SMALL_TIMER_INTERRUPT(vector, (bit) + 1)}}
#define TIMER_0(match_vector, overflow_vector) \
    {NARROW_TIMER(0, 0x53, 0x5c, match_vector, 0, P('B', 3)), .clock_pin = P('B', 0), \
     .overflow = SMALL_TIMER_INTERRUPT(overflow_vector, 0), .prescaler_reset = BIT(SFIOR, 0)}
#define TIMER_1(vector, pin_a, pin_b, clock, icp) \
    {SMALL_TIMER_1, .capture = 0x46, .clock_pin = (clock), .capture_pin = (icp), \
     .prescaler_reset = BIT(SFIOR, 0), .captured = SMALL_TIMER_INTERRUPT(vector, 5), \
     .overflow = SMALL_TIMER_INTERRUPT((vector) + 3, 2), \
     .channels = {{0x4a, {0x4f, 0xc0}, BIT(0x4f, 3), pin_a, SMALL_TIMER_INTERRUPT((vector) + 1, 4)}, \
                  {0x48, {0x4f, 0x30}, BIT(0x4f, 2), pin_b, SMALL_TIMER_INTERRUPT((vector) + 2, 3)}}}
#define TIMER_2(vector, pin) \
    {NARROW_TIMER(2, 0x45, 0x43, vector, 6, pin), .clocks = CLOCKS_ASYNCHRONOUS, \
     .overflow = SMALL_TIMER_INTERRUPT((vector) + 1, 6), .prescaler_reset = BIT(SFIOR, 1), \
     .other_clock = BIT(0x42, 3)}

/* The SPI's vector is followed by the USART's, the ADC's, the EEPROM's and the TWI's. */
#define COMMON(spi_vector, xck_pin) \
    .pull_up_disable = BIT(SFIOR, 2), .calibration = 0x51, .watchdog = {0x41}, \
    .spi = {0x2d, spi_vector}, \
    .usarts = {{"the USART", 0x2b, 0x2a, 0x40, 0x29, 0x40, 0x2c, (spi_vector) + 1, \
                P('D', 0), P('D', 1), xck_pin}}, \
    .eeprom = {0x3c, (spi_vector) + 5, false, 8.448e-3}, \
    .twi = {0x20, 0x21, 0x22, 0x23, 0x56, (spi_vector) + 7}, \
    .unmodelled = {{BIT(0x5b, 1), "the boot loader's interrupt vectors (IVSEL)"}, \
                   {BIT(SFIOR, 3), "the analog comparator's multiplexer (ACME)"}}
#define ADC(number, inputs) \
    .result = 0x24, .control = 0x26, .vector = (number), .input = {{0x27, (inputs) - 1}}, \
    .reference = {{0x27, 0xc0}}, .left_adjust = BIT(0x27, 5), .bandgap_input = (inputs) - 2, \
    .ground_input = (inputs) - 1, .references_v = {REFERENCE_AREF, REFERENCE_VCC, 0, 2.56}
#define FORTY_PINS(int2_vector) \
    .ports = {0x39, 0x36, 0x33, 0x30}, .bandgap_v = 1.22, \
    .comparator = {0x28, P('B', 2), P('B', 3)}, \
    .external_interrupts = {SMALL_INT0(P('D', 2)), SMALL_INT1(P('D', 3)), \
                            {INTERRUPT(int2_vector, 0x5b, 0x5a, 5), BIT(0x54, 6), P('B', 2)}}

const struct register_layout layout_mega_8 = {
    COMMON(10, P('D', 4)),
    .ports = {0, 0x36, 0x33, 0x30},
    .sleep_enable = BIT(MCUCR, 7), .sleep_mode = {MCUCR, 0x70},
    .bandgap_v = 1.3,
    .external_interrupts = {SMALL_INT0(P('D', 2)), SMALL_INT1(P('D', 3))},
    .timers = {
        {.name = "timer 0", .kind = TIMER_8_BIT, .clock_select = {0x53, 0x07}, .count = 0x52,
         .overflow = SMALL_TIMER_INTERRUPT(9, 0), .clock_pin = P('D', 4),
         .prescaler_reset = BIT(SFIOR, 0)},
        TIMER_1(5, P('B', 1), P('B', 2), P('D', 5), P('B', 0)),
        TIMER_2(3, P('B', 3))},
    .adc = {ADC(14, 16)},
    .comparator = {0x28, P('D', 6), P('D', 7)},
};

const struct register_layout layout_mega_16 = {
    COMMON(10, P('B', 0)),
    FORTY_PINS(18),
    .sleep_enable = BIT(MCUCR, 6), .sleep_mode = {MCUCR, 0xb0},
    .timers = {TIMER_0(19, 9), TIMER_1(5, P('D', 5), P('D', 4), P('B', 1), P('D', 6)),
               TIMER_2(3, P('D', 7))},
    .adc = {ADC(14, 32), .trigger = {SFIOR, 0xe0}},
};

const struct register_layout layout_mega_32 = {
    COMMON(12, P('B', 0)),
    FORTY_PINS(3),
    .sleep_enable = BIT(MCUCR, 7), .sleep_mode = {MCUCR, 0x70},
    .timers = {TIMER_0(10, 11), TIMER_1(6, P('D', 5), P('D', 4), P('B', 1), P('D', 6)),
               TIMER_2(4, P('D', 7))},
    .adc = {ADC(16, 32), .trigger = {SFIOR, 0xe0}},
};
/* clang-format on */
