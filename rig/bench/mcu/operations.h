/* What the instructions do to the CPU, for interpreter.c. */
#pragma once

#include <string.h>

#include "bench/mcu/alu.h"
#include "bench/mcu/core.h"
#include "bench/mcu/instruction.h"

struct interpreter {
    bool stale; /* the flash may have changed */
    int32_t words;
    unsigned ram_start, ram_bytes;
    unsigned io_bytes; /* those that simavr has hooks for */
    uint8_t outcome_flags[OUTCOMES];
    struct instruction program[]; /* by word, and OP_OTHER past the last */
};

/* Every function that takes this is inlined, so that it lives in the host's registers. */
struct cpu {
    struct mcu *mcu;
    struct interpreter *interpreter;
    uint8_t *data;
    struct instruction *at;
    struct alu alu;
    int64_t cycles_left; /* until mcu->pause_cycle */
};

/* Byte by byte, since the host is slow to load as a word what it has just stored as two bytes. */
ALWAYS_INLINE unsigned pair_at(const struct cpu *cpu, size_t low)
{
    const volatile uint8_t *bytes = &cpu->data[low];
    return bytes[0] | (unsigned)bytes[1] << 8;
}

ALWAYS_INLINE unsigned stack_pointer(const struct cpu *cpu)
{
    return cpu->data[R_SPL] | (unsigned)cpu->data[R_SPH] << 8;
}

ALWAYS_INLINE void put_word(struct cpu *cpu, unsigned address, unsigned value)
{
    uint16_t word = GUINT16_TO_LE((uint16_t)value);
    memcpy(&cpu->data[address], &word, sizeof word);
}

/* Gives true, as does each function below that has run its instruction. */
ALWAYS_INLINE bool advance(struct cpu *cpu, int32_t words, int32_t cycles)
{
    cpu->at += words;
    cpu->cycles_left -= cycles;
    return true;
}

/* Makes the instruction that is running the last. */
ALWAYS_INLINE void pause_after_this(struct cpu *cpu)
{
    cpu->mcu->pause_cycle -= (uint64_t)cpu->cycles_left;
    cpu->cycles_left = 0;
}

/* Peripherals look at simavr's cycle and program counter, but never at its flags. */
ALWAYS_INLINE avr_t *update_simavr(const struct cpu *cpu)
{
    avr_t *avr = cpu->mcu->avr;
    avr->pc = 2 * (uint32_t)(cpu->at - cpu->interpreter->program);
    avr->cycle = cpu->mcu->pause_cycle - (uint64_t)cpu->cycles_left;
    return avr;
}

/* A peripheral has had its turn, and may have stalled the CPU, interrupted or scheduled. */
ALWAYS_INLINE void heed_peripheral(struct cpu *cpu)
{
    const struct mcu *mcu = cpu->mcu;
    cpu->cycles_left = (int64_t)(mcu->pause_cycle - mcu->avr->cycle);
    if ((mcu->interrupts.pending && (cpu->alu.flags & FLAG_I)) ||
        events_next_ps(mcu->events) < mcu->end_ps)
        pause_after_this(cpu);
}

/* No interrupt may follow at once on an instruction that sets I. simavr has a mark for that. */
ALWAYS_INLINE void write_status(struct cpu *cpu, unsigned flags, int32_t cycles)
{
    if ((flags & ~cpu->alu.flags & FLAG_I) &&
        (cpu->mcu->interrupts.pending || cpu->cycles_left <= cycles)) {
        cpu->mcu->avr->interrupt_state = -2;
        pause_after_this(cpu);
    }
    alu_set_status(&cpu->alu, flags);
}

ALWAYS_INLINE uint8_t read_io(struct cpu *cpu, unsigned address)
{
    const avr_t *avr = cpu->mcu->avr;
    unsigned io = AVR_DATA_TO_IO(address);
    if (address == R_SREG) {
        cpu->data[R_SREG] = (uint8_t)alu_status(&cpu->alu);
    } else if (avr->io[io].r.c) {
        cpu->data[address] =
            avr->io[io].r.c(update_simavr(cpu), (avr_io_addr_t)address, avr->io[io].r.param);
        heed_peripheral(cpu);
    }
    return cpu->data[address];
}

ALWAYS_INLINE void write_io(struct cpu *cpu, unsigned address, uint8_t value, int32_t cycles)
{
    const avr_t *avr = cpu->mcu->avr;
    unsigned io = AVR_DATA_TO_IO(address);
    if (address == R_SREG) {
        cpu->data[R_SREG] = value;
        write_status(cpu, value, cycles);
    } else if (avr->io[io].w.c) {
        avr->io[io].w.c(update_simavr(cpu), (avr_io_addr_t)address, value, avr->io[io].w.param);
        heed_peripheral(cpu);
    } else {
        cpu->data[address] = value;
    }
}

