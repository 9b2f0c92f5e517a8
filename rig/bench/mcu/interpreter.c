#include "bench/mcu/interpreter.h"

#include <string.h>

#include "bench/mcu/alu.h"
#include "bench/mcu/instruction.h"
#include "bench/warning.h"

enum {
    FIRST_IO_ADDRESS = 32,
    SPM = 0x95e8,
};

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

struct interpreter *interpreter_new(const avr_t *avr)
{
    size_t words = (avr->flashend + 1) / 2;
    struct interpreter *self = g_malloc0(sizeof *self + (words + 1) * sizeof *self->program);
    self->words = (int32_t)words;
    self->ram_start = avr->ioend + 1U;
    self->ram_bytes = (unsigned)(avr->ramend - avr->ioend);
    self->io_bytes = MIN(self->ram_start - FIRST_IO_ADDRESS, MAX_IOs - 1);
    for (unsigned outcome = 0; outcome < OUTCOMES; outcome++)
        self->outcome_flags[outcome] = alu_flags_of(outcome);
    self->program[words].operation = OP_OTHER;
    return self;
}

void interpreter_forget_flash(struct interpreter *interpreter)
{
    interpreter->stale = true;
}

static bool is_skip(unsigned opcode)
{
    return (opcode & 0xfc00) == 0x1000 || (opcode & 0xfc00) == 0xfc00 ||
           (opcode & 0xfd00) == 0x9900;
}

static bool is_elpm(unsigned opcode)
{
    return opcode == 0x95d8 || (opcode & 0xfe0e) == 0x9006;
}

void interpreter_step_simavr(struct mcu *mcu)
{
    avr_t *avr = mcu->avr;
    uint32_t pc = avr->pc;
    unsigned opcode = pc < avr->flashend ? core_word_at(avr, pc) : 0;
    avr->run_cycle_count = 0;
    if (is_elpm(opcode) && !avr->rampz) { /* simavr would read far outside its flash */
        bench_warn("the firmware crashed: it ran an invalid instruction, at address 0x%04x", pc);
        avr->state = cpu_Crashed;
        return;
    }
    avr->pc = avr_run_one(avr);
    if (opcode == SPM)
        interpreter_forget_flash(mcu->interpreter);
    /* simavr 1.6 takes an ADIW or SBIW whose constant ends in 12 to 15 for two words. */
    if (avr->pc == pc + 6 && is_skip(opcode) && instruction_words(core_word_at(avr, pc + 2)) == 1) {
        avr->pc -= 2;
        avr->cycle--;
    }
}

ALWAYS_INLINE unsigned word_at(const struct cpu *cpu, unsigned address)
{
    uint16_t word = 0;
    memcpy(&word, &cpu->data[address], sizeof word);
    return GUINT16_FROM_LE(word);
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
    cpu->alu.flags = flags;
}

