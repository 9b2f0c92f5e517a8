#include "bench/mcu/interpreter.h"

#include "bench/mcu/operations.h"
#include "bench/warning.h"

enum {
    SPM = 0x95e8,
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

/* Each gives false, with nothing done, if it leaves its instruction to simavr. */
#define EACH_OPERATION(ROW)                                                                       \
    ROW(OP_UNDECODED, decode(cpu))                                                                \
    ROW(OP_OTHER, false)                                                                          \
    ROW(OP_NOP, advance(cpu, 1, 1))                                                               \
    ROW(OP_MOV, put_result(cpu, rr(cpu)))                                                         \
    ROW(OP_MOVW, put_word_result(cpu, cpu->at->d, pair_at(cpu, cpu->at->r), 1))                   \
    ROW(OP_ADD, put_result(cpu, alu_add(alu, rd(cpu), rr(cpu), 0, FLAGS_OF_SUMS)))                \
    ROW(OP_ADC, put_result(cpu, alu_add(alu, rd(cpu), rr(cpu), alu->carry, FLAGS_OF_SUMS)))       \
    ROW(OP_SUB, put_result(cpu, alu_subtract(alu, rd(cpu), rr(cpu), FLAGS_OF_SUMS)))              \
    ROW(OP_SBC, put_result(cpu, alu_subtract_with_borrow(alu, rd(cpu), rr(cpu))))                 \
    ROW(OP_CP, discard(cpu, alu_subtract(alu, rd(cpu), rr(cpu), FLAGS_OF_SUMS)))                  \
    ROW(OP_CPC, discard(cpu, alu_subtract_with_borrow(alu, rd(cpu), rr(cpu))))                    \
    ROW(OP_AND, put_result(cpu, alu_logic(alu, rd(cpu) & rr(cpu))))                               \
    ROW(OP_OR, put_result(cpu, alu_logic(alu, rd(cpu) | rr(cpu))))                                \
    ROW(OP_EOR, put_result(cpu, alu_logic(alu, rd(cpu) ^ rr(cpu))))                               \
    ROW(OP_MUL, put_word_result(cpu, 0, alu_multiply(alu, rd(cpu), rr(cpu)), 2))                  \
    ROW(OP_MULS, put_word_result(cpu, 0, alu_multiply(alu, (int8_t)rd(cpu), (int8_t)rr(cpu)), 2)) \
    ROW(OP_MULSU, put_word_result(cpu, 0, alu_multiply(alu, (int8_t)rd(cpu), rr(cpu)), 2))        \
    ROW(OP_LDI, put_result(cpu, constant(cpu)))                                                   \
    ROW(OP_SUBI, put_result(cpu, alu_subtract(alu, rd(cpu), constant(cpu), FLAGS_OF_SUMS)))       \
    ROW(OP_SBCI, put_result(cpu, alu_subtract_with_borrow(alu, rd(cpu), constant(cpu))))          \
    ROW(OP_CPI, discard(cpu, alu_subtract(alu, rd(cpu), constant(cpu), FLAGS_OF_SUMS)))           \
    ROW(OP_ANDI, put_result(cpu, alu_logic(alu, rd(cpu) & constant(cpu))))                        \
    ROW(OP_ORI, put_result(cpu, alu_logic(alu, rd(cpu) | constant(cpu))))                         \
    ROW(OP_ADIW, add_to_word(cpu, cpu->at->k))                                                    \
    ROW(OP_SBIW, add_to_word(cpu, -cpu->at->k))                                                   \
    ROW(OP_COM, complement(cpu))                                                                  \
    ROW(OP_NEG, put_result(cpu, alu_subtract(alu, 0, rd(cpu), FLAGS_OF_SUMS)))                    \
    ROW(OP_INC, put_result(cpu, alu_add(alu, rd(cpu), 1, 0, FLAGS_OF_LOGIC)))                     \
    ROW(OP_DEC, put_result(cpu, alu_subtract(alu, rd(cpu), 1, FLAGS_OF_LOGIC)))                   \
    ROW(OP_SWAP, put_result(cpu, (unsigned)(rd(cpu) << 4 | rd(cpu) >> 4)))                        \
    ROW(OP_ASR, put_result(cpu, alu_shift_right(alu, rd(cpu), rd(cpu) & 0x80U)))                  \
    ROW(OP_LSR, put_result(cpu, alu_shift_right(alu, rd(cpu), 0)))                                \
    ROW(OP_ROR, put_result(cpu, alu_shift_right(alu, rd(cpu), alu->carry << 7)))                  \
    ROW(OP_BLD, put_result(cpu, alu->flags &FLAG_T ? rd(cpu) | bit(cpu) : rd(cpu) & ~bit(cpu)))   \
    ROW(OP_BST, store_bit_in_t(cpu))                                                              \
    ROW(OP_BSET, change_flag(cpu, true))                                                          \
    ROW(OP_BCLR, change_flag(cpu, false))                                                         \
    ROW(OP_SBI, change_io_bit(cpu, true))                                                         \
    ROW(OP_CBI, change_io_bit(cpu, false))                                                        \
    ROW(OP_IN, put_result(cpu, read_io(cpu, constant(cpu))))                                      \
    ROW(OP_OUT, output(cpu))                                                                      \
    ROW(OP_LDS, load(cpu, DIRECT))                                                                \
    ROW(OP_STS, store(cpu, DIRECT))                                                               \
    ROW(OP_LDD, load(cpu, DISPLACED))                                                             \
    ROW(OP_STD, store(cpu, DISPLACED))                                                            \
    ROW(OP_LD_INCREMENT, load(cpu, POST_INCREMENT))                                               \
    ROW(OP_ST_INCREMENT, store(cpu, POST_INCREMENT))                                              \
    ROW(OP_LD_DECREMENT, load(cpu, PRE_DECREMENT))                                                \
    ROW(OP_ST_DECREMENT, store(cpu, PRE_DECREMENT))                                               \
    ROW(OP_LPM, load_from_flash(cpu, false))                                                      \
    ROW(OP_LPM_INCREMENT, load_from_flash(cpu, true))                                             \
    ROW(OP_PUSH, push(cpu))                                                                       \
    ROW(OP_POP, pop(cpu))                                                                         \
    ROW(OP_BRBS, branch_if(cpu, alu_status(alu) & bit(cpu)))                                      \
    ROW(OP_BRBC, branch_if(cpu, !(alu_status(alu) & bit(cpu))))                                   \
    ROW(OP_CPSE, skip_if(cpu, rd(cpu) == rr(cpu)))                                                \
    ROW(OP_SBRS, skip_if(cpu, rd(cpu) & bit(cpu)))                                                \
    ROW(OP_SBRC, skip_if(cpu, !(rd(cpu) & bit(cpu))))                                             \
    ROW(OP_SBIS, skip_if(cpu, read_io(cpu, cpu->at->d) & bit(cpu)))                               \
    ROW(OP_SBIC, skip_if(cpu, !(read_io(cpu, cpu->at->d) & bit(cpu))))                            \
    ROW(OP_RJMP, advance(cpu, cpu->at->k, 2))                                                     \
    ROW(OP_JMP, advance(cpu, cpu->at->k, 3))                                                      \
    ROW(OP_RCALL, call(cpu, cpu->at->k, 1))                                                       \
    ROW(OP_CALL, call(cpu, cpu->at->k, 2))                                                        \
    ROW(OP_IJMP, jump_to_z(cpu, false))                                                           \
    ROW(OP_ICALL, jump_to_z(cpu, true))                                                           \
    ROW(OP_RET, go_back(cpu, false))                                                              \
    ROW(OP_RETI, go_back(cpu, true))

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

/*
 * Each operation ends in its own jump to the next, which the host predicts far better than the one
 * jump of a switch.
 */
#ifdef __clang__
#define KEEPS_JUMPS_APART
#else
#define KEEPS_JUMPS_APART __attribute__((optimize("no-crossjumping")))
#endif
#define LABEL_OF(name, action) [name] = &&run_##name,
#define RUN(name, action)                                                         \
    run_##name : if (G_UNLIKELY(!(action) || cpu->cycles_left <= 0)) goto paused; \
    goto *labels[cpu->at->operation];

/* True if it stopped short, at an instruction for simavr. */
KEEPS_JUMPS_APART static bool run_decoded(struct mcu *mcu)
{
    static const void *const labels[] = {EACH_OPERATION(LABEL_OF)};
    struct interpreter *self = mcu->interpreter;
    const avr_t *avr = mcu->avr;
    struct cpu state = {mcu,
                        self,
                        avr->data,
                        &self->program[avr->pc / 2],
                        {.outcome_flags = self->outcome_flags},
                        (int64_t)(mcu->pause_cycle - avr->cycle)};
    struct cpu *const cpu = &state;
    struct alu *const alu = &state.alu;
    alu_set_status(alu, read_flags(avr));
    goto *labels[cpu->at->operation];
    EACH_OPERATION(RUN)
paused:
    write_flags(update_simavr(cpu), alu_status(alu));
    return cpu->cycles_left > 0;
}

void interpreter_run(struct mcu *mcu, uint64_t end_cycle)
{
    struct interpreter *self = mcu->interpreter;
    const avr_t *avr = mcu->avr;
    if (self->stale)
        memset(self->program, 0, (size_t)self->words * sizeof *self->program);
    self->stale = false;
    mcu->pause_cycle = end_cycle;
    if (avr->pc >= avr->flashend || avr->pc % 2 || run_decoded(mcu))
        interpreter_step_simavr(mcu);
}
