/*
 * The AVR on the board, with its pins in the circuit. simavr is the CPU; the interrupts
 * and the peripherals here follow the datasheets (docs/reference/mcus.md). Only this folder
 * includes simavr.
 */
#pragma once

#include "bench/circuit/circuit.h"
#include "bench/spread.h"
#include "board/chip.h"

struct mcu;

enum {
    MCU_OSCILLATOR_CALIBRATION = 0x80, /* assumed: each chip has its own */
    MCU_CAUSE_FRAMES = 16,
};

struct mcu_setup {
    const struct chip *chip;
    double clock_hz;
    const int *nets; /* by pin; negative for a pin of no port that the board leaves free */
    struct spread spread;
    bool may_rest; /* firmware that moves no pin is not reported as hung */
};

/* It starts erased and held in reset. */
struct mcu *mcu_new(const struct mcu_setup *setup, struct circuit *circuit, struct events *events);
void mcu_free(struct mcu *mcu);

/*
 * The memories, for a programmer or a test. Their sizes are the chip's; RAM is the data space.
 * Ask for the flash again for each change to it.
 */
uint8_t *mcu_flash(struct mcu *mcu);
uint8_t *mcu_eeprom(struct mcu *mcu);
uint8_t *mcu_ram(struct mcu *mcu);

/* Held, as by RESET or with no power, its pins float; let go, it starts from the reset vector. */
void mcu_hold(struct mcu *mcu, bool held);

/* Runs the core, and fires the bench's events in step with it. */
void mcu_run_until(struct mcu *mcu, int64_t until_ps);

/* What a pin's input stage reads. */
bool mcu_pin_high(const struct mcu *mcu, int pin);

/* What it drives. */
enum drive mcu_pin_drive(const struct mcu *mcu, int pin);

/* The peripheral that has taken a port pin, such as "USART0" or "the SPI"; or NULL. */
const char *mcu_pin_owner(const struct mcu *mcu, int pin);

/* Addresses are bytes into flash, as in the ELF file. */
struct mcu_frame {
    uint32_t site; /* the call; for an interrupt, the instruction that it came before */
    uint32_t return_address;
    unsigned vector; /* 0 for a call */
};

/* A write to a register, and the calls that led to it. A tail call leaves no frame. */
struct mcu_cause {
    uint32_t pc;
    const char *peripheral; /* NULL for a write to the port; else the write set this one going */
    int depth;
    struct mcu_frame frames[MCU_CAUSE_FRAMES]; /* the innermost first */
};

/* Any function may be NULL. A cause lasts only for the call, which must change nothing. */
struct mcu_observer {
    /* Just before the circuit settles, at the bench time of the change. Not for a reset. */
    void (*pin_changed)(void *owner, int pin, enum drive drive, const struct mcu_cause *cause);

    /*
     * Firmware wrote the PORT bit of a pin that it made an output and that `peripheral` has taken.
     * Without `changes` the bit was only written again as it stood, perhaps with its neighbours.
     */
    void (*write_overridden)(void *owner, int pin, const char *peripheral, bool changes,
                             const struct mcu_cause *cause);
    void *owner;

    /* The cause's peripheral is taking the pin from its port. */
    void (*pin_claimed)(void *owner, int pin, const struct mcu_cause *cause);

    /* Firmware sets how often a timer's interrupt comes: by its count, or else its prescaler. */
    void (*period_set)(void *owner, unsigned vector, bool by_count, const struct mcu_cause *cause);
};

/* Calls are followed from now on, so begin while it is held. NULL ends it, and its cost. */
void mcu_observe(struct mcu *mcu, const struct mcu_observer *observer);

/* Of the latest change of any pin, for a listener of the circuit. NULL if none is known. */
const struct mcu_cause *mcu_latest_cause(const struct mcu *mcu);

/* Where the firmware is now, while it is observed. */
void mcu_present_cause(struct mcu *mcu, struct mcu_cause *cause);

/* The process's first call waits for avr-gdb on that loopback port. Later ones share the session.
 */
bool mcu_offer_debugger(struct mcu *mcu, int port, GError **error);