ALWAYS_INLINE bool is_ram(const struct cpu *cpu, unsigned address)
{
    return address - cpu->interpreter->ram_start < cpu->interpreter->ram_bytes;
}

ALWAYS_INLINE bool is_io(const struct cpu *cpu, unsigned address)
{
    return address - FIRST_IO_ADDRESS < cpu->interpreter->io_bytes;
}

/* How a load or store finds its address. */
enum addressing {
    DIRECT,
    DISPLACED,
    POST_INCREMENT,
    PRE_DECREMENT,
};

ALWAYS_INLINE unsigned address_of(const struct cpu *cpu, enum addressing addressing)
{
    unsigned k = (unsigned)cpu->at->k;
    if (addressing == DIRECT)
        return k;
    return pair_at(cpu, cpu->at->r) + (addressing == DISPLACED ? k : 0) -
           (addressing == PRE_DECREMENT);
}

ALWAYS_INLINE void move_pointer(struct cpu *cpu, enum addressing addressing, unsigned address)
{
    if (addressing >= POST_INCREMENT)
        put_word(cpu, cpu->at->r, address + (addressing == POST_INCREMENT));
}

ALWAYS_INLINE bool load(struct cpu *cpu, enum addressing addressing)
{
    unsigned address = address_of(cpu, addressing);
    uint8_t value = 0;
    if (G_LIKELY(is_ram(cpu, address)))
        value = cpu->data[address];
    else if (is_io(cpu, address))
        value = read_io(cpu, address);
    else
        return false;
    move_pointer(cpu, addressing, address);
    cpu->data[cpu->at->d] = value;
    return advance(cpu, addressing == DIRECT ? 2 : 1, 2);
}

ALWAYS_INLINE bool store(struct cpu *cpu, enum addressing addressing)
{
    unsigned address = address_of(cpu, addressing);
    if (G_LIKELY(is_ram(cpu, address)))
        cpu->data[address] = cpu->data[cpu->at->d];
    else if (is_io(cpu, address))
        write_io(cpu, address, cpu->data[cpu->at->d], 2);
    else
        return false;
    move_pointer(cpu, addressing, address);
    return advance(cpu, addressing == DIRECT ? 2 : 1, 2);
}

ALWAYS_INLINE bool load_from_flash(struct cpu *cpu, bool increments)
{
    unsigned address = pair_at(cpu, R_ZL);
    cpu->data[cpu->at->d] = cpu->mcu->avr->flash[address];
    if (increments)
        put_word(cpu, R_ZL, address + 1);
    return advance(cpu, 1, 3);
}

ALWAYS_INLINE bool is_all_ram(const struct cpu *cpu, unsigned lowest, unsigned highest)
{
    return is_ram(cpu, lowest) && is_ram(cpu, highest);
}

/* causes.c follows the stack by a hook on SPH, as simavr writes that last. */
ALWAYS_INLINE void move_stack(struct cpu *cpu, unsigned top)
{
    put_word(cpu, R_SPL, top);
    if (G_UNLIKELY(cpu->mcu->causes))
        write_io(cpu, R_SPH, (uint8_t)(top >> 8), 0);
}

ALWAYS_INLINE bool push(struct cpu *cpu)
{
    unsigned top = stack_pointer(cpu);
    if (!is_all_ram(cpu, top, top))
        return false;
    cpu->data[top] = cpu->data[cpu->at->d];
    move_stack(cpu, top - 1);
    return advance(cpu, 1, 2);
}

ALWAYS_INLINE bool pop(struct cpu *cpu)
{
    unsigned top = stack_pointer(cpu) + 1;
    if (!is_all_ram(cpu, top, top))
        return false;
    cpu->data[cpu->at->d] = cpu->data[top];
    move_stack(cpu, top);
    return advance(cpu, 1, 2);
}

ALWAYS_INLINE int32_t present_word(const struct cpu *cpu)
{
    return (int32_t)(cpu->at - cpu->interpreter->program);
}

/* A call takes a cycle for each of its own words, and one for each byte of the return address. */
ALWAYS_INLINE bool call(struct cpu *cpu, int32_t words_on, int32_t own_words)
{
    unsigned bytes = cpu->mcu->avr->address_size;
    unsigned top = stack_pointer(cpu);
    if (!is_all_ram(cpu, top + 1 - bytes, top))
        return false;
    int32_t back = present_word(cpu) + own_words;
    cpu->data[top] = (uint8_t)back;
    cpu->data[top - 1] = (uint8_t)(back >> 8);
    if (bytes > 2)
        cpu->data[top - 2] = (uint8_t)(back >> 16);
    move_stack(cpu, top - bytes);
    return advance(cpu, words_on, own_words + (int32_t)bytes);
}

