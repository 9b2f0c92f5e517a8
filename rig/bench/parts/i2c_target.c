#include "bench/parts/i2c_target.h"

#define SPIKE_PS NS(20)
#define OUTPUT_DELAY_S 300e-9

/*
 * Fast mode. Its low time of 1.3 us is left at the high time's figure: an AVR at 400 kHz gives
 * 1.25 us, and parts are made to work with it.
 */
static const struct clocked_timing timing = {"SCL", "SDA", NS(600), NS(600), NS(2500), NS(100)};

/* 6 mA at 0.4 V. */
static const struct driver_model open_drain = {.ohm = {[DRIVE_LOW] = 60}};

static void pull_sda(struct i2c_target *target, bool low)
{
    outputs_set(&target->sda, 0, low);
}

/* The first such part on the bus speaks for them all. */
static void check_for_listener(struct i2c_target *target, int address)
{
    const struct part *own = target->monitor.part;
    const struct part *first = NULL;
    g_autoptr(GString) known = g_string_new(NULL);
    for (guint i = 0; i < own->netlist->parts->len; i++) {
        const struct part *part = own->netlist->parts->pdata[i];
        if (part->type != own->type || part_net(part, "SDA") != part_net(own, "SDA"))
            continue;
        if (target->device->address(part) == address)
            return;
        g_string_append_printf(known, "%s%s is at 0x%02x", first ? ", " : "", part->name,
                               target->device->address(part));
        first = first ? first : part;
    }
    if (first == own)
        part_bus_fault(&target->monitor, (struct bus_fault){"SDA", "address", NAN, NAN},
                       "the firmware calls I2C address 0x%02x, and no part answers to it; %s",
                       address, known->str);
}

/* After the eighth clock. True if the part acknowledges. */
static bool take_byte(struct i2c_target *target)
{
    if (target->phase == I2C_WRITE) {
        target->device->write(target->chip, target->byte, target->first);
        target->first = false;
        return true;
    }
    if (target->phase == I2C_READ)
        return false;
    if (target->byte >> 1 == target->device->address(target->monitor.part)) {
        target->phase = target->byte & 1 ? I2C_READ : I2C_WRITE;
        target->first = true;
        return true;
    }
    check_for_listener(target, target->byte >> 1);
    target->phase = I2C_IDLE;
    return false;
}

static void clock_fell(struct i2c_target *target)
{
    if (target->clocks == 8) {
        pull_sda(target, take_byte(target));
        return;
    }
    if (target->clocks == 9) {
        target->clocks = 0;
        target->byte = target->phase == I2C_READ ? target->device->read(target->chip) : 0;
    }
    pull_sda(target, target->phase == I2C_READ && !(target->byte & 0x80));
}

static void clock_changed(void *owner, int index, bool high)
{
    (void)index;
    struct i2c_target *target = owner;
    unsigned bit = 0;
    if (target->phase == I2C_IDLE) {
        target->input.high = high;
    } else if (clocked_take_edge(&target->input, high, &bit)) {
        if (++target->clocks <= 8)
            target->byte = (uint8_t)((unsigned)target->byte << 1 | bit);
        else if (target->phase == I2C_READ && bit)
            target->phase = I2C_IDLE; /* the master wants no more */
    } else if (!high) {
        clock_fell(target);
    }
}

static void data_changed(void *owner, int index, bool high)
{
    struct i2c_target *target = owner;
    clocked_data_changed(&target->input, index, high);
    if (target->condition.pending)
        events_cancel(target->events, &target->condition);
    else if (target->input.high && target->input.rise_ps != target->events->now_ps)
        events_schedule(target->events, &target->condition, target->events->now_ps + SPIKE_PS);
}

static void take_condition(void *owner)
{
    struct i2c_target *target = owner;
    if (!target->input.high)
        return;
    /* A stop or a repeated start takes one clock of its own. */
    if (target->phase != I2C_IDLE && target->clocks > 1 && target->clocks < 9)
        part_bus_fault(&target->monitor, (struct bus_fault){"SDA", "byte length", NAN, NAN},
                       "it moves while SCL is high, %d clocks into a byte, which ends the transfer",
                       target->clocks);
    i2c_target_reset(target);
    target->phase = target->input.data ? I2C_IDLE : I2C_ADDRESS;
}

void i2c_target_reset(struct i2c_target *target)
{
    target->phase = I2C_IDLE;
    target->clocks = 0;
    target->input.rise_ps = LONG_AGO_PS;
    pull_sda(target, false);
}

void i2c_target_init(struct i2c_target *target, struct part_site *site,
                     const struct i2c_device *device, void *chip)
{
    *target = (struct i2c_target){
        .device = device,
        .chip = chip,
        .events = site->events,
        .monitor = bus_monitor_at(site),
        .input = clocked_input_of(&target->monitor, &timing),
        .condition = {.fire = take_condition, .owner = target},
    };
    logic_listen(site, "SDA", &cmos_input, data_changed, target, 0);
    logic_listen(site, "SCL", &cmos_input, clock_changed, target, 0);
    outputs_init(&target->sda, site, "SDA", &open_drain, OUTPUT_DELAY_S);
}
