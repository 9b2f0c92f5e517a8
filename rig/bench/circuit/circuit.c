/* Running a finished circuit: changes and read-out. */
#include <string.h>

#include "base/random.h"
#include "bench/circuit/model.h"

static uint64_t value_key(uint64_t salt, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return random_mix(salt ^ bits);
}

static inline void change_drive(struct driver *driver, enum drive drive)
{
    island_touch(driver->island);
    driver->island->key ^= driver->keys[driver->drive] ^ driver->keys[drive];
    driver->drive = drive;
}

void driver_set(struct driver *driver, enum drive drive)
{
    if (drive != driver->drive)
        change_drive(driver, drive);
}

void drivers_set(struct driver *const *drivers, uint32_t which, uint32_t high, uint32_t low)
{
    for (; which; which &= which - 1) {
        int bit = __builtin_ctz(which);
        change_drive(drivers[bit], (high >> bit & 1) * DRIVE_HIGH + (low >> bit & 1) * DRIVE_LOW);
    }
}

static void change_value(struct island *island, uint64_t *key, uint64_t salt, double *value,
                         double changed)
{
    if (changed == *value)
        return;
    island_touch(island);
    *key ^= value_key(salt, *value) ^ value_key(salt, changed);
    *value = changed;
}

void driver_set_limit(struct driver *driver, enum drive drive, double ampere)
{
    change_value(driver->island, &driver->island->key, driver->keys[drive],
                 &driver->model.limit_a[drive], ampere);
}

void resistor_set(struct resistor *resistor, double ohm)
{
    change_value(resistor->island, &resistor->island->key, resistor->salt, &resistor->ohm, ohm);
}

void current_source_set(struct current_source *source, double ampere)
{
    change_value(source->island, &source->island->key, source->salt, &source->ampere, ampere);
}

void led_set_photocurrent(struct led *led, double ampere)
{
    change_value(led->island, &led->island->light_key, led->salt, &led->photocurrent_a, ampere);
}

void circuit_set_supply(struct circuit *circuit, double supply_v)
{
    circuit_catch_up(circuit);
    if (circuit->supply_v == 0)
        circuit->power_on_ps = circuit->events->now_ps;
    circuit->supply_v = supply_v;
    circuit->supply_key = value_key(0, supply_v);
    for (guint i = 0; i < circuit->islands->len; i++)
        island_touch(circuit->islands->pdata[i]);
}

int64_t circuit_powered_ps(const struct circuit *circuit)
{
    return circuit->supply_v > 0 ? circuit->events->now_ps - circuit->power_on_ps : 0;
}

static double sagged_supply_v(const struct circuit *circuit)
{
    double supply_v = circuit->supply_v;
    for (guint i = 0; circuit->supply_ohm > 0 && i < circuit->islands->len; i++) {
        const struct island *island = circuit->islands->pdata[i];
        supply_v -= circuit->supply_v - island->steady->volts[NET_VCC];
    }
    return supply_v;
}

double circuit_voltage(struct circuit *circuit, int number)
{
    const struct net *net = NET(circuit, number);
    if (!net->island)
        return number == NET_VCC ? sagged_supply_v(circuit) : 0;
    if (net->island->guarded)
        circuit_catch_up(circuit);
    double volts = island_voltage(net->island, net->node);
    /* A network of resistors is solved at the full supply, and follows its sag in proportion. */
    if (!net->island->leds->len && circuit->supply_v > 0)
        volts *= sagged_supply_v(circuit) / circuit->supply_v;
    return volts;
}

double led_current_a(const struct led *led)
{
    return led->island->steady->led_a[led->index];
}

void circuit_watch_light(struct circuit *circuit, circuit_listener *listener, void *owner)
{
    circuit->on_light = listener;
    circuit->light_owner = owner;
}

void circuit_watch_all(struct circuit *circuit, circuit_listener *listener, void *owner)
{
    circuit_catch_up(circuit);
    circuit->on_change = listener;
    circuit->change_owner = owner;
}

int circuit_net_count(const struct circuit *circuit)
{
    return (int)circuit->nets->len;
}

const char *circuit_net_name(const struct circuit *circuit, int net)
{
    return NET(circuit, net)->name;
}

void circuit_observe_leds(struct circuit *circuit, const struct led_observer *observer)
{
    circuit_settle(circuit);
    circuit->observer = observer ? *observer : (struct led_observer){0};
    for (guint i = 0; observer && i < circuit->islands->len; i++) {
        const struct island *island = circuit->islands->pdata[i];
        if (island->leds->len > 0)
            observer_tell(island, NULL);
    }
}

struct shortcuts *circuit_shortcuts(struct circuit *circuit)
{
    return &circuit->shortcuts;
}
