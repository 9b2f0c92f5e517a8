/*
 * A 4-wire resistive screen, as the rig's stand-in makes it (wiring/touch_stand_in.h).
 * Stimulus: the channel is one of the three CHIP_TOUCH_ chips, and the value its word; on
 * CHIP_NONE, 1 closes the analog switch and 0 opens it.
 */
#include "parts/pins.h"

#define EDGE(name, fallback, help) QUANTITY(name, UNIT_NONE, 0, 1024, fallback, help)

const struct part_type type_touch_screen = {
    .name = "touch-screen",
    .summary = "A 4-wire resistive screen. The rig's stand-in is plugged in where it would be.",
    .features = FEATURE_TOUCH,
    .pins = {ONE_PIN("XP", NULL, "X+."), ONE_PIN("XM", NULL, "X-."), ONE_PIN("YP", NULL, "Y+."),
             ONE_PIN("YM", NULL, "Y-.")},
    .parameters =
        {
            EDGE("left", "0", "The 10-bit reading at the display's left edge, with X+ high."),
            EDGE("right", "1024", "At its right edge."),
            EDGE("top", "0", "At its top edge, with Y+ high."),
            EDGE("bottom", "1024", "At its bottom edge."),
            QUANTITY("shift_right", UNIT_NONE, -8, 8, "0",
                     "Virtual units only: how many pixels the screen lies off the display."),
            QUANTITY("shift_down", UNIT_NONE, -8, 8, "0", "Likewise."),
            QUANTITY("rotation", UNIT_DEGREE, -180, 180, "0",
                     "Virtual units only: how far the screen is turned, clockwise."),
            QUANTITY("scale", UNIT_RATIO, 0.5, 2, "100%",
                     "Virtual units only: the screen's size against the drawing's."),
        },
};

#ifndef PINS_ONLY
#include "bench/parts/mcp4251.h"
#include "bench/parts/part_model.h"
#include "wiring/frame.h"

#define LEAST_OHM 0.1
#define LEAKAGE_OHM 100e6 /* from each plate to ground, through pins that are off (assumed) */

/* The edges are given as readings, and the two pins of 25 ohm that drive a plate take the rest. */
#define PLATE_SHARE_OF_SUPPLY (TOUCH_PLATE_POT_OHM / (TOUCH_PLATE_POT_OHM + 4 * 25.0))

enum {
    AXIS_X,
    AXIS_Y,
    AXES,
};

struct plate {
    struct mcp4251 chip;
    struct resistor *to_minus[2], *to_plus[2], *wiper[2];
    double middle, pitch; /* of the display and of a pixel, as shares of the plate */
};

struct touch_screen {
    struct plate plates[AXES];
    struct mcp4251 contact_chip;
    struct resistor *contact;
    bool closed;

    /* How this unit's screen lies on its display. */
    double shift_pixels[AXES], rotation_rad, scale;
};

static double resistance(const struct mcp4251 *chip, int pot, enum mcp4251_terminal terminal,
                         double ohm)
{
    return mcp4251_connects(chip, pot, terminal) ? fmax(ohm, LEAST_OHM) : INFINITY;
}

static void set_plate(struct plate *plate, double displacement)
{
    const struct mcp4251 *chip = &plate->chip;
    for (int pot = 0; pot < 2; pot++) {
        double share = mcp4251_share(chip, pot) + displacement;
        double lower_ohm = CLAMP(share, 0, 1) * TOUCH_PLATE_POT_OHM;
        resistor_set(plate->to_minus[pot], resistance(chip, pot, TERMINAL_B, lower_ohm));
        resistor_set(plate->to_plus[pot],
                     resistance(chip, pot, TERMINAL_A, TOUCH_PLATE_POT_OHM - lower_ohm));
        resistor_set(plate->wiper[pot], resistance(chip, pot, TERMINAL_W, MCP4251_WIPER_OHM));
    }
}

/* A screen that lies askew is touched somewhere else than the place over the pixel. */
static void set_plates(struct touch_screen *screen)
{
    double from[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        const struct plate *plate = &screen->plates[axis];
        double share = (mcp4251_share(&plate->chip, 0) + mcp4251_share(&plate->chip, 1)) / 2;
        from[axis] = (share - plate->middle) / plate->pitch;
    }
    double x = (from[AXIS_X] - screen->shift_pixels[AXIS_X]) / screen->scale;
    double y = (from[AXIS_Y] - screen->shift_pixels[AXIS_Y]) / screen->scale;
    double cosine = cos(screen->rotation_rad);
    double sine = sin(screen->rotation_rad);
    const double to[AXES] = {x * cosine + y * sine, y * cosine - x * sine};
    for (int axis = 0; axis < AXES; axis++)
        set_plate(&screen->plates[axis], (to[axis] - from[axis]) * screen->plates[axis].pitch);
}

