/* The ATtiny85 and the ATtiny2313. */
#include "bench/mcu/layout_macros.h"

enum {
    MCUCR = 0x55,
    PRR_85 = 0x40,
    GTCCR_85 = 0x4c,
    PRR_2313A = 0x26,
};

/* clang-format off */
#define COMMON \
    .pin_write_toggles = true, .sleep_enable = BIT(MCUCR, 5), .clock_prescaler = 0x46, \
    .calibration = 0x51, .bandgap_v = 1.1, .comparator = {0x28, P('B', 0), P('B', 1)}
#define TIMER_0(control_a) \
    .name = "timer 0", .kind = TIMER_8_BIT, .clock_select = {0x53, 0x07}, \
    .waveform = {{control_a, 0x03}, BIT(0x53, 3)}, .count = 0x52

const struct register_layout layout_tiny_85 = {
    COMMON,
    .ports = {0, 0x36},
    .pull_up_disable = BIT(MCUCR, 6), .sleep_mode = {MCUCR, 0x18},
    .pll = 0x47,
    .input_disables = {{0x34, WHOLE_PORT('B')}},
    .external_interrupts = {SMALL_INT0(P('B', 2))},
    .pin_changes = {{INTERRUPT(2, 0x5b, 0x5a, 5), {0x35, WHOLE_PORT('B')}}},
    .timers = {
        {TIMER_0(0x4a), .overflow = SMALL_TIMER_INTERRUPT(5, 1), .clock_pin = P('B', 2),
         .prescaler_reset = BIT(GTCCR_85, 0), .prescaler_hold = BIT(GTCCR_85, 7),
         .power_off = BIT(PRR_85, 2),
         .channels = {{0x49, {0x4a, 0xc0}, BIT(0x53, 7), P('B', 0), SMALL_TIMER_INTERRUPT(10, 4)},
                      {0x48, {0x4a, 0x30}, BIT(0x53, 6), P('B', 1), SMALL_TIMER_INTERRUPT(11, 3)}}},
        {.name = "timer 1", .kind = TIMER_HIGH_SPEED, .clocks = CLOCKS_BINARY, .short_pulses = true,
         .clock_select = {0x50, 0x0f}, .clears_at_top = BIT(0x50, 7), .count = 0x4f, .capture = 0x4d,
         .overflow = SMALL_TIMER_INTERRUPT(4, 2), .prescaler_reset = BIT(GTCCR_85, 1),
         .power_off = BIT(PRR_85, 3), .other_clock = BIT(0x47, 2),
         .channels = {{0x4e, {0x50, 0x30}, BIT(GTCCR_85, 2), P('B', 1), SMALL_TIMER_INTERRUPT(3, 6),
                       BIT(0x50, 6), P('B', 0)},
                      {0x4b, {GTCCR_85, 0x30}, BIT(GTCCR_85, 3), P('B', 4), SMALL_TIMER_INTERRUPT(9, 5),
                       BIT(GTCCR_85, 6), P('B', 3)}}}},
    .usi = {0x2d, 0x30, 13, BIT(PRR_85, 1)},
    .eeprom = {0x3c, 6, true, 3.4e-3},
    .adc = {.result = 0x24, .control = 0x26, .vector = 8, .input = {{0x27, 0x0f}},
            .reference = {{0x27, 0xc0}, BIT(0x27, 4)}, .left_adjust = BIT(0x27, 5),
            .trigger = {0x23, 0x07}, .power_off = BIT(PRR_85, 0), .aref_pin = P('B', 0),
            .bandgap_input = 12, .ground_input = 13,
            .references_v = {REFERENCE_VCC, REFERENCE_AREF, 1.1, 0,
                             REFERENCE_VCC, REFERENCE_AREF, 2.56, 2.56}},
    .watchdog = {0x41, 12},
    .unmodelled = {{BIT(0x23, 6), "the analog comparator's multiplexer (ACME)"},
                   {{0x44, 0xff}, "timer 1's dead time (DT1B)"},
                   {{0x45, 0xff}, "timer 1's dead time (DT1A)"}},
};

/* PRR and USIBR are the ATtiny2313A's. */
const struct register_layout layout_tiny_2313 = {
    COMMON,
    .ports = {0x39, 0x36, 0, 0x30},
    .pull_up_disable = BIT(MCUCR, 7), .sleep_mode = {MCUCR, 0x50},
    .input_disables = {{0x21, {P('B', 0), P('B', 1)}}},
    .external_interrupts = {SMALL_INT0(P('D', 2)), SMALL_INT1(P('D', 3))},
    .pin_changes = {{INTERRUPT(11, 0x5b, 0x5a, 5), {0x40, WHOLE_PORT('B')}}},
    .timers = {
        {TIMER_0(0x50), .overflow = SMALL_TIMER_INTERRUPT(6, 1), .clock_pin = P('D', 4),
         .prescaler_reset = BIT(0x43, 0), .power_off = BIT(PRR_2313A, 2),
         .channels = {{0x56, {0x50, 0xc0}, BIT(0x53, 7), P('B', 2), SMALL_TIMER_INTERRUPT(13, 0)},
                      {0x5c, {0x50, 0x30}, BIT(0x53, 6), P('D', 5), SMALL_TIMER_INTERRUPT(14, 2)}}},
        {SMALL_TIMER_1, .capture = 0x44, .clock_pin = P('D', 5), .capture_pin = P('D', 6),
         .captured = SMALL_TIMER_INTERRUPT(3, 3), .overflow = SMALL_TIMER_INTERRUPT(5, 7),
         .prescaler_reset = BIT(0x43, 0), .power_off = BIT(PRR_2313A, 3),
         .channels = {{0x4a, {0x4f, 0xc0}, BIT(0x42, 7), P('B', 3), SMALL_TIMER_INTERRUPT(4, 6)},
                      {0x48, {0x4f, 0x30}, BIT(0x42, 6), P('B', 4), SMALL_TIMER_INTERRUPT(12, 5)}}}},
    .usarts = {{"the USART", 0x2b, 0x2a, 0x23, 0x29, 0x22, 0x2c, 7, P('D', 0), P('D', 1), P('D', 2),
                BIT(PRR_2313A, 0)}},
    .usi = {0x2d, 0x20, 15, BIT(PRR_2313A, 1)},
    .eeprom = {0x3c, 17, true, 3.4e-3},
    .watchdog = {0x41, 18},
    .unmodelled = {{{0x5b, 0x18}, "pin-change interrupts on port A or D (PCIE1, PCIE2)"}},
};
/* clang-format on */
