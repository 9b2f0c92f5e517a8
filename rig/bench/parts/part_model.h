/*
 * How a part of the catalog behaves on the bench. A model puts the part's elements into the
 * circuit, and reacts at its pins. The models are in rig/parts/; this folder has what they share.
 */
#pragma once

#include "bench/board_faults.h"
#include "bench/display.h"
#include "bench/spread.h"
#include "board/netlist.h"

/* Where a part is being built. It lasts only for the call, so a model copies what it keeps. */
struct part_site {
    const struct part *part;
    struct circuit *circuit;
    struct events *events;
    struct display *display;
    struct spread spread;
    unsigned features; /* the whole board's */
    const struct board_faults *faults;
};

/* Any of the functions may be NULL. The caller settles the circuit after each. */
struct part_model {
    /* Returns the part's state, which is freed with g_free(). */
    void *(*build)(struct part_site *site);
    void (*power_on)(void *state);
    void (*stimulate)(void *state, int channel, double value);

    /* What a part with its own LEDs takes from the supply now. The circuit knows the rest. */
    double (*supply_a)(const void *state);
};

const struct part_model *part_model_of(const struct part_type *type);

/* The net on one pin of a bus. A pin that is not connected gets a net of its own. */
int site_net(struct part_site *site, const char *pin, int index);
