/*
 * A chain of 595 shift registers on the hardware SPI of an ATmega48 to 328, with the latch on SS.
 * It is all inline, because row interrupts use it and a call there saves a dozen more registers.
 */
#pragma once

#include <avr/io.h>
#include <stdint.h>

#include "core/inline.h"

#define SPI_CHAIN_LATCH (1U << PB2)

/* From one write of SPDR until the next may follow. */
#define SPI_CHAIN_BYTE_CYCLES 18

/* Half the CPU's clock, lowest bit first: a byte's bit 0 ends up on its register's last output. */
static inline void spi_chain_init(void)
{
    DDRB |= 1 << PB2 | 1 << PB3 | 1 << PB5;
    SPCR = 1 << SPE | 1 << MSTR | 1 << DORD;
    SPSR = 1 << SPI2X;
}

/* The first byte goes to the far end of the chain. The outputs stay as they are. */
ALWAYS_INLINE void spi_chain_send(uint8_t byte)
{
    SPDR = byte;
    while (!(SPSR & 1 << SPIF)) {
    }
}

/* Call it after writing SPDR directly, or spi_chain_send() would see the old flag and not wait. */
static inline void spi_chain_clear_flag(void)
{
    (void)SPSR;
    (void)SPDR;
}

ALWAYS_INLINE void spi_chain_latch(void)
{
    PORTB |= SPI_CHAIN_LATCH;
    PORTB &= (uint8_t)~SPI_CHAIN_LATCH;
}
