/* Collecting a circuit's elements, and splitting it into islands. */
#include "base/random.h"
#include "bench/circuit/transient.h"

/* For remembered solutions. A large display has more states, and each is larger. */
enum {
    MEMORY_LIMIT_BYTES = 24 << 20,
    MEMORY_PER_LED_BYTES = 12 << 10,
    MOST_MEMORY_BYTES = 128 << 20,
};

/* A CMOS pin leaks a few nanoamperes (assumed). */
#define LEAK_OHM 1e9

struct circuit *circuit_new(struct events *events, double supply_v, double supply_ohm)
{
    struct circuit *circuit = g_new(struct circuit, 1);
    *circuit = (struct circuit){
        .events = events,
        .supply_v = supply_v,
        .supply_ohm = supply_ohm,
        .nets = g_array_new(FALSE, FALSE, sizeof(struct net)),
        .drivers = g_ptr_array_new_with_free_func(g_free),
        .resistors = g_ptr_array_new_with_free_func(g_free),
        .sources = g_ptr_array_new_with_free_func(g_free),
        .leds = g_ptr_array_new_with_free_func(g_free),
        .inputs = g_ptr_array_new_with_free_func(g_free),
        .curves = g_ptr_array_new_with_free_func(g_free),
        .shift_stages = g_ptr_array_new_with_free_func(g_free),
        .islands = g_ptr_array_new_with_free_func((GDestroyNotify)island_free),
    };
    memo_init(&circuit->steadies);
    memo_init(&circuit->transients);
    circuit_add_net(circuit, "GND");
    circuit_add_net(circuit, "VCC");
    return circuit;
}

void circuit_free(struct circuit *circuit)
{
    events_clear(circuit->events);
    memo_release(&circuit->steadies, steady_free);
    memo_release(&circuit->transients, transient_free);
    for (guint i = 0; i < circuit->sources->len; i++)
        g_free(((struct current_source *)circuit->sources->pdata[i])->capacitor);
    GPtrArray *lists[] = {circuit->islands, circuit->drivers,     circuit->resistors,
                          circuit->sources, circuit->leds,        circuit->inputs,
                          circuit->curves,  circuit->shift_stages};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        g_ptr_array_unref(lists[i]);
    for (guint i = 0; i < circuit->nets->len; i++)
        g_free(NET(circuit, i)->name);
    g_array_unref(circuit->nets);
    g_free(circuit->shift_chain);
    g_free(circuit);
}

int circuit_add_net(struct circuit *circuit, const char *name)
{
    struct net net = {.name = g_strdup(name), .node = (int)circuit->nets->len};
    g_array_append_val(circuit->nets, net);
    return net.node;
}

void circuit_add_clamps(struct circuit *circuit, int net)
{
    NET(circuit, net)->clamps++;
}

void circuit_add_analog_input(struct circuit *circuit, int net)
{
    NET(circuit, net)->is_analog_input = true;
}

void circuit_set_capacitance(struct circuit *circuit, int net, double farad)
{
    NET(circuit, net)->capacitance_f = farad;
}

static uint64_t new_salt(struct circuit *circuit)
{
    return random_mix(++circuit->salts);
}

static void *keep(GPtrArray *list, const void *element, size_t size)
{
    void *copy = g_memdup2(element, size);
    g_ptr_array_add(list, copy);
    return copy;
}

struct driver *circuit_add_driver(struct circuit *circuit, int net,
                                  const struct driver_model *model)
{
    struct driver driver = {.net = net, .model = *model};
    for (int drive = 0; drive < DRIVE_COUNT; drive++)
        driver.keys[drive] = model->ohm[drive] > 0 ? new_salt(circuit) : 0;
    return keep(circuit->drivers, &driver, sizeof driver);
}

void circuit_add_input(struct circuit *circuit, int net, const struct input_model *model,
                       input_listener *listener, void *owner, int index)
{
    struct input input = {
        .net = net, .model = *model, .listener = listener, .owner = owner, .index = index};
    keep(circuit->inputs, &input, sizeof input);
}

