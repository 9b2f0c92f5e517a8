/* The I/O ports: PORT and DDR work the pin drivers, and PIN reads the nets. */
#include "bench/mcu/core.h"

enum {
    PIN,
    DDR,
    PORT,
};

/* Assumed typical at 5 V; the datasheet gives 20 to 50 kohm for the pull-up. */
#define DRIVER_OHM 25.0
#define PULL_UP_OHM 35e3
#define RISING_SHARE (2.6 / 5)
#define FALLING_SHARE (2.1 / 5)
#define DRIVER_DEVIATION 0.03
#define THRESHOLD_DEVIATION 0.01

struct port {
    struct mcu *mcu;
    uint8_t *registers; /* PIN, DDR, PORT */
    int first_pin;
    uint8_t present;
    uint8_t claimed;
    uint8_t ddr, port;      /* the registers, once a write has taken effect */
    uint8_t outputs, highs; /* as last given to the drivers */
    uint8_t inputs;
    uint8_t disabled_inputs; /* whose input stage DIDR has switched off */
    bool guarded;
    uint16_t watchers[8]; /* a bit for each enum peripheral_name */
    struct pin_claim *claims[8];
    struct driver *drivers[8];
    struct event late_write;
};

struct ports {
    struct port ports[CHIP_PORTS];
};

static struct port *port_of(const struct mcu *mcu, int pin)
{
    return &((struct ports *)mcu->peripherals[PERIPHERAL_PORTS])->ports[(unsigned)pin / 8];
}

static enum drive drive_of(const struct port *port, int bit)
{
    static const enum drive drives[2][2] = {{DRIVE_FLOAT, DRIVE_PULL_UP}, {DRIVE_LOW, DRIVE_HIGH}};
    return drives[port->outputs >> bit & 1][port->highs >> bit & 1];
}

/* Changes the claimed pin's bit in what DDR and PORT ask for. */
static void apply_claim(const struct pin_claim *claim, unsigned *outputs, unsigned *highs)
{
    unsigned mask = 1U << (unsigned)claim->pin % 8;
    bool output = *outputs & mask;
    bool high = *highs & mask;
    if (claim->use == PIN_WIRED_AND) {
        output = output && !(high && claim->high);
        high = false;
    } else {
        if (claim->use != PIN_LEVEL)
            output = claim->use == PIN_OUTPUT || (claim->use == PIN_OPEN_DRAIN && !claim->high);
        high = output ? claim->high : high;
    }
    *outputs = output ? *outputs | mask : *outputs & ~mask;
    *highs = high ? *highs | mask : *highs & ~mask;
}

static void set_driver(const struct port *port, int bit, enum drive drive, const char *actor)
{
    port->mcu->hang_detector.pins_moved = true;
    driver_set(port->drivers[bit], drive);
    if (G_UNLIKELY(port->mcu->causes))
        causes_tell_change(port->mcu, port->first_pin + bit, drive, actor);
}

static void update_drivers(struct port *port, const char *actor)
{
    struct mcu *mcu = port->mcu;
    unsigned outputs = port->ddr;
    unsigned highs = port->port;
    for (unsigned rest = port->claimed; rest; rest &= rest - 1)
        apply_claim(port->claims[__builtin_ctz(rest)], &outputs, &highs);
    if (bits_any(mcu, mcu->layout->pull_up_disable))
        highs &= outputs;
    unsigned changed = ((outputs ^ port->outputs) | (highs ^ port->highs)) & port->present;
    port->outputs = (uint8_t)outputs;
    port->highs = (uint8_t)highs;
    for (; changed; changed &= changed - 1) {
        int bit = __builtin_ctz(changed);
        set_driver(port, bit, drive_of(port, bit), actor);
    }
}

static void catch_up_if_guarded(const struct port *port)
{
    if (port->guarded)
        circuit_catch_up(port->mcu->circuit);
}

static void apply_write(void *owner)
{
    struct port *port = owner;
    catch_up_if_guarded(port);
    port->ddr = port->registers[DDR];
    port->port = port->registers[PORT];
    update_drivers(port, NULL);
    circuit_settle(port->mcu->circuit);
}

/* Tells the observer of the outputs that a write to PORT is meant for and does not reach. */
static void note_write(const struct port *port, const uint8_t *target, uint8_t value)
{
    struct mcu *mcu = port->mcu;
    causes_record(mcu, NULL, false);
    if (target != &port->registers[PORT])
        return;
    unsigned taken = port->claimed & port->registers[DDR] & registers_bits_named(mcu->avr);
    for (; taken; taken &= taken - 1) {
        int bit = __builtin_ctz(taken);
        if (port->claims[bit]->use != PIN_WIRED_AND)
            causes_tell_overridden(mcu, port->claims[bit], (*target ^ value) >> bit & 1);
    }
}

/*
 * A pin moves as the last cycle of the store begins, so that pulses made of OUT, ST, SBI and CBI
 * in any mixture have their true length. If something else is due by then, it waits its turn.
 */
