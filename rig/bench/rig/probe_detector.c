/* The probe's photodiodes, amplifier, filter and ADC. docs/hardware/probe-circuit.md gives the
 * sources. */
#include "bench/rig/loopback.h"
#include "bench/rig/probe.h"

#define ADC_NOISE_CODES 0.5
#define AMPLIFIER_NOISE_V 42e-6 /* at gain 1 */
#define BRIGHT_NOISE_V 3.3e-6
#define AMPLIFIER_BANDWIDTH_HZ 10e6

/* After an overload I, the amplifier stays at its rail for RECOVERY + LIFETIME ln(I / FULL). */
#define RECOVERY_S 11e-6
#define CARRIER_LIFETIME_S 5e-6
#define FULL_SCALE_A 3.1e-6

/* Assumed: the room, as a lifted head sees it, and how deeply its lamps ripple. */
#define OPEN_ROOM_A 100e-9
#define ROOM_RIPPLE 0.3
#define ROOM_RIPPLE_HZ 100.0
#define RIPPLE_STEP_PS (50 * PS_PER_US)

#define LASER_SUPPLY_V 5.0

/* The exact response of two unequal poles to a constant input. */
static void filter_until(struct probe *probe, int64_t time_ps)
{
    int64_t step_ps = time_ps - probe->filtered_ps;
    /* Frames are a whole number of picoseconds only to within one. */
    if (llabs(step_ps - probe->step_ps) > 1 || probe->step_ps == 0) {
        probe->step_ps = step_ps;
        for (int pole = 0; pole < 2; pole++)
            probe->decays[pole] = exp(-s_from_ps(step_ps) / probe->poles_s[pole]);
    }
    double first = probe->first_v - probe->input_v;
    double passed = first * probe->poles_s[0] / (probe->poles_s[0] - probe->poles_s[1]);
    probe->first_v = probe->input_v + first * probe->decays[0];
    probe->second_v = probe->input_v + passed * probe->decays[0] +
                      (probe->second_v - probe->input_v - passed) * probe->decays[1];
    probe->filtered_ps = time_ps;
}

static void feed(struct probe *probe, double volts)
{
    if (volts == probe->input_v)
        return;
    probe->instruments->catch_up(probe->instruments->owner);
    filter_until(probe, probe->dut->events.now_ps);
    probe->input_v = volts;
}

static double test_point_v(const struct probe *probe, enum probe_loopback which)
{
    static const enum loopback namesakes[] = {
        [PROBE_LOOPBACK_STANDARD] = LOOPBACK_STANDARD,
        [PROBE_LOOPBACK_SUPPLY] = LOOPBACK_SUPPLY,
        [PROBE_LOOPBACK_LINK] = LOOPBACK_LINK,
        [PROBE_LOOPBACK_SWITCHES] = LOOPBACK_SWITCHES,
        [PROBE_LOOPBACK_POT_0] = LOOPBACK_POT_0,
        [PROBE_LOOPBACK_POT_1] = LOOPBACK_POT_1,
    };
    if (which == PROBE_LOOPBACK_EMITTER)
        return probe->drive_a * PROBE_EMITTER_SENSE_OHM;
    if (which == PROBE_LOOPBACK_LASER)
        return probe->instruments->control & CONTROL_LASER ? LASER_SUPPLY_V / LOOPBACK_DIVIDER : 0;
    return loopback_v(probe->instruments, namesakes[which]);
}

void probe_sense(void *owner)
{
    struct probe *probe = owner;
    if (probe->word & CELL_AUX) {
        enum probe_loopback which =
            (probe->word & PROBE_CELL_LOOPBACK) >> PROBE_CELL_LOOPBACK_SHIFT;
        feed(probe, test_point_v(probe, which) * probe->parts.loopback_gains[which]);
        return;
    }
    double light_a = probe->background_a;
    for (int i = 0; i < probe->seen_count; i++)
        light_a += die_light_a(probe->seen_dies[i].die) * probe->seen_dies[i].share;
    double volts = probe->dark_v + light_a * probe->volts_per_ampere;
    struct events *events = &probe->dut->events;
    if (volts >= probe->parts.rail_v) {
        probe->overload_a = fmax(probe->overload_a, light_a);
        events_cancel(events, &probe->recovery_event);
    } else if (probe->overload_a > 0 && !probe->recovery_event.pending) {
        double stored = log(fmax(probe->overload_a / FULL_SCALE_A, 1));
        events_schedule(events, &probe->recovery_event,
                        events->now_ps + ps_from_s(RECOVERY_S + CARRIER_LIFETIME_S * stored));
    }
    feed(probe, probe->overload_a > 0 ? probe->parts.rail_v : volts);
}

void probe_recover(void *owner)
{
    struct probe *probe = owner;
    probe->overload_a = 0;
    probe_sense(probe);
}

