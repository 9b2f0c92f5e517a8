/*
 * The SPI master, edge by edge on SCK and MOSI. A byte takes 8 periods of the divided clock. Where
 * only shift registers listen, it is held back until something could tell, and then given whole.
 */
#include "bench/circuit/shift_chain.h"
#include "bench/mcu/core.h"
#include "bench/warning.h"

enum {
    SPCR,
    SPSR,
    SPDR,

    SPCR_RATE = 0x03,
    SPCR_PHASE = 1 << 2,
    SPCR_POLARITY = 1 << 3,
    SPCR_MASTER = 1 << 4,
    SPCR_LSB_FIRST = 1 << 5,
    SPCR_ENABLE = 1 << 6,
    SPCR_INTERRUPT = 1 << 7,
    SPSR_DOUBLE = 1 << 0,
    SPSR_COLLISION = 1 << 6,
    SPSR_FLAG = 1 << 7,
    EDGES = 16,
};

/* Firmware may set SPE a moment before MSTR. */
#define SLAVE_CHECK_PS (100 * PS_PER_US)

static const char name[] = "the SPI";

struct spi {
    struct mcu *mcu;
    const struct spi_layout *layout;
    uint8_t *registers;
    uint8_t control; /* SPCR as the byte began */
    uint8_t out, in, received;
    int edges; /* so far */
    int64_t written_ps, last_edge_ps, half_period_ps;
    struct pin_claim sck, mosi, miso;
    int sck_net, mosi_net, miso_net;
    struct shift_chain *chain; /* NULL if there is none */
    bool chain_sought, deferred;
    struct event edge, end, slave_check;
};

static bool is_master(uint8_t control)
{
    return (control & SPCR_ENABLE) && (control & SPCR_MASTER);
}

static uint8_t bit_mask(const struct spi *spi, int index)
{
    return (uint8_t)(spi->control & SPCR_LSB_FIRST ? 1 << index : 0x80 >> index);
}

static void present_bit(struct spi *spi, int index)
{
    ports_drive(spi->mcu, &spi->mosi, spi->out & bit_mask(spi, index));
}

/* An edge comes before anything else of its moment, so a byte that is held back needs no order. */
static void schedule_edge(struct spi *spi)
{
    events_schedule_first(spi->mcu->events, &spi->edge,
                          spi->last_edge_ps - (EDGES - 1 - spi->edges) * spi->half_period_ps);
}

static void make_edge(void *owner)
{
    struct spi *spi = owner;
    struct mcu *mcu = spi->mcu;
    bool leading = spi->edges % 2 == 0;
    bool sampling = leading != (bool)(spi->control & SPCR_PHASE);
    if (sampling && mcu_pin_high(mcu, spi->miso.pin))
        spi->in |= bit_mask(spi, spi->edges / 2);
    ports_drive(mcu, &spi->sck, leading != (bool)(spi->control & SPCR_POLARITY));
    if (++spi->edges < EDGES) {
        if (!sampling)
            present_bit(spi, spi->edges / 2);
        schedule_edge(spi);
    }
    circuit_settle(mcu->circuit);
}

static void begin_edges(struct spi *spi)
{
    spi->in = 0;
    spi->edges = 0;
    schedule_edge(spi);
    if (!(spi->control & SPCR_PHASE))
        present_bit(spi, 0);
    circuit_settle(spi->mcu->circuit);
}

static void finish_byte(void *owner)
{
    struct spi *spi = owner;
    if (spi->deferred) /* then MISO has not moved */
        spi->in = mcu_pin_high(spi->mcu, spi->miso.pin) ? 0xff : 0;
    spi->received = spi->in;
    interrupts_set_flag(spi->mcu, spi->layout->vector, true);
}

static uint8_t reversed(unsigned bits)
{
    bits = (bits & 0x0f) << 4 | bits >> 4;
    bits = (bits & 0x33) << 2 | (bits >> 2 & 0x33);
    return (uint8_t)((bits & 0x55) << 1 | (bits >> 1 & 0x55));
}

