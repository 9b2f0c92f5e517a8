/* The I/O registers: how a write is stored, and who hears of it. */
#include "bench/mcu/core.h"
#include "bench/warning.h"

/* The instructions' high bytes. */
enum {
    CBI = 0x98,
    SBI = 0x9a,
};

unsigned bits_value(const struct mcu *mcu, struct bits bits)
{
    unsigned value = 0;
    for (unsigned rest = bits.mask, place = 1; rest; rest &= rest - 1, place <<= 1)
        value |= mcu->data[bits.address] & rest & -rest ? place : 0;
    return value;
}

unsigned bits_joined(const struct mcu *mcu, const struct bits parts[2])
{
    return bits_value(mcu, parts[0]) | bits_value(mcu, parts[1])
                                           << __builtin_popcount(parts[0].mask);
}

static void write_register(avr_t *avr, avr_io_addr_t address, uint8_t value, void *state)
{
    struct mcu *mcu = state;
    const struct io_register *target = &mcu->registers[address];
    struct register_write write = {address, value, avr->data[address]};
    if (bits_any(mcu, target->power_off)) {
        if (value)
            bench_warn("the firmware writes to %s while PRR has it switched off, to no effect",
                       target->owner);
        return;
    }
    core_begin_access(mcu);
    unsigned kept = target->read_only | target->cleared_by_one;
    unsigned cleared =
        target->cleared_by_one & ~target->read_only & registers_ones_written(avr, value);
    avr->data[address] = (uint8_t)((value & ~kept) | (write.old & kept & ~cleared));
    for (int i = 0; i < target->hook_count; i++)
        target->hooks[i].call(target->hooks[i].state, write);
    interrupts_refresh(mcu, target->vectors);
    circuit_settle(mcu->circuit);
}

void registers_watch(struct mcu *mcu, uint16_t address, register_hook *hook, void *state)
{
    if (!address)
        return;
    struct io_register *target = &mcu->registers[address];
    registers_on_write(mcu, address, write_register, mcu);
    for (int i = 0; i < target->hook_count; i++)
        if (target->hooks[i].call == hook && target->hooks[i].state == state)
            return;
    if (hook) {
        g_assert(target->hook_count < MOST_REGISTER_HOOKS);
        target->hooks[target->hook_count].call = hook;
        target->hooks[target->hook_count++].state = state;
    }
}

void registers_protect(struct mcu *mcu, struct bits read_only)
{
    registers_watch(mcu, read_only.address, NULL, NULL);
    mcu->registers[read_only.address].read_only |= read_only.mask;
}

void registers_add_flags(struct mcu *mcu, struct bits cleared_by_one)
{
    registers_watch(mcu, cleared_by_one.address, NULL, NULL);
    mcu->registers[cleared_by_one.address].cleared_by_one |= cleared_by_one.mask;
}

void registers_gate(struct mcu *mcu, uint16_t address, struct bits power_off, const char *owner)
{
    mcu->registers[address].power_off = power_off;
    mcu->registers[address].owner = owner;
}

void registers_on_write(struct mcu *mcu, avr_io_addr_t address, avr_io_write_t write, void *state)
{
    mcu->avr->io[AVR_DATA_TO_IO(address)].w.c = write;
    mcu->avr->io[AVR_DATA_TO_IO(address)].w.param = state;
}

void registers_on_read(struct mcu *mcu, avr_io_addr_t address, avr_io_read_t read, void *state)
{
    mcu->avr->io[AVR_DATA_TO_IO(address)].r.c = read;
    mcu->avr->io[AVR_DATA_TO_IO(address)].r.param = state;
}

uint8_t registers_bits_named(const avr_t *avr)
{
    uint8_t operation = avr->flash[avr->pc + 1];
    return operation == SBI || operation == CBI ? (uint8_t)(1 << (avr->flash[avr->pc] & 7)) : 0xff;
}

uint8_t registers_ones_written(const avr_t *avr, uint8_t value)
{
    return value & registers_bits_named(avr);
}
