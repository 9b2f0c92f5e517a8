/*
 * How a part of the catalog behaves on the bench. A model puts the part's elements into the
 * circuit, and reacts at its pins. To add one: a catalog entry, a file here, a row in part_model.c.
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
    const char *type;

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

extern const struct part_model model_led_matrix, model_led, model_resistor, model_button,
    model_tilt_switch, model_pot, model_link;
extern const struct part_model model_charlieplex, model_led_array;
extern const struct part_model model_max7219, model_max7221, model_ht16k33, model_ht1632,
    model_tlc5940, model_ws2812, model_sk6812, model_hub75, model_hub12, model_hub08;
extern const struct part_model model_touch_screen, model_hd44780;
extern const struct part_model model_74hct573, model_74hc595, model_tpic6c595, model_74hc164,
    model_74hc138, model_74ls138, model_74hc4514, model_uln2803, model_udn2981, model_pnp_driver,
    model_74hc4017, model_npn_driver, model_nmos_driver, model_pmos_driver;
extern const struct part_model model_phototransistor, model_photoresistor, model_lm358,
    model_74hct00;
