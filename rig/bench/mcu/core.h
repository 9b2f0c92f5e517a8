/*
 * What the core and its peripherals share, for this folder alone.
 *
 * A register access happens at the start of its instruction, and every event due by then has
 * fired; only the ports wait for the second cycle of a longer store. After a write the core looks
 * at the queue again before the next instruction.
 */
#pragma once

#include <simavr/sim_avr.h>
#include <simavr/sim_core.h>

#include "bench/mcu/layout.h"
#include "bench/mcu/mcu.h"

struct peripheral {
    /* Takes its registers. The result is freed with g_free(), and NULL if the chip has none. */
    void *(*attach)(struct mcu *mcu, const struct mcu_setup *setup);

    /* The registers are already zero, and every pin is the port's again. */
    void (*reset)(void *state);

    /* A pin that it watches has changed. The caller settles the circuit. */
    void (*notice)(void *state, int pin, bool high);

    /* The chip has gone into a sleep that is deeper than idle, or has woken from one. */
    void (*follow_sleep)(void *state);
};

enum peripheral_name {
    PERIPHERAL_PORTS,
    PERIPHERAL_PIN_INTERRUPTS,
    PERIPHERAL_TIMERS,
    PERIPHERAL_SPI,
    PERIPHERAL_USARTS,
    PERIPHERAL_TWI,
    PERIPHERAL_USI,
    PERIPHERAL_EEPROM,
    PERIPHERAL_ADC,
    PERIPHERAL_WATCHDOG,
    PERIPHERAL_SYSTEM,
    PERIPHERAL_COUNT,
};

extern const struct peripheral peripheral_ports, peripheral_pin_interrupts, peripheral_timers,
    peripheral_spi, peripheral_usarts, peripheral_twi, peripheral_usi, peripheral_eeprom,
    peripheral_adc, peripheral_watchdog, peripheral_system;

enum {
    REGISTER_SPACE = 0x140,
    MOST_REGISTER_HOOKS = 8,
    MOST_VECTORS = 64,

    MCUSR = 0x54,
    RESET_BY_POWER = 1 << 0,
    RESET_BY_PIN = 1 << 1,
    RESET_BY_WATCHDOG = 1 << 3,
};

struct register_write {
    uint16_t address;
    uint8_t value, old; /* as firmware wrote it, and what the register held */
};

typedef void register_hook(void *state, struct register_write write);

/* How one register takes a write. Several peripherals may have bits in it. */
struct io_register {
    uint8_t read_only;      /* bits that a write leaves alone */
    uint8_t cleared_by_one; /* flags */
    uint64_t vectors;       /* whose enable or flag is here */
    struct bits power_off;
    const char *owner;
    int hook_count;
    struct {
        register_hook *call;
        void *state;
    } hooks[MOST_REGISTER_HOOKS];
};

/* Each mask has a bit for each vector. */
struct interrupts {
    uint64_t pending; /* enabled, and asking */
    uint64_t held;    /* asking with no flag */
    uint64_t lasting; /* whose flag stays when the handler is entered */
    struct interrupt sources[MOST_VECTORS];
};

struct hang_detector {
    int64_t next_look_ps;
    bool may_rest, pins_moved, told;
    int still_looks;
};

struct mcu {
    avr_io_t hook; /* first, so that simavr's pointer to it is also one to this */
    avr_t *avr;
    uint8_t *data; /* the data space */
    const struct chip *chip;
    const struct register_layout *layout;
    struct circuit *circuit;
    struct events *events;
    struct shortcuts *shortcuts;
    struct interpreter *interpreter;
    int64_t cycle_ps;
    bool held, asleep, debugged;
    struct hang_detector hang_detector;
    uint64_t idle_check_cycle, idle_check_interval; /* when to look for an idle loop next */
    int64_t end_ps;        /* the next event, or the end of the run, as of this stretch's start */
    uint64_t pause_cycle;  /* of the interpreter */
    unsigned sleep_mode;   /* 0 unless it is in a sleep that is deeper than idle */
    uint8_t reset_causes;  /* for MCUSR, while it is held */
    struct causes *causes; /* NULL unless it is observed */
    const struct peripheral *const *peripheral_types;
    void *peripherals[PERIPHERAL_COUNT];
    void (*reset)(struct mcu *mcu, uint8_t causes); /* `causes` is what MCUSR then shows */
    struct interrupts interrupts;
    struct io_register registers[REGISTER_SPACE];
};

