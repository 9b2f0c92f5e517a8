/*
 * Which code moved a pin. The CPU stores SPL and then SPH whenever it moves the stack pointer, so a
 * handler on SPH sees every call and return, and keeps a shadow of the call stack. Until somebody
 * asks there is no such handler.
 */
#include <string.h>

#include "bench/mcu/core.h"

enum {
    MOST_SHADOW_FRAMES = 256,
    MOST_ACTORS = 16,      /* the ports, and each peripheral that has pins */
    CALL_TO_NEXT = 0xd000, /* "rcall .", with which gcc only makes room on the stack */
};

struct actor {
    struct mcu_cause acting, queued;
};

struct causes {
    struct mcu_observer observer;
    bool entering_handler;
    int depth;
    struct {
        struct mcu_frame frame;
        unsigned stack_pointer; /* with the return address pushed */
    } stack[MOST_SHADOW_FRAMES];
    int actor_count;
    struct actor actors[MOST_ACTORS];
    const struct mcu_cause *latest;
};

/* Drops the frames that the stack pointer has risen past: by a return, or by longjmp(). */
static void unwind(struct causes *causes, unsigned stack_pointer)
{
    while (causes->depth > 0 && causes->stack[causes->depth - 1].stack_pointer < stack_pointer)
        causes->depth--;
}

static void push(struct mcu *mcu, struct mcu_frame frame)
{
    struct causes *causes = mcu->causes;
    unsigned stack_pointer = _avr_sp_get(mcu->avr);
    unwind(causes, stack_pointer + mcu->avr->address_size);
    if (causes->depth == MOST_SHADOW_FRAMES) /* the outermost makes room */
        memmove(causes->stack, causes->stack + 1, (size_t)--causes->depth * sizeof *causes->stack);
    causes->stack[causes->depth].frame = frame;
    causes->stack[causes->depth++].stack_pointer = stack_pointer;
}

/* The length of a call instruction, or 0 for any other. */
static uint32_t call_bytes(unsigned opcode)
{
    if ((opcode & 0xfe0e) == 0x940e) /* CALL */
        return 4;
    bool relative = (opcode & 0xf000) == 0xd000 && opcode != CALL_TO_NEXT;
    return relative || (opcode & 0xffef) == 0x9509 ? 2 : 0; /* RCALL; ICALL and EICALL */
}

static void write_stack_pointer(avr_t *avr, avr_io_addr_t address, uint8_t value, void *state)
{
    struct mcu *mcu = state;
    unsigned opcode = core_word_at(avr, avr->pc);
    avr->data[address] = value;
    /* An OUT sets one half, and between the two the pointer may be anywhere. */
    if (mcu->causes->entering_handler || core_runs_out(avr))
        return;
    if (call_bytes(opcode))
        push(mcu, (struct mcu_frame){avr->pc, avr->pc + call_bytes(opcode), 0});
    else
        unwind(mcu->causes, _avr_sp_get(avr));
}

void causes_enter_handler(struct mcu *mcu, unsigned vector)
{
    uint32_t pc = mcu->avr->pc;
    mcu->causes->entering_handler = true;
    _avr_push_addr(mcu->avr, pc);
    mcu->causes->entering_handler = false;
    push(mcu, (struct mcu_frame){pc, pc, vector});
}

void causes_reset(struct mcu *mcu)
{
    mcu->causes->depth = 0;
    mcu->causes->actor_count = 0;
    mcu->causes->latest = NULL;
}

static struct actor *find_actor(struct causes *causes, const char *name)
{
    for (int i = 0; i < causes->actor_count; i++)
        if (causes->actors[i].acting.peripheral == name)
            return &causes->actors[i];
    return NULL;
}

void mcu_present_cause(struct mcu *mcu, struct mcu_cause *cause)
{
    const struct causes *causes = mcu->causes;
    cause->pc = mcu->avr->pc;
    cause->depth = MIN(causes->depth, MCU_CAUSE_FRAMES);
    for (int i = 0; i < cause->depth; i++)
        cause->frames[i] = causes->stack[causes->depth - 1 - i].frame;
}

void causes_record(struct mcu *mcu, const char *actor_name, bool queued)
{
    struct causes *causes = mcu->causes;
    struct actor *actor = find_actor(causes, actor_name);
    if (!actor) {
        g_assert(causes->actor_count < MOST_ACTORS);
        actor = &causes->actors[causes->actor_count++];
        actor->acting = actor->queued = (struct mcu_cause){.peripheral = actor_name};
    }
    unwind(causes, _avr_sp_get(mcu->avr));
    mcu_present_cause(mcu, queued ? &actor->queued : &actor->acting);
}

void causes_tell_period(struct mcu *mcu, const struct timer_layout *timer, bool by_count)
{
    const struct mcu_observer *observer = &mcu->causes->observer;
    struct mcu_cause cause = {.peripheral = timer->name};
    mcu_present_cause(mcu, &cause);
    for (int i = 0; observer->period_set && i <= TIMER_CHANNELS; i++) {
        unsigned vector =
            i < TIMER_CHANNELS ? timer->channels[i].match.vector : timer->overflow.vector;
        if (vector)
            observer->period_set(observer->owner, vector, by_count, &cause);
    }
}

void causes_tell_claim(struct mcu *mcu, const struct pin_claim *claim)
{
    const struct mcu_observer *observer = &mcu->causes->observer;
    struct mcu_cause cause = {.peripheral = claim->owner};
    mcu_present_cause(mcu, &cause);
    if (observer->pin_claimed)
        observer->pin_claimed(observer->owner, claim->pin, &cause);
}

void causes_start_queued(struct mcu *mcu, const char *actor_name)
{
    struct actor *actor = find_actor(mcu->causes, actor_name);
    if (actor)
        actor->acting = actor->queued;
}

void causes_tell_change(struct mcu *mcu, int pin, enum drive drive, const char *actor_name)
{
    struct causes *causes = mcu->causes;
    const struct actor *actor = find_actor(causes, actor_name);
    causes->latest = actor ? &actor->acting : NULL;
    if (actor && causes->observer.pin_changed)
        causes->observer.pin_changed(causes->observer.owner, pin, drive, causes->latest);
}

void causes_tell_overridden(struct mcu *mcu, const struct pin_claim *claim, bool changes)
{
    const struct mcu_observer *observer = &mcu->causes->observer;
    if (observer->write_overridden)
        observer->write_overridden(observer->owner, claim->pin, claim->owner, changes,
                                   &find_actor(mcu->causes, NULL)->acting);
}

void mcu_observe(struct mcu *mcu, const struct mcu_observer *observer)
{
    g_clear_pointer(&mcu->causes, g_free);
    registers_on_write(mcu, R_SPH, observer ? write_stack_pointer : NULL, mcu);
    if (observer) {
        mcu->causes = g_new0(struct causes, 1);
        mcu->causes->observer = *observer;
    }
}

const struct mcu_cause *mcu_latest_cause(const struct mcu *mcu)
{
    return mcu->causes ? mcu->causes->latest : NULL;
}
