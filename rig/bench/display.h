/*
 * The board's LEDs by their place in the picture. A die is an LED of the circuit, or one inside a
 * part that sets its light itself, as an addressable LED or a panel does.
 */
#pragma once

#include "bench/circuit/circuit.h"
#include "bench_api/model_view.h"
#include "board/catalog.h"

enum {
    PIXEL_MAX_DIES = 4,
    DISPLAY_BATCH = 1024, /* changes that go to the model view at once */
};

struct die {
    struct led *led;    /* or NULL: then its part calls display_set_current() */
    double efficiency;  /* light for its current, against a nominal LED's */
    double sensitivity; /* photocurrent for its light, likewise */
    enum led_colour colour;
    float current_a; /* of a die with no LED */
    uint32_t number;
};

struct display_pixel {
    struct die dies[PIXEL_MAX_DIES];
    int count;
};

struct display {
    int rows, columns;
    struct display_pixel *pixels;
    bool self_scanned; /* a part that scans or dims by its own clock sets this as it is built */

    struct circuit *circuit;
    const struct events *events;
    circuit_listener *on_light;
    void *light_owner;

    GArray *model_dies;    /* struct model_die, by number */
    GPtrArray *dies;       /* struct die, by number */
    GPtrArray *line_names; /* by line */
    GByteArray *lines_on;  /* by line */
    GArray *net_lines;     /* int[2] by net: the lines that it is, as anode and as cathode */

    struct model_layout layout;
    model_sink *sink;
    void *sink_owner;
    size_t batched;
    struct model_change batch[DISPLAY_BATCH];
};

void display_init(struct display *display, int rows, int columns, struct circuit *circuit,
                  const struct events *events);
void display_clear(struct display *display);

static inline bool display_holds(const struct display *display, int row, int column)
{
    return row >= 0 && row < display->rows && column >= 0 && column < display->columns;
}

static inline struct display_pixel *display_pixel(const struct display *display, int row,
                                                  int column)
{
    return &display->pixels[row * display->columns + column];
}

/*
 * A row or a column that a part switches inside itself, for its dies to name. It starts off.
 * The nets of the circuit's LEDs become lines by themselves.
 */
int display_add_line(struct display *display, const char *name);

/*
 * Puts a copy of `die` in its place and returns that; NULL if the pixel is full. `lines` are those
 * at its anode and its cathode: NULL for an LED of the circuit, and for a die that no scan reaches.
 */
struct die *display_add_die(struct display *display, int row, int column, const struct die *die,
                            const int lines[2]);

/* For a part's own lines and dies. Call display_settle() after the changes of one moment. */
void display_set_line(struct display *display, int line, bool on);
void display_set_current(struct display *display, struct die *die, float ampere);
void display_settle(struct display *display);

/* What a die gives off now, as the current of a nominal LED that is as bright. */
static inline double die_light_a(const struct die *die)
{
    return (die->led ? led_current_a(die->led) : die->current_a) * die->efficiency;
}

/* The same for a pixel's dies together. */
double display_light_a(const struct display *display, int row, int column);

/* Called after any die's light changes. */
void display_watch_light(struct display *display, circuit_listener *listener, void *owner);

/* The bench's end of struct model_port. */
const struct model_layout *display_watch_model(struct display *display, model_sink *sink,
                                               void *owner);
void display_flush(struct display *display);