static void set_contact(struct touch_screen *screen)
{
    const struct mcp4251 *chip = &screen->contact_chip;
    double ohm = screen->closed ? TOUCH_SWITCH_OHM : INFINITY;
    for (int pot = 0; pot < 2; pot++)
        ohm += resistance(chip, pot, TERMINAL_W, MCP4251_WIPER_OHM) +
               resistance(chip, pot, TERMINAL_B, mcp4251_share(chip, pot) * TOUCH_CONTACT_POT_OHM);
    resistor_set(screen->contact, ohm);
}

static void stimulate(void *state, int channel, double value)
{
    struct touch_screen *screen = state;
    if (channel == CHIP_TOUCH_X || channel == CHIP_TOUCH_Y) {
        mcp4251_write(&screen->plates[channel == CHIP_TOUCH_Y].chip, (uint16_t)value);
        set_plates(screen);
        return;
    }
    if (channel == CHIP_TOUCH_CONTACT)
        mcp4251_write(&screen->contact_chip, (uint16_t)value);
    else
        screen->closed = value != 0;
    set_contact(screen);
}

static int add_net(struct part_site *site, const char *plate, const char *role)
{
    g_autofree char *name = g_strdup_printf("%s_%s_%s", site->part->name, plate, role);
    return circuit_add_net(site->circuit, name);
}

struct plate_names {
    const char *name, *minus, *plus, *first_edge, *last_edge;
};

/* Returns the net that joins the plate's wipers. */
static int build_plate(struct part_site *site, struct plate *plate, const struct plate_names *names,
                       int pixels)
{
    struct circuit *circuit = site->circuit;
    int minus = site_net(site, names->minus, 0);
    int plus = site_net(site, names->plus, 0);
    int wipers = add_net(site, names->name, "wipers");
    for (int pot = 0; pot < 2; pot++) {
        int tap = add_net(site, names->name, pot ? "tap1" : "tap0");
        plate->to_minus[pot] = circuit_add_resistor(circuit, tap, minus, TOUCH_PLATE_POT_OHM / 2);
        plate->to_plus[pot] = circuit_add_resistor(circuit, tap, plus, TOUCH_PLATE_POT_OHM / 2);
        plate->wiper[pot] = circuit_add_resistor(circuit, tap, wipers, MCP4251_WIPER_OHM);
    }
    circuit_add_resistor(circuit, wipers, NET_GND, LEAKAGE_OHM);
    double first = part_number(site->part, names->first_edge) / TOUCH_COUNTS;
    double last = part_number(site->part, names->last_edge) / TOUCH_COUNTS;
    plate->chip = MCP4251_POWER_ON;
    plate->middle = (first + last) / 2;
    plate->pitch = (last == first ? 1 : last - first) / PLATE_SHARE_OF_SUPPLY / pixels;
    return wipers;
}

static void *build(struct part_site *site)
{
    static const struct plate_names x_names = {"x", "XM", "XP", "left", "right"};
    static const struct plate_names y_names = {"y", "YM", "YP", "top", "bottom"};
    struct touch_screen *screen = g_new(struct touch_screen, 1);
    *screen = (struct touch_screen){
        .contact_chip = MCP4251_POWER_ON,
        .shift_pixels = {part_number(site->part, "shift_right"),
                         part_number(site->part, "shift_down")},
        .rotation_rad = part_number(site->part, "rotation") * G_PI / 180,
        .scale = part_number(site->part, "scale"),
    };
    int x = build_plate(site, &screen->plates[AXIS_X], &x_names, site->display->columns);
    int y = build_plate(site, &screen->plates[AXIS_Y], &y_names, site->display->rows);
    screen->contact = circuit_add_resistor(site->circuit, x, y, INFINITY);
    circuit_add_capacitor(site->circuit, x, y, TOUCH_PLATE_FARAD);
    return screen;
}

static void power_on(void *state)
{
    set_plates(state);
}

const struct part_model model_touch_screen = {
    .build = build, .power_on = power_on, .stimulate = stimulate};
#endif
