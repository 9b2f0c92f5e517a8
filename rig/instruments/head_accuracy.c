/* How much light an error in the head's place costs. */
#include "instruments/head.h"
#include "wiring/probe.h"

/* Assumed: with a live level to aim by; and a dot's radius, in pitches. */
#define HAND_DEVIATION_MM 0.3
#define DOT_RADIUS 0.33

/* Once the dot leaves the aperture, it loses this share of its light for each pitch. */
#define LOSS_PER_PITCH 1.7

/*
 * The error has a Rayleigh distribution, and costs nothing while the dot stays inside the aperture.
 * The corners were found with the same stage, which adds half of its variance.
 */
double head_placing_uncertainty(const struct head *head)
{
    double error_mm =
        head->stage ? sqrt(1.5) * head->file->stage.repeatability_mm : HAND_DEVIATION_MM;
    double deviation = error_mm / matrix_place_pitch_mm(&head->matrix);
    double squares = 0;
    for (int step = 1; step < 50; step++) {
        double r = 0.1 * step;
        double loss = LOSS_PER_PITCH * (r * deviation - (PROBE_APERTURE_RADIUS - DOT_RADIUS));
        squares += pow(CLAMP(loss, 0, 1), 2) * r * exp(-r * r / 2) * 0.1;
    }
    return sqrt(squares);
}