ALWAYS_INLINE uint8_t read_io(struct cpu *cpu, unsigned address)
{
    const avr_t *avr = cpu->mcu->avr;
    unsigned io = AVR_DATA_TO_IO(address);
    if (address == R_SREG) {
        cpu->data[R_SREG] = (uint8_t)cpu->alu.flags;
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
    return word_at(cpu, cpu->at->r) + (addressing == DISPLACED ? k : 0) -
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
    unsigned address = word_at(cpu, R_ZL);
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
    unsigned top = word_at(cpu, R_SPL);
    if (!is_all_ram(cpu, top, top))
        return false;
    cpu->data[top] = cpu->data[cpu->at->d];
    move_stack(cpu, top - 1);
    return advance(cpu, 1, 2);
}

ALWAYS_INLINE bool pop(struct cpu *cpu)
{
    unsigned top = word_at(cpu, R_SPL) + 1;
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
    unsigned top = word_at(cpu, R_SPL);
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
    int32_t target = (int32_t)word_at(cpu, R_ZL);
    int32_t words_on = target - present_word(cpu);
    return target < cpu->interpreter->words &&
           (calls ? call(cpu, words_on, 1) : advance(cpu, words_on, 2));
}

ALWAYS_INLINE bool go_back(struct cpu *cpu, bool from_interrupt)
{
    unsigned bytes = cpu->mcu->avr->address_size;
    unsigned top = word_at(cpu, R_SPL) + bytes;
    if (!is_all_ram(cpu, top + 1 - bytes, top))
        return false;
    int32_t target =
        (bytes > 2 ? cpu->data[top - 2] << 16 : 0) | cpu->data[top - 1] << 8 | cpu->data[top];
    if (target >= cpu->interpreter->words)
        return false;
    move_stack(cpu, top);
    if (from_interrupt)
        write_status(cpu, cpu->alu.flags | FLAG_I, 2 + (int32_t)bytes);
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
    unsigned word = word_at(cpu, cpu->at->d);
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

/* False, with nothing done, for an instruction that is left to simavr. */
ALWAYS_INLINE bool execute(struct cpu *cpu)
{
    struct alu *alu = &cpu->alu;
    switch ((enum operation)cpu->at->operation) {
    case OP_UNDECODED:
        *cpu->at =
            instruction_decode(cpu->mcu->avr->flash, cpu->interpreter->words, present_word(cpu));
        return true;
    case OP_OTHER:
        return false;
    case OP_NOP:
        return advance(cpu, 1, 1);
    case OP_MOV:
        return put_result(cpu, rr(cpu));
    case OP_MOVW:
        return put_word_result(cpu, cpu->at->d, word_at(cpu, cpu->at->r), 1);
    case OP_ADD:
        return put_result(cpu, alu_add(alu, rd(cpu), rr(cpu), 0, FLAGS_OF_SUMS));
    case OP_ADC:
        return put_result(cpu, alu_add(alu, rd(cpu), rr(cpu), alu->flags & FLAG_C, FLAGS_OF_SUMS));
    case OP_SUB:
        return put_result(cpu, alu_subtract(alu, rd(cpu), rr(cpu), FLAGS_OF_SUMS));
    case OP_SBC:
        return put_result(cpu, alu_subtract_with_borrow(alu, rd(cpu), rr(cpu)));
    case OP_CP:
        alu_subtract(alu, rd(cpu), rr(cpu), FLAGS_OF_SUMS);
        return advance(cpu, 1, 1);
    case OP_CPC:
        alu_subtract_with_borrow(alu, rd(cpu), rr(cpu));
        return advance(cpu, 1, 1);
    case OP_AND:
        return put_result(cpu, alu_logic(alu, rd(cpu) & rr(cpu)));
    case OP_OR:
        return put_result(cpu, alu_logic(alu, rd(cpu) | rr(cpu)));
    case OP_EOR:
        return put_result(cpu, alu_logic(alu, rd(cpu) ^ rr(cpu)));
    case OP_MUL:
        return put_word_result(cpu, 0, alu_multiply(alu, rd(cpu), rr(cpu)), 2);
    case OP_MULS:
        return put_word_result(cpu, 0, alu_multiply(alu, (int8_t)rd(cpu), (int8_t)rr(cpu)), 2);
    case OP_MULSU:
        return put_word_result(cpu, 0, alu_multiply(alu, (int8_t)rd(cpu), rr(cpu)), 2);
    case OP_LDI:
        return put_result(cpu, constant(cpu));
    case OP_SUBI:
        return put_result(cpu, alu_subtract(alu, rd(cpu), constant(cpu), FLAGS_OF_SUMS));
    case OP_SBCI:
        return put_result(cpu, alu_subtract_with_borrow(alu, rd(cpu), constant(cpu)));
    case OP_CPI:
        alu_subtract(alu, rd(cpu), constant(cpu), FLAGS_OF_SUMS);
        return advance(cpu, 1, 1);
    case OP_ANDI:
        return put_result(cpu, alu_logic(alu, rd(cpu) & constant(cpu)));
    case OP_ORI:
        return put_result(cpu, alu_logic(alu, rd(cpu) | constant(cpu)));
    case OP_ADIW:
        return add_to_word(cpu, cpu->at->k);
    case OP_SBIW:
        return add_to_word(cpu, -cpu->at->k);
    case OP_COM:
        alu->flags |= FLAG_C;
        return put_result(cpu, alu_logic(alu, rd(cpu) ^ 0xffU));
    case OP_NEG:
        return put_result(cpu, alu_subtract(alu, 0, rd(cpu), FLAGS_OF_SUMS));
    case OP_INC:
        return put_result(cpu, alu_add(alu, rd(cpu), 1, 0, FLAGS_OF_LOGIC));
    case OP_DEC:
        return put_result(cpu, alu_subtract(alu, rd(cpu), 1, FLAGS_OF_LOGIC));
    case OP_SWAP:
        return put_result(cpu, (unsigned)(rd(cpu) << 4 | rd(cpu) >> 4));
    case OP_ASR:
        return put_result(cpu, alu_shift_right(alu, rd(cpu), rd(cpu) & 0x80U));
    case OP_LSR:
        return put_result(cpu, alu_shift_right(alu, rd(cpu), 0));
    case OP_ROR:
        return put_result(cpu, alu_shift_right(alu, rd(cpu), (alu->flags & FLAG_C) << 7));
    case OP_BLD:
        return put_result(cpu, alu->flags & FLAG_T ? rd(cpu) | bit(cpu) : rd(cpu) & ~bit(cpu));
    case OP_BST:
        alu_set_flags(alu, FLAG_T, rd(cpu) & bit(cpu) ? FLAG_T : 0);
        return advance(cpu, 1, 1);
    case OP_BSET:
        write_status(cpu, alu->flags | bit(cpu), 1);
        return advance(cpu, 1, 1);
    case OP_BCLR:
        alu->flags &= ~bit(cpu);
        return advance(cpu, 1, 1);
    case OP_SBI:
        return change_io_bit(cpu, true);
    case OP_CBI:
        return change_io_bit(cpu, false);
    case OP_IN:
        return put_result(cpu, read_io(cpu, constant(cpu)));
    case OP_OUT:
        write_io(cpu, constant(cpu), rd(cpu), 1);
        return advance(cpu, 1, 1);
    case OP_LDS:
        return load(cpu, DIRECT);
    case OP_STS:
        return store(cpu, DIRECT);
    case OP_LDD:
        return load(cpu, DISPLACED);
    case OP_STD:
        return store(cpu, DISPLACED);
    case OP_LD_INCREMENT:
        return load(cpu, POST_INCREMENT);
    case OP_ST_INCREMENT:
        return store(cpu, POST_INCREMENT);
    case OP_LD_DECREMENT:
        return load(cpu, PRE_DECREMENT);
    case OP_ST_DECREMENT:
        return store(cpu, PRE_DECREMENT);
    case OP_LPM:
        return load_from_flash(cpu, false);
    case OP_LPM_INCREMENT:
        return load_from_flash(cpu, true);
    case OP_PUSH:
        return push(cpu);
    case OP_POP:
        return pop(cpu);
    case OP_BRBS:
        return branch_if(cpu, alu->flags & bit(cpu));
    case OP_BRBC:
        return branch_if(cpu, !(alu->flags & bit(cpu)));
    case OP_CPSE:
        return skip_if(cpu, rd(cpu) == rr(cpu));
    case OP_SBRS:
        return skip_if(cpu, rd(cpu) & bit(cpu));
    case OP_SBRC:
        return skip_if(cpu, !(rd(cpu) & bit(cpu)));
    case OP_SBIS:
        return skip_if(cpu, read_io(cpu, cpu->at->d) & bit(cpu));
    case OP_SBIC:
        return skip_if(cpu, !(read_io(cpu, cpu->at->d) & bit(cpu)));
    case OP_RJMP:
        return advance(cpu, cpu->at->k, 2);
    case OP_JMP:
        return advance(cpu, cpu->at->k, 3);
    case OP_RCALL:
        return call(cpu, cpu->at->k, 1);
    case OP_CALL:
        return call(cpu, cpu->at->k, 2);
    case OP_IJMP:
        return jump_to_z(cpu, false);
    case OP_ICALL:
        return jump_to_z(cpu, true);
    case OP_RET:
        return go_back(cpu, false);
    case OP_RETI:
        return go_back(cpu, true);
    }
    __builtin_unreachable();
}

/* simavr keeps each flag in a byte. The multiplications move all eight at once. */
static unsigned read_flags(const avr_t *avr)
{
    uint64_t bytes = 0;
    memcpy(&bytes, avr->sreg, sizeof bytes);
    return (unsigned)(GUINT64_FROM_LE(bytes) * UINT64_C(0x0102040810204080) >> 56);
}

static void write_flags(avr_t *avr, unsigned flags)
{
    const uint64_t ones = UINT64_C(0x0101010101010101);
    uint64_t spread = flags * ones & UINT64_C(0x8040201008040201);
    uint64_t bytes = GUINT64_TO_LE((spread + 0x7f * ones) >> 7 & ones);
    memcpy(avr->sreg, &bytes, sizeof bytes);
}

void interpreter_run(struct mcu *mcu, uint64_t end_cycle)
{
    struct interpreter *self = mcu->interpreter;
    avr_t *avr = mcu->avr;
    if (self->stale)
        memset(self->program, 0, (size_t)self->words * sizeof *self->program);
    self->stale = false;
    if (avr->pc >= avr->flashend || avr->pc % 2) {
        interpreter_step_simavr(mcu);
        return;
    }
    mcu->pause_cycle = end_cycle;
    struct cpu cpu = {mcu,
                      self,
                      avr->data,
                      &self->program[avr->pc / 2],
                      {read_flags(avr), self->outcome_flags},
                      (int64_t)(end_cycle - avr->cycle)};
    while (execute(&cpu) && cpu.cycles_left > 0) {
    }
    write_flags(update_simavr(&cpu), cpu.alu.flags);
    if (cpu.cycles_left > 0)
        interpreter_step_simavr(mcu);
}
