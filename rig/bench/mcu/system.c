/*
 * The registers too small for a file of their own: the clock's, the analog comparator's, that of
 * self-programming, and all that the bench can only warn of.
 */
#include <simavr/avr_flash.h>

#include "bench/mcu/core.h"
#include "bench/warning.h"

enum {
    CLKPR_UNLOCK = 1 << 7,
    CLKPR_DIVIDER = 0x0f,
    PLLCSR_LOCKED = 1 << 0,
    PLLCSR_ENABLE = 1 << 1,
    ACSR_CAPTURES = 1 << 2,
    ACSR_INTERRUPT = 1 << 3,
    ACSR_FLAG = 1 << 4,
    ACSR_OUTPUT = 1 << 5,
    ACSR_BANDGAP = 1 << 6,
    ACSR_OFF = 1 << 7,
    SPMCSR = 0x57,
    SPMCSR_READS_FUSES = 1 << 3,
    SPMCSR_READS_SIGNATURE = 1 << 5,
    SPMCSR_INTERRUPT = 1 << 7,
};

struct system {
    struct mcu *mcu;
    int comparator_nets[2]; /* positive and negative; the latter is -1 if it is the bandgap */
    avr_flash_t flash;
};

static void warn_of(const char *what)
{
    bench_warn("the firmware turns on %s, which the bench does not model", what);
}

static void write_unmodelled(void *state, struct register_write write)
{
    const struct unmodelled *list = ((struct system *)state)->mcu->layout->unmodelled;
    for (int i = 0; i < MOST_UNMODELLED; i++)
        if (list[i].bits.address == write.address && (list[i].bits.mask & write.value))
            warn_of(list[i].what);
}

/* The fixture gives the clock that the firmware runs at, so dividing by 1 changes nothing. */
static void write_clock_prescaler(void *state, struct register_write write)
{
    bits_put(((struct system *)state)->mcu, (struct bits){write.address, CLKPR_UNLOCK}, false);
    if (write.value & CLKPR_DIVIDER)
        bench_warn("the firmware divides its clock by %d (CLKPR), which the bench does not model; "
                   "it runs at the fixture file's clock",
                   1 << (write.value & CLKPR_DIVIDER));
}

static void write_calibration(void *state, struct register_write write)
{
    (void)state;
    if (write.value != write.old)
        bench_warn("the firmware trims its RC oscillator (OSCCAL), which the bench does not model; "
                   "it runs at the fixture file's clock");
}

static void write_pll(void *state, struct register_write write)
{
    bits_put(((struct system *)state)->mcu, (struct bits){write.address, PLLCSR_LOCKED},
             write.value & PLLCSR_ENABLE);
}

static void write_comparator(void *state, struct register_write write)
{
    (void)state;
    if (write.value & (ACSR_INTERRUPT | ACSR_CAPTURES))
        warn_of("the analog comparator's interrupt or input capture (ACIE, ACIC)");
}

/* The output is worked out when it is read, so it raises no flag. */
static uint8_t read_comparator(avr_t *avr, avr_io_addr_t address, void *state)
{
    const struct system *system = state;
    struct mcu *mcu = system->mcu;
    uint8_t status = avr->data[address] & (uint8_t) ~(ACSR_OUTPUT | ACSR_FLAG);
    double volts[2];
    core_begin_access(mcu);
    for (int i = 0; i < 2; i++) {
        bool bandgap = system->comparator_nets[i] < 0 || (i == 0 && (status & ACSR_BANDGAP));
        volts[i] = bandgap ? mcu->layout->bandgap_v
                           : circuit_voltage(mcu->circuit, system->comparator_nets[i]);
    }
    return volts[0] > volts[1] && !(status & ACSR_OFF) ? status | ACSR_OUTPUT : status;
}

static void write_self_programming(void *state, struct register_write write)
{
    if (write.value & SPMCSR_INTERRUPT)
        warn_of("the self-programming interrupt (SPMIE)");
    if (write.value & (SPMCSR_READS_FUSES | SPMCSR_READS_SIGNATURE)) {
        warn_of("access to its fuses, lock bits or signature (SPMCSR)");
        ((struct system *)state)->mcu->data[SPMCSR] = 0;
    }
}

/* simavr does SPM, at once and from anywhere in flash. */
static void attach_flash(struct system *system)
{
    system->flash = (avr_flash_t){
        .flags = AVR_SELFPROG_HAVE_RWW,
        .r_spm = SPMCSR,
        .spm_pagesize = (uint16_t)system->mcu->chip->page_bytes,
        .selfprgen = AVR_IO_REGBIT(SPMCSR, 0),
        .pgers = AVR_IO_REGBIT(SPMCSR, 1),
        .pgwrt = AVR_IO_REGBIT(SPMCSR, 2),
        .blbset = AVR_IO_REGBIT(SPMCSR, 3),
        .rwwsre = AVR_IO_REGBIT(SPMCSR, 4),
    };
    avr_flash_init(system->mcu->avr, &system->flash);
    registers_watch(system->mcu, SPMCSR, write_self_programming, system);
}

static void *attach(struct mcu *mcu, const struct mcu_setup *setup)
{
    const struct register_layout *layout = mcu->layout;
    const struct comparator_layout *comparator = &layout->comparator;
    struct system *system = g_new(struct system, 1);
    *system = (struct system){
        mcu,
        {setup->nets[pin_of(comparator->positive_pin)],
         comparator->negative_pin ? setup->nets[pin_of(comparator->negative_pin)] : -1}};
    for (int i = 0; i < 2; i++)
        if (system->comparator_nets[i] >= 0)
            circuit_add_analog_input(mcu->circuit, system->comparator_nets[i]);
    for (int i = 0; i < MOST_UNMODELLED; i++)
        registers_watch(mcu, layout->unmodelled[i].bits.address, write_unmodelled, system);
    registers_watch(mcu, layout->clock_prescaler, write_clock_prescaler, system);
    registers_watch(mcu, layout->calibration, write_calibration, system);
    registers_watch(mcu, layout->pll, write_pll, system);
    registers_watch(mcu, comparator->status, write_comparator, system);
    registers_on_read(mcu, comparator->status, read_comparator, system);
    attach_flash(system);
    return system;
}

static void reset(void *state)
{
    struct mcu *mcu = ((struct system *)state)->mcu;
    mcu->data[mcu->layout->calibration] = MCU_OSCILLATOR_CALIBRATION;
}

const struct peripheral peripheral_system = {attach, reset};
