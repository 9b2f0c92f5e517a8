/* The kinds of value that a step's arguments take, read from YAML and checked against the board. */
#pragma once

#include "instruments/pointer.h"

enum argument_kind {
    ARGUMENT_QUANTITY,   /* number */
    ARGUMENT_QUANTITIES, /* list of double */
    ARGUMENT_COUNT,      /* number */
    ARGUMENT_FLAG,       /* number: 0 or 1 */
    ARGUMENT_CHOICE,     /* number: an index into the choices */
    ARGUMENT_PIXEL,      /* pixel */
    ARGUMENT_PIXELS,     /* list of struct pixel */
    ARGUMENT_POINT,      /* point */
    ARGUMENT_PATH,       /* list of struct point */
    ARGUMENT_PICTURE,    /* list of char, by pixel_index(): see picture.h */
    ARGUMENT_PICTURES,   /* the same, one picture after another */
    ARGUMENT_CONTACT,    /* number: an index into board->contacts */
    ARGUMENT_POT,        /* number: an index into board->pots */
    ARGUMENT_POINTER,    /* pointer */
    ARGUMENT_SETTINGS,   /* list of struct setting */
    ARGUMENT_BYTES,      /* list of uint8_t */
};

/* The fallback of an argument that may be left out and then has no value. */
#define OPTIONAL ""

struct argument_type {
    const char *name;
    enum argument_kind kind;
    const char *fallback; /* YAML text, OPTIONAL, or NULL if it is required */
    const char *help;
    enum unit unit;
    double least, most;
    const char *const *choices;
};

#define ARGUMENT(name_, kind_, fallback_, help_)                                   \
    {                                                                              \
        .name = (name_), .kind = (kind_), .fallback = (fallback_), .help = (help_) \
    }
#define RANGED_ARGUMENT(name_, kind_, unit_, least_, most_, fallback_, help_)       \
    {                                                                               \
        .name = (name_), .kind = (kind_), .fallback = (fallback_), .help = (help_), \
        .unit = (unit_), .least = (least_), .most = (most_)                         \
    }
#define QUANTITY_ARGUMENT(name, unit, least, most, fallback, help) \
    RANGED_ARGUMENT(name, ARGUMENT_QUANTITY, unit, least, most, fallback, help)
#define COUNT_ARGUMENT(name, least, most, fallback, help) \
    RANGED_ARGUMENT(name, ARGUMENT_COUNT, UNIT_NONE, least, most, fallback, help)
#define TIME_ARGUMENT(name, fallback, help) \
    QUANTITY_ARGUMENT(name, UNIT_SECOND, 0, LONGEST_STEP_S, fallback, help)
#define CHOICE_ARGUMENT(name_, choices_, fallback_, help_)                                  \
    {                                                                                       \
        .name = (name_), .kind = ARGUMENT_CHOICE, .fallback = (fallback_), .help = (help_), \
        .choices = (choices_)                                                               \
    }

#define LONGEST_STEP_S 3600.0

/* A firmware parameter with the count to send. */
struct setting {
    const struct parameter *parameter;
    uint16_t count;
};

struct argument {
    bool given; /* false only for an OPTIONAL one that was left out */
    double number;
    struct pixel pixel;
    struct point point;
    const struct pointer *pointer;
    GArray *list;
};

bool argument_read(const struct argument_type *type, const struct node *node,
                   const struct board *board, struct argument *argument, GError **error);

/* The list's elements, as an array of that type. */
#define ARGUMENT_ITEMS(argument, type) ((const type *)(const void *)(argument)->list->data)
