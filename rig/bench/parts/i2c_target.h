/* A part's I2C port, at the pins SDA and SCL, in standard and fast mode. */
#pragma once

#include "bench/parts/bus_monitor.h"
#include "bench/parts/logic.h"

struct i2c_device {
    /* The part's 7-bit address. It is also asked of the others of its type on the bus. */
    int (*address)(const struct part *part);
    void (*write)(void *chip, uint8_t byte, bool first);
    uint8_t (*read)(void *chip);
};

struct i2c_target {
    const struct i2c_device *device;
    void *chip;
    struct events *events;
    struct bus_monitor monitor;
    struct clocked_input input;
    struct outputs sda;
    struct event condition; /* a start or a stop, once it has outlasted the spike filter */

    enum i2c_phase {
        I2C_IDLE, /* until the next start */
        I2C_ADDRESS,
        I2C_WRITE,
        I2C_READ,
    } phase;
    int clocks; /* of this byte; the ninth is its acknowledgement */
    uint8_t byte;
    bool first;
};

void i2c_target_init(struct i2c_target *target, struct part_site *site,
                     const struct i2c_device *device, void *chip);
void i2c_target_reset(struct i2c_target *target);
