/*
 * A USART's frames, bit by bit on its pins. The baud rate generator ticks every UBRR + 1 cycles. A
 * bit lasts 16 ticks, 8 at double speed, and 2 as an SPI master.
 */
#include "bench/mcu/usart.h"

#include "bench/warning.h"

enum {
    SPI_EDGES = 16,
    VOTES = 3, /* the samples in the middle of a bit that decide it */
};

/* A transmitter that is switched off first sends what it holds. */
void usart_claim_pins(struct usart *usart)
{
    struct mcu *mcu = usart->mcu;
    uint8_t control = mcu->data[usart->layout->control];
    bool sends = (control & UCSRB_TRANSMIT) || usart->out.event.pending;
    bool receives = control & UCSRB_RECEIVE;
    if (!usart->out.event.pending) {
        ports_drive(mcu, &usart->txd, true);
        ports_drive(mcu, &usart->xck, usart->format & UCSRC_POLARITY);
    }
    ports_claim(mcu, &usart->txd, sends ? PIN_OUTPUT : PIN_RELEASED);
    ports_claim(mcu, &usart->rxd, receives ? PIN_INPUT : PIN_RELEASED);
    ports_claim(mcu, &usart->xck, usart_is_spi(usart) ? PIN_LEVEL : PIN_RELEASED);
    ports_watch(mcu, usart->rxd.pin, PERIPHERAL_USARTS, receives && !usart_is_spi(usart));
    if ((sends || receives) && (usart->format & UCSRC_SYNCHRONOUS) && !usart_is_spi(usart))
        bench_warn("%s is set to synchronous mode, which the bench lacks", usart->layout->name);
}

/* The error flags and the ninth bit belong to the frame that UDR gives next. */
void usart_show_first_frame(struct usart *usart)
{
    struct mcu *mcu = usart->mcu;
    const struct usart_layout *layout = usart->layout;
    struct usart_frame frame = usart->in.count ? usart->in.frames[0] : (struct usart_frame){0};
    bits_put(mcu, (struct bits){layout->status, UCSRA_ERRORS}, false);
    bits_put(mcu, (struct bits){layout->status, frame.errors}, true);
    bits_put(mcu, (struct bits){layout->control, UCSRB_NINTH_IN}, frame.data >> 8);
    interrupts_set_flag(mcu, layout->first_vector + VECTOR_RECEIVED, usart->in.count > 0);
}

/* A new frame takes the place of one that still waits in the shift register. */
static void make_room(struct usart *usart)
{
    if (usart->in.count == RECEIVED_FRAMES) {
        usart->in.count--;
        usart->in.lost = true;
    }
}

static void deliver(struct usart *usart, struct usart_frame frame)
{
    make_room(usart);
    if (usart->in.lost && !usart_is_spi(usart))
        frame.errors |= UCSRA_OVERRUN;
    usart->in.lost = false;
    usart->in.frames[usart->in.count++] = frame;
    usart_show_first_frame(usart);
}

static uint64_t ticks_in_bit(const struct usart *usart)
{
    return usart->mcu->data[usart->layout->status] & UCSRA_DOUBLE_SPEED ? 8 : 16;
}

static int data_bits(const struct usart *usart)
{
    if (usart->mcu->data[usart->layout->control] & UCSRB_NINE_BITS)
        return 9;
    return 5 + ((usart->format & UCSRC_SIZE) >> 1);
}

static int parity_bits(const struct usart *usart)
{
    return usart->format & UCSRC_PARITY ? 1 : 0;
}

static unsigned parity_of(const struct usart *usart, unsigned data)
{
    return (unsigned)__builtin_parity(data) ^ (usart->format & UCSRC_ODD ? 1 : 0);
}

/* The first cycle after `cycle` at which the generator has made a whole number of `ticks`. */
static uint64_t next_tick(const struct usart *usart, uint64_t cycle, uint64_t ticks)
{
    uint64_t period = ticks * usart->divider;
    return cycle + period - (cycle - usart->origin_cycle) % period;
}

static uint8_t spi_mask(const struct usart *usart, int index)
{
    return (uint8_t)(usart->format & UCSRC_SPI_LSB_FIRST ? 1 << index : 0x80 >> index);
}

/* Moves the buffer into the shift register. */
static void load(struct usart *usart)
{
    usart->out.buffer_full = false;
    if (usart->mcu->causes)
        causes_start_queued(usart->mcu, usart->layout->name);
    interrupts_set_flag(usart->mcu, usart->layout->first_vector + VECTOR_EMPTY, true);
    if (usart_is_spi(usart)) {
        usart->out.shift = usart->out.buffer;
        usart->out.steps_left = SPI_EDGES;
        usart->out.spi_in = 0;
        if (!(usart->format & UCSRC_SPI_PHASE))
            ports_drive(usart->mcu, &usart->txd, usart->out.shift & spi_mask(usart, 0));
        return;
    }
    int bits = data_bits(usart);
    unsigned data = usart->out.buffer & ((1U << bits) - 1);
    if (parity_bits(usart))
        data |= parity_of(usart, data) << bits++;
    usart->out.shift = (uint16_t)((data | ~0U << bits) << 1);
    usart->out.steps_left = 1 + bits + (usart->format & UCSRC_TWO_STOP_BITS ? 2 : 1);
}

