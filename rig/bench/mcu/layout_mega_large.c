/* The ATmega32U4 and the ATmega2560. */
#include "bench/mcu/layout_macros.h"

/* clang-format off */
#define TIMER_0(pin_b) MEGA_TIMER_0(21, P('B', 7), pin_b, P('D', 7))
#define TIMER_1 \
    {MEGA_TIMER_ABC(1, 0x80, 16, P('B', 5), P('B', 6), P('B', 7)), \
     .clock_pin = P('D', 6), .capture_pin = P('D', 4), .power_off = BIT(PRR0, 3)}
#define INT0_TO_INT3 \
    MEGA_EXTERNAL(0, 1, P('D', 0)), MEGA_EXTERNAL(1, 2, P('D', 1)), \
    MEGA_EXTERNAL(2, 3, P('D', 2)), MEGA_EXTERNAL(3, 4, P('D', 3))

const struct register_layout layout_mega_32u4 = {
    MEGA_SYSTEM,
    .pll = 0x49,
    .ports = {0, 0x23, 0x26, 0x29, 0x2c, 0x2f},
    .input_disables = {{0x7e, WHOLE_PORT('F')}, {0x7f, {P('E', 6)}},
                       {0x7d, {P('D', 4), P('D', 6), P('D', 7), P('B', 4), P('B', 5), P('B', 6)}}},
    .external_interrupts = {INT0_TO_INT3, MEGA_EXTERNAL(6, 7, P('E', 6))},
    .pin_changes = {{MEGA_PIN_CHANGE(0, 9), {0x6b, WHOLE_PORT('B')}}},
    .timers = {
        TIMER_0(P('D', 0)),
        TIMER_1,
        {MEGA_TIMER_ABC(3, 0x90, 31, P('C', 6), 0, 0),
         .capture_pin = P('C', 7), .power_off = BIT(PRR1, 3)},
        {.name = "timer 4", .kind = TIMER_HIGH_SPEED, .clocks = CLOCKS_BINARY,
         .clock_select = {0xc1, 0x0f}, .waveform = {BIT(0xc3, 0)}, .count = 0xbe, .capture = 0xd1,
         .high_bits = {0xbf, 0x03}, .overflow = MEGA_TIMER_INTERRUPT(4, 41, 2),
         .prescaler_reset = BIT(0xc1, 6), .power_off = BIT(PRR1, 4), .other_clock = {0x52, 0x30},
         .channels = {
             {0xcf, {0xc0, 0xc0}, BIT(0xc0, 3), P('C', 7), MEGA_TIMER_INTERRUPT(4, 38, 6), BIT(0xc0, 1), P('C', 6)},
             {0xd0, {0xc0, 0x30}, BIT(0xc0, 2), P('B', 6), MEGA_TIMER_INTERRUPT(4, 39, 5), BIT(0xc0, 0), P('B', 5)},
             {0xd2, {0xc2, 0x0c}, BIT(0xc2, 1), P('D', 7), MEGA_TIMER_INTERRUPT(4, 40, 7), BIT(0xc2, 0), P('D', 6)}}}},
    .usarts = {{MEGA_USART(1, 0xc8, 25), P('D', 2), P('D', 3), P('D', 5), BIT(PRR1, 0)}},
    .spi = MEGA_SPI(24),
    .twi = MEGA_TWI(36),
    .eeprom = MEGA_EEPROM(30),
    .adc = {MEGA_ADC(29), .input = {{0x7c, 0x1f}, BIT(0x7b, 5)}, .trigger = {0x7b, 0x0f},
            .bandgap_input = 30, .ground_input = 31,
            .references_v = {REFERENCE_AREF, REFERENCE_VCC, 0, 2.56}},
    .comparator = {0x50, P('E', 6)},
    .watchdog = {0x60, 12},
    .unmodelled = {
        MEGA_UNMODELLED,
        {BIT(0xd8, 7), "USB (no host is plugged in, so an Arduino's Serial never opens)"},
        {BIT(0xc1, 7), "timer 4's inverted PWM (PWM4X)"},
        {{0xc3, 0xc2}, "timer 4's fault protection or PWM6 mode (TCCR4D)"},
        {{0xc4, 0xc0}, "timer 4's update lock or enhanced mode (TCCR4E)"},
        {{0xd4, 0xff}, "timer 4's dead time (DT4)"},
        {{0xc5, 0xff}, "a switch of the clock source (CLKSEL0)"},
        {{0xcb, 0x03}, "USART1's flow control (UCSR1D)"}},
};

