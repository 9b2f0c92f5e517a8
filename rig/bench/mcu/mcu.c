/* Making the core, and running it in step with the bench's events. */
#include <simavr/avr_watchdog.h>
#include <stdlib.h>
#include <string.h>

#include "bench/mcu/interpreter.h"
#include "bench/warning.h"

enum {
    /* simavr reports a stray access and then makes it, so both memories span every address. */
    DATA_SPACE_BYTES = 0x10000,
    FLASH_SPACE_BYTES = 0x40000 + 0x200,

    RAMPZ = 0x5b,
    EIND = 0x5c,
    FLASH_BANK_BYTES = 0x10000,
    RJMP_REACH_BYTES = 0x2000,

    /* From the datasheet's "Interrupt Response Time"; simavr spends none. */
    INTERRUPT_ENTRY_CYCLES = 4,
    WAKE_UP_CYCLES = 4,

    LEAST_IDLE_CHECK_CYCLES = 32,
    MOST_IDLE_CHECK_CYCLES = 8192,
    WORTHWHILE_IDLE_CYCLES = 128,
};

static const struct peripheral *const peripherals[PERIPHERAL_COUNT] = {
    [PERIPHERAL_PORTS] = &peripheral_ports,
    [PERIPHERAL_PIN_INTERRUPTS] = &peripheral_pin_interrupts,
    [PERIPHERAL_TIMERS] = &peripheral_timers,
    [PERIPHERAL_SPI] = &peripheral_spi,
    [PERIPHERAL_USARTS] = &peripheral_usarts,
    [PERIPHERAL_TWI] = &peripheral_twi,
    [PERIPHERAL_USI] = &peripheral_usi,
    [PERIPHERAL_EEPROM] = &peripheral_eeprom,
    [PERIPHERAL_ADC] = &peripheral_adc,
    [PERIPHERAL_WATCHDOG] = &peripheral_watchdog,
    [PERIPHERAL_SYSTEM] = &peripheral_system,
};

static const struct register_layout *const layouts[] = {
    [LAYOUT_MEGA_X8] = &layout_mega_x8,     [LAYOUT_MEGA_X4] = &layout_mega_x4,
    [LAYOUT_MEGA_8] = &layout_mega_8,       [LAYOUT_MEGA_16] = &layout_mega_16,
    [LAYOUT_MEGA_32] = &layout_mega_32,     [LAYOUT_MEGA_32U4] = &layout_mega_32u4,
    [LAYOUT_MEGA_2560] = &layout_mega_2560, [LAYOUT_TINY_85] = &layout_tiny_85,
    [LAYOUT_TINY_2313] = &layout_tiny_2313,
};

/* Turns simavr's complaints about the firmware into plain ones, and drops its chatter. */
static void log_core(avr_t *avr, const int level, const char *format, va_list arguments)
{
    static const char *const causes[][2] = {
        {"Invalid write", "wrote outside RAM"},
        {"Invalid read", "read outside RAM"},
        {"Invalid Opcode", "ran an invalid instruction"},
    };
    (void)arguments;
    for (size_t i = 0; avr && level == LOG_ERROR && i < G_N_ELEMENTS(causes); i++)
        if (strstr(format, causes[i][0]) && avr->state == cpu_Running) {
            bench_warn("the firmware crashed: it %s, at address 0x%04x", causes[i][1], avr->pc);
            avr->state = cpu_Crashed;
        }
    if (avr && level == LOG_ERROR && avr->state == cpu_Running && avr->pc >= avr->flashend)
        bench_warn("the firmware crashed: it ran past the end of flash");
}

static uint64_t first_cycle_from(const struct mcu *mcu, int64_t time_ps)
{
    return (uint64_t)((time_ps + mcu->cycle_ps - 1) / mcu->cycle_ps);
}

static void reset(struct mcu *mcu, uint8_t causes)
{
    avr_t *avr = mcu->avr;
    circuit_catch_up(mcu->circuit);
    interpreter_forget_flash(mcu->interpreter);
    avr->cycle = MAX(avr->cycle, first_cycle_from(mcu, mcu->events->now_ps));
    avr_reset(avr);
    mcu->data[MCUSR] = causes;
    mcu->asleep = false;
    mcu->sleep_mode = 0;
    mcu->interrupts.pending = mcu->interrupts.held = 0;
    if (mcu->causes)
        causes_reset(mcu);
    for (int i = 0; i < PERIPHERAL_COUNT; i++)
        if (mcu->peripherals[i])
            peripherals[i]->reset(mcu->peripherals[i]);
    circuit_settle(mcu->circuit);
}

