/* Settling: finds each changed island's solution, and plays it to the inputs through time. */
#include "base/random.h"
#include "bench/circuit/transient.h"

/*
 * A transient starts from voltages rounded to this, so that a scan which repeats to within a
 * millivolt repeats exactly. It is part of the model, whether or not solutions are remembered.
 */
#define STEPS_PER_V 1024.0

static void play_transient(void *owner);

struct island *island_new(struct circuit *circuit)
{
    struct island *island = g_new(struct island, 1);
    *island = (struct island){
        .circuit = circuit,
        .node_count = NET_VCC + 1,
        .drivers = g_ptr_array_new(),
        .resistors = g_ptr_array_new(),
        .sources = g_ptr_array_new(),
        .leds = g_ptr_array_new(),
        .inputs = g_ptr_array_new(),
        .analog_nodes = g_array_new(FALSE, FALSE, sizeof(int)),
        .key = random_mix(++circuit->salts),
        .event = {.fire = play_transient, .owner = island},
    };
    return island;
}

void island_free(struct island *island)
{
    g_ptr_array_unref(island->drivers);
    g_ptr_array_unref(island->resistors);
    g_ptr_array_unref(island->sources);
    g_ptr_array_unref(island->leds);
    g_ptr_array_unref(island->inputs);
    g_array_unref(island->analog_nodes);
    g_free(island->nets);
    g_free(island->held_volts);
    g_free(island);
}

static inline void tell_inputs(void *const *inputs, uint64_t changed, uint64_t levels)
{
    for (; changed; changed &= changed - 1) {
        int bit = __builtin_ctzll(changed);
        for (const struct input *input = inputs[bit]; input; input = input->next_alike)
            input->listener(input->owner, input->index, levels >> bit & 1);
    }
}

static inline void set_levels(struct island *island, input_set high, input_set low)
{
    input_set levels = (island->levels | high) & ~low;
    input_set changed = levels ^ island->levels;
    if (!changed)
        return;
    input_set falling_clocks = changed & ~levels & island->clocks;
    if (falling_clocks && shortcut_take(&island->circuit->shortcuts, SHORTCUT_RISING_CLOCKS))
        changed ^= falling_clocks;
    island->levels = levels;
    tell_inputs(island->inputs->pdata, (uint64_t)changed, (uint64_t)levels);
    if (changed >> 64)
        tell_inputs(island->inputs->pdata + 64, (uint64_t)(changed >> 64),
                    (uint64_t)(levels >> 64));
}

static int64_t transient_age_ps(const struct island *island)
{
    return island->circuit->events->now_ps - island->transient_start_ps;
}

/* Brings held_volts up to the present. */
static void hold_voltages(struct island *island)
{
    const struct steady *steady = island->steady;
    double *group_v = NODE_ARRAY(double, island);
    if (island->transient)
        transient_voltages(island->transient, transient_age_ps(island), group_v);
    for (int node = 0; steady && node < island->node_count; node++) {
        if (steady->group[node] < 0)
            island->held_volts[node] = steady->volts[node];
        else if (island->transient)
            island->held_volts[node] = group_v[steady->group[node]];
    }
}

/* Of a matrix that only displays, nothing reads a floating line but an analog input, or a trace. */
static void hold_read_voltages(struct island *island)
{
    const struct steady *steady = island->steady;
    if (island->senses || !island->leds->len || island->circuit->on_change ||
        !shortcut_take(&island->circuit->shortcuts, SHORTCUT_UNREAD_VOLTAGES)) {
        hold_voltages(island);
        return;
    }
    for (guint i = 0; steady && i < island->analog_nodes->len; i++) {
        int node = g_array_index(island->analog_nodes, int, i);
        if (steady->group[node] < 0)
            island->held_volts[node] = steady->volts[node];
    }
}

double island_voltage(struct island *island, int node)
{
    if (island->steady->group[node] < 0)
        return island->steady->volts[node] +
               (island->capacitor ? capacitor_offset_v(island, node) : 0);
    if (!island->transient)
        return island->held_volts[node];
    double *group_v = NODE_ARRAY(double, island);
    transient_voltages(island->transient, transient_age_ps(island), group_v);
    return group_v[island->steady->group[node]];
}

static void schedule_transient(struct island *island)
{
    struct transient *transient = island->transient;
    int64_t age_ps = transient_age_ps(island);
    if (transient->reach_ps <= age_ps)
        transient_extend(transient, island);
    int64_t next_ps = island->circuit->on_change ? transient_next_knot_ps(transient, age_ps)
                                                 : transient->reach_ps;
    if (island->next_crossing < transient->crossings->len) {
        const struct crossing *crossing =
            &g_array_index(transient->crossings, struct crossing, island->next_crossing);
        next_ps = MIN(next_ps, crossing->after_ps);
    }
    events_schedule(island->circuit->events, &island->event, island->transient_start_ps + next_ps);
}

