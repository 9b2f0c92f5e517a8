/* The ATmega48 to 328P, and the ATmega644P and 1284P. */
#include "bench/mcu/layout_macros.h"

/* clang-format off */
const struct register_layout layout_mega_x8 = {
    MEGA_SYSTEM,
    .ports = {0, 0x23, 0x26, 0x29},
    .input_disables = {{0x7e, WHOLE_PORT('C')}, {0x7f, {P('D', 6), P('D', 7)}}},
    .external_interrupts = {MEGA_EXTERNAL(0, 1, P('D', 2)), MEGA_EXTERNAL(1, 2, P('D', 3))},
    .pin_changes = {{MEGA_PIN_CHANGE(0, 3), {0x6b, WHOLE_PORT('B')}},
                    {MEGA_PIN_CHANGE(1, 4), {0x6c, WHOLE_PORT('C')}},
                    {MEGA_PIN_CHANGE(2, 5), {0x6d, WHOLE_PORT('D')}}},
    .timers = {
        MEGA_TIMER_0(14, P('D', 6), P('D', 5), P('D', 4)),
        {MEGA_TIMER_AB(1, 0x80, 10, P('B', 1), P('B', 2)),
         .clock_pin = P('D', 5), .capture_pin = P('B', 0), .power_off = BIT(PRR0, 3)},
        MEGA_TIMER_2(7, P('B', 3), P('D', 3))},
    .usarts = {{MEGA_USART(0, 0xc0, 18), P('D', 0), P('D', 1), P('D', 4), BIT(PRR0, 1)}},
    .spi = MEGA_SPI(17),
    .twi = MEGA_TWI(24),
    .eeprom = MEGA_EEPROM(22),
    .adc = {MEGA_ADC(21), .input = {{0x7c, 0x0f}}, .trigger = {0x7b, 0x07},
            .bandgap_input = 14, .ground_input = 15,
            .references_v = {REFERENCE_AREF, REFERENCE_VCC, 0, 1.1}},
    .comparator = {0x50, P('D', 6), P('D', 7)},
    .watchdog = {0x60, 6},
    .unmodelled = {MEGA_UNMODELLED},
};

/* Only the ATmega1284P has timer 3. */
const struct register_layout layout_mega_x4 = {
    MEGA_SYSTEM,
    .ports = {0x20, 0x23, 0x26, 0x29},
    .input_disables = {{0x7e, WHOLE_PORT('A')}, {0x7f, {P('B', 2), P('B', 3)}}},
    .external_interrupts = {MEGA_EXTERNAL(0, 1, P('D', 2)), MEGA_EXTERNAL(1, 2, P('D', 3)),
                            MEGA_EXTERNAL(2, 3, P('B', 2))},
    .pin_changes = {{MEGA_PIN_CHANGE(0, 4), {0x6b, WHOLE_PORT('A')}},
                    {MEGA_PIN_CHANGE(1, 5), {0x6c, WHOLE_PORT('B')}},
                    {MEGA_PIN_CHANGE(2, 6), {0x6d, WHOLE_PORT('C')}},
                    {MEGA_PIN_CHANGE(3, 7), {0x73, WHOLE_PORT('D')}}},
    .timers = {
        MEGA_TIMER_0(16, P('B', 3), P('B', 4), P('B', 0)),
        {MEGA_TIMER_AB(1, 0x80, 12, P('D', 5), P('D', 4)),
         .clock_pin = P('B', 1), .capture_pin = P('D', 6), .power_off = BIT(PRR0, 3)},
        MEGA_TIMER_2(9, P('D', 7), P('D', 6)),
        {MEGA_TIMER_AB(3, 0x90, 31, P('B', 6), P('B', 7)),
         .clock_pin = P('D', 0), .capture_pin = P('B', 5), .power_off = BIT(PRR1, 0)}},
    .usarts = {{MEGA_USART(0, 0xc0, 20), P('D', 0), P('D', 1), P('B', 0), BIT(PRR0, 1)},
               {MEGA_USART(1, 0xc8, 28), P('D', 2), P('D', 3), P('D', 4), BIT(PRR0, 4)}},
    .spi = MEGA_SPI(19),
    .twi = MEGA_TWI(26),
    .eeprom = MEGA_EEPROM(25),
    .adc = {MEGA_ADC(24), .input = {{0x7c, 0x1f}}, .trigger = {0x7b, 0x07},
            .bandgap_input = 30, .ground_input = 31,
            .references_v = {REFERENCE_AREF, REFERENCE_VCC, 1.1, 2.56}},
    .comparator = {0x50, P('B', 2), P('B', 3)},
    .watchdog = {0x60, 8},
    .unmodelled = {MEGA_UNMODELLED},
};
/* clang-format on */
