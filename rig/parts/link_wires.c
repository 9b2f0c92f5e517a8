/* The rig's end of the link. */
#include "parts/pins.h"

const struct part_type type_link = {
    .name = "link",
    .summary = "The two wires of the link.",
    .features = FEATURE_LINK,
    .attachment = true,
    .pins = {ONE_PIN("request", NULL, "The rig pulls it low, through 1 kohm."),
             ONE_PIN("reply", NULL, "The board pulls it low, against the rig's 4.7 kohm.")},
};

#ifndef PINS_ONLY
#include "bench/parts/link_wires.h"
#include "bench/parts/logic.h"

#define REQUEST_OHM 1e3 /* so that firmware which drives the pin comes to no harm */
#define REPLY_PULL_UP_OHM 4.7e3

static void reply_changed(void *owner, int index, bool high)
{
    (void)index;
    struct link_wires *wires = owner;
    wires->reply_high = high;
    if (wires->on_reply)
        wires->on_reply(wires->owner);
}

static void stimulate(void *state, int channel, double value)
{
    (void)channel;
    driver_set(((struct link_wires *)state)->request, value != 0 ? DRIVE_LOW : DRIVE_HIGH);
}

static void power_on(void *state)
{
    struct link_wires *wires = state;
    driver_set(wires->reply_pull_up, DRIVE_PULL_UP);
}

static void *build(struct part_site *site)
{
    static const struct driver_model request = {
        .ohm = {[DRIVE_LOW] = REQUEST_OHM, [DRIVE_HIGH] = REQUEST_OHM}};
    static const struct driver_model pull_up = {.ohm = {[DRIVE_PULL_UP] = REPLY_PULL_UP_OHM}};
    struct link_wires *wires = g_new0(struct link_wires, 1);
    int reply = site_net(site, "reply", 0);
    wires->request = circuit_add_driver(site->circuit, site_net(site, "request", 0), &request);
    wires->reply_pull_up = circuit_add_driver(site->circuit, reply, &pull_up);
    circuit_add_input(site->circuit, reply, &ttl_input, reply_changed, wires, 0);
    return wires;
}

const struct part_model model_link = {.build = build, .power_on = power_on, .stimulate = stimulate};
#endif