/* How simavr passes WDR on. */
static int take_request(avr_io_t *hook, uint32_t request, void *argument)
{
    (void)argument;
    if (request != AVR_IOCTL_WATCHDOG_RESET)
        return -1;
    watchdog_kick((struct mcu *)hook);
    return 0;
}

static uint8_t *widen(uint8_t *memory, size_t bytes, int fill)
{
    free(memory);
    return memset(g_malloc(bytes), fill, bytes);
}

/* simavr's instruction set alone, with none of its peripherals. */
static avr_t *make_core(const struct chip *chip)
{
    avr_t *avr = g_new0(avr_t, 1);
    avr->mmcu = chip->name;
    avr->ioend = (uint16_t)(chip->ram_start - 1);
    avr->ramend = (uint16_t)(chip->ram_start + chip->ram_bytes - 1);
    avr->flashend = (uint32_t)chip->flash_bytes - 1;
    avr->vector_size = chip->flash_bytes > RJMP_REACH_BYTES ? 4 : 2;
    avr->rampz = chip->flash_bytes > FLASH_BANK_BYTES ? RAMPZ : 0;
    avr->eind = chip->flash_bytes > 2 * (size_t)FLASH_BANK_BYTES ? EIND : 0;
    avr_global_logger_set(log_core);
    avr_init(avr);
    avr->data = widen(avr->data, DATA_SPACE_BYTES, 0);
    avr->flash = widen(avr->flash, FLASH_SPACE_BYTES, 0xff);
    return avr;
}

struct mcu *mcu_new(const struct mcu_setup *setup, struct circuit *circuit, struct events *events)
{
    avr_t *avr = make_core(setup->chip);
    struct mcu *mcu = g_new(struct mcu, 1);
    *mcu = (struct mcu){
        .hook = {.kind = "bench", .ioctl = take_request},
        .avr = avr,
        .data = avr->data,
        .chip = setup->chip,
        .layout = layouts[setup->chip->layout],
        .circuit = circuit,
        .events = events,
        .shortcuts = circuit_shortcuts(circuit),
        .interpreter = interpreter_new(avr),
        .cycle_ps = ps_from_s(1 / setup->clock_hz),
        .held = true,
        .hang_detector.may_rest = setup->may_rest,
        .idle_check_interval = LEAST_IDLE_CHECK_CYCLES,
        .peripheral_types = peripherals,
        .reset = reset,
        .reset_causes = RESET_BY_POWER,
    };
    for (int i = 0; i < PERIPHERAL_COUNT; i++)
        mcu->peripherals[i] = peripherals[i]->attach(mcu, setup);
    registers_protect(mcu,
                      (struct bits){avr->rampz, (uint8_t) ~(avr->flashend / FLASH_BANK_BYTES)});
    avr_register_io(avr, &mcu->hook);
    return mcu;
}

void mcu_free(struct mcu *mcu)
{
    avr_terminate(mcu->avr);
    g_free(mcu->avr);
    g_free(mcu->interpreter);
    g_free(mcu->causes);
    for (int i = 0; i < PERIPHERAL_COUNT; i++)
        g_free(mcu->peripherals[i]);
    g_free(mcu);
}

uint8_t *mcu_flash(struct mcu *mcu)
{
    interpreter_forget_flash(mcu->interpreter);
    return mcu->avr->flash;
}

uint8_t *mcu_ram(struct mcu *mcu)
{
    return mcu->avr->data;
}

void mcu_hold(struct mcu *mcu, bool held)
{
    if (!core_has_power(mcu))
        mcu->reset_causes = RESET_BY_POWER;
    else if (held && !mcu->held)
        mcu->reset_causes = (mcu->data[MCUSR] & 0x0f) | RESET_BY_PIN;
    if (held == mcu->held)
        return;
    mcu->held = held;
    reset(mcu, mcu->reset_causes);
}

static void set_sleep_mode(struct mcu *mcu, unsigned mode)
{
    if (mode == mcu->sleep_mode)
        return;
    mcu->sleep_mode = mode;
    for (int i = 0; i < PERIPHERAL_COUNT; i++)
        if (mcu->peripherals[i] && peripherals[i]->follow_sleep)
            peripherals[i]->follow_sleep(mcu->peripherals[i]);
}