const struct register_layout layout_mega_2560 = {
    MEGA_SYSTEM,
    .ports = {0x20, 0x23, 0x26, 0x29, 0x2c, 0x2f, 0x32, 0x100, 0, 0x103, 0x106, 0x109},
    .input_disables = {{0x7e, WHOLE_PORT('F')}, {0x7f, {P('E', 2), P('E', 3)}},
                       {0x7d, WHOLE_PORT('K')}},
    .external_interrupts = {INT0_TO_INT3,
                            MEGA_EXTERNAL(4, 5, P('E', 4)), MEGA_EXTERNAL(5, 6, P('E', 5)),
                            MEGA_EXTERNAL(6, 7, P('E', 6)), MEGA_EXTERNAL(7, 8, P('E', 7))},
    .pin_changes = {{MEGA_PIN_CHANGE(0, 9), {0x6b, WHOLE_PORT('B')}},
                    {MEGA_PIN_CHANGE(1, 10), {0x6c, {P('E', 0), P('J', 0), P('J', 1), P('J', 2),
                                                     P('J', 3), P('J', 4), P('J', 5), P('J', 6)}}},
                    {MEGA_PIN_CHANGE(2, 11), {0x6d, WHOLE_PORT('K')}}},
    .timers = {
        TIMER_0(P('G', 5)),
        TIMER_1,
        MEGA_TIMER_2(13, P('B', 4), P('H', 6)),
        {MEGA_TIMER_ABC(3, 0x90, 31, P('E', 3), P('E', 4), P('E', 5)),
         .clock_pin = P('E', 6), .capture_pin = P('E', 7), .power_off = BIT(PRR1, 3)},
        {MEGA_TIMER_ABC(4, 0xa0, 41, P('H', 3), P('H', 4), P('H', 5)),
         .clock_pin = P('H', 7), .capture_pin = P('L', 0), .power_off = BIT(PRR1, 4)},
        {MEGA_TIMER_ABC(5, 0x120, 46, P('L', 3), P('L', 4), P('L', 5)),
         .clock_pin = P('L', 2), .capture_pin = P('L', 1), .power_off = BIT(PRR1, 5)}},
    .usarts = {{MEGA_USART(0, 0xc0, 25), P('E', 0), P('E', 1), P('E', 2), BIT(PRR0, 1)},
               {MEGA_USART(1, 0xc8, 36), P('D', 2), P('D', 3), P('D', 5), BIT(PRR1, 0)},
               {MEGA_USART(2, 0xd0, 51), P('H', 0), P('H', 1), P('H', 2), BIT(PRR1, 1)},
               {MEGA_USART(3, 0x130, 54), P('J', 0), P('J', 1), P('J', 2), BIT(PRR1, 2)}},
    .spi = MEGA_SPI(24),
    .twi = MEGA_TWI(39),
    .eeprom = MEGA_EEPROM(30),
    .adc = {MEGA_ADC(29), .input = {{0x7c, 0x1f}, BIT(0x7b, 3)}, .trigger = {0x7b, 0x07},
            .bandgap_input = 30, .ground_input = 31,
            .references_v = {REFERENCE_AREF, REFERENCE_VCC, 1.1, 2.56}},
    .comparator = {0x50, P('E', 2), P('E', 3)},
    .watchdog = {0x60, 12},
    .unmodelled = {MEGA_UNMODELLED, {BIT(0x74, 7), "the external memory bus (SRE)"}},
};
/* clang-format on */
