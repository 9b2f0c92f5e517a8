/* From the ADC's codes to volts: the gain, the dark level and each cell's calibration. */
#include "instruments/detector.h"
#include "wiring/probe.h"

/* Leaves room for a brighter pixel than the one that was ranged on. */
#define RANGED_PEAK_V 2.7
#define HEAD_RANGED_PEAK_V 2.1 /* its ranges differ by 3%, so a tour should stay in one */

/* What the shroud's red filter passes, to which this one is scaled. */
#define SHROUD_FILTER_PASSES_RED 0.9

static double probe_cell_gain(bool red)
{
    return red ? PROBE_FILTER_PASSES_RED / SHROUD_FILTER_PASSES_RED : 1;
}

static double gain_factor(const struct rig *rig, int gain)
{
    return rig->detector.lowest_factor * (1 << 2 * gain);
}

void detector_range(struct rig *rig, double peak_v)
{
    int gain = rig->detector.gains - 2; /* the highest is for faults that leave only a glimmer */
    while (gain > 0 &&
           peak_v * gain_factor(rig, gain) > (rig->head ? HEAD_RANGED_PEAK_V : RANGED_PEAK_V))
        gain--;
    rig->detector.gain = gain;
}

void detector_calibration_for(struct rig *rig, struct cell cell)
{
    if (rig->head) {
        rig->detector.red = cell.red;
        rig->detector.cell_gain = probe_cell_gain(cell.red);
    }
    if (!rig->calibration)
        return;
    size_t index = pixel_index(rig->board, cell.pixel);
    rig->detector.cell_dark_v =
        rig->calibration
            ->tables[cell.red ? RIG_CALIBRATION_RED_DARK_V : RIG_CALIBRATION_DARK_V][index];
    rig->detector.cell_gain =
        rig->calibration->tables[cell.red ? RIG_CALIBRATION_RED_GAIN : RIG_CALIBRATION_GAIN][index];
}

double detector_volts_per_code(const struct rig *rig)
{
    return ADC_REFERENCE_V / ADC_CODES / gain_factor(rig, rig->detector.gain) /
           rig->detector.cell_gain;
}

double detector_dark_code(const struct rig *rig)
{
    if (rig->detector.red)
        return rig->detector.red_dark_code[rig->detector.gain];
    return rig->detector.dark_code[rig->detector.gain] + rig->detector.cell_dark_v *
                                                             gain_factor(rig, rig->detector.gain) *
                                                             ADC_CODES / ADC_REFERENCE_V;
}

double detector_volts(const struct rig *rig, double code)
{
    return (code - detector_dark_code(rig)) * detector_volts_per_code(rig);
}

double detector_noise_v(const struct rig *rig)
{
    return fmax(rig->detector.noise_codes[rig->detector.gain], 1 / sqrt(12)) *
           detector_volts_per_code(rig);
}