static inline bool core_has_power(const struct mcu *mcu)
{
    return circuit_voltage(mcu->circuit, NET_VCC) > 1;
}

static inline unsigned core_word_at(const avr_t *avr, uint32_t address)
{
    return avr->flash[address] | (unsigned)avr->flash[address + 1] << 8;
}

/* Whether the instruction now running is an OUT, the only store that takes one cycle. */
static inline bool core_runs_out(const avr_t *avr)
{
    return (avr->flash[avr->pc + 1] & 0xf8) == 0xb8;
}

/* Brings the bench's clock to the instruction that is running. */
static inline void core_begin_access(struct mcu *mcu)
{
    mcu->events->now_ps = (int64_t)mcu->avr->cycle * mcu->cycle_ps;
}

static inline void core_schedule(struct mcu *mcu, struct event *event, uint64_t cycle)
{
    events_schedule(mcu->events, event, (int64_t)cycle * mcu->cycle_ps);
}

/* The cycle that the bench's clock is in; during an event the core may be a little further. */
static inline uint64_t core_event_cycle(const struct mcu *mcu)
{
    return (uint64_t)(mcu->events->now_ps / mcu->cycle_ps);
}

/* registers.c */

static inline bool bits_any(const struct mcu *mcu, struct bits bits)
{
    return mcu->data[bits.address] & bits.mask;
}

static inline void bits_put(struct mcu *mcu, struct bits bits, bool set)
{
    uint8_t *place = &mcu->data[bits.address];
    *place = (uint8_t)(set ? *place | bits.mask : *place & ~bits.mask);
}

/* The number that the bits spell, which need not be neighbours; and that of a low and high part. */
unsigned bits_value(const struct mcu *mcu, struct bits bits);
unsigned bits_joined(const struct mcu *mcu, const struct bits parts[2]);

/*
 * Calls `hook` (or nothing) after each write has been stored. Then the interrupts are looked at and
 * the circuit is settled. Address 0 is a register that the chip lacks.
 */
void registers_watch(struct mcu *mcu, uint16_t address, register_hook *hook, void *state);
void registers_protect(struct mcu *mcu, struct bits read_only);
void registers_add_flags(struct mcu *mcu, struct bits cleared_by_one);

/* While `power_off` is set the register takes no write, and one that is tried gets a warning. */
void registers_gate(struct mcu *mcu, uint16_t address, struct bits power_off, const char *owner);

/* The fast way, for a register with one owner. `write` calls core_begin_access() and does all. */
void registers_on_write(struct mcu *mcu, avr_io_addr_t address, avr_io_write_t write, void *state);
void registers_on_read(struct mcu *mcu, avr_io_addr_t address, avr_io_read_t read, void *state);

/* For registers where writing a one acts: SBI and CBI write only the bit that they name. */
uint8_t registers_bits_named(const avr_t *avr);
uint8_t registers_ones_written(const avr_t *avr, uint8_t value);

/* interrupts.c */

enum flag_kind {
    FLAG_CLEARED_ON_ENTRY, /* and by writing a one */
    FLAG_CLEARED_BY_ONE,
    FLAG_READ_ONLY,
};

/* Vector 0 is an interrupt that the chip lacks; it may be added and set, to no effect. */
void interrupts_add(struct mcu *mcu, struct interrupt source, enum flag_kind kind);
void interrupts_set_flag(struct mcu *mcu, unsigned vector, bool set);
void interrupts_hold(struct mcu *mcu, unsigned vector, bool asking);

