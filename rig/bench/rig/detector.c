#include "bench/rig/detector.h"

/* All assumed: they depend on the shroud that is built. */
#define VOLTS_PER_LED_AMPERE 66.0 /* at gain 1; an LED at 50 mA fills the ADC */
#define OFFSET_V 0.1              /* lifts the dark level clear of the ADC's zero */
#define REFLECTION 250.0 /* 1 uA of stimulus looks like this many uA in the cell's own LED */
#define CROSSTALK 5e-4   /* through the wall, from each side neighbour */
#define GAIN_DEVIATION 0.005
#define AMPLIFIER_DEVIATION 0.02 /* the photodiodes' batch, and 1% resistors */
#define POLE_DEVIATION 0.03      /* capacitors of 5% */
#define DARK_DEVIATION_V 20e-6
#define ADC_NOISE_CODES 0.5
#define AMPLIFIER_NOISE_CODES 0.08 /* at gain 1 */

#define BROKEN_REFERENCE_V 3.1
#define BROKEN_SHROUD_V 3e-3

/* What the red filter passes. */
#define FILTER_RED 0.9
#define FILTER_OTHER_LED 0.03
#define FILTER_532_NM 0.002
#define FILTER_ROOM 0.4

void detector_init(struct detector *detector, const struct display *display,
                   const struct lights *lights, struct spread spread,
                   const struct broken_parts *broken)
{
    *detector = (struct detector){
        .display = display,
        .lights = lights,
        .broken = broken,
        .crosstalk = spread.scale > 0 ? CROSSTALK : 0,
        .reference_v = broken->parts[BROKEN_REFERENCE] ? BROKEN_REFERENCE_V : ADC_REFERENCE_V,
    };
    for (int row = 0; row < MATRIX_MAX_SIDE; row++)
        for (int column = 0; column < MATRIX_MAX_SIDE; column++) {
            detector->cell_gain[row][column] = spread_factor(&spread, GAIN_DEVIATION);
            detector->cell_dark_v[row][column] = spread_offset(&spread, DARK_DEVIATION_V);
            if (broken_parts_at(broken, BROKEN_DETECTOR, row, column))
                detector->cell_gain[row][column] = 0;
            if (broken_parts_at(broken, BROKEN_SHROUD, row, column))
                detector->cell_dark_v[row][column] += BROKEN_SHROUD_V;
        }
    detector->pole_s = DETECTOR_POLE_S * spread_factor(&spread, POLE_DEVIATION);
    detector->gain = spread_factor(&spread, AMPLIFIER_DEVIATION);
    detector->noise = spread;
    detector->codes_per_volt = ADC_CODES / detector->reference_v;
    detector_select(detector, 0);
}

static void add_seen_dies(struct detector *detector, int row, int column, double scale,
                          bool filtered)
{
    if (!display_holds(detector->display, row, column) || scale == 0)
        return;
    const struct display_pixel *pixel = display_pixel(detector->display, row, column);
    for (int i = 0; i < pixel->count; i++) {
        const struct die *die = &pixel->dies[i];
        double passed = !filtered ? 1 : die->colour == COLOUR_RED ? FILTER_RED : FILTER_OTHER_LED;
        detector->seen_dies[detector->seen_count++] = (struct seen_die){die, scale * passed};
    }
}

void detector_select(struct detector *detector, uint16_t cell_word)
{
    if (detector->broken->parts[BROKEN_GAIN])
        cell_word &= (uint16_t)~CELL_GAIN;
    if (detector->broken->parts[BROKEN_DETECTOR_ADDRESS])
        cell_word &= (uint16_t) ~(1 << CELL_ROW_SHIFT);
    int row = (cell_word & CELL_ROW) >> CELL_ROW_SHIFT;
    int column = cell_word & CELL_COLUMN;
    bool filtered = cell_word & CELL_RED;
    double gain = 1 << 2 * ((cell_word & CELL_GAIN) >> CELL_GAIN_SHIFT);
    double scale = VOLTS_PER_LED_AMPERE * gain * detector->gain * detector->cell_gain[row][column];

    detector->cell_word = cell_word;
    detector->seen_count = 0;
    add_seen_dies(detector, row, column, scale, filtered);
    for (int side = -1; side <= 1; side += 2) {
        add_seen_dies(detector, row + side, column, scale * detector->crosstalk, filtered);
        add_seen_dies(detector, row, column + side, scale * detector->crosstalk, filtered);
    }
    const struct lights *lights = detector->lights;
    double stimulus_a = lights->green_a[row][column] * (filtered ? FILTER_532_NM : 1) +
                        lights->room_a * (filtered ? FILTER_ROOM : 1);
    detector->background_v =
        OFFSET_V + gain * detector->cell_dark_v[row][column] + scale * REFLECTION * stimulus_a;
    detector->noise_codes = hypot(ADC_NOISE_CODES, AMPLIFIER_NOISE_CODES * gain);
}

double detector_signal_v(const struct detector *detector)
{
    double volts = detector->background_v;
    for (int i = 0; i < detector->seen_count; i++)
        volts += die_light_a(detector->seen_dies[i].die) * detector->seen_dies[i].volts_per_ampere;
    return MIN(volts, detector->reference_v); /* the amplifier's rail */
}

/* The exact response of two equal poles to a constant input. */
static inline void filter(struct detector *detector, double ratio, double decay)
{
    double first = detector->first_v - detector->input_v;
    double second = detector->second_v - detector->input_v;
    detector->first_v = detector->input_v + first * decay;
    detector->second_v = detector->input_v + (second + first * ratio) * decay;
}

void detector_feed(struct detector *detector, int64_t time_ps, double volts)
{
    double ratio = s_from_ps(time_ps - detector->filtered_ps) / detector->pole_s;
    filter(detector, ratio, exp(-ratio));
    detector->filtered_ps = time_ps;
    detector->input_v = volts;
}

uint16_t detector_convert(struct detector *detector, int64_t time_ps)
{
    int64_t step_ps = time_ps - detector->filtered_ps;
    /* Frames are a whole number of picoseconds only to within one. */
    if (llabs(step_ps - detector->usual_step_ps) > 1) {
        detector->usual_step_ps = step_ps;
        detector->usual_ratio = s_from_ps(step_ps) / detector->pole_s;
        detector->usual_decay = exp(-detector->usual_ratio);
    }
    filter(detector, detector->usual_ratio, detector->usual_decay);
    detector->filtered_ps = time_ps;
    double code = detector->second_v * detector->codes_per_volt + 0.5 +
                  detector->noise_codes * spread_noise(&detector->noise);
    return (uint16_t)CLAMP(code, 0, ADC_CODES - 1);
}
