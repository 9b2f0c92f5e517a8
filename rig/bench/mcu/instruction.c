#include "bench/mcu/instruction.h"

#include <stddef.h>

enum {
    X = 26,
    Y = 28,
    Z = 30,
};

/* Where an opcode keeps its operands. */
enum format {
    NO_OPERANDS,
    ONE_REGISTER,
    TWO_REGISTERS,
    TWO_PAIRS,
    TWO_UPPER_REGISTERS,  /* r16 to r31 */
    TWO_MIDDLE_REGISTERS, /* r16 to r23 */
    REGISTER_AND_BYTE,
    PAIR_AND_CONSTANT,
    REGISTER_BIT,
    STATUS_BIT,
    IO_BIT,
    IO_ADDRESS,
    DATA_ADDRESS,
    DISPLACEMENT,
    POINTER,
    BRANCH,
    RELATIVE_JUMP,
    ABSOLUTE_JUMP,
};

/* The first row that matches counts. */
static const struct encoding {
    uint16_t mask, pattern;
    enum operation operation;
    enum format format;
} encodings[] = {
    {0xffff, 0x0000, OP_NOP, NO_OPERANDS},
    {0xff00, 0x0100, OP_MOVW, TWO_PAIRS},
    {0xff00, 0x0200, OP_MULS, TWO_UPPER_REGISTERS},
    {0xff88, 0x0300, OP_MULSU, TWO_MIDDLE_REGISTERS},
    {0xfc00, 0x0400, OP_CPC, TWO_REGISTERS},
    {0xfc00, 0x0800, OP_SBC, TWO_REGISTERS},
    {0xfc00, 0x0c00, OP_ADD, TWO_REGISTERS},
    {0xfc00, 0x1000, OP_CPSE, TWO_REGISTERS},
    {0xfc00, 0x1400, OP_CP, TWO_REGISTERS},
    {0xfc00, 0x1800, OP_SUB, TWO_REGISTERS},
    {0xfc00, 0x1c00, OP_ADC, TWO_REGISTERS},
    {0xfc00, 0x2000, OP_AND, TWO_REGISTERS},
    {0xfc00, 0x2400, OP_EOR, TWO_REGISTERS},
    {0xfc00, 0x2800, OP_OR, TWO_REGISTERS},
    {0xfc00, 0x2c00, OP_MOV, TWO_REGISTERS},
    {0xf000, 0x3000, OP_CPI, REGISTER_AND_BYTE},
    {0xf000, 0x4000, OP_SBCI, REGISTER_AND_BYTE},
    {0xf000, 0x5000, OP_SUBI, REGISTER_AND_BYTE},
    {0xf000, 0x6000, OP_ORI, REGISTER_AND_BYTE},
    {0xf000, 0x7000, OP_ANDI, REGISTER_AND_BYTE},
    {0xd200, 0x8000, OP_LDD, DISPLACEMENT},
    {0xd200, 0x8200, OP_STD, DISPLACEMENT},
    {0xfe0f, 0x9000, OP_LDS, DATA_ADDRESS},
    {0xfe0f, 0x9004, OP_LPM, ONE_REGISTER},
    {0xfe0f, 0x9005, OP_LPM_INCREMENT, ONE_REGISTER},
    {0xfc0c, 0x9004, OP_OTHER, NO_OPERANDS}, /* ELPM, and the XMEGA's own */
    {0xfe0f, 0x900c, OP_LDD, POINTER},
    {0xfe0f, 0x900f, OP_POP, ONE_REGISTER},
    {0xfe03, 0x9001, OP_LD_INCREMENT, POINTER},
    {0xfe03, 0x9002, OP_LD_DECREMENT, POINTER},
    {0xfe0f, 0x9200, OP_STS, DATA_ADDRESS},
    {0xfe0f, 0x920c, OP_STD, POINTER},
    {0xfe0f, 0x920f, OP_PUSH, ONE_REGISTER},
    {0xfe03, 0x9201, OP_ST_INCREMENT, POINTER},
    {0xfe03, 0x9202, OP_ST_DECREMENT, POINTER},
    {0xfe0f, 0x9400, OP_COM, ONE_REGISTER},
    {0xfe0f, 0x9401, OP_NEG, ONE_REGISTER},
    {0xfe0f, 0x9402, OP_SWAP, ONE_REGISTER},
    {0xfe0f, 0x9403, OP_INC, ONE_REGISTER},
    {0xfe0f, 0x9405, OP_ASR, ONE_REGISTER},
    {0xfe0f, 0x9406, OP_LSR, ONE_REGISTER},
    {0xfe0f, 0x9407, OP_ROR, ONE_REGISTER},
    {0xff8f, 0x9408, OP_BSET, STATUS_BIT},
    {0xff8f, 0x9488, OP_BCLR, STATUS_BIT},
    {0xffff, 0x9409, OP_IJMP, NO_OPERANDS},
    {0xfe0f, 0x940a, OP_DEC, ONE_REGISTER},
    {0xfe0e, 0x940c, OP_JMP, ABSOLUTE_JUMP},
    {0xfe0e, 0x940e, OP_CALL, ABSOLUTE_JUMP},
    {0xffff, 0x9508, OP_RET, NO_OPERANDS},
    {0xffff, 0x9509, OP_ICALL, NO_OPERANDS},
    {0xffff, 0x9518, OP_RETI, NO_OPERANDS},
    {0xffff, 0x95c8, OP_LPM, NO_OPERANDS},
    {0xff00, 0x9600, OP_ADIW, PAIR_AND_CONSTANT},
    {0xff00, 0x9700, OP_SBIW, PAIR_AND_CONSTANT},
    {0xff00, 0x9800, OP_CBI, IO_BIT},
    {0xff00, 0x9900, OP_SBIC, IO_BIT},
    {0xff00, 0x9a00, OP_SBI, IO_BIT},
    {0xff00, 0x9b00, OP_SBIS, IO_BIT},
    {0xfc00, 0x9c00, OP_MUL, TWO_REGISTERS},
    {0xf800, 0xb000, OP_IN, IO_ADDRESS},
    {0xf800, 0xb800, OP_OUT, IO_ADDRESS},
    {0xf000, 0xc000, OP_RJMP, RELATIVE_JUMP},
    {0xf000, 0xd000, OP_RCALL, RELATIVE_JUMP},
    {0xf000, 0xe000, OP_LDI, REGISTER_AND_BYTE},
    {0xfc00, 0xf000, OP_BRBS, BRANCH},
    {0xfc00, 0xf400, OP_BRBC, BRANCH},
    {0xfe08, 0xf800, OP_BLD, REGISTER_BIT},
    {0xfe08, 0xfa00, OP_BST, REGISTER_BIT},
    {0xfe08, 0xfc00, OP_SBRC, REGISTER_BIT},
    {0xfe08, 0xfe00, OP_SBRS, REGISTER_BIT},
    {0x0000, 0x0000, OP_OTHER, NO_OPERANDS},
};

