/* The shroud's photodiodes, their multiplexer and amplifier, the filter, and the AD7476A. */
#pragma once

#include "bench/rig/light_sources.h"

struct detector {
    const struct display *display;
    const struct lights *lights;
    const struct broken_parts *broken;
    struct spread noise;
    double crosstalk;
    double pole_s, gain;
    double reference_v, codes_per_volt; /* the ADC's supply, which the DACs share */
    double cell_gain[MATRIX_MAX_SIDE][MATRIX_MAX_SIDE],
        cell_dark_v[MATRIX_MAX_SIDE][MATRIX_MAX_SIDE];

    /* For the chosen cell: what it sees of each die near it, and of the rig's own light. */
    uint16_t cell_word;
    struct seen_die {
        const struct die *die;
        double volts_per_ampere;
    } seen_dies[5 * PIXEL_MAX_DIES];
    int seen_count;
    double background_v, noise_codes;

    double input_v, first_v, second_v; /* the filter's input and its two poles */
    int64_t filtered_ps;
    int64_t usual_step_ps; /* the last step that repeated, and its constants */
    double usual_decay, usual_ratio;
};

void detector_init(struct detector *detector, const struct display *display,
                   const struct lights *lights, struct spread spread,
                   const struct broken_parts *broken);

/* Takes a cell word; also to be called when the rig's own light has changed. */
void detector_select(struct detector *detector, uint16_t cell_word);

/* What the amplifier gives now. */
double detector_signal_v(const struct detector *detector);

/* Gives the filter a new input from `time_ps` on. Times never go back. */
void detector_feed(struct detector *detector, int64_t time_ps, double volts);

/* The ADC's 16 bits for a conversion that starts then: four zeros and the code. */
uint16_t detector_convert(struct detector *detector, int64_t time_ps);