static void play_transient(void *owner)
{
    struct island *island = owner;
    struct circuit *circuit = island->circuit;
    const GArray *crossings = island->transient->crossings;
    input_set high = 0;
    input_set low = 0;
    for (; island->next_crossing < crossings->len; island->next_crossing++) {
        const struct crossing *crossing =
            &g_array_index(crossings, struct crossing, island->next_crossing);
        if (crossing->after_ps > transient_age_ps(island))
            break;
        *(crossing->rising ? &high : &low) |= crossing->input;
    }
    schedule_transient(island);
    set_levels(island, high, low);
    if (circuit->on_change)
        circuit->on_change(circuit->change_owner);
    circuit_settle(circuit);
}

static void begin_transient(struct island *island)
{
    struct circuit *circuit = island->circuit;
    uint64_t key = island->steady->key ^ island->light_key;
    for (int node = 0; node < island->node_count; node++) {
        /* Offset to be positive, so that the cast rounds the same way on both sides of 0 V. */
        int64_t steps = (int64_t)((island->held_volts[node] + 64) * STEPS_PER_V + 0.5);
        island->held_volts[node] = (double)steps / STEPS_PER_V - 64;
        key = (key << 13 | key >> 51) * UINT64_C(0x9e3779b97f4a7c15) + (uint64_t)steps;
    }
    key = random_mix(key);
    island->transient = memo_find(&circuit->transients, key);
    if (!island->transient) {
        island->transient = transient_start(island, island->held_volts);
        memo_add(&circuit->transients, key, island->transient);
    }
    island->transient_start_ps = circuit->events->now_ps;
    island->next_crossing = 0;
    schedule_transient(island);
}

static struct steady *find_steady(struct island *island)
{
    struct circuit *circuit = island->circuit;
    struct steady *last = island->steady;
    uint64_t key = island->key ^ circuit->supply_key;
    if (last && last->successor && last->successor->key == key)
        return last->successor;
    struct steady *steady = memo_find(&circuit->steadies, key);
    if (!steady) {
        steady = steady_solve(island, key);
        memo_add(&circuit->steadies, key, steady);
    }
    if (last)
        last->successor = steady;
    return steady;
}

static void update(struct island *island)
{
    struct circuit *circuit = island->circuit;
    const struct steady *last = island->steady;
    struct steady *steady = find_steady(island);
    if (steady->floating_count > 0)
        hold_read_voltages(island);
    island->steady = steady;
    if (island->capacitor)
        capacitor_follow(island);
    island->transient = NULL;
    events_cancel(circuit->events, &island->event);

    input_set high = steady->high;
    input_set low = steady->low;
    if (steady->floating_count > 0 && island->senses && circuit->supply_v > 0) {
        begin_transient(island);
        high |= island->transient->high;
        low |= island->transient->low;
    }
    if (circuit->observer.owner && steady != last && island->leds->len > 0)
        observer_tell(island, last);
    if (circuit->meter && steady != last)
        circuit->meter_follow(island, last);
    if (steady != last && circuit->on_light && !(steady->dark && (!last || last->dark)))
        circuit->on_light(circuit->light_owner);
    set_levels(island, high, low);
}

/* Drops every remembered solution but those that the islands are in. */
static void forget(struct circuit *circuit)
{
    g_autoptr(GHashTable) in_use = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < circuit->islands->len; i++) {
        const struct island *island = circuit->islands->pdata[i];
        if (island->steady)
            island->steady->successor = NULL;
        g_hash_table_add(in_use, island->steady);
        g_hash_table_add(in_use, island->transient);
    }
    struct memo *memos[] = {&circuit->steadies, &circuit->transients};
    const GDestroyNotify frees[] = {steady_free, transient_free};
    for (size_t m = 0; m < G_N_ELEMENTS(memos); m++) {
        struct memo old = *memos[m];
        memo_init(memos[m]);
        for (size_t s = 0; s < old.capacity; s++) {
            struct memo_slot *slot = &old.slots[s];
            if (slot->value && g_hash_table_contains(in_use, slot->value))
                memo_add(memos[m], slot->key, g_steal_pointer(&slot->value));
        }
        memo_release(&old, frees[m]);
    }
    circuit->remembered_bytes = 0;
}

void circuit_settle(struct circuit *circuit)
{
    if (circuit->settling || !circuit->dirty)
        return;
    circuit->settling = true;
    if (circuit->remembered_bytes > circuit->memory_limit_bytes ||
        !shortcut_take(&circuit->shortcuts, SHORTCUT_REMEMBERED_SOLUTIONS))
        forget(circuit);
    while (circuit->dirty) {
        struct island *island = circuit->dirty;
        circuit->dirty = island->next_dirty;
        island->dirty = false;
        update(island);
    }
    circuit->settling = false;
    if (circuit->on_change)
        circuit->on_change(circuit->change_owner);
}

/* The sender turns the clock back, so the changes that are waiting now must stay out of its way. */
void circuit_catch_up(struct circuit *circuit)
{
    circuit_listener *catch_up = circuit->catch_up;
    if (!catch_up)
        return;
    struct island *dirty = circuit->dirty;
    bool settling = circuit->settling;
    int64_t now_ps = circuit->events->now_ps;
    circuit->catch_up = NULL;
    circuit->dirty = NULL;
    circuit->settling = false;
    catch_up(circuit->catch_up_owner);
    circuit->dirty = dirty;
    circuit->settling = settling;
    circuit->events->now_ps = now_ps;
}