static void add_seen_dies(struct probe *probe, int row, int column, bool filtered)
{
    const struct probe_parts *parts = &probe->parts;
    if (!display_holds(&probe->dut->display, row, column))
        return;
    const struct display_pixel *pixel = display_pixel(&probe->dut->display, row, column);
    double share =
        probe_detector_share(parts, hypot(row - probe->pose.row, column - probe->pose.column)) *
        (filtered ? parts->red_sensitivity : parts->sensitivity) / PROBE_TRANSIMPEDANCE_OHM;
    for (int i = 0; i < pixel->count; i++) {
        bool red = pixel->dies[i].colour == COLOUR_RED;
        probe->seen_dies[probe->seen_count].die = &pixel->dies[i];
        probe->seen_dies[probe->seen_count++].share =
            share * (red ? PROBE_VOLTS_PER_RED_AMPERE : PROBE_VOLTS_PER_LED_AMPERE) *
            (!filtered ? 1
             : red     ? parts->filter_red
                       : parts->filter_green);
    }
}

static void set_range(struct probe *probe, uint16_t word)
{
    const struct probe_parts *parts = &probe->parts;
    bool aux = word & CELL_AUX;
    bool bright = word & PROBE_CELL_BRIGHT;
    bool stuck = probe->instruments->broken.parts[BROKEN_GAIN];
    double gain = parts->gains[aux || stuck ? 0 : (word & CELL_GAIN) >> CELL_GAIN_SHIFT];
    probe->volts_per_ampere =
        aux ? 0 : PROBE_TRANSIMPEDANCE_OHM * gain / (bright ? parts->bright_divider : 1);
    probe->dark_v = parts->dark_v + gain * parts->offset_v;
    /* The gain stage's own pole is short, so it is lumped into the first. */
    probe->poles_s[0] = parts->poles_s[0] + gain / (2 * M_PI * AMPLIFIER_BANDWIDTH_HZ);
    probe->poles_s[1] = parts->poles_s[1];
    double noise_v = aux ? 0 : gain * (bright ? BRIGHT_NOISE_V : AMPLIFIER_NOISE_V);
    noise_v *= sqrt(parts->poles_s[0] / probe->poles_s[0]);
    probe->noise_codes = hypot(ADC_NOISE_CODES, noise_v * ADC_CODES / parts->reference_v);
    probe->step_ps = probe->ripple_ps = 0;
}

void probe_select(struct probe *probe, uint16_t word)
{
    const struct probe_parts *parts = &probe->parts;
    const bool *broken = probe->instruments->broken.parts;
    bool filtered = word & CELL_RED;
    probe->instruments->catch_up(probe->instruments->owner);
    filter_until(probe, probe->dut->events.now_ps);
    /* Each photodiode has its own amplifier, and a loop-back passes neither. */
    if ((word ^ probe->word) & (CELL_RED | CELL_AUX)) {
        probe->overload_a = 0;
        events_cancel(&probe->dut->events, &probe->recovery_event);
    }
    probe->word = word;
    set_range(probe, word);

    probe->seen_count = 0;
    for (int near = 0; near < 9 && probe->pose.seated && !broken[BROKEN_DETECTOR]; near++)
        add_seen_dies(probe, (int)lround(probe->pose.row) + near / 3 - 1,
                      (int)lround(probe->pose.column) + near % 3 - 1, filtered);
    bool shut = probe->pose.seated && !broken[BROKEN_SHROUD];
    probe->room_a = (shut ? parts->room_a : OPEN_ROOM_A) * (filtered ? parts->filter_room : 1);
    probe->background_a = probe->room_a + probe_photocurrent_a(probe) * parts->reflection *
                                              probe->reflected *
                                              (filtered ? parts->filter_emitter : 1);
    if (broken[BROKEN_DETECTOR])
        probe->room_a = probe->background_a = 0;
    probe_sense(probe);
}

uint16_t probe_convert(struct probe *probe, int64_t time_ps)
{
    filter_until(probe, time_ps);
    /* The ripple is far slower than the filter, so it is added after it. */
    if (time_ps >= probe->ripple_ps) {
        probe->ripple_ps = time_ps + RIPPLE_STEP_PS;
        probe->ripple_v = probe->room_a * probe->volts_per_ampere * ROOM_RIPPLE *
                          sin(2 * M_PI * ROOM_RIPPLE_HZ * s_from_ps(time_ps));
    }
    double volts = probe->second_v + (probe->overload_a > 0 ? 0 : probe->ripple_v);
    double code = volts * ADC_CODES / probe->parts.reference_v + 0.5 +
                  probe->noise_codes * spread_noise(&probe->noise);
    return (uint16_t)CLAMP(code, 0, ADC_CODES - 1);
}
