#include "bench/rig/light_sources.h"

/* Assumed. */
#define EMITTER_DEVIATION 0.02
#define DIAGONAL_SHARE 0.2  /* of the spill to a side neighbour */
#define LENS_VARIANCE 0.03  /* of a pixel's lens, as a Gaussian, in pitches squared */
#define FAINTEST_SHARE 1e-5 /* of the laser's light; less is left out */

#define GALVO_UPDATE_S 50e-6
#define GALVO_SETTLED_PIXELS 0.004

double lights_spill_share(const struct lights *lights, int down, int across)
{
    down = abs(down);
    across = abs(across);
    if (down > 1 || across > 1)
        return 0;
    return down + across == 0 ? 1 : lights->spill * (down + across == 1 ? 1 : DIAGONAL_SHARE);
}

static double emitter_share(const struct lights *lights, int row, int column)
{
    const struct light_settings *settings = &lights->settings;
    return settings->head_shares ? settings->head_shares[row * MATRIX_MAX_SIDE + column]
                                 : lights_spill_share(lights, row - settings->emitter_row,
                                                      column - settings->emitter_column);
}

/* The spot is Gaussian, so its share is a row's factor times a column's. */
static void spot_profile(const struct lights *lights, double centre, int count, double *shares)
{
    for (int i = 0; i < count; i++)
        shares[i] = lights->settings.laser_a > 0
                        ? exp(-(i - centre) * (i - centre) / (2 * lights->spot_variance))
                        : 0;
}

static void shine(struct lights *lights)
{
    const struct light_settings *settings = &lights->settings;
    const struct display *display = &lights->dut->display;
    double by_row[MATRIX_MAX_SIDE];
    double by_column[MATRIX_MAX_SIDE];
    spot_profile(lights, lights->spot_row, display->rows, by_row);
    spot_profile(lights, lights->spot_column, display->columns, by_column);
    double emitter_a = settings->emitter_a;
    if (!settings->head_shares)
        emitter_a *= lights->emitter_gain[settings->emitter_row][settings->emitter_column];
    lights->room_a = lights->leak_a + settings->lamp_a;

    for (int row = 0; row < display->rows; row++)
        for (int column = 0; column < display->columns; column++) {
            double laser = lights->laser_gain * by_row[row] * by_column[column];
            double green_a = emitter_a * emitter_share(lights, row, column) +
                             (laser > FAINTEST_SHARE ? settings->laser_a * laser : 0);
            lights->green_a[row][column] = green_a;
            const struct display_pixel *pixel = display_pixel(display, row, column);
            for (int i = 0; i < pixel->count; i++)
                if (pixel->dies[i].led)
                    led_set_photocurrent(pixel->dies[i].led,
                                         (green_a + lights->room_a) * pixel->dies[i].sensitivity);
        }
    circuit_settle(lights->dut->circuit);
    lights->on_change(lights->owner);
}

/* Brings the mirrors up to now. True while they are still on their way. */
static bool move_galvos(struct lights *lights)
{
    int64_t now_ps = lights->dut->events.now_ps;
    double left = exp(-s_from_ps(now_ps - lights->moved_ps) / GALVO_LAG_S);
    double down = (lights->spot_row - lights->settings.laser_row) * left;
    double across = (lights->spot_column - lights->settings.laser_column) * left;
    bool moving = fabs(down) + fabs(across) > GALVO_SETTLED_PIXELS;
    lights->spot_row = lights->settings.laser_row + (moving ? down : 0);
    lights->spot_column = lights->settings.laser_column + (moving ? across : 0);
    lights->moved_ps = now_ps;
    return moving;
}

static void update(void *owner)
{
    struct lights *lights = owner;
    struct events *events = &lights->dut->events;
    if (move_galvos(lights) && lights->settings.laser_a > 0)
        events_schedule(events, &lights->galvo_event, events->now_ps + ps_from_s(GALVO_UPDATE_S));
    shine(lights);
}

void lights_set(struct lights *lights, const struct light_settings *settings)
{
    if (!lights->fitted) {
        /* Every shroud has the lamp, though only the detectors see it here. */
        lights->room_a = settings->lamp_a;
        lights->on_change(lights->owner);
        return;
    }
    move_galvos(lights);
    lights->settings = *settings;
    update(lights);
}

void lights_init(struct lights *lights, struct dut *dut, struct spread spread,
                 const struct broken_parts *broken, circuit_listener *on_change, void *owner)
{
    const struct part *part = netlist_part_with(dut->board->netlist, FEATURE_LIGHT);
    *lights = (struct lights){.dut = dut,
                              .fitted = part != NULL,
                              .galvo_event = {.fire = update, .owner = lights},
                              .on_change = on_change,
                              .owner = owner};
    if (!part)
        return;
    double spot_deviation = part_number(part, "laser_spot") / 4;
    lights->spot_variance = spot_deviation * spot_deviation + LENS_VARIANCE;
    lights->laser_gain = part_number(part, "laser_gain");
    lights->leak_a = part_number(part, "room_light");
    lights->spill = dut->seed == 0 ? 0 : part_number(part, "spill");
    for (int row = 0; row < MATRIX_MAX_SIDE; row++)
        for (int column = 0; column < MATRIX_MAX_SIDE; column++)
            lights->emitter_gain[row][column] =
                spread_factor(&spread, EMITTER_DEVIATION) *
                !broken_parts_at(broken, BROKEN_EMITTER, row, column);
}
