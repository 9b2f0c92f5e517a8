/* The two pots that move a cursor: their end stops, their noise, and the hysteresis that it needs.
 */
#include "calibrate/procedure.h"
#include "core/calibration_format.h"
#include "instruments/knobs.h"

enum {
    SCANS = 4,
    READINGS = SCANS * KNOB_MOST_READINGS,
    EDGES = 3,
};

/* The least hysteresis is made for this much noise, and more noise gets more in proportion. */
#define USUAL_NOISE_LSB 3.0
#define MOST_NOISE_LSB (USUAL_NOISE_LSB * KNOB_MOST_HYSTERESIS / KNOB_LEAST_HYSTERESIS)

#define MOST_END_LSB ((double)KNOB_MOST_END_STOP / KNOB_LSB)

/*
 * An edge may be off by a 32nd of a cell of 64 LSB. The gap between the ways up and down must be
 * six times the usual noise, and leave a third of a cell.
 */
#define AXIS(name)                                                   \
    {                                                                \
        {name "_edge_error_lsb", "LSB", NAN, 2, true},               \
            {name "_hysteresis_lsb", "LSB", 18, 42, true},           \
            {name "_low_end_lsb", "LSB", NAN, MOST_END_LSB},         \
            {name "_high_end_lsb", "LSB", 1024 - MOST_END_LSB, NAN}, \
            {name "_noise_lsb", "LSB", NAN, MOST_NOISE_LSB},         \
    }

static const struct axis {
    struct quantity_type edge_error, hysteresis, low_end, high_end, noise;
} axes[KNOB_AXES] = {AXIS("row"), AXIS("column")};

/* The first, the middle and the last edge between two cells, from both sides. */
static bool measure_axis(struct calibration *calibration, int axis, GError **error)
{
    struct rig *rig = calibration->job->rig;
    int cells = knobs_cells(rig->board, axis);
    const int edges[EDGES] = {1, cells / 2, cells - 1};
    double worst_lsb = 0;
    double gaps_lsb[EDGES];
    for (int i = 0; i < EDGES; i++) {
        struct knob_edge edge;
        if (!knobs_find_edge(rig, axis, edges[i], &edge, error))
            return false;
        worst_lsb =
            fmax(worst_lsb, fabs(knob_edge_middle(edge) - (double)edges[i] / cells) / POT_LSB);
        gaps_lsb[i] = (edge.up - edge.down) / POT_LSB;
    }
    /* A crossing is known to the search's last step; the gaps' scatter shows what noise adds. */
    struct estimate gap = estimate_mean(gaps_lsb, EDGES);
    gap.uncertainty = hypot(gap.uncertainty, KNOBS_SEARCH_STEP / POT_LSB / 2);
    calibration_measure(calibration, &axes[axis].edge_error,
                        (struct estimate){worst_lsb, gap.uncertainty, NULL});
    calibration_measure(calibration, &axes[axis].hysteresis, gap);
    knobs_move(rig, axis, 0);
    return true;
}

static bool measure(struct calibration *calibration, GError **error)
{
    return measure_axis(calibration, KNOB_ROW, error) &&
           measure_axis(calibration, KNOB_COLUMN, error) && job_clear(calibration->job, error);
}

/* The mean, in LSB from the bottom of the ADC's range. */
static bool read_level(struct rig *rig, int axis, double share, struct estimate *level,
                       GError **error)
{
    double readings[READINGS];
    knobs_move(rig, axis, share);
    for (size_t i = 0; i < SCANS; i++) {
        uint16_t words[KNOB_MOST_READINGS];
        if (!knobs_read(rig, axis, words, error))
            return false;
        for (size_t j = 0; j < KNOB_MOST_READINGS; j++)
            readings[i * KNOB_MOST_READINGS + j] = words[j] + 0.5;
    }
    *level = estimate_mean(readings, READINGS);
    return true;
}

/* The converter's rounding averages out only where noise spreads the readings over its steps. */
static struct estimate with_rounding(struct estimate estimate, double noise_lsb)
{
    double hidden_lsb = sqrt(fmax(1.0 / 12 - noise_lsb * noise_lsb, 0));
    return (struct estimate){estimate.value, hypot(estimate.uncertainty, hidden_lsb), NULL};
}

/* Low end, high end and hysteresis, as in a struct knob_fit but in LSB. */
static bool fit_axis(struct calibration *calibration, int axis, double fit_lsb[3], GError **error)
{
    struct rig *rig = calibration->job->rig;
    struct estimate high;
    struct estimate middle;
    struct estimate low;
    if (!read_level(rig, axis, 1, &high, error) || !read_level(rig, axis, 0.5, &middle, error) ||
        !read_level(rig, axis, 0, &low, error))
        return false;
    double noise_lsb = middle.uncertainty * sqrt(READINGS);
    calibration_judge(calibration, &axes[axis].low_end, with_rounding(low, noise_lsb));
    calibration_judge(calibration, &axes[axis].high_end, with_rounding(high, noise_lsb));
    calibration_judge(
        calibration, &axes[axis].noise,
        with_rounding((struct estimate){noise_lsb, noise_lsb / sqrt(2.0 * (READINGS - 1)), NULL},
                      noise_lsb));
    fit_lsb[0] = low.value;
    fit_lsb[1] = high.value;
    fit_lsb[2] = CLAMP(noise_lsb, USUAL_NOISE_LSB, MOST_NOISE_LSB) / USUAL_NOISE_LSB *
                 KNOB_LEAST_HYSTERESIS / KNOB_LSB;
    return true;
}

static bool adjust(struct calibration *calibration, GError **error)
{
    enum {
        WORDS = sizeof(struct knob_fit) / sizeof(uint16_t)
    };
    double fits_lsb[KNOB_AXES][WORDS];
    uint8_t section[KNOB_AXES][WORDS][2];
    for (int axis = 0; axis < KNOB_AXES; axis++) {
        if (!fit_axis(calibration, axis, fits_lsb[axis], error))
            return false;
        for (int i = 0; i < WORDS; i++) {
            uint16_t level = (uint16_t)lround(fmin(fits_lsb[axis][i] * KNOB_LSB, UINT16_MAX));
            link_put_word(section[axis][i], level);
            fits_lsb[axis][i] = (double)level / KNOB_LSB;
        }
        g_autofree char *name =
            g_strdup_printf("The %s pot: low end, high end, hysteresis", knob_labels[axis]);
        calibration_show_constant(calibration, name, "LSB", fits_lsb[axis], WORDS, WORDS);
    }
    calibration_add_section(calibration, CALIBRATION_POTS, section, sizeof section);
    return job_clear(calibration->job, error);
}

const struct procedure procedure_pots = {
    .name = "pots",
    .needs = INSTRUMENT_POTS,
    .features = FEATURE_CURSOR,
    .applies = knobs_fitted,
    .measure = measure,
    .adjust = adjust,
};
