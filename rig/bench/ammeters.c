#include "bench/ammeters.h"

#include "bench/circuit/meter.h"
#include "bench/parts/part_model.h"
#include "board/chip_ratings.h"

/* Outputs may overlap for a moment as a bus turns round. */
#define FIGHT_TIMEOUT_S 20e-6

struct ammeters {
    struct dut *dut;
    struct overload_rule rule;
    const struct inspection_listener *listener;
    struct meter *meter;
    GArray *readings; /* struct gauge_reading, numbered as the meter's ammeters */
    GStringChunk *texts;
    double worst_dimming;

    double idle_a;     /* of the parts that have no LEDs of their own */
    GPtrArray *lights; /* struct dut_part: those that have */
    circuit_listener *next_on_light;
    void *next_light_owner;
};

static struct ammeter_reading *reading_at(const struct ammeters *ammeters, int number)
{
    return &g_array_index(ammeters->readings, struct ammeter_reading, number);
}

static int add_ammeter(struct ammeters *ammeters, struct ammeter_reading reading)
{
    int number = reading.kind == AMMETER_SUPPLY ? METER_SUPPLY : meter_add_ammeter(ammeters->meter);
    struct ammeter *ammeter = meter_ammeter(ammeters->meter, number);
    bool fight = reading.kind == AMMETER_FIGHT;
    if (reading.limit_a > 0 || fight)
        ammeter->limit_a = reading.limit_a * ammeters->rule.share;
    if (reading.mean_limit_a > 0)
        ammeter->mean_limit_a = reading.mean_limit_a * ammeters->rule.share;
    ammeter->timeout_ps = ps_from_s(fight ? FIGHT_TIMEOUT_S : ammeters->rule.time_s);
    reading.name = g_string_chunk_insert_const(ammeters->texts, reading.name);
    g_array_append_val(ammeters->readings, reading);
    return number;
}

/* The ammeter of a port or a package, made when its first pin comes. */
static int find_group(struct ammeters *ammeters, enum ammeter_kind kind, const char *part,
                      const char *name, double limit_a)
{
    for (int i = (int)ammeters->readings->len; i-- > 1 && reading_at(ammeters, i)->part == part;)
        if (g_str_equal(reading_at(ammeters, i)->name, name))
            return i;
    return limit_a > 0 ? add_ammeter(ammeters, (struct ammeter_reading){kind, part, name, -1, -1,
                                                                        -1, limit_a})
                       : METER_NONE;
}

static int find_port(struct ammeters *ammeters, int pin, bool sinking)
{
    const struct chip *chip = ammeters->dut->board->chip;
    struct pin_group group = chip_pin_group(chip, pin, sinking);
    g_autofree char *name =
        g_strconcat(group.name.text, sinking ? ", sinking" : ", sourcing", NULL);
    return find_group(ammeters, AMMETER_PORT, chip->name, name, group.limit_a);
}

/* `pin` is the MCU's, or CHIP_NO_PIN. */
static void add_output(struct ammeters *ammeters, size_t driver, struct ammeter_reading own,
                       double package_a, int pin)
{
    struct ammeter_reading fight = {AMMETER_FIGHT, own.part, own.name, own.net, -1, -1};
    struct driver_ammeters wired;
    wired.own = add_ammeter(ammeters, own);
    wired.contention = add_ammeter(ammeters, fight);
    wired.sourcing[0] = find_group(ammeters, AMMETER_PACKAGE, own.part, "VCC", package_a);
    wired.sinking[0] = find_group(ammeters, AMMETER_PACKAGE, own.part, "GND", package_a);
    wired.sourcing[1] = pin == CHIP_NO_PIN ? METER_NONE : find_port(ammeters, pin, false);
    wired.sinking[1] = pin == CHIP_NO_PIN ? METER_NONE : find_port(ammeters, pin, true);
    meter_wire_driver(ammeters->meter, driver, wired);
}

