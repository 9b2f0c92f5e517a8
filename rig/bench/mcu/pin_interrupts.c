/* INT0 to INT7, and the pin-change interrupts. */
#include "bench/mcu/core.h"

enum sense {
    SENSE_LOW_LEVEL,
    SENSE_ANY_EDGE,
    SENSE_FALLING,
    SENSE_RISING,
};

struct pin_interrupts {
    struct mcu *mcu;
    struct {
        const struct external_interrupt_layout *external;
        struct bits change_mask;
        uint8_t change_vector;
    } pins[CHIP_PORT_PINS];
};

static enum sense sense_of(const struct mcu *mcu, const struct external_interrupt_layout *external)
{
    unsigned number = bits_value(mcu, external->sense);
    bool edges_only = (external->sense.mask & (external->sense.mask - 1)) == 0;
    return edges_only ? SENSE_FALLING + number : number;
}

static void notice(void *state, int pin, bool high)
{
    struct pin_interrupts *self = state;
    struct mcu *mcu = self->mcu;
    const struct external_interrupt_layout *external = self->pins[pin].external;
    if (bits_any(mcu, self->pins[pin].change_mask))
        interrupts_set_flag(mcu, self->pins[pin].change_vector, true);
    if (!external)
        return;
    enum sense sense = sense_of(mcu, external);
    if (sense == SENSE_LOW_LEVEL)
        interrupts_hold(mcu, external->interrupt.vector, !high);
    else if (sense == SENSE_ANY_EDGE || high == (sense == SENSE_RISING))
        interrupts_set_flag(mcu, external->interrupt.vector, true);
}

/* A low level asks for as long as it lasts, and has no flag. */
static void follow_senses(void *state)
{
    struct mcu *mcu = ((struct pin_interrupts *)state)->mcu;
    for (int i = 0; i < MOST_EXTERNAL_INTERRUPTS && mcu->layout->external_interrupts[i].pin; i++) {
        const struct external_interrupt_layout *external = &mcu->layout->external_interrupts[i];
        bool level = sense_of(mcu, external) == SENSE_LOW_LEVEL;
        if (level)
            interrupts_set_flag(mcu, external->interrupt.vector, false);
        interrupts_hold(mcu, external->interrupt.vector,
                        level && !mcu_pin_high(mcu, pin_of(external->pin)));
    }
}

static void write_sense(void *state, struct register_write write)
{
    (void)write;
    follow_senses(state);
}

/* Most pins never ask for this, and their edges then cost nothing. */
static void write_change_mask(void *state, struct register_write write)
{
    struct pin_interrupts *self = state;
    for (int pin = 0; pin < CHIP_PORT_PINS; pin++)
        if (self->pins[pin].change_mask.address == write.address &&
            (self->pins[pin].change_mask.mask & write.value))
            ports_watch(self->mcu, pin, PERIPHERAL_PIN_INTERRUPTS, true);
}

static void *attach(struct mcu *mcu, const struct mcu_setup *setup)
{
    const struct register_layout *layout = mcu->layout;
    struct pin_interrupts *self = g_new0(struct pin_interrupts, 1);
    (void)setup;
    self->mcu = mcu;
    for (int i = 0; i < MOST_EXTERNAL_INTERRUPTS && layout->external_interrupts[i].pin; i++) {
        const struct external_interrupt_layout *external = &layout->external_interrupts[i];
        self->pins[pin_of(external->pin)].external = external;
        interrupts_add(mcu, external->interrupt, FLAG_CLEARED_ON_ENTRY);
        registers_watch(mcu, external->sense.address, write_sense, self);
        ports_watch(mcu, pin_of(external->pin), PERIPHERAL_PIN_INTERRUPTS, true);
    }
    for (int i = 0; i < MOST_PIN_CHANGE_GROUPS && layout->pin_changes[i].mask.address; i++) {
        const struct pin_change_layout *group = &layout->pin_changes[i];
        interrupts_add(mcu, group->interrupt, FLAG_CLEARED_ON_ENTRY);
        registers_watch(mcu, group->mask.address, write_change_mask, self);
        for (int bit = 0; bit < 8; bit++) {
            int pin = pin_of(group->mask.pins[bit]);
            self->pins[pin].change_mask = (struct bits){group->mask.address, (uint8_t)(1 << bit)};
            self->pins[pin].change_vector = group->interrupt.vector;
        }
    }
    return self;
}

const struct peripheral peripheral_pin_interrupts = {attach, follow_senses, notice};