struct resistor *circuit_add_resistor(struct circuit *circuit, int a, int b, double ohm)
{
    struct resistor resistor = {.nets = {a, b}, .ohm = ohm, .salt = new_salt(circuit)};
    return keep(circuit->resistors, &resistor, sizeof resistor);
}

void circuit_add_leak(struct circuit *circuit, int net)
{
    circuit_add_resistor(circuit, net, NET_GND, LEAK_OHM)->is_leak = true;
}

struct current_source *circuit_add_current_source(struct circuit *circuit, int from, int to)
{
    struct current_source source = {.nets = {from, to}, .salt = new_salt(circuit)};
    return keep(circuit->sources, &source, sizeof source);
}

void circuit_add_capacitor(struct circuit *circuit, int a, int b, double farad)
{
    struct current_source *probe = circuit_add_current_source(circuit, b, a);
    probe->capacitor = capacitor_new(probe, farad);
}

static const struct charge_curve *shared_curve(struct circuit *circuit,
                                               const struct led_model *model)
{
    for (guint i = 0; i < circuit->curves->len; i++) {
        const struct charge_curve *curve = circuit->curves->pdata[i];
        if (curve->potential_v == model->potential_v && curve->grading == model->grading)
            return curve;
    }
    struct charge_curve curve;
    charge_curve_init(&curve, model->potential_v, model->grading);
    return keep(circuit->curves, &curve, sizeof curve);
}

struct led *circuit_add_led(struct circuit *circuit, int anode, int cathode,
                            const struct led_model *model)
{
    struct led led = {
        .nets = {anode, cathode},
        .model = *model,
        .junction = junction_make(model->saturation_a, model->emission),
        .charge = shared_curve(circuit, model),
        .salt = new_salt(circuit),
    };
    return keep(circuit->leds, &led, sizeof led);
}

static struct island *add_island(struct circuit *circuit)
{
    struct island *island = island_new(circuit);
    g_ptr_array_add(circuit->islands, island);
    return island;
}

static void join(int *parents, const int nets[2])
{
    if (nets[0] > NET_VCC && nets[1] > NET_VCC)
        set_join(parents, nets[0], nets[1]);
}

static void assign_islands(struct circuit *circuit)
{
    int count = circuit_net_count(circuit);
    g_autofree int *parents = g_new(int, (gsize)count);
    for (int net = 0; net < count; net++)
        parents[net] = net;
    for (guint i = 0; i < circuit->resistors->len; i++)
        join(parents, ((struct resistor *)circuit->resistors->pdata[i])->nets);
    for (guint i = 0; i < circuit->sources->len; i++)
        join(parents, ((struct current_source *)circuit->sources->pdata[i])->nets);
    for (guint i = 0; i < circuit->leds->len; i++)
        join(parents, ((struct led *)circuit->leds->pdata[i])->nets);

    for (int number = NET_VCC + 1; number < count; number++) {
        struct net *net = NET(circuit, number);
        int root = set_root(parents, number);
        net->island = root == number ? add_island(circuit) : NET(circuit, root)->island;
    }
}

/* Nets with few LEDs come first, so that eliminating them fills in little of the matrix. */
static void number_nodes(struct circuit *circuit)
{
    int count = circuit_net_count(circuit);
    g_autofree guint *leds = g_new0(guint, (gsize)count);
    for (guint i = 0; i < circuit->leds->len; i++)
        for (int end = 0; end < 2; end++)
            leds[((struct led *)circuit->leds->pdata[i])->nets[end]]++;
    for (guint wanted = 0, left = (guint)count - (NET_VCC + 1); left > 0; wanted++)
        for (int number = NET_VCC + 1; number < count; number++)
            if (leds[number] == wanted) {
                NET(circuit, number)->node = NET(circuit, number)->island->node_count++;
                left--;
            }
}