static void carry_whole_byte(struct spi *spi)
{
    bool idles_high = spi->control & SPCR_POLARITY;
    struct clock_pulses pulses = {idles_high,
                                  spi->last_edge_ps - (idles_high ? 0 : spi->half_period_ps),
                                  spi->last_edge_ps - (idles_high ? spi->half_period_ps : 0)};
    spi->mcu->events->now_ps = spi->last_edge_ps + 1;
    shift_chain_carry(spi->chain, spi->control & SPCR_LSB_FIRST ? reversed(spi->out) : spi->out,
                      &pulses);
    present_bit(spi, 7);
    circuit_settle(spi->mcu->circuit);
}

/* All else that was due before now has fired, so only the edges and their effects are run. */
static void make_past_edges(struct spi *spi)
{
    struct events *events = spi->mcu->events;
    int64_t now_ps = events->now_ps;
    events->now_ps = spi->written_ps;
    begin_edges(spi);
    while (events_next_ps(events) < now_ps || events_due_by(events, now_ps) == &spi->edge)
        events_fire_next(events);
}

static void catch_up(void *owner)
{
    struct spi *spi = owner;
    spi->deferred = false;
    ports_guard(spi->mcu, spi->sck.pin, false);
    if (spi->mcu->events->now_ps >= spi->last_edge_ps + shift_chain_settling_ps(spi->chain))
        carry_whole_byte(spi);
    else
        make_past_edges(spi);
}

/* Holds the byte back from the pins, if nothing in the MCU or on the board would see its edges. */
static bool defer_byte(struct spi *spi)
{
    struct mcu *mcu = spi->mcu;
    bool idles_high = spi->control & SPCR_POLARITY;
    if (!spi->chain_sought)
        spi->chain = shift_chain_find(mcu->circuit, spi->sck_net, spi->mosi_net, spi->miso_net);
    spi->chain_sought = true;
    if (!spi->chain || mcu->causes || mcu->debugged || spi->sck.high != idles_high ||
        idles_high != (bool)(spi->control & SPCR_PHASE) ||
        !ports_drives_unwatched(mcu, &spi->sck) || !ports_drives_unwatched(mcu, &spi->mosi) ||
        !shift_chain_defer(spi->chain, spi->half_period_ps, mcu->cycle_ps + spi->half_period_ps,
                           catch_up, spi))
        return false;
    spi->deferred = true;
    mcu->hang_detector.pins_moved = true;
    ports_guard(mcu, spi->sck.pin, true); /* every chip has MOSI on the same port */
    return true;
}

/* The chip clears the flags at the access to SPDR that follows a read of SPSR. */
static void clear_flags(struct spi *spi)
{
    spi->registers[SPSR] &= SPSR_DOUBLE;
    if (spi->registers[SPCR] & SPCR_INTERRUPT)
        interrupts_set_flag(spi->mcu, spi->layout->vector, false);
}

/* A floating SS may read either way on a real board, so the bench warns and goes on. */
static void check_select(const struct mcu *mcu)
{
    int pin = mcu->chip->family->ss_pin;
    if (!mcu_pin_high(mcu, pin) && mcu_pin_drive(mcu, pin) == DRIVE_FLOAT)
        bench_warn("the SPI sends while SS (%s) is an input that is low or floats; that turns a "
                   "real chip into a slave, so make SS an output",
                   chip_pin_name(pin).text);
}

