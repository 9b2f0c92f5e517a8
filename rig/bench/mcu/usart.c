/* The USARTs' registers. */
#include "bench/mcu/usart.h"

enum {
    SELECTS_FORMAT = 1 << 7, /* URSEL */
    EIGHT_BITS = UCSRC_SIZE,
};

struct usarts {
    struct usart usarts[MOST_USARTS];
    int count;
};

static uint8_t read_data(avr_t *avr, avr_io_addr_t address, void *state)
{
    struct usart *usart = state;
    uint8_t data = (uint8_t)usart->in.frames[0].data;
    (void)avr;
    (void)address;
    usart->in.count -= usart->in.count > 0;
    for (int i = 0; i < usart->in.count; i++)
        usart->in.frames[i] = usart->in.frames[i + 1];
    usart_show_first_frame(usart);
    return data;
}

static void write_data(void *state, struct register_write write)
{
    struct usart *usart = state;
    uint8_t control = usart->mcu->data[usart->layout->control];
    if (usart->out.buffer_full)
        return;
    usart->out.buffer = (uint16_t)(write.value | (control & UCSRB_NINTH_OUT) << 8);
    if (usart->mcu->causes)
        causes_record(usart->mcu, usart->layout->name, true);
    usart->out.buffer_full = true;
    interrupts_set_flag(usart->mcu, usart->layout->first_vector + VECTOR_EMPTY, false);
    if (control & UCSRB_TRANSMIT)
        usart_start_sending(usart);
}

static void write_control(void *state, struct register_write write)
{
    struct usart *usart = state;
    if ((write.value ^ write.old) & (UCSRB_TRANSMIT | UCSRB_RECEIVE))
        cause_note(usart->mcu, usart->layout->name);
    if (!(write.value & UCSRB_RECEIVE)) {
        events_cancel(usart->mcu->events, &usart->in.event);
        usart->in.count = 0;
        usart->in.lost = false;
        usart_show_first_frame(usart);
    }
    usart_claim_pins(usart);
    if (write.value & UCSRB_TRANSMIT)
        usart_start_sending(usart);
}

static void write_setting(void *state, struct register_write write)
{
    struct usart *usart = state;
    const struct usart_layout *layout = usart->layout;
    bool shared = layout->format == layout->rate_high;
    if (write.address == layout->format && (!shared || (write.value & SELECTS_FORMAT))) {
        usart->format = shared ? write.value & (uint8_t)~SELECTS_FORMAT : write.value;
        usart_claim_pins(usart);
    } else if (write.address == layout->rate_high) {
        usart->rate_high = write.value & 0x0f;
    } else {
        usart->origin_cycle = usart->mcu->avr->cycle;
    }
    usart->divider = ((uint64_t)usart->rate_high << 8 | usart->mcu->data[layout->rate_low]) + 1;
}

/* UBRRH comes first, and UCSRC if the address is read again in the very next cycle. */
static uint8_t read_shared(avr_t *avr, avr_io_addr_t address, void *state)
{
    struct usart *usart = state;
    bool again = avr->cycle == usart->shared_read_cycle + 1;
    (void)address;
    usart->shared_read_cycle = avr->cycle;
    return again ? usart->format | SELECTS_FORMAT : usart->rate_high;
}

static void notice(void *state, int pin, bool high)
{
    struct usarts *usarts = state;
    for (struct usart *usart = usarts->usarts; usart < usarts->usarts + usarts->count; usart++)
        if (pin == usart->rxd.pin && !high && !bits_any(usart->mcu, usart->layout->power_off))
            usart_start_receiving(usart);
}

static void attach_one(struct usart *usart, struct mcu *mcu, const struct usart_layout *layout)
{
    static const struct {
        uint8_t mask;
        enum flag_kind kind;
    } flags[] = {[VECTOR_RECEIVED] = {1 << 7, FLAG_READ_ONLY},
                 [VECTOR_EMPTY] = {1 << 5, FLAG_READ_ONLY},
                 [VECTOR_SENT] = {1 << 6, FLAG_CLEARED_ON_ENTRY}};
    *usart = (struct usart){.mcu = mcu, .layout = layout};
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++)
        interrupts_add(mcu,
                       (struct interrupt){(uint8_t)(layout->first_vector + i),
                                          {layout->control, flags[i].mask},
                                          {layout->status, flags[i].mask}},
                       flags[i].kind);
    registers_protect(mcu, (struct bits){layout->status, UCSRA_ERRORS});
    registers_protect(mcu, (struct bits){layout->control, UCSRB_NINTH_IN});
    registers_watch(mcu, layout->control, write_control, usart);
    registers_watch(mcu, layout->format, write_setting, usart);
    registers_watch(mcu, layout->rate_low, write_setting, usart);
    registers_watch(mcu, layout->rate_high, write_setting, usart);
    registers_watch(mcu, layout->data, write_data, usart);
    registers_on_read(mcu, layout->data, read_data, usart);
    if (layout->format == layout->rate_high)
        registers_on_read(mcu, layout->format, read_shared, usart);
    registers_gate(mcu, layout->control, layout->power_off, layout->name);
    registers_gate(mcu, layout->data, layout->power_off, layout->name);
}

static void *attach(struct mcu *mcu, const struct mcu_setup *setup)
{
    struct usarts *usarts = g_new0(struct usarts, 1);
    (void)setup;
    for (int i = 0; i < MOST_USARTS && mcu->layout->usarts[i].name; i++)
        attach_one(&usarts->usarts[usarts->count++], mcu, &mcu->layout->usarts[i]);
    return usarts;
}

static void reset(void *state)
{
    struct usarts *usarts = state;
    for (struct usart *usart = usarts->usarts; usart < usarts->usarts + usarts->count; usart++) {
        struct mcu *mcu = usart->mcu;
        const struct usart_layout *layout = usart->layout;
        events_cancel(mcu->events, &usart->out.event);
        events_cancel(mcu->events, &usart->in.event);
        *usart = (struct usart){
            .mcu = mcu,
            .layout = layout,
            .format = EIGHT_BITS,
            .divider = 1,
            .txd = {layout->name, pin_of(layout->txd_pin)},
            .rxd = {layout->name, pin_of(layout->rxd_pin)},
            .xck = {layout->name, pin_of(layout->xck_pin)},
            .out.event = {.fire = usart_shift_out, .owner = usart},
            .in.event = {.fire = usart_sample, .owner = usart},
        };
        mcu->data[layout->format] = EIGHT_BITS;
        interrupts_set_flag(mcu, layout->first_vector + VECTOR_EMPTY, true);
        usart_claim_pins(usart);
    }
}

const struct peripheral peripheral_usarts = {attach, reset, notice};