void usart_start_sending(struct usart *usart)
{
    if (!usart->out.buffer_full || usart->out.event.pending)
        return;
    load(usart);
    usart->out.cycle =
        next_tick(usart, usart->mcu->avr->cycle, usart_is_spi(usart) ? 1 : ticks_in_bit(usart));
    core_schedule(usart->mcu, &usart->out.event, usart->out.cycle);
}

static void make_spi_edge(struct usart *usart)
{
    struct mcu *mcu = usart->mcu;
    int edge = SPI_EDGES - usart->out.steps_left--;
    bool leading = edge % 2 == 0;
    bool sampling = leading != (bool)(usart->format & UCSRC_SPI_PHASE);
    if (sampling && mcu_pin_high(mcu, usart->rxd.pin))
        usart->out.spi_in |= spi_mask(usart, edge / 2);
    ports_drive(mcu, &usart->xck, leading != (bool)(usart->format & UCSRC_POLARITY));
    if (usart->out.steps_left > 0) {
        if (!sampling)
            ports_drive(mcu, &usart->txd, usart->out.shift & spi_mask(usart, (edge + 1) / 2));
        return;
    }
    if (mcu->data[usart->layout->control] & UCSRB_RECEIVE)
        deliver(usart, (struct usart_frame){usart->out.spi_in});
    if (usart->out.buffer_full)
        load(usart);
}

void usart_shift_out(void *owner)
{
    struct usart *usart = owner;
    struct mcu *mcu = usart->mcu;
    if (usart->out.steps_left == 0 && usart->out.buffer_full)
        load(usart);
    if (usart->out.steps_left == 0) {
        interrupts_set_flag(mcu, usart->layout->first_vector + VECTOR_SENT, true);
        usart_claim_pins(usart);
    } else if (usart_is_spi(usart)) {
        make_spi_edge(usart);
        core_schedule(mcu, &usart->out.event, usart->out.cycle += usart->divider);
    } else {
        ports_drive(mcu, &usart->txd, usart->out.shift & 1);
        usart->out.shift >>= 1;
        usart->out.steps_left--;
        usart->out.cycle += ticks_in_bit(usart) * usart->divider;
        core_schedule(mcu, &usart->out.event, usart->out.cycle);
    }
    circuit_settle(mcu->circuit);
}

/* The first tick that finds the line low is sample 1; samples 8 to 10, or 4 to 6, vote. */
void usart_start_receiving(struct usart *usart)
{
    if (usart->in.event.pending)
        return;
    usart->in.bit = usart->in.samples = usart->in.highs = 0;
    usart->in.shift = 0;
    usart->in.cycle = next_tick(usart, core_event_cycle(usart->mcu), 1) +
                      (ticks_in_bit(usart) / 2 - 1) * usart->divider;
    core_schedule(usart->mcu, &usart->in.event, usart->in.cycle);
}

/* The receiver looks at the first stop bit only. */
static void finish_frame(struct usart *usart, bool stop_bit)
{
    int bits = data_bits(usart);
    unsigned received = usart->in.shift >> 1;
    struct usart_frame frame = {(uint16_t)(received & ((1U << bits) - 1))};
    bool is_address = bits == 9 ? frame.data >> 8 : stop_bit;
    if ((usart->mcu->data[usart->layout->status] & UCSRA_ADDRESSES_ONLY) && !is_address)
        return;
    if (!stop_bit)
        frame.errors |= UCSRA_FRAMING_ERROR;
    if (parity_bits(usart) && (received >> bits & 1) != parity_of(usart, frame.data))
        frame.errors |= UCSRA_PARITY_ERROR;
    deliver(usart, frame);
}

void usart_sample(void *owner)
{
    struct usart *usart = owner;
    uint64_t ticks = 1;
    usart->in.highs += mcu_pin_high(usart->mcu, usart->rxd.pin);
    if (++usart->in.samples == VOTES) {
        bool high = 2 * usart->in.highs > VOTES;
        if (usart->in.bit == 0 && high) /* a spike, and no start bit */
            return;
        if (usart->in.bit == 0)
            make_room(usart);
        if (usart->in.bit > data_bits(usart) + parity_bits(usart)) {
            finish_frame(usart, high);
            return;
        }
        usart->in.shift |= (uint16_t)(high << usart->in.bit++);
        usart->in.samples = usart->in.highs = 0;
        ticks = ticks_in_bit(usart) - (VOTES - 1);
    }
    core_schedule(usart->mcu, &usart->in.event, usart->in.cycle += ticks * usart->divider);
}
