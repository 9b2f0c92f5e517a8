/*
 * Where a chip keeps its peripherals: registers, vectors and pins. The peripherals' code knows no
 * chip by name. Addresses are in the data space, and whatever a chip lacks is left zero.
 */
#pragma once

#include "board/chip.h"

/* Some bits of one register. With no mask they read as 0. */
struct bits {
    uint16_t address;
    uint8_t mask;
};

/* In a layout a pin is its number plus one, so that one that is left out is no pin. */
typedef uint8_t layout_pin;

static inline int pin_of(layout_pin pin)
{
    return pin - 1;
}

/* One with no flag asks for as long as its cause lasts. */
struct interrupt {
    uint8_t vector;
    struct bits enable, flag;
};

enum {
    MOST_TIMERS = 6,
    TIMER_CHANNELS = 3,
    MOST_USARTS = 4,
    MOST_EXTERNAL_INTERRUPTS = 8,
    MOST_PIN_CHANGE_GROUPS = 4,
    MOST_INPUT_DISABLES = 3,
    MOST_UNMODELLED = 10,
};

enum timer_kind {
    TIMER_8_BIT,
    TIMER_16_BIT,
    TIMER_HIGH_SPEED, /* TOP in a register of its own, and PWM chosen for each channel */
};

/* What the clock select bits choose. */
enum timer_clocks {
    CLOCKS_SHARED,       /* 1, 8, 64, 256, 1024, and the edges of a pin */
    CLOCKS_ASYNCHRONOUS, /* 1, 8, 32, 64, 128, 256, 1024 */
    CLOCKS_BINARY,       /* 1, 2, 4 ... 16384 */
};

struct channel_layout {
    uint16_t compare;
    struct bits output_mode, force;
    layout_pin pin;
    struct interrupt match;
    struct bits pwm; /* this and the next: high-speed timers only */
    layout_pin complement_pin;
};

struct timer_layout {
    const char *name;
    enum timer_kind kind;
    enum timer_clocks clocks;
    struct bits clock_select;
    struct bits waveform[2]; /* the low and the high bits of the mode's number */
    uint16_t count;
    struct interrupt overflow;
    struct channel_layout channels[TIMER_CHANNELS];
    layout_pin clock_pin;
    struct bits prescaler_reset, prescaler_hold, power_off;
    struct bits other_clock; /* a watch crystal or the PLL */

    uint16_t capture; /* ICR; a high-speed timer's TOP */
    struct interrupt captured;
    layout_pin capture_pin;
    struct bits capture_rising;

    /* High-speed timers only. With no `clears_at_top` it always does. */
    struct bits clears_at_top, high_bits;
    bool short_pulses; /* a PWM pulse lasts OCR ticks, not OCR + 1 */
};

struct usart_layout {
    const char *name;
    uint16_t status, control, format, rate_low, rate_high, data;
    uint8_t first_vector; /* of three: received, data register empty, sent */
    layout_pin rxd_pin, txd_pin, xck_pin;
    struct bits power_off;
};

struct twi_layout {
    uint16_t rate, status, own_address, data, control;
    uint8_t vector;
    struct bits power_off;
};

/* SPSR and SPDR follow SPCR. */
struct spi_layout {
    uint16_t control;
    uint8_t vector;
    struct bits power_off;
};

/* USISR and USIDR follow USICR. */
struct usi_layout {
    uint16_t control, buffer;
    uint8_t start_vector; /* the overflow's is the next */
    struct bits power_off;
};

/* EEDR and EEAR follow EECR. */
struct eeprom_layout {
    uint16_t control;
    uint8_t vector;
    bool has_modes; /* erase only, and write only */
    double write_s;
};

#define REFERENCE_AREF (-1.0)
#define REFERENCE_VCC (-2.0)

struct adc_layout {
    uint16_t result, control;
    uint8_t vector;
    struct bits input[2], reference[2]; /* each: low bits, high bits */
    struct bits left_adjust, trigger, power_off;
    uint8_t bandgap_input, ground_input;
    double references_v[8]; /* 0 for a reserved one */
    layout_pin aref_pin;    /* where AREF is a port pin */
};

struct comparator_layout {
    uint16_t status;
    layout_pin positive_pin, negative_pin;
};

struct external_interrupt_layout {
    struct interrupt interrupt;
    struct bits sense; /* with one bit, it knows only the two edges */
    layout_pin pin;
};

/* A register with a bit for each of up to eight pins. */
struct pin_register {
    uint16_t address;
    layout_pin pins[8];
};

struct pin_change_layout {
    struct interrupt interrupt;
    struct pin_register mask;
};

struct watchdog_layout {
    uint16_t control;
    uint8_t vector; /* 0 on the older chips, whose watchdog only resets */
};

/* Setting any of these bits turns on something that the bench lacks. */
struct unmodelled {
    struct bits bits;
    const char *what;
};

struct register_layout {
    uint16_t ports[CHIP_PORTS]; /* PIN; DDR and PORT follow */
    bool pin_write_toggles;
    struct bits pull_up_disable;
    struct pin_register input_disables[MOST_INPUT_DISABLES];

    struct bits sleep_enable, sleep_mode; /* mode 0 is idle */
    uint16_t clock_prescaler, calibration, pll;
    double bandgap_v;

    struct external_interrupt_layout external_interrupts[MOST_EXTERNAL_INTERRUPTS];
    struct pin_change_layout pin_changes[MOST_PIN_CHANGE_GROUPS];
    struct timer_layout timers[MOST_TIMERS];
    struct usart_layout usarts[MOST_USARTS];
    struct spi_layout spi;
    struct twi_layout twi;
    struct usi_layout usi;
    struct eeprom_layout eeprom;
    struct adc_layout adc;
    struct comparator_layout comparator;
    struct watchdog_layout watchdog;
    struct unmodelled unmodelled[MOST_UNMODELLED];
};

/* By enum chip_layout. */
extern const struct register_layout layout_mega_x8, layout_mega_x4, layout_mega_8, layout_mega_16,
    layout_mega_32, layout_mega_32u4, layout_mega_2560, layout_tiny_85, layout_tiny_2313;