static void write_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *state)
{
    static const int64_t dividers[] = {4, 16, 64, 128};
    (void)avr;
    (void)address;
    struct spi *spi = state;
    struct mcu *mcu = spi->mcu;
    core_begin_access(mcu);
    uint8_t *status = &spi->registers[SPSR];
    if (spi->end.pending) {
        *status |= SPSR_COLLISION;
        return;
    }
    circuit_catch_up(mcu->circuit);
    clear_flags(spi);
    spi->control = spi->registers[SPCR];
    if (!is_master(spi->control) || bits_any(mcu, spi->layout->power_off))
        return;
    cause_note(mcu, name);
    check_select(mcu);
    spi->out = value;
    spi->half_period_ps =
        mcu->cycle_ps * (dividers[spi->control & SPCR_RATE] >> (*status & SPSR_DOUBLE ? 2 : 1));
    spi->written_ps = mcu->events->now_ps; /* the write ends one cycle later */
    spi->last_edge_ps = spi->written_ps + mcu->cycle_ps + EDGES * spi->half_period_ps;
    events_schedule(mcu->events, &spi->end, spi->last_edge_ps);
    if (!defer_byte(spi))
        begin_edges(spi);
}

static uint8_t read_data(avr_t *avr, avr_io_addr_t address, void *state)
{
    (void)avr;
    (void)address;
    clear_flags(state);
    return ((struct spi *)state)->received;
}

static void abandon_byte(struct spi *spi)
{
    events_cancel(spi->mcu->events, &spi->edge);
    events_cancel(spi->mcu->events, &spi->end);
}

static void write_control(void *state, struct register_write write)
{
    struct spi *spi = state;
    struct mcu *mcu = spi->mcu;
    bool master = is_master(write.value);
    circuit_catch_up(mcu->circuit);
    if (!master)
        abandon_byte(spi);
    if (!master && (write.value & SPCR_ENABLE))
        events_schedule(mcu->events, &spi->slave_check, mcu->events->now_ps + SLAVE_CHECK_PS);
    if (spi->end.pending)
        return;
    cause_note(mcu, name);
    ports_drive(mcu, &spi->sck, write.value & SPCR_POLARITY);
    ports_claim(mcu, &spi->sck, master ? PIN_LEVEL : PIN_RELEASED);
    ports_claim(mcu, &spi->mosi, master ? PIN_LEVEL : PIN_RELEASED);
    ports_claim(mcu, &spi->miso, master ? PIN_INPUT : PIN_RELEASED);
}

static void warn_if_slave(void *owner)
{
    uint8_t control = ((struct spi *)owner)->registers[SPCR];
    if ((control & SPCR_ENABLE) && !is_master(control))
        bench_warn("the SPI is set up as a slave; the bench has it as a master only");
}

static void *attach(struct mcu *mcu, const struct mcu_setup *setup)
{
    const struct spi_layout *layout = &mcu->layout->spi;
    const struct chip_family *family = setup->chip->family;
    if (!layout->control)
        return NULL;
    uint16_t status = layout->control + SPSR;
    struct spi *spi = g_new(struct spi, 1);
    *spi = (struct spi){.mcu = mcu,
                        .layout = layout,
                        .registers = &mcu->data[layout->control],
                        .sck = {name, family->sck_pin},
                        .mosi = {name, family->mosi_pin},
                        .miso = {name, family->miso_pin},
                        .sck_net = setup->nets[family->sck_pin],
                        .mosi_net = setup->nets[family->mosi_pin],
                        .miso_net = setup->nets[family->miso_pin],
                        .edge = {.fire = make_edge, .owner = spi},
                        .end = {.fire = finish_byte, .owner = spi},
                        .slave_check = {.fire = warn_if_slave, .owner = spi}};
    interrupts_add(
        mcu,
        (struct interrupt){layout->vector, {layout->control, SPCR_INTERRUPT}, {status, SPSR_FLAG}},
        FLAG_CLEARED_ON_ENTRY);
    registers_protect(mcu, (struct bits){status, (uint8_t)~SPSR_DOUBLE});
    registers_watch(mcu, layout->control, write_control, spi);
    registers_gate(mcu, layout->control, layout->power_off, name);
    registers_on_write(mcu, layout->control + SPDR, write_data, spi);
    registers_on_read(mcu, layout->control + SPDR, read_data, spi);
    return spi;
}

static void reset(void *state)
{
    struct spi *spi = state;
    abandon_byte(spi);
    spi->mosi.high = false;
}

const struct peripheral peripheral_spi = {attach, reset};