static void write_port(avr_t *avr, avr_io_addr_t address, uint8_t value, void *state)
{
    struct port *port = state;
    struct mcu *mcu = port->mcu;
    uint8_t *target = &avr->data[address];
    if (target == &port->registers[PIN]) {
        if (!mcu->layout->pin_write_toggles)
            return;
        target = &port->registers[PORT];
        value = *target ^ registers_ones_written(avr, value);
    }
    core_begin_access(mcu);
    if (G_UNLIKELY(mcu->causes))
        note_write(port, target, value);
    if (*target == value)
        return;
    *target = value;
    if (!core_runs_out(avr)) {
        int64_t due_ps = mcu->events->now_ps + mcu->cycle_ps;
        if (due_ps >= MIN(mcu->end_ps, events_next_ps(mcu->events))) {
            events_schedule(mcu->events, &port->late_write, due_ps);
            return;
        }
        mcu->events->now_ps = due_ps;
    }
    apply_write(port);
}

static void write_pull_up_disable(void *state, struct register_write write)
{
    struct mcu *mcu = state;
    if (!((write.value ^ write.old) & mcu->layout->pull_up_disable.mask))
        return;
    cause_note(mcu, NULL);
    for (int pin = 0; pin < CHIP_PORT_PINS; pin += 8)
        if (port_of(mcu, pin)->present)
            update_drivers(port_of(mcu, pin), NULL);
}

/* Shows the inputs in PIN, and tells whoever watches one that changed there. */
static void show_inputs(struct port *port)
{
    struct mcu *mcu = port->mcu;
    unsigned levels = port->inputs & ~(unsigned)port->disabled_inputs;
    unsigned changed = levels ^ port->registers[PIN];
    port->registers[PIN] = (uint8_t)levels;
    for (; changed; changed &= changed - 1) {
        int bit = __builtin_ctz(changed);
        for (unsigned rest = port->watchers[bit]; rest; rest &= rest - 1) {
            int name = __builtin_ctz(rest);
            mcu->peripheral_types[name]->notice(mcu->peripherals[name], port->first_pin + bit,
                                                levels >> bit & 1);
        }
    }
}

static void input_changed(void *owner, int bit, bool high)
{
    struct port *port = owner;
    uint8_t mask = (uint8_t)(1 << bit);
    (void)high;
    port->inputs ^= mask;
    if (port->watchers[bit] || port->disabled_inputs)
        show_inputs(port);
    else
        port->registers[PIN] = port->inputs;
}

static void write_input_disable(void *state, struct register_write write)
{
    struct mcu *mcu = state;
    const struct pin_register *disable = mcu->layout->input_disables;
    while (disable->address != write.address)
        disable++;
    for (int bit = 0; bit < 8; bit++) {
        int pin = pin_of(disable->pins[bit]);
        if (!chip_has_pin(mcu->chip, pin))
            continue;
        struct port *port = port_of(mcu, pin);
        port->disabled_inputs = (uint8_t)((port->disabled_inputs & ~(1 << pin % 8)) |
                                          (write.value >> bit & 1) << pin % 8);
        show_inputs(port);
    }
}

static void attach_pin(struct port *port, int bit, int net, struct spread *spread)
{
    struct circuit *circuit = port->mcu->circuit;
    double ohm = DRIVER_OHM * spread_factor(spread, DRIVER_DEVIATION);
    double shift = spread_factor(spread, THRESHOLD_DEVIATION);
    struct driver_model driver = {
        .ohm = {[DRIVE_LOW] = ohm, [DRIVE_HIGH] = ohm, [DRIVE_PULL_UP] = PULL_UP_OHM}};
    struct input_model input = {.rising_share = RISING_SHARE * shift,
                                .falling_share = FALLING_SHARE * shift};
    port->drivers[bit] = circuit_add_driver(circuit, net, &driver);
    circuit_add_input(circuit, net, &input, input_changed, port, bit);
    circuit_add_clamps(circuit, net);
}

static void *attach(struct mcu *mcu, const struct mcu_setup *setup)
{
    struct ports *ports = g_new0(struct ports, 1);
    struct spread spread = setup->spread;
    for (int i = 0; i < CHIP_PORTS; i++) {
        struct port *port = &ports->ports[i];
        uint16_t address = mcu->layout->ports[i];
        if (!address)
            continue;
        port->mcu = mcu;
        port->registers = &mcu->data[address];
        port->first_pin = 8 * i;
        port->late_write = (struct event){.fire = apply_write, .owner = port};
        port->present = mcu->chip->family->port_pins[i];
        for (int bit = 0; bit < 8; bit++)
            if (port->present >> bit & 1)
                attach_pin(port, bit, setup->nets[port->first_pin + bit], &spread);
        for (int offset = PIN; offset <= PORT; offset++)
            registers_on_write(mcu, (avr_io_addr_t)(address + offset), write_port, port);
    }
    registers_watch(mcu, mcu->layout->pull_up_disable.address, write_pull_up_disable, mcu);
    for (int i = 0; i < MOST_INPUT_DISABLES; i++)
        registers_watch(mcu, mcu->layout->input_disables[i].address, write_input_disable, mcu);
    return ports;
}

