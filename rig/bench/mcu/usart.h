/* What the USART's registers (usart.c) and its shift registers (usart_line.c) share. */
#pragma once

#include "bench/mcu/core.h"

enum {
    UCSRA_ADDRESSES_ONLY = 1 << 0,
    UCSRA_DOUBLE_SPEED = 1 << 1,
    UCSRA_PARITY_ERROR = 1 << 2,
    UCSRA_OVERRUN = 1 << 3,
    UCSRA_FRAMING_ERROR = 1 << 4,
    UCSRA_ERRORS = UCSRA_PARITY_ERROR | UCSRA_OVERRUN | UCSRA_FRAMING_ERROR,

    UCSRB_NINTH_OUT = 1 << 0,
    UCSRB_NINTH_IN = 1 << 1,
    UCSRB_NINE_BITS = 1 << 2,
    UCSRB_TRANSMIT = 1 << 3,
    UCSRB_RECEIVE = 1 << 4,

    UCSRC_POLARITY = 1 << 0,
    UCSRC_SIZE = 3 << 1,
    UCSRC_SPI_PHASE = 1 << 1,
    UCSRC_SPI_LSB_FIRST = 1 << 2,
    UCSRC_TWO_STOP_BITS = 1 << 3,
    UCSRC_ODD = 1 << 4,
    UCSRC_PARITY = 1 << 5,
    UCSRC_SYNCHRONOUS = 1 << 6,
    UCSRC_MASTER_SPI = 3 << 6,

    /* From the layout's first_vector. */
    VECTOR_RECEIVED = 0,
    VECTOR_EMPTY = 1,
    VECTOR_SENT = 2,

    /* The buffer holds two frames, and a third can wait in the shift register. */
    RECEIVED_FRAMES = 3,
};

struct usart_frame {
    uint16_t data;
    uint8_t errors; /* as in UCSRA */
};

struct usart {
    struct mcu *mcu;
    const struct usart_layout *layout;
    uint8_t format, rate_high; /* UCSRC and UBRRH, which the older chips keep at one address */
    uint64_t shared_read_cycle;
    uint64_t divider, origin_cycle; /* of the baud rate generator: UBRR + 1, and its last restart */
    struct pin_claim txd, rxd, xck;

    struct {
        bool buffer_full;
        uint16_t buffer, shift;
        int steps_left; /* bits; as an SPI master, clock edges */
        uint8_t spi_in;
        uint64_t cycle;
        struct event event;
    } out;

    struct {
        struct usart_frame frames[RECEIVED_FRAMES];
        int count;
        bool lost;
        uint16_t shift;
        int bit, samples, highs;
        uint64_t cycle;
        struct event event;
    } in;
};

static inline bool usart_is_spi(const struct usart *usart)
{
    return (usart->format & UCSRC_MASTER_SPI) == UCSRC_MASTER_SPI;
}

/* usart_line.c. The first two are events. */
void usart_shift_out(void *owner);
void usart_sample(void *owner);
void usart_start_sending(struct usart *usart);
void usart_start_receiving(struct usart *usart);
void usart_claim_pins(struct usart *usart);
void usart_show_first_frame(struct usart *usart);
