/*
 * Jumps over loops that only wait, and lands exactly where running them would have. There are two
 * kinds: a countdown, as _delay_us() makes, and a poll, which leaves the machine as it found it
 * until an event changes what it reads.
 */
#include <string.h>

#include "bench/mcu/interpreter.h"

enum {
    LONGEST_LOOP = 64, /* instructions */
    STACK_WATCHED = 32,
};

struct countdown {
    unsigned registers[4]; /* least significant first */
    unsigned bytes;
    uint64_t lap_cycles;
};

/* "sbiw 1", "dec", or "subi 1" with "sbci 0" for each further byte; then "brne" back to it. */
static bool find_countdown(const avr_t *avr, struct countdown *loop)
{
    unsigned first = core_word_at(avr, avr->pc);
    unsigned words = 1;
    if ((first & 0xffcf) == 0x9701) {
        unsigned low = 24 + (first >> 3 & 6);
        *loop = (struct countdown){.registers = {low, low + 1}, .bytes = 2};
    } else if ((first & 0xfe0f) == 0x940a) {
        *loop = (struct countdown){.registers = {first >> 4 & 31}, .bytes = 1};
    } else if ((first & 0xff0f) == 0x5001) {
        *loop = (struct countdown){.registers = {16 + (first >> 4 & 15)}, .bytes = 1};
        uint32_t used = 1U << loop->registers[0];
        for (; words < 4; words++) {
            unsigned next = core_word_at(avr, avr->pc + 2 * words);
            unsigned number = 16 + (next >> 4 & 15);
            if ((next & 0xff0f) != 0x4000 || (used >> number & 1))
                break;
            used |= 1U << number;
            loop->registers[loop->bytes++] = number;
        }
    } else {
        return false;
    }
    loop->lap_cycles = loop->bytes + 2;
    return core_word_at(avr, avr->pc + 2 * words) == (0xf401 | (-(words + 1) & 0x7f) << 3);
}

static uint64_t skip_countdown(avr_t *avr, const struct countdown *loop, uint64_t end_cycle)
{
    uint64_t count = 0;
    for (unsigned i = 0; i < loop->bytes; i++)
        count |= (uint64_t)avr->data[loop->registers[i]] << 8 * i;
    count = count ? count : UINT64_C(1) << 8 * loop->bytes;
    /* One lap is left to run, so that the flags are right before anything can see them. */
    uint64_t laps = MIN(count, (end_cycle - avr->cycle) / loop->lap_cycles);
    laps -= laps > 0;
    for (unsigned i = 0; i < loop->bytes; i++)
        avr->data[loop->registers[i]] = (uint8_t)((count - laps) >> 8 * i);
    avr->cycle += laps * loop->lap_cycles;
    return laps * loop->lap_cycles;
}

/* A register with a read handler, such as a timer's count, may change with no event. */
static bool reads_plainly(const avr_t *avr, unsigned address)
{
    return address < 32 ||
           (address > avr->ioend ? address <= avr->ramend : !avr->io[AVR_DATA_TO_IO(address)].r.c);
}

static unsigned pointer(const avr_t *avr, unsigned low)
{
    return avr->data[low] | (unsigned)avr->data[low + 1] << 8;
}

/* Whether the next instruction touches only registers, flags and the stack. */
static bool is_quiet(const avr_t *avr)
{
    unsigned opcode = core_word_at(avr, avr->pc);
    if (opcode < 0x8000 || opcode >= 0xc000) /* arithmetic, branches, LDI, RCALL */
        return true;
    if ((opcode & 0xd200) == 0x8000) { /* LDD */
        unsigned offset = (opcode >> 8 & 0x20) | (opcode >> 7 & 0x18) | (opcode & 7);
        return reads_plainly(avr, pointer(avr, opcode & 8 ? R_YL : R_ZL) + offset);
    }
    if ((opcode & 0xf800) == 0xb000) /* IN */
        return reads_plainly(avr, 32 + ((opcode >> 5 & 0x30) | (opcode & 15)));
    if ((opcode & 0xfd00) == 0x9900) /* SBIC, SBIS */
        return reads_plainly(avr, 32 + (opcode >> 3 & 31));
    if ((opcode & 0xfe0f) == 0x9000) /* LDS */
        return reads_plainly(avr, core_word_at(avr, avr->pc + 2));
    if ((opcode & 0xfe0f) == 0x900c) /* LD from X */
        return reads_plainly(avr, pointer(avr, R_XL));
    return (opcode & 0xfc0f) == 0x900f || /* PUSH, POP */
           (opcode & 0xfe08) == 0x9400 || /* COM to ROR */
           (opcode & 0xfe0f) == 0x940a || /* DEC */
           (opcode & 0xfe0c) == 0x940c || /* JMP, CALL */
           (opcode & 0xfe00) == 0x9600 || /* ADIW, SBIW */
           opcode == 0x9508;              /* RET */
}

/* All that quiet instructions can change, while the stack shrinks by less than is kept here. */
struct snapshot {
    uint8_t registers[32], flags[8], stack_pointer[2], stack[STACK_WATCHED];
};

static void take_snapshot(const avr_t *avr, struct snapshot *snapshot)
{
    memcpy(snapshot->registers, avr->data, sizeof snapshot->registers);
    memcpy(snapshot->flags, avr->sreg, sizeof snapshot->flags);
    memcpy(snapshot->stack_pointer, avr->data + R_SPL, sizeof snapshot->stack_pointer);
    memcpy(snapshot->stack, avr->data + pointer(avr, R_SPL) + 1, sizeof snapshot->stack);
}

uint64_t idle_skip(struct mcu *mcu, uint64_t end_cycle)
{
    avr_t *avr = mcu->avr;
    avr_flashaddr_t start_pc = avr->pc;
    uint64_t start_cycle = avr->cycle;
    unsigned start_sp = pointer(avr, R_SPL);
    if (start_sp > avr->ramend)
        return 0;
    struct snapshot before;
    take_snapshot(avr, &before);

    for (int step = 0; step < LONGEST_LOOP && avr->cycle < end_cycle; step++) {
        struct countdown countdown;
        unsigned sp = pointer(avr, R_SPL);
        if (avr->pc >= avr->flashend || sp > MIN(start_sp + STACK_WATCHED, avr->ramend) ||
            sp <= avr->ioend + 1U)
            return 0;
        if (find_countdown(avr, &countdown))
            return skip_countdown(avr, &countdown, end_cycle);
        if (!is_quiet(avr))
            return 0;
        interpreter_step_simavr(mcu);
        if (avr->pc != start_pc || avr->cycle >= end_cycle)
            continue;
        struct snapshot after;
        take_snapshot(avr, &after);
        if (memcmp(&before, &after, sizeof after) != 0)
            return 0;
        uint64_t lap_cycles = MAX(avr->cycle - start_cycle, 1);
        uint64_t skipped = (end_cycle - avr->cycle) / lap_cycles * lap_cycles;
        avr->cycle += skipped;
        return skipped;
    }
    return 0;
}
