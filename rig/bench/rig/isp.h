/*
 * Channel A: the AVR's serial programming interface, from the datasheets' "Serial Programming
 * Instruction Set". A programmer waits for writes by sleeping on the host, which passes no bench
 * time, so here every write is done at once.
 */
#pragma once

#include "bench/dut.h"
#include "bench/rig/virtual_rig.h"

enum {
    ISP_INSTRUCTION_BYTES = 4,
    ISP_MOST_PAGE_BYTES = 256,
    ISP_MOST_EEPROM_PAGE_BYTES = 8,
};

struct isp {
    struct dut *dut;
    bool unplugged;
    bool listening; /* RESET is low */
    bool enabled;   /* and Programming Enable has come since */

    unsigned bit; /* within the instruction */
    uint8_t instruction[ISP_INSTRUCTION_BYTES], answer;
    uint8_t extended_address; /* above 64K words */
    uint8_t page[ISP_MOST_PAGE_BYTES];
    int16_t eeprom_page[ISP_MOST_EEPROM_PAGE_BYTES]; /* -1 where nothing was loaded */
};

void isp_init(struct isp *isp, struct dut *dut, bool unplugged);

/* `levels` has a 1 for each pin that floats. */
void isp_set_pins(struct isp *isp, uint16_t levels);

/* As fixture_shift(). */
void isp_shift(struct isp *isp, const struct clocking *clocking, const uint8_t *out, uint8_t *in,
               size_t bits);
