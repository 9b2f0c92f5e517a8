/* The tables of docs/hardware/probe-circuit.md, which gives each figure's source. */
#include "bench/rig/probe.h"

#define DOT_RADIUS 0.33
#define MOST_LEAK 0.02

static double factor(struct spread *spread, double tolerance)
{
    return 1 + spread_within(spread, tolerance);
}

/* Anywhere between the limits, by ratio; the nominal unit has the nominal value. */
static double between(struct spread *spread, double nominal, double least, double most)
{
    double place = (spread_within(spread, 1) + 1) / 2;
    return spread->scale > 0 ? least * pow(most / least, place) : nominal;
}

struct probe_parts probe_parts_draw(const struct rig_file *file, uint64_t seed)
{
    struct spread spread = spread_of(seed, 1, "probe");
    struct spread *s = &spread;
    struct probe_parts parts;
    parts.coupling = PROBE_EMITTER_COUPLING * factor(s, 0.10) *
                     (isnan(file->emitter_scale) ? 1 : file->emitter_scale);
    parts.droop_a = between(s, PROBE_EMITTER_DROOP_A, 0.4, 0.65);
    parts.full_drive_a = PROBE_EMITTER_FULL_DRIVE_A * factor(s, 0.05);
    parts.dead_drive_a = PROBE_EMITTER_DEAD_DRIVE_A + spread_within(s, 1.7e-3);

    parts.sensitivity = factor(s, 0.30);
    parts.red_sensitivity = parts.sensitivity * factor(s, 0.15);
    parts.filter_red = PROBE_FILTER_PASSES_RED * factor(s, 0.15);
    parts.filter_green = between(s, 0.03, 0.015, 0.06);
    parts.filter_emitter = between(s, 0.005, 0.0025, 0.01);
    parts.filter_room = 0.4 * factor(s, 0.15);
    for (int gain = 0; gain < 4; gain++)
        parts.gains[gain] = (1 << 2 * gain) * factor(s, 0.03);
    parts.bright_divider = PROBE_BRIGHT_DIVIDER * factor(s, 0.03);
    parts.dark_v = PROBE_DARK_V + spread_within(s, 4e-3);
    parts.offset_v = spread_within(s, 1.3e-3);
    parts.room_a = between(s, 0, 0.1e-9, 1e-9);
    parts.rail_v = between(s, 3.28, 3.24, 3.30);
    parts.poles_s[0] = DETECTOR_POLE_S * factor(s, 0.15);
    parts.poles_s[1] = DETECTOR_POLE_S * factor(s, 0.07);
    parts.reflection = between(s, 5, 2.5, 15);
    parts.leak = between(s, 0, 0.001, 0.004);

    parts.reference_v = ADC_REFERENCE_V * factor(s, 0.003);
    for (size_t i = 0; i < G_N_ELEMENTS(parts.loopback_gains); i++)
        parts.loopback_gains[i] = factor(s, i == PROBE_LOOPBACK_STANDARD ? 0.025 : 0.04);
    parts.cut_off_s = between(s, CUT_OFF_S, 0.016, 0.025);
    parts.timebase_hz = TIMEBASE_HZ * factor(s, 50e-6);
    parts.supply_v = file->supply_v * factor(s, 0.05);
    return parts;
}

/* The area common to the aperture and a dot, over the dot's. */
double probe_overlap(double pitches)
{
    const double big = PROBE_APERTURE_RADIUS, small = DOT_RADIUS, d = pitches;
    if (d <= big - small || d >= big + small)
        return d < big;
    double big_angle = acos((d * d + big * big - small * small) / (2 * d * big));
    double small_angle = acos((d * d + small * small - big * big) / (2 * d * small));
    return (big * big * big_angle + small * small * small_angle - d * big * sin(big_angle)) /
           (M_PI * small * small);
}

double probe_detector_share(const struct probe_parts *parts, double pitches)
{
    return probe_overlap(pitches) +
           fmin(parts->leak * exp(-3.9 * (pitches * pitches - 1)), MOST_LEAK);
}

double probe_emitter_share(double pitches)
{
    return probe_overlap(pitches) * exp(-pitches * pitches / 0.4);
}