/* After a change of their enables or flags. */
static inline void interrupts_refresh(struct mcu *mcu, uint64_t vectors)
{
    struct interrupts *self = &mcu->interrupts;
    for (; vectors; vectors &= vectors - 1) {
        const struct interrupt *source = &self->sources[__builtin_ctzll(vectors)];
        uint64_t bit = vectors & -vectors;
        if (bits_any(mcu, source->enable) && (bits_any(mcu, source->flag) || (self->held & bit)))
            self->pending |= bit;
        else
            self->pending &= ~bit;
    }
}

/* Sends the core to the first vector that is pending, and gives its number. */
unsigned interrupts_enter(struct mcu *mcu);

/* ports.c. After each of these the caller settles the circuit. */

enum pin_use {
    PIN_RELEASED,
    PIN_LEVEL,      /* the peripheral gives the level, and DDR the direction */
    PIN_OUTPUT,     /* whatever DDR says */
    PIN_INPUT,      /* likewise; PORT still works the pull-up */
    PIN_OPEN_DRAIN, /* low, or else as PIN_INPUT */
    PIN_WIRED_AND,  /* an output that is low if PORT or the peripheral is, and else floats */
};

/* A peripheral's hold on a pin. It lives in the peripheral. Of several, the latest counts. */
struct pin_claim {
    const char *owner;
    int pin; /* or CHIP_NO_PIN */
    bool high;
    enum pin_use use;
    struct pin_claim *next;
};

void ports_claim(struct mcu *mcu, struct pin_claim *claim, enum pin_use use);
void ports_drive(struct mcu *mcu, struct pin_claim *claim, bool high);
void ports_watch(struct mcu *mcu, int pin, enum peripheral_name watcher, bool watching);

void ports_toggle(struct mcu *mcu, int pin, const char *actor); /* its PORT bit */

/* Whether the claim alone drives its pin, and no peripheral watches that. */
bool ports_drives_unwatched(const struct mcu *mcu, const struct pin_claim *claim);

/* While it is guarded, circuit_catch_up() comes before whatever reads or changes the pin's port. */
void ports_guard(struct mcu *mcu, int pin, bool guarded);

/* watchdog.c: for WDR, and for the core's going to the watchdog's vector. */
void watchdog_kick(struct mcu *mcu);
void watchdog_notice_handler(struct mcu *mcu);

/* causes.c, only while mcu->causes is set. An actor is a claim's owner, or NULL for the ports. */
void causes_record(struct mcu *mcu, const char *actor, bool queued);
void causes_start_queued(struct mcu *mcu, const char *actor);
void causes_tell_change(struct mcu *mcu, int pin, enum drive drive, const char *actor);
void causes_tell_period(struct mcu *mcu, const struct timer_layout *timer, bool by_count);
void causes_tell_claim(struct mcu *mcu, const struct pin_claim *claim);
void causes_tell_overridden(struct mcu *mcu, const struct pin_claim *claim, bool changes);
void causes_enter_handler(struct mcu *mcu, unsigned vector); /* it pushes the return address */
void causes_reset(struct mcu *mcu);

/* The instruction now running is the cause of what the actor does to pins from here on. */
static inline void cause_note(struct mcu *mcu, const char *actor)
{
    if (G_UNLIKELY(mcu->causes))
        causes_record(mcu, actor, false);
}

/* hang_detector.c. The first is for a core that has just gone to a vector, the second for
 * next_look_ps. */
void hang_detector_notice_interrupt(const struct mcu *mcu);
void hang_detector_look(struct mcu *mcu);

/* debugger.c. Called before each instruction of a debugged core; it returns when that may run. */
void debugger_check(struct mcu *mcu);

/*
 * idle.c. Runs a few instructions; if they are an idle loop, jumps over it toward `end_cycle`.
 * Gives the cycles that it jumped.
 */
uint64_t idle_skip(struct mcu *mcu, uint64_t end_cycle);
