#include "bench/circuit/shift_chain.h"

#include "bench/circuit/model.h"

struct chain_link {
    struct shift_stage stage;
    size_t source; /* the link whose output it takes */
    uint8_t output;
};

struct shift_chain {
    struct circuit *circuit;
    int64_t least_half_period_ps, least_period_ps, settling_ps;
    size_t count;
    struct chain_link links[]; /* the sender, and then each chip after its source */
};

void circuit_add_shift_stage(struct circuit *circuit, const struct shift_stage *stage)
{
    g_ptr_array_add(circuit->shift_stages, g_memdup2(stage, sizeof *stage));
}

static size_t count_inputs(const struct island *island)
{
    size_t count = 0;
    for (guint i = 0; i < island->inputs->len; i++)
        for (const struct input *input = island->inputs->pdata[i]; input; input = input->next_alike)
            count++;
    return count;
}

/* A net with one driver, so many inputs, and nothing else. */
static bool is_bare_wire(const struct circuit *circuit, int net, size_t inputs)
{
    const struct island *island = NET(circuit, net)->island;
    return island && island->drivers->len == 1 && count_inputs(island) == inputs &&
           island->resistors->len + island->sources->len + island->leds->len == 0;
}

/* Adds the chips that take the link's output. False if anything else does. */
static bool add_followers(struct shift_chain *chain, size_t source)
{
    const GPtrArray *stages = chain->circuit->shift_stages;
    const struct shift_stage *leader = &chain->links[source].stage;
    size_t before = chain->count;
    if (leader->output_net < 0)
        return true;
    for (guint i = 0; i < stages->len && chain->count <= stages->len; i++) {
        const struct shift_stage *stage = stages->pdata[i];
        if (stage->clock_net == leader->clock_net && stage->data_net == leader->output_net)
            chain->links[chain->count++] = (struct chain_link){*stage, source};
    }
    size_t own_inputs = source == 0; /* the sender reads its own pins */
    return is_bare_wire(chain->circuit, leader->output_net, chain->count - before + own_inputs);
}

static void add_limits(struct shift_chain *chain, const struct chain_link *link)
{
    const struct shift_stage *stage = &link->stage;
    int64_t arrival_ps = chain->links[link->source].stage.output_delay_ps + stage->setup_ps;
    chain->settling_ps = MAX(chain->settling_ps, MAX(arrival_ps, stage->output_delay_ps));
    chain->least_half_period_ps =
        MAX(chain->least_half_period_ps, MAX(stage->least_pulse_ps, chain->settling_ps));
    chain->least_period_ps = MAX(chain->least_period_ps, stage->least_period_ps);
}

/* False for a net that may switch with no change of its island, as one that senses light does. */
static bool guard(struct circuit *circuit, int net)
{
    struct island *island = net < 0 ? NULL : NET(circuit, net)->island;
    if (island)
        island->guarded = true;
    return !island || !island->senses;
}

static bool guard_link(struct circuit *circuit, const struct chain_link *link)
{
    bool guarded = guard(circuit, link->stage.clock_net) && guard(circuit, link->stage.output_net);
    for (int i = 0; i < SHIFT_STAGE_CONTROLS; i++)
        guarded = guarded && guard(circuit, link->stage.control_nets[i]);
    return guarded;
}

struct shift_chain *shift_chain_find(struct circuit *circuit, int clock_net, int data_net,
                                     int reply_net)
{
    g_autofree struct shift_chain *chain =
        g_malloc(sizeof *chain + (circuit->shift_stages->len + 1) * sizeof *chain->links);
    *chain = (struct shift_chain){.circuit = circuit, .settling_ps = 1, .count = 1};
    chain->links[0] = (struct chain_link){
        {.clock_net = clock_net, .output_net = data_net, .control_nets = {reply_net}}};
    for (size_t i = 0; i < chain->count; i++) {
        if (!add_followers(chain, i) || !guard_link(circuit, &chain->links[i]))
            return NULL;
        add_limits(chain, &chain->links[i]);
    }
    if (!is_bare_wire(circuit, clock_net, chain->count))
        return NULL;
    return circuit->shift_chain = g_steal_pointer(&chain);
}

bool shift_chain_defer(struct shift_chain *chain, int64_t half_period_ps, int64_t lead_ps,
                       circuit_listener *catch_up, void *owner)
{
    struct circuit *circuit = chain->circuit;
    if (circuit->on_change || half_period_ps < chain->least_half_period_ps ||
        MIN(lead_ps, 2 * half_period_ps) < chain->least_period_ps ||
        !shortcut_take(&circuit->shortcuts, SHORTCUT_WHOLE_BYTES))
        return false;
    circuit->catch_up = catch_up;
    circuit->catch_up_owner = owner;
    return true;
}

int64_t shift_chain_settling_ps(const struct shift_chain *chain)
{
    return chain->settling_ps;
}

void shift_chain_carry(struct shift_chain *chain, uint8_t bits, const struct clock_pulses *pulses)
{
    chain->links[0].output = bits;
    for (struct chain_link *link = chain->links + 1; link < chain->links + chain->count; link++)
        link->output =
            link->stage.take_byte(link->stage.chip, chain->links[link->source].output, pulses);
}