/* A driver of the MCU, or of a capture that stands in for it. */
static void add_controller_pin(struct ammeters *ammeters, size_t driver)
{
    const struct dut *dut = ammeters->dut;
    const struct chip *chip = dut->board->chip;
    int net = circuit_driver_net(dut->circuit, driver);
    struct ammeter_reading own = {AMMETER_PIN, "", circuit_net_name(dut->circuit, net),
                                  net,         -1, -1};
    for (int pin = 0; chip && pin < CHIP_PORT_PINS; pin++)
        if (dut->pin_nets[pin] == net) {
            own.part = chip->name;
            own.limit_a = CHIP_PIN_LIMIT_A;
            add_output(ammeters, driver, own, CHIP_PACKAGE_LIMIT_A, pin);
            return;
        }
    add_output(ammeters, driver, own, 0, CHIP_NO_PIN);
}

/* Outputs are listed after inputs, so the search goes backward. */
static void add_part_pin(struct ammeters *ammeters, const struct part *part, size_t driver)
{
    const struct part_type *type = part->type;
    int net = circuit_driver_net(ammeters->dut->circuit, driver);
    for (int pin = PART_MAX_PINS; pin-- > 0;)
        for (int bit = 0; type->pins[pin].name && bit < part->pins[pin].width; bit++) {
            if (part->pins[pin].nets[bit] != net)
                continue;
            const char *bus = type->pins[pin].name;
            g_autofree char *name =
                type->pins[pin].most > 1 ? g_strdup_printf("%s%d", bus, bit) : g_strdup(bus);
            struct ammeter_reading own = {
                AMMETER_PIN, part->name, name, net, -1, -1, part_type_limit_a(type, bus)};
            add_output(ammeters, driver, own, type->ratings.package_a, CHIP_NO_PIN);
            return;
        }
}

static void add_parts(struct ammeters *ammeters)
{
    const struct dut *dut = ammeters->dut;
    for (guint i = 0; i < dut->parts->len; i++) {
        struct dut_part *built = &g_array_index(dut->parts, struct dut_part, i);
        const struct part *part = built->part;
        for (size_t driver = built->first_driver; driver < built->end_driver; driver++)
            if (!part->type->attachment)
                add_part_pin(ammeters, part, driver);
        for (size_t led = built->first_led; led < built->end_led; led++) {
            struct ammeter_reading reading = {AMMETER_LED, part->name, "LED", -1, -1, -1};
            reading.limit_a = part_number(part, "max_peak_current");
            reading.mean_limit_a = part_number(part, "max_current");
            meter_wire_led(ammeters->meter, led, add_ammeter(ammeters, reading));
        }
        if (built->model->supply_a)
            g_ptr_array_add(ammeters->lights, built);
        else
            ammeters->idle_a += part->type->ratings.idle_a;
    }
}

static const struct model_die *place_of(const struct ammeters *ammeters, const struct die *die)
{
    return &g_array_index(ammeters->dut->display.model_dies, struct model_die, die->number);
}

/* The LEDs' ammeters were added in the circuit's order. */
static void place_leds(struct ammeters *ammeters)
{
    const GPtrArray *dies = ammeters->dut->display.dies;
    g_autoptr(GPtrArray) leds = g_ptr_array_new();
    for (int i = 0; i < (int)ammeters->readings->len; i++)
        if (reading_at(ammeters, i)->kind == AMMETER_LED)
            g_ptr_array_add(leds, reading_at(ammeters, i));
    for (guint i = 0; i < dies->len; i++) {
        const struct die *die = dies->pdata[i];
        if (!die->led)
            continue;
        struct ammeter_reading *reading = leds->pdata[led_number(die->led)];
        reading->row = place_of(ammeters, die)->row;
        reading->column = place_of(ammeters, die)->column;
    }
}

