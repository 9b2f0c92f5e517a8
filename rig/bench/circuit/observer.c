/* Telling the model view which LEDs and lines differ from one steady solution to the next. */
#include "bench/circuit/model.h"

int led_net(const struct led *led, int end)
{
    return led->nets[end];
}

void led_set_tag(struct led *led, void *tag)
{
    led->tag = tag;
}

static struct led_states *led_states_new(const struct island *island)
{
    const struct steady *steady = island->steady;
    size_t lit = 0;
    for (guint i = 0; i < island->leds->len; i++)
        lit += steady->led_a[i] > 0;
    size_t words = ((size_t)island->node_count + 7) / 8;
    size_t bytes = sizeof(struct led_states) + words * sizeof(uint64_t) + lit * sizeof(uint32_t);
    island->circuit->remembered_bytes += bytes;
    struct led_states *led_states = g_malloc0(bytes);
    led_states->lit = (uint32_t *)(led_states->pulls + words);
    for (guint i = 0; i < island->leds->len; i++)
        if (steady->led_a[i] > 0 && ((struct led *)island->leds->pdata[i])->tag)
            led_states->lit[led_states->lit_count++] = i;
    steady_find_pulls(island, (uint8_t *)led_states->pulls);
    return led_states;
}

static void tell_pulls(const struct island *island, const struct led_states *last)
{
    const struct led_observer *observer = &island->circuit->observer;
    const uint64_t *pulls = island->steady->led_states->pulls;
    for (int word = 0; 8 * word < island->node_count; word++) {
        uint64_t changed = GUINT64_FROM_LE(pulls[word] ^ (last ? last->pulls[word] : 0));
        changed = (changed | changed >> 1) & UINT64_C(0x0101010101010101); /* a pull has 2 bits */
        for (; changed; changed &= changed - 1) {
            int node = 8 * word + __builtin_ctzll(changed) / 8;
            observer->net_pulled(observer->owner, island->nets[node],
                                 ((const uint8_t *)pulls)[node]);
        }
    }
}

void observer_tell(const struct island *island, const struct steady *last)
{
    const struct led_observer *observer = &island->circuit->observer;
    struct steady *steady = island->steady;
    struct led *const *leds = (struct led *const *)island->leds->pdata;
    if (!steady->led_states)
        steady->led_states = led_states_new(island);
    tell_pulls(island, last ? last->led_states : NULL);
    for (size_t i = 0; last && i < last->led_states->lit_count; i++) {
        uint32_t led = last->led_states->lit[i];
        if (steady->led_a[led] == 0)
            observer->led_changed(observer->owner, leds[led]->tag, 0);
    }
    for (size_t i = 0; i < steady->led_states->lit_count; i++) {
        uint32_t led = steady->led_states->lit[i];
        if (!last || steady->led_a[led] != last->led_a[led])
            observer->led_changed(observer->owner, leds[led]->tag, steady->led_a[led]);
    }
}
