#include "instruments/head_detector.h"

#include "instruments/head.h"
#include "wiring/probe.h"

#define LEAST_WINDOW_S 0.02
#define LEAST_RIPPLE_HZ 100.0
#define HANN_HIGHEST_SIDE_LOBE 0.027
#define HANN_NOISE_BANDWIDTH 1.5

/* The bright ranges see none of the room. */
#define BRIGHT_DARK_S 3e-3

#define DARK_TOLERANCE_V 0.05

void head_detector_init(struct rig *rig)
{
    bool red_alone = rig->board->colours == 1U << COLOUR_RED;
    rig->detector.gains = HEAD_GAINS;
    rig->detector.lowest_factor =
        (red_alone ? PROBE_VOLTS_PER_RED_AMPERE : PROBE_VOLTS_PER_LED_AMPERE) /
        DETECTOR_VOLTS_PER_AMPERE / PROBE_BRIGHT_DIVIDER;
    rig->detector.clipped_code = (uint16_t)(PROBE_CLIPPED_V / ADC_REFERENCE_V * ADC_CODES);
}

uint16_t head_detector_word(const struct rig *rig, bool red)
{
    int gain = rig->detector.gain;
    return (uint16_t)((red ? CELL_RED : 0) | (gain < HEAD_FIRST_DIM_GAIN ? PROBE_CELL_BRIGHT : 0) |
                      gain % HEAD_FIRST_DIM_GAIN << CELL_GAIN_SHIFT);
}

double head_detector_red_factor(const struct rig *rig)
{
    return rig->head && rig->board->bicolour
               ? PROBE_VOLTS_PER_RED_AMPERE / PROBE_VOLTS_PER_LED_AMPERE
               : 1;
}

/* In codes. */
struct window {
    double frames, place;
    double sum, squares, weights;
    double steps; /* the squares of the differences, which hold the noise and not the ripple */
    uint16_t last, peak, floor;
};

static void add_samples(void *owner, const struct sample *samples, size_t count)
{
    struct window *window = owner;
    for (size_t i = 0; i < count; i++, window->place++) {
        double weight = 1 - cos(2 * M_PI * (window->place + 0.5) / window->frames);
        double code = samples[i].code;
        /* The light in a pause of the adapter is interpolated. */
        double pause = window->place > 0 ? samples[i].pause_frames : 0;
        double between = (window->last + code) / 2;
        window->sum += weight * (code + pause * between);
        window->squares += weight * (code * code + pause * between * between);
        window->weights += weight * (1 + pause);
        window->steps += window->place > 0 ? (code - window->last) * (code - window->last) : 0;
        window->last = samples[i].code;
        window->peak = MAX(window->peak, window->last);
        window->floor = MIN(window->floor, window->last);
    }
}

static bool take_window(struct rig *rig, bool red, double seconds, struct window *window,
                        GError **error)
{
    *window = (struct window){.frames = round(seconds * FRAME_RATE_HZ), .floor = UINT16_MAX};
    timeline_write(rig->timeline, CHIP_DETECTOR, head_detector_word(rig, red));
    timeline_wait(rig->timeline, PROBE_RECOVERY_S);
    timeline_listen(rig->timeline, add_samples, window);
    timeline_wait_frames(rig->timeline, (uint64_t)window->frames);
    return timeline_sync(rig->timeline, error);
}

bool head_detector_take_dark(struct rig *rig, GError **error)
{
    for (int gain = 0; gain < HEAD_GAINS; gain++) {
        struct window window, red = {0};
        double seconds = gain < HEAD_FIRST_DIM_GAIN ? BRIGHT_DARK_S : LEAST_WINDOW_S;
        rig->detector.gain = gain;
        if (!take_window(rig, false, seconds, &window, error) ||
            (rig->board->bicolour && !take_window(rig, true, seconds, &red, error)))
            return false;
        double mean = window.sum / window.weights;
        rig->detector.dark_code[gain] = mean;
        rig->detector.red_dark_code[gain] = rig->board->bicolour ? red.sum / red.weights : mean;
        rig->detector.noise_codes[gain] =
            sqrt(fmax(window.squares / window.weights - mean * mean, 0));
        rig->detector.white_codes[gain] = sqrt(window.steps / (2 * window.frames));
    }
    detector_range(rig, 0);
    double dark_v = rig->detector.dark_code[0] * ADC_REFERENCE_V / ADC_CODES;
    return fabs(dark_v - PROBE_DARK_V) < DARK_TOLERANCE_V ||
           fail(error, ERROR_RIG,
                "with the board off the detector reads %.2f V, not about %.1f V; plug the head in, "
                "and check its cable and HEAD_SIGNAL",
                dark_v, PROBE_DARK_V);
}

double head_detector_room_a(const struct rig *rig)
{
    const double *dark = rig->detector.dark_code;
    return (dark[HEAD_FIRST_DIM_GAIN] - dark[0]) * ADC_REFERENCE_V / ADC_CODES /
           PROBE_TRANSIMPEDANCE_OHM;
}

/* From the range in which it stands furthest out of the converter's own noise. */
double head_detector_ripple_v(const struct rig *rig)
{
    int gain = HEAD_GAINS - 1;
    double codes = sqrt(
        fmax(pow(rig->detector.noise_codes[gain], 2) - pow(rig->detector.white_codes[gain], 2), 0));
    return codes * ADC_REFERENCE_V / ADC_CODES / (rig->detector.lowest_factor * (1 << 2 * gain));
}

bool head_detector_dwell(struct rig *rig, bool red, double seconds, struct reading *reading,
                         GError **error)
{
    struct window window;
    if (!take_window(rig, red, seconds, &window, error))
        return false;
    detector_calibration_for(rig, (struct cell){.red = red});
    double code_v = detector_volts(rig, 1) - detector_volts(rig, 0);
    double white_v = code_v * fmax(rig->detector.white_codes[rig->detector.gain], 1 / sqrt(12));
    double cycles = LEAST_RIPPLE_HZ * seconds;
    double passed = fmin(1 / (M_PI * cycles * fabs(cycles * cycles - 1)), HANN_HIGHEST_SIDE_LOBE);
    *reading = (struct reading){
        .mean_v = detector_volts(rig, window.sum / window.weights),
        .peak_v = detector_volts(rig, window.peak),
        .floor_v = detector_volts(rig, window.floor),
        .noise_v = hypot(white_v * sqrt(HANN_NOISE_BANDWIDTH / window.frames),
                         passed * head_detector_ripple_v(rig)),
        .clipped = window.peak >= rig->detector.clipped_code,
    };
    return true;
}

bool head_detector_read(struct rig *rig, struct cell cell, double period_s, struct reading *reading,
                        GError **error)
{
    double seconds = period_s * fmax(ceil(LEAST_WINDOW_S / period_s), 2);
    if (!head_move(rig, cell.pixel, error))
        return false;
    while (head_detector_dwell(rig, cell.red, seconds, reading, error)) {
        if (!reading->clipped || rig->detector.gain == 0)
            return true;
        rig->detector.gain--;
    }
    return false;
}

bool head_detector_survey(struct rig *rig, const struct cell *cells, size_t count, double dwell_s,
                          struct reading *readings, GError **error)
{
    g_autofree size_t *order = head_order(rig->head, cells, count);
    int gain = rig->detector.gain;
    bool read = true;
    for (size_t i = 0; read && i < count; i++) {
        read = head_detector_read(rig, cells[order[i]], dwell_s, &readings[order[i]], error);
        rig->detector.gain = gain;
    }
    return read;
}
