/* A button or tilt switch, as the rig's relay works it. Stimulus: 1 closes it, 0 opens it. */
#include "parts/pins.h"

const struct part_type type_button = {
    .name = "button",
    .summary = "A push button. One of the rig's relay contacts is wired across it.",
    .features = FEATURE_BUTTONS,
    .pins = {ONE_PIN("A", NULL, "One side."), ONE_PIN("B", "GND", "The other.")},
    .parameters = {LABEL("What suites call it."),
                   QUANTITY("bounce", UNIT_SECOND, 0, 0.05, "300 us", "After each change.")},
};

const struct part_type type_tilt_switch = {
    .name = "tilt-switch",
    .summary = "A ball switch, open at rest. One of the rig's relay contacts is wired across it.",
    .features = FEATURE_TILT,
    .pins = {ONE_PIN("A", NULL, "One side."), ONE_PIN("B", "GND", "The other.")},
    .parameters = {LABEL("What suites call it."),
                   QUANTITY("bounce", UNIT_SECOND, 0, 0.05, "300 us", "After each change.")},
};

#ifndef PINS_ONLY
#include "bench/parts/part_model.h"

#define CLOSED_OHM 0.2 /* assumed */

/* Each bounce lasts a random share of the whole, up to this (assumed). */
#define LONGEST_BOUNCE_SHARE 0.3

struct contact {
    struct circuit *circuit;
    struct events *events;
    struct resistor *resistor;
    struct random random;
    double bounce_s;
    bool wanted, closed;
    int64_t quiet_ps;
    struct event event;
};

static void move(struct contact *contact)
{
    struct events *events = contact->events;
    contact->closed = events->now_ps < contact->quiet_ps ? !contact->closed : contact->wanted;
    resistor_set(contact->resistor, contact->closed ? CLOSED_OHM : INFINITY);
    if (events->now_ps >= contact->quiet_ps)
        return;
    double next_s = contact->bounce_s * LONGEST_BOUNCE_SHARE * random_uniform(&contact->random);
    events_schedule(events, &contact->event,
                    MIN(events->now_ps + 1 + ps_from_s(next_s), contact->quiet_ps));
}

static void bounce(void *owner)
{
    struct contact *contact = owner;
    move(contact);
    circuit_settle(contact->circuit);
}

static void stimulate(void *state, int channel, double value)
{
    (void)channel;
    struct contact *contact = state;
    contact->wanted = value != 0;
    contact->quiet_ps = contact->events->now_ps + ps_from_s(contact->bounce_s);
    move(contact);
}

static void *build(struct part_site *site)
{
    int a = site_net(site, "A", 0);
    struct contact *contact = g_new(struct contact, 1);
    *contact = (struct contact){
        .circuit = site->circuit,
        .events = site->events,
        .resistor = circuit_add_resistor(site->circuit, a, site_net(site, "B", 0), INFINITY),
        .random = spread_for_noise(site->spread).random,
        .bounce_s = part_number(site->part, "bounce"),
        .event = {.fire = bounce, .owner = contact},
    };
    return contact;
}

const struct part_model model_button = {.build = build, .stimulate = stimulate};
const struct part_model model_tilt_switch = {.build = build, .stimulate = stimulate};
#endif
