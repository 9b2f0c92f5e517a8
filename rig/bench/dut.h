/* One manufactured board: a fixture file built into a circuit, with firmware in its MCU. */
#pragma once

#include "bench/display.h"
#include "bench/mcu/mcu.h"
#include "bench/serial_leads.h"
#include "bench_api/bench_setup.h"
#include "board/board.h"
#include "board/memory_file.h"

struct dut_part {
    const struct part *part;
    const struct part_model *model;
    void *state;
    size_t first_driver, end_driver, first_led, end_led; /* its own, as the circuit numbers them */
};

struct dut {
    struct events events;
    struct board *board;
    uint64_t seed, noise_seed, rig_seed;
    struct circuit *circuit; /* its nets are numbered as the netlist's, and free pins follow */
    struct mcu *mcu; /* NULL where a capture stands in for it, and for a board that has none */
    struct driver **replay_drivers;
    size_t controller_drivers;         /* how many either has: they are the circuit's first */
    uint8_t fuses[MEMORY_FUSES], lock; /* as the board asks, until a programmer changes them */
    char *memory_path;                 /* or NULL */
    int pin_nets[CHIP_PINS];
    struct display display;
    struct serial_leads serial; /* its circuit is NULL if the chip has no USART */
    GArray *parts;              /* struct dut_part */
    double supply_v;
    bool reset_held;    /* by the programmer */
    bool reset_pin_low; /* by the board's own parts */
    struct driver *reset_pull_up;
    struct event reset_pin_event;
    bool silent; /* a planted fault keeps the MCU from running */
};

/* It starts without power. With a memory file, dut_new() loads it and dut_free() saves it. */
struct dut *dut_new(const struct bench_setup *setup, GError **error);

/* With no MCU, and a driver on each of these nets for a capture to work. */
struct dut *dut_new_replayed(const struct bench_setup *setup, const int *nets, size_t count,
                             GError **error);
void dut_free(struct dut *dut);

/* 0 V is off. The MCU starts when there is power and RESET is not held. */
void dut_set_supply(struct dut *dut, double volts);
void dut_hold_reset(struct dut *dut, bool held);

/* The built part that the netlist's `part` became. */
const struct dut_part *dut_find_part(const struct dut *dut, const struct part *part);

/* Works a part as the rig's instrument does; the part's model says what channel and value mean. */
void dut_stimulate(struct dut *dut, const struct dut_part *part, int channel, double value);

static inline struct spread dut_spread(const struct dut *dut, double scale, const char *name)
{
    struct spread spread = spread_of(dut->seed, scale, name);
    spread.noise_seed = dut->noise_seed;
    return spread;
}