static void update_other_load(struct ammeters *ammeters)
{
    double load_a = ammeters->idle_a;
    for (guint i = 0; i < ammeters->lights->len; i++) {
        const struct dut_part *part = ammeters->lights->pdata[i];
        load_a += part->model->supply_a(part->state);
    }
    meter_set_other_load(ammeters->meter, load_a);
}

static void own_light_changed(void *owner)
{
    struct ammeters *ammeters = owner;
    update_other_load(ammeters);
    if (ammeters->next_on_light)
        ammeters->next_on_light(ammeters->next_light_owner);
}

static void overloaded(void *owner, int ammeter, int64_t since_ps)
{
    const struct ammeters *ammeters = owner;
    ammeters->listener->overloaded(ammeters->listener->owner, since_ps,
                                   ammeters->dut->events.now_ps, reading_at(ammeters, ammeter));
}

static void crowded(void *owner, const struct led *led, int net, int lit, double alone_a)
{
    struct ammeters *ammeters = owner;
    const struct model_die *place = place_of(ammeters, led_tag(led));
    struct dimming dimming = {place->row, place->column, net, lit, led_current_a(led), alone_a};
    if (!(1 - dimming.current_a / alone_a > ammeters->worst_dimming))
        return;
    ammeters->worst_dimming = 1 - dimming.current_a / alone_a;
    ammeters->listener->dimmed(ammeters->listener->owner, ammeters->dut->events.now_ps, &dimming);
}

struct ammeters *ammeters_new(struct dut *dut, const struct overload_rule *rule,
                              const struct inspection_listener *listener)
{
    struct ammeters *ammeters = g_new(struct ammeters, 1);
    *ammeters = (struct ammeters){
        .dut = dut,
        .rule = *rule,
        .listener = listener,
        .meter = meter_new(dut->circuit, AMMETER_WINDOW_S,
                           &(struct meter_listener){overloaded, crowded, ammeters}),
        .readings = g_array_new(FALSE, FALSE, sizeof(struct ammeter_reading)),
        .texts = g_string_chunk_new(1024),
        .lights = g_ptr_array_new(),
        .next_on_light = dut->display.on_light,
        .next_light_owner = dut->display.light_owner,
    };
    add_ammeter(ammeters, (struct ammeter_reading){AMMETER_SUPPLY, "", "supply", -1, -1, -1, 0,
                                                   rule->supply_a});
    for (size_t driver = 0; driver < dut->controller_drivers; driver++)
        add_controller_pin(ammeters, driver);
    add_parts(ammeters);
    place_leds(ammeters);
    meter_start(ammeters->meter);
    update_other_load(ammeters);
    dut->display.on_light = own_light_changed;
    dut->display.light_owner = ammeters;
    return ammeters;
}

void ammeters_free(struct ammeters *ammeters)
{
    ammeters->dut->display.on_light = ammeters->next_on_light;
    ammeters->dut->display.light_owner = ammeters->next_light_owner;
    meter_free(ammeters->meter);
    g_array_unref(ammeters->readings);
    g_string_chunk_free(ammeters->texts);
    g_ptr_array_unref(ammeters->lights);
    g_free(ammeters);
}

const struct ammeter_reading *ammeters_read(struct ammeters *ammeters, size_t *count)
{
    double length_s = meter_catch_up(ammeters->meter);
    *count = ammeters->readings->len;
    for (int i = 0; i < (int)*count; i++) {
        const struct ammeter *ammeter = meter_ammeter(ammeters->meter, i);
        struct ammeter_reading *reading = reading_at(ammeters, i);
        reading->peak_a = ammeter->peak_a;
        reading->mean_a = length_s > 0 ? ammeter->charge_c / length_s : 0;
        reading->worst_mean_a = MAX(ammeter->worst_mean_a, reading->mean_a);
        reading->overloaded = ammeter->overloaded;
        reading->over_s = s_from_ps(ammeter->over_ps);
    }
    return reading_at(ammeters, 0);
}
