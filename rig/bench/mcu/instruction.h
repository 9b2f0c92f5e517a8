/* AVR instructions with their operands taken apart, after the AVR Instruction Set Manual. */
#pragma once

#include <stdint.h>

enum {
    FIRST_IO_ADDRESS = 32
};

enum operation {
    OP_UNDECODED,
    OP_OTHER, /* rare, invalid, or bound for outside flash */
    OP_NOP,

    /* Of registers d and r. */
    OP_MOV,
    OP_MOVW,
    OP_ADD,
    OP_ADC,
    OP_SUB,
    OP_SBC,
    OP_CP,
    OP_CPC,
    OP_AND,
    OP_OR,
    OP_EOR,
    OP_MUL,
    OP_MULS,
    OP_MULSU,

    /* Of register d, and the constant k. */
    OP_LDI,
    OP_SUBI,
    OP_SBCI,
    OP_CPI,
    OP_ANDI,
    OP_ORI,
    OP_ADIW,
    OP_SBIW,

    /* Of register d. */
    OP_COM,
    OP_NEG,
    OP_INC,
    OP_DEC,
    OP_SWAP,
    OP_ASR,
    OP_LSR,
    OP_ROR,

    /* r is the bit's mask. It lies in register d, in SREG, or at the address d. */
    OP_BLD,
    OP_BST,
    OP_BSET,
    OP_BCLR,
    OP_SBI,
    OP_CBI,

    /* Between register d and the address k, or k past the pointer in register r. */
    OP_IN,
    OP_OUT,
    OP_LDS,
    OP_STS,
    OP_LDD,
    OP_STD,
    OP_LD_INCREMENT,
    OP_ST_INCREMENT,
    OP_LD_DECREMENT,
    OP_ST_DECREMENT,
    OP_LPM,
    OP_LPM_INCREMENT,
    OP_PUSH,
    OP_POP,

    /* k is how many words on it goes if it branches, skips or jumps. d and r are as above. */
    OP_BRBS,
    OP_BRBC,
    OP_CPSE,
    OP_SBRS,
    OP_SBRC,
    OP_SBIS,
    OP_SBIC,
    OP_RJMP,
    OP_JMP,
    OP_RCALL,
    OP_CALL,
    OP_IJMP,
    OP_ICALL,
    OP_RET,
    OP_RETI,
};

struct instruction {
    uint8_t operation; /* enum operation */
    uint8_t d, r;
    int32_t k;
};

/* Of the word at `place`, in a flash of `words`. The word after it must be readable too. */
struct instruction instruction_decode(const uint8_t *flash, int32_t words, int32_t place);

/* 2 for LDS, STS, JMP and CALL, and 1 for the rest. */
static inline int32_t instruction_words(unsigned opcode)
{
    return (opcode & 0xfc0f) == 0x9000 || (opcode & 0xfe0c) == 0x940c ? 2 : 1;
}
