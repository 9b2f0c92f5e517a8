#include "bench/parts/logic.h"

#define DRIVE_DEVIATION 0.02

const struct input_model cmos_input = {.rising_share = 0.51, .falling_share = 0.49};
const struct input_model ttl_input = {.rising_v = 1.42, .falling_v = 1.38};
const struct driver_model hc_output = {.ohm = {[DRIVE_LOW] = 42, [DRIVE_HIGH] = 50}};
const struct driver_model hc_bus_output = {.ohm = {[DRIVE_LOW] = 28, [DRIVE_HIGH] = 33}};

void logic_listen(struct part_site *site, const char *pin, const struct input_model *model,
                  input_listener *listener, void *owner, int first_index)
{
    for (int i = 0; i < part_bus(site->part, pin)->width; i++)
        circuit_add_input(site->circuit, site_net(site, pin, i), model, listener, owner,
                          first_index + i);
}

static inline void drive_as_wanted(struct outputs *outputs)
{
    uint32_t changed =
        (outputs->high ^ outputs->wanted_high) | (outputs->low ^ outputs->wanted_low);
    outputs->high = outputs->wanted_high;
    outputs->low = outputs->wanted_low;
    drivers_set(outputs->drivers, changed, outputs->high, outputs->low);
}

static void apply(void *owner)
{
    struct outputs *outputs = owner;
    drive_as_wanted(outputs);
    /* A chain's chips switch at one moment. The states in between would only fill the memory. */
    const struct event *next = events_due_by(outputs->events, outputs->events->now_ps);
    if (!next || next->fire != apply)
        circuit_settle(outputs->circuit);
}

void outputs_init(struct outputs *outputs, struct part_site *site, const char *pin,
                  const struct driver_model *model, double delay_s)
{
    *outputs = (struct outputs){.circuit = site->circuit,
                                .events = site->events,
                                .delay_ps = ps_from_s(delay_s),
                                .event = {.fire = apply, .owner = outputs}};
    const struct bus *bus = part_bus(site->part, pin);
    for (int i = 0; i < bus->width; i++) {
        if (bus->nets[i] == NETLIST_UNCONNECTED)
            continue;
        struct driver_model own = *model;
        double factor = spread_factor(&site->spread, DRIVE_DEVIATION);
        own.ohm[DRIVE_LOW] *= factor;
        own.ohm[DRIVE_HIGH] *= factor;
        outputs->drivers[i] = circuit_add_driver(site->circuit, bus->nets[i], &own);
        outputs->connected |= 1U << i;
        if (own.ohm[DRIVE_HIGH] > 0)
            circuit_add_clamps(site->circuit, bus->nets[i]);
    }
}

void outputs_set(struct outputs *outputs, uint32_t levels, uint32_t enabled)
{
    enabled &= outputs->connected;
    uint32_t high = levels & enabled;
    uint32_t low = ~levels & enabled;
    if (high == outputs->wanted_high && low == outputs->wanted_low)
        return;
    outputs->wanted_high = high;
    outputs->wanted_low = low;
    events_schedule(outputs->events, &outputs->event, outputs->events->now_ps + outputs->delay_ps);
}

void outputs_drive(struct outputs *outputs, uint32_t levels, uint32_t enabled)
{
    outputs->wanted_high = levels & enabled & outputs->connected;
    outputs->wanted_low = ~levels & enabled & outputs->connected;
    drive_as_wanted(outputs);
}