/* With an interrupt about to be taken, as after "sei; sleep", the core does not stop. */
static void begin_sleep(struct mcu *mcu)
{
    mcu->asleep = bits_any(mcu, mcu->layout->sleep_enable) && !mcu->interrupts.pending;
    if (mcu->asleep)
        set_sleep_mode(mcu, bits_value(mcu, mcu->layout->sleep_mode));
    else
        mcu->avr->state = cpu_Running;
}

static void wake_up(struct mcu *mcu)
{
    set_sleep_mode(mcu, 0);
    mcu->asleep = false;
    mcu->avr->state = cpu_Running;
    mcu->avr->cycle += WAKE_UP_CYCLES;
}

static void take_interrupt(struct mcu *mcu)
{
    if (interrupts_enter(mcu) == mcu->layout->watchdog.vector)
        watchdog_notice_handler(mcu);
    mcu->avr->cycle += INTERRUPT_ENTRY_CYCLES + (mcu->avr->address_size - 2U);
    hang_detector_notice_interrupt(mcu);
}

/* Looking costs time too, so it looks less and less often at firmware that is busy. */
static void look_for_idle_loop(struct mcu *mcu, uint64_t end_cycle)
{
    uint64_t skipped = mcu->shortcuts->off[SHORTCUT_IDLE_LOOPS] ? 0 : idle_skip(mcu, end_cycle);
    mcu->shortcuts->uses[SHORTCUT_IDLE_LOOPS] += skipped > 0;
    mcu->idle_check_interval = skipped >= WORTHWHILE_IDLE_CYCLES
                                   ? LEAST_IDLE_CHECK_CYCLES
                                   : MIN(2 * mcu->idle_check_interval, MOST_IDLE_CHECK_CYCLES);
    mcu->idle_check_cycle = mcu->avr->cycle + mcu->idle_check_interval;
}

static void execute(struct mcu *mcu, uint64_t end_cycle)
{
    avr_t *avr = mcu->avr;
    avr->interrupt_state = 0;
    if (avr->cycle >= mcu->idle_check_cycle && end_cycle > avr->cycle + LEAST_IDLE_CHECK_CYCLES)
        look_for_idle_loop(mcu, end_cycle);
    else if (mcu->debugged || !shortcut_take(mcu->shortcuts, SHORTCUT_DECODED_INSTRUCTIONS))
        interpreter_step_simavr(mcu);
    else
        interpreter_run(mcu, avr->cycle < mcu->idle_check_cycle
                                 ? MIN(end_cycle, mcu->idle_check_cycle)
                                 : end_cycle);
    if (avr->state == cpu_Sleeping)
        begin_sleep(mcu);
}

/* Takes an interrupt, or runs until the next event or interrupt at most. */
static void run_stretch(struct mcu *mcu, int64_t until_ps)
{
    avr_t *avr = mcu->avr;
    bool one_instruction = false;
    if (mcu->interrupts.pending && avr->state != cpu_Crashed) {
        if (mcu->asleep) {
            wake_up(mcu);
            return;
        }
        /* simavr marks an SEI or a RETI so; the chip runs one more instruction after those. */
        one_instruction = avr->interrupt_state < 0;
        if (avr->sreg[S_I] && !one_instruction) {
            take_interrupt(mcu);
            return;
        }
    }
    mcu->end_ps = MIN(until_ps, events_next_ps(mcu->events));
    uint64_t end_cycle = first_cycle_from(mcu, mcu->end_ps);
    if (mcu->debugged)
        debugger_check(mcu);
    if (avr->state != cpu_Running)
        avr->cycle = end_cycle;
    else
        execute(mcu, one_instruction || mcu->debugged ? avr->cycle + 1 : end_cycle);
}

void mcu_run_until(struct mcu *mcu, int64_t until_ps)
{
    for (;;) {
        /* Any event may hold the core, or let it go. */
        while (mcu->held && events_next_ps(mcu->events) <= until_ps)
            events_run_until(mcu->events, events_next_ps(mcu->events));
        int64_t now_ps = (int64_t)mcu->avr->cycle * mcu->cycle_ps;
        if (mcu->held || now_ps >= until_ps)
            break;
        events_run_until(mcu->events, now_ps);
        if (!mcu->held)
            run_stretch(mcu, until_ps);
    }
    events_run_until(mcu->events, until_ps);
    circuit_catch_up(mcu->circuit);
    if (until_ps >= mcu->hang_detector.next_look_ps)
        hang_detector_look(mcu);
}