ALWAYS_INLINE bool jump_to_z(struct cpu *cpu, bool calls)
{
    int32_t target = (int32_t)pair_at(cpu, R_ZL);
    int32_t words_on = target - present_word(cpu);
    return target < cpu->interpreter->words &&
           (calls ? call(cpu, words_on, 1) : advance(cpu, words_on, 2));
}

ALWAYS_INLINE bool go_back(struct cpu *cpu, bool from_interrupt)
{
    unsigned bytes = cpu->mcu->avr->address_size;
    unsigned top = stack_pointer(cpu) + bytes;
    if (!is_all_ram(cpu, top + 1 - bytes, top))
        return false;
    int32_t target =
        (bytes > 2 ? cpu->data[top - 2] << 16 : 0) | cpu->data[top - 1] << 8 | cpu->data[top];
    if (target >= cpu->interpreter->words)
        return false;
    move_stack(cpu, top);
    if (from_interrupt)
        write_status(cpu, alu_status(&cpu->alu) | FLAG_I, 2 + (int32_t)bytes);
    cpu->at = &cpu->interpreter->program[target];
    return advance(cpu, 0, 2 + (int32_t)bytes);
}

ALWAYS_INLINE bool branch_if(struct cpu *cpu, bool taken)
{
    return taken ? advance(cpu, cpu->at->k, 2) : advance(cpu, 1, 1);
}

ALWAYS_INLINE bool skip_if(struct cpu *cpu, bool skips)
{
    return skips ? advance(cpu, cpu->at->k, cpu->at->k) : advance(cpu, 1, 1);
}

ALWAYS_INLINE bool put_result(struct cpu *cpu, unsigned value)
{
    cpu->data[cpu->at->d] = (uint8_t)value;
    return advance(cpu, 1, 1);
}

ALWAYS_INLINE bool put_word_result(struct cpu *cpu, unsigned low, unsigned value, int32_t cycles)
{
    put_word(cpu, low, value);
    return advance(cpu, 1, cycles);
}

ALWAYS_INLINE bool add_to_word(struct cpu *cpu, int32_t constant)
{
    unsigned word = pair_at(cpu, cpu->at->d);
    return put_word_result(cpu, cpu->at->d, alu_word(&cpu->alu, word, word + (unsigned)constant),
                           2);
}

ALWAYS_INLINE bool change_io_bit(struct cpu *cpu, bool set)
{
    unsigned value = read_io(cpu, cpu->at->d);
    write_io(cpu, cpu->at->d, (uint8_t)(set ? value | cpu->at->r : value & ~(unsigned)cpu->at->r),
             2);
    return advance(cpu, 1, 2);
}

ALWAYS_INLINE uint8_t rd(const struct cpu *cpu)
{
    return cpu->data[cpu->at->d];
}

ALWAYS_INLINE uint8_t rr(const struct cpu *cpu)
{
    return cpu->data[cpu->at->r];
}

ALWAYS_INLINE unsigned constant(const struct cpu *cpu)
{
    return (unsigned)cpu->at->k;
}

ALWAYS_INLINE unsigned bit(const struct cpu *cpu)
{
    return cpu->at->r;
}

ALWAYS_INLINE bool decode(struct cpu *cpu)
{
    *cpu->at = instruction_decode(cpu->mcu->avr->flash, cpu->interpreter->words, present_word(cpu));
    return true;
}

/* For a comparison, which leaves only its flags. */
ALWAYS_INLINE bool discard(struct cpu *cpu, unsigned result G_GNUC_UNUSED)
{
    return advance(cpu, 1, 1);
}

ALWAYS_INLINE bool complement(struct cpu *cpu)
{
    cpu->alu.carry = 1;
    return put_result(cpu, alu_logic(&cpu->alu, rd(cpu) ^ 0xffU));
}

ALWAYS_INLINE bool store_bit_in_t(struct cpu *cpu)
{
    alu_set_flags(&cpu->alu, FLAG_T, rd(cpu) & bit(cpu) ? FLAG_T : 0, 0);
    return advance(cpu, 1, 1);
}

ALWAYS_INLINE bool change_flag(struct cpu *cpu, bool set)
{
    unsigned status = alu_status(&cpu->alu);
    write_status(cpu, set ? status | bit(cpu) : status & ~bit(cpu), 1);
    return advance(cpu, 1, 1);
}

ALWAYS_INLINE bool output(struct cpu *cpu)
{
    write_io(cpu, constant(cpu), rd(cpu), 1);
    return advance(cpu, 1, 1);
}
