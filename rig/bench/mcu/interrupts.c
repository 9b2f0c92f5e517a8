/* The interrupt controller. A source is pending while it is enabled and its flag is set. */
#include "bench/mcu/core.h"

static uint64_t bit_of(unsigned vector)
{
    return UINT64_C(1) << vector;
}

void interrupts_add(struct mcu *mcu, struct interrupt source, enum flag_kind kind)
{
    if (!source.vector)
        return;
    mcu->interrupts.sources[source.vector] = source;
    if (kind != FLAG_CLEARED_ON_ENTRY)
        mcu->interrupts.lasting |= bit_of(source.vector);
    if (kind == FLAG_READ_ONLY)
        registers_protect(mcu, source.flag);
    else
        registers_add_flags(mcu, source.flag);
    registers_watch(mcu, source.enable.address, NULL, NULL);
    mcu->registers[source.enable.address].vectors |= bit_of(source.vector);
    mcu->registers[source.flag.address].vectors |= bit_of(source.vector);
}

void interrupts_set_flag(struct mcu *mcu, unsigned vector, bool set)
{
    bits_put(mcu, mcu->interrupts.sources[vector].flag, set);
    interrupts_refresh(mcu, bit_of(vector));
}

void interrupts_hold(struct mcu *mcu, unsigned vector, bool asking)
{
    uint64_t *held = &mcu->interrupts.held;
    *held = asking ? *held | bit_of(vector) : *held & ~bit_of(vector);
    interrupts_refresh(mcu, bit_of(vector));
}

unsigned interrupts_enter(struct mcu *mcu)
{
    avr_t *avr = mcu->avr;
    unsigned vector = (unsigned)__builtin_ctzll(mcu->interrupts.pending);
    if (mcu->causes)
        causes_enter_handler(mcu, vector);
    else
        _avr_push_addr(avr, avr->pc);
    avr_sreg_set(avr, S_I, 0);
    avr->pc = vector * avr->vector_size;
    if (!(mcu->interrupts.lasting & bit_of(vector)))
        interrupts_set_flag(mcu, vector, false);
    return vector;
}
