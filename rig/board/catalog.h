/*
 * The kinds of part that a fixture file may use: their pins and parameters. This is all that is
 * needed to check a file. Each is written in rig/parts/, beside its model for the bench.
 */
#pragma once

#include "base/quantity.h"

/* What the rig can do with a board; each comes from a part or an attachment. */
enum board_feature {
    FEATURE_LINK = 1 << 0,
    FEATURE_LIGHT = 1 << 1,
    FEATURE_BUTTONS = 1 << 2,
    FEATURE_TILT = 1 << 3,
    FEATURE_POTS = 1 << 4,
    FEATURE_TOUCH = 1 << 5,
    FEATURE_PEN = 1 << 6,
    FEATURE_CURSOR = 1 << 7, /* a pot labelled "row" or "column" */
};

enum {
    PART_MAX_PINS = 12,
    PART_MAX_PARAMETERS = 20,
    MATRIX_MAX_SIDE = 32, /* the shroud's cells, down and across */
    DISPLAY_MAX_ROWS = 64,
    DISPLAY_MAX_COLUMNS = 128,
    BUS_MAX_NETS = 128,
};

/* A pin, or a bus of `least` to `most` pins. */
struct pin_type {
    const char *name;
    int least, most;
    const char *fallback; /* the net when it is left out: "GND", "VCC" or "nc"; NULL if required */
    const char *help;
};

struct parameter_type {
    const char *name;
    enum unit unit;
    double least, most;
    const char *fallback; /* as a file would write it; NULL if required */
    const char *help;
    const char *const *choices; /* its number is then an index into these */
    bool text;                  /* any text, as for a label */
    bool whole;                 /* a count */
};

/* A chip's outputs, roughly: enough to tell whether a drawing overloads them. */
struct output_type {
    const char *pin; /* NULL for a part that drives nothing */
    double limit_a;  /* the most that one may carry */
    double ohm, drop_v;
    bool slack; /* while it is off it cannot light an LED: it floats, or is a TTL high */
};

/* Absolute maxima beyond struct output_type's, and what a part draws for itself. 0 is unknown. */
struct ratings {
    struct pin_rating {
        const char *pin;
        double limit_a;
    } pins[2];
    double package_a;            /* through its supply pin, or its ground pin */
    double idle_a, idle_pixel_a; /* with no LED lit: for the part, and for each of its pixels */
};

struct node;
struct part;
struct placement;

/* A part with LEDs has their ratings as the parameters max_current and max_peak_current. */
struct part_type {
    const char *name;
    const char *summary;
    unsigned features;
    bool attachment;  /* it belongs to the rig, and is written under `rig:` */
    bool paired_pins; /* its buses go channel by channel, so their widths must agree */
    /* If it scans by its own clock: the slowest chip's frame over the fastest one's. */
    double period_ratio;
    struct output_type output;
    struct ratings ratings;
    struct pin_type pins[PART_MAX_PINS];
    struct parameter_type parameters[PART_MAX_PARAMETERS];

    /* Any of these may be NULL. */
    bool (*finish)(struct part *part, GError **error);      /* checks what no single key can show */
    struct placement (*placement)(const struct part *part); /* for a part of the display */

    /* Shorthand for other parts, which it puts into the map `entries`. Its pins are left to them.
     */
    bool (*expand)(const struct part *part, struct node *entries, GError **error);
};

/* The most that one pin of that bus may carry, or 0 if the catalog does not know. */
double part_type_limit_a(const struct part_type *type, const char *pin);

/* NULL-terminated. */
extern const struct part_type *const catalog[];

/* The choices of an LED's `colour`. The shroud tells red from the rest. */
enum led_colour {
    COLOUR_RED,
    COLOUR_GREEN,
    COLOUR_YELLOW,
    COLOUR_BLUE,
    COLOUR_WHITE,
};