/* The bits of the opcode that `mask` picks, moved together. */
static int32_t field(unsigned opcode, unsigned mask)
{
    int32_t value = 0;
    for (int32_t place = 1; mask; mask &= mask - 1, place <<= 1)
        value |= opcode & mask & -mask ? place : 0;
    return value;
}

static int32_t signed_field(unsigned opcode, unsigned mask)
{
    int32_t sign = 1 << (__builtin_popcount(mask) - 1);
    return (field(opcode, mask) ^ sign) - sign;
}

static struct instruction operands(int32_t d, int32_t r, int32_t k)
{
    return (struct instruction){OP_OTHER, (uint8_t)d, (uint8_t)r, k};
}

/* A jump's k counts from its own word, which is at `place`. */
static struct instruction read_operands(enum format format, unsigned opcode, unsigned next_word,
                                        int32_t place)
{
    int32_t d = field(opcode, 0x01f0);
    int32_t bit = 1 << (opcode & 7);
    switch (format) {
    case ONE_REGISTER:
        return operands(d, 0, 0);
    case TWO_REGISTERS:
        return operands(d, field(opcode, 0x020f), 0);
    case TWO_PAIRS:
        return operands(2 * field(opcode, 0x00f0), 2 * field(opcode, 0x000f), 0);
    case TWO_UPPER_REGISTERS:
        return operands(16 + field(opcode, 0x00f0), 16 + field(opcode, 0x000f), 0);
    case TWO_MIDDLE_REGISTERS:
        return operands(16 + field(opcode, 0x0070), 16 + field(opcode, 0x0007), 0);
    case REGISTER_AND_BYTE:
        return operands(16 + field(opcode, 0x00f0), 0, field(opcode, 0x0f0f));
    case PAIR_AND_CONSTANT:
        return operands(24 + 2 * field(opcode, 0x0030), 0, field(opcode, 0x00cf));
    case REGISTER_BIT:
        return operands(d, bit, 0);
    case STATUS_BIT:
        return operands(0, 1 << field(opcode, 0x0070), 0);
    case IO_BIT:
        return operands(FIRST_IO_ADDRESS + field(opcode, 0x00f8), bit, 0);
    case IO_ADDRESS:
        return operands(d, 0, FIRST_IO_ADDRESS + field(opcode, 0x060f));
    case DATA_ADDRESS:
        return operands(d, 0, (int32_t)next_word);
    case DISPLACEMENT:
        return operands(d, opcode & 8 ? Y : Z, field(opcode, 0x2c07));
    case POINTER:
        return operands(d, opcode & 4 ? X : opcode & 8 ? Y : Z, 0);
    case BRANCH:
        return operands(0, bit, 1 + signed_field(opcode, 0x03f8));
    case RELATIVE_JUMP:
        return operands(0, 0, 1 + signed_field(opcode, 0x0fff));
    case ABSOLUTE_JUMP:
        return operands(0, 0, (field(opcode, 0x01f1) << 16 | (int32_t)next_word) - place);
    default:
        return operands(0, 0, 0);
    }
}

struct instruction instruction_decode(const uint8_t *flash, int32_t words, int32_t place)
{
    const uint8_t *bytes = &flash[2 * (ptrdiff_t)place];
    unsigned opcode = bytes[0] | (unsigned)bytes[1] << 8;
    unsigned next_word = bytes[2] | (unsigned)bytes[3] << 8;
    const struct encoding *encoding = encodings;
    while ((opcode & encoding->mask) != encoding->pattern)
        encoding++;

    enum operation operation = encoding->operation;
    struct instruction decoded = read_operands(encoding->format, opcode, next_word, place);
    if (operation >= OP_CPSE && operation <= OP_SBIC)
        decoded.k = 1 + instruction_words(next_word);
    if (encoding->format == RELATIVE_JUMP) /* it wraps round the ends of flash */
        decoded.k = (place + decoded.k + 2 * words) % words - place;
    int32_t target = place + (operation >= OP_BRBS ? decoded.k : 0);
    if (target >= 0 && target < words && place + instruction_words(opcode) <= words)
        decoded.operation = (uint8_t)operation;
    return decoded;
}
