/* What the detector saw in a cell, less the rig's own light there. Light is in volts. */
#pragma once

#include "instruments/hop_sampling.h"
#include "waveform/stretch.h"

struct cell_light {
    double level_v, peak_v;
    size_t samples, flashes; /* all of them, and those that held light */
    bool clipped;
};

/* The least height that counts as an LED's flash: out of the noise, and of the lamp's ripple. */
double cell_least_flash_v(const struct rig *rig);

bool cell_own_light_is_on(const struct rig *rig);

/* The rig's own light in a cell: the floor under the LED's pulses. 0 while that light is off. */
double cell_floor_v(const struct rig *rig, const struct waveform *waveform);

/* A sample holds light from `flash_v` above the floor. */
struct cell_light cell_light_of(const struct rig *rig, const struct waveform *waveform,
                                double flash_v);

/* Carries out the plan, at a lower gain again if it clips, and sums up each cell. */
bool cell_light_read(struct rig *rig, const struct hop_plan *plan, double flash_v,
                     struct cell_light *looks, GError **error);

/* Every pixel's cell, for g_free(). */
struct cell *cells_of_display(const struct board *board);

/* Captures a cell, takes the floor off, and finds the stretch that holds still. */
struct cell_capture {
    struct waveform waveform;
    float *storage;
    struct stretch stretch;
    double floor_v;
    bool saturated;
};
bool cell_capture_take(struct rig *rig, struct cell cell, double seconds,
                       struct cell_capture *capture, GError **error);

static inline void cell_capture_clear(struct cell_capture *capture)
{
    g_clear_pointer(&capture->storage, g_free);
}
typedef struct cell_capture CellCapture;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CellCapture, cell_capture_clear)

/* The slowest frame that the rig follows: 20 Hz, and a little. */
#define SLOWEST_FRAME_S 0.052
