/* An AVR at 16 MHz with nothing on its pins but what a test adds, running a few lines of C. */
#pragma once

#include "bench/mcu/mcu.h"
#include "board/image.h"

struct bare_mcu {
    struct events events;
    struct circuit *circuit;
    struct mcu *mcu;
    int nets[CHIP_PINS];
};

/* `source` may use avr/io.h and avr/interrupt.h. */
struct image *bare_mcu_compile(const struct chip *chip, const char *source);

/* Add parts, and then start it. */
void bare_mcu_open(struct bare_mcu *bare, const char *chip_name, const char *source);
void bare_mcu_start(struct bare_mcu *bare);
void bare_mcu_close(struct bare_mcu *bare);