/* The island of an element's nets, whose nodes it also looks up. On the rails alone it has none. */
static struct island *place(struct circuit *circuit, const int *nets, int *nodes, int count)
{
    struct island *island = NULL;
    for (int i = 0; i < count; i++) {
        const struct net *net = NET(circuit, nets[i]);
        nodes[i] = net->node;
        island = net->island ? net->island : island;
    }
    return island ? island : add_island(circuit);
}

static bool switch_together(const struct input *a, const struct input *b)
{
    return a->net == b->net && a->model.rising_only == b->model.rising_only &&
           a->model.rising_share == b->model.rising_share &&
           a->model.rising_v == b->model.rising_v &&
           a->model.falling_share == b->model.falling_share &&
           a->model.falling_v == b->model.falling_v;
}

/* A clock may go to hundreds of chips, so those that switch together take one place. */
static void place_input(struct island *island, struct input *input)
{
    for (guint i = 0; i < island->inputs->len; i++) {
        struct input *last = island->inputs->pdata[i];
        if (!switch_together(last, input))
            continue;
        while (last->next_alike)
            last = last->next_alike;
        last->next_alike = input;
        return;
    }
    if (input->model.rising_only && island->inputs->len < ISLAND_MAX_INPUTS)
        island->clocks |= INPUT_BIT(island->inputs->len);
    g_ptr_array_add(island->inputs, input);
}

static void place_elements(struct circuit *circuit)
{
    for (guint i = 0; i < circuit->drivers->len; i++) {
        struct driver *driver = circuit->drivers->pdata[i];
        driver->island = place(circuit, &driver->net, &driver->node, 1);
        g_ptr_array_add(driver->island->drivers, driver);
    }
    for (guint i = 0; i < circuit->inputs->len; i++) {
        struct input *input = circuit->inputs->pdata[i];
        place_input(place(circuit, &input->net, &input->node, 1), input);
    }
    for (guint i = 0; i < circuit->resistors->len; i++) {
        struct resistor *resistor = circuit->resistors->pdata[i];
        resistor->island = place(circuit, resistor->nets, resistor->nodes, 2);
        resistor->island->has_leaks = resistor->island->has_leaks || resistor->is_leak;
        g_ptr_array_add(resistor->island->resistors, resistor);
    }
    for (guint i = 0; i < circuit->sources->len; i++) {
        struct current_source *source = circuit->sources->pdata[i];
        source->island = place(circuit, source->nets, source->nodes, 2);
        g_ptr_array_add(source->island->sources, source);
    }
    for (guint i = 0; i < circuit->leds->len; i++) {
        struct led *led = circuit->leds->pdata[i];
        led->island = place(circuit, led->nets, led->nodes, 2);
        led->index = led->island->leds->len;
        led->island->senses = led->island->senses || led->model.senses;
        g_ptr_array_add(led->island->leds, led);
    }
}

bool circuit_finish(struct circuit *circuit, GError **error)
{
    assign_islands(circuit);
    number_nodes(circuit);
    place_elements(circuit);
    for (guint i = 0; i < circuit->islands->len; i++) {
        struct island *island = circuit->islands->pdata[i];
        island->nets = g_new0(int, (gsize)island->node_count);
        island->nets[NET_VCC] = NET_VCC;
        island->held_volts = g_new0(double, (gsize)island->node_count);
    }
    for (int number = NET_VCC + 1; number < circuit_net_count(circuit); number++) {
        const struct net *net = NET(circuit, number);
        net->island->nets[net->node] = number;
        if (net->is_analog_input)
            g_array_append_val(net->island->analog_nodes, net->node);
        if (net->island->inputs->len > ISLAND_MAX_INPUTS)
            return fail(
                error, ERROR_INPUT,
                "the nets that resistors and LEDs join to %s feed more than %d logic inputs",
                net->name, ISLAND_MAX_INPUTS);
    }
    circuit->memory_limit_bytes =
        MIN(MEMORY_LIMIT_BYTES + (size_t)circuit->leds->len * MEMORY_PER_LED_BYTES,
            (size_t)MOST_MEMORY_BYTES);
    circuit_set_supply(circuit, circuit->supply_v);
    return capacitors_place(circuit, error);
}