static void reset(void *state)
{
    for (int i = 0; i < CHIP_PORTS; i++) {
        struct port *port = &((struct ports *)state)->ports[i];
        if (!port->present)
            continue;
        for (int bit = 0; bit < 8; bit++)
            for (; port->claims[bit]; port->claims[bit] = port->claims[bit]->next)
                port->claims[bit]->use = PIN_RELEASED;
        port->claimed = port->disabled_inputs = port->ddr = port->port = 0;
        port->registers[PIN] = port->inputs;
        update_drivers(port, NULL);
    }
}

const struct peripheral peripheral_ports = {attach, reset};

void ports_claim(struct mcu *mcu, struct pin_claim *claim, enum pin_use use)
{
    if (claim->pin == CHIP_NO_PIN || claim->use == use)
        return;
    struct port *port = port_of(mcu, claim->pin);
    int bit = claim->pin % 8;
    catch_up_if_guarded(port);
    for (struct pin_claim **link = &port->claims[bit]; *link; link = &(*link)->next)
        if (*link == claim) {
            *link = claim->next;
            break;
        }
    if (mcu->causes && claim->use == PIN_RELEASED)
        causes_tell_claim(mcu, claim);
    claim->use = use;
    if (use != PIN_RELEASED) {
        claim->next = port->claims[bit];
        port->claims[bit] = claim;
    }
    port->claimed = (uint8_t)((port->claimed & ~(1 << bit)) | (port->claims[bit] != NULL) << bit);
    update_drivers(port, claim->owner);
}

static bool drives_alone(const struct port *port, const struct pin_claim *claim)
{
    unsigned bit = (unsigned)claim->pin % 8;
    return claim->use <= PIN_OUTPUT && port->claims[bit] == claim && (port->outputs >> bit & 1);
}

void ports_drive(struct mcu *mcu, struct pin_claim *claim, bool high)
{
    if (claim->high == high)
        return;
    claim->high = high;
    if (claim->use == PIN_RELEASED)
        return;
    struct port *port = port_of(mcu, claim->pin);
    unsigned bit = (unsigned)claim->pin % 8;
    if (drives_alone(port, claim) && shortcut_take(mcu->shortcuts, SHORTCUT_DIRECT_PINS)) {
        port->highs ^= (uint8_t)(1U << bit); /* every edge of SPI and PWM comes this way */
        set_driver(port, (int)bit, high ? DRIVE_HIGH : DRIVE_LOW, claim->owner);
    } else {
        update_drivers(port, claim->owner);
    }
}

void ports_watch(struct mcu *mcu, int pin, enum peripheral_name watcher, bool watching)
{
    if (pin == CHIP_NO_PIN)
        return;
    catch_up_if_guarded(port_of(mcu, pin));
    uint16_t *watchers = &port_of(mcu, pin)->watchers[pin % 8];
    *watchers = (uint16_t)((*watchers & ~(1U << watcher)) | (unsigned)watching << watcher);
}

void ports_toggle(struct mcu *mcu, int pin, const char *actor)
{
    struct port *port = port_of(mcu, pin);
    port->registers[PORT] ^= (uint8_t)(1 << pin % 8);
    port->port ^= (uint8_t)(1 << pin % 8);
    update_drivers(port, actor);
}

bool ports_drives_unwatched(const struct mcu *mcu, const struct pin_claim *claim)
{
    const struct port *port = port_of(mcu, claim->pin);
    return drives_alone(port, claim) && !port->watchers[(unsigned)claim->pin % 8];
}

static uint8_t read_guarded_pins(avr_t *avr, avr_io_addr_t address, void *state)
{
    struct mcu *mcu = state;
    core_begin_access(mcu);
    circuit_catch_up(mcu->circuit);
    return avr->data[address];
}

void ports_guard(struct mcu *mcu, int pin, bool guarded)
{
    struct port *port = port_of(mcu, pin);
    port->guarded = guarded;
    registers_on_read(mcu, (avr_io_addr_t)(&port->registers[PIN] - mcu->data),
                      guarded ? read_guarded_pins : NULL, mcu);
}

const char *mcu_pin_owner(const struct mcu *mcu, int pin)
{
    const struct pin_claim *claim = port_of(mcu, pin)->claims[pin % 8];
    return claim ? claim->owner : NULL;
}

bool mcu_pin_high(const struct mcu *mcu, int pin)
{
    return port_of(mcu, pin)->inputs >> pin % 8 & 1;
}

enum drive mcu_pin_drive(const struct mcu *mcu, int pin)
{
    return drive_of(port_of(mcu, pin), pin % 8);
}
