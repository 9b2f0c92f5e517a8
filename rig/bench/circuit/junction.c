#include "bench/circuit/junction.h"

/* SPICE's FC: past this share of VJ the capacitance goes on as a straight line. */
#define FORWARD_SHARE 0.5

struct junction junction_make(double saturation_a, double emission)
{
    double slope_v = emission * THERMAL_V;
    return (struct junction){saturation_a, slope_v,
                             slope_v * log(JUNCTION_NEGLIGIBLE_A / saturation_a)};
}

static double capacitance_at(const struct charge_curve *curve, double volts)
{
    double knee_v = FORWARD_SHARE * curve->potential_v;
    double value = pow(1 - fmin(volts, knee_v) / curve->potential_v, -curve->grading);
    return value * (1 + curve->grading * fmax(volts - knee_v, 0) / (curve->potential_v - knee_v));
}

void charge_curve_init(struct charge_curve *curve, double potential_v, double grading)
{
    const double step_v = 1.0 / CURVE_STEPS_PER_V;
    curve->potential_v = potential_v;
    curve->grading = grading;
    double charge = 0; /* only differences matter */
    double here = capacitance_at(curve, CURVE_LEAST_V);
    for (int i = 0; i < CURVE_POINTS; i++) {
        double volts = CURVE_LEAST_V + i * step_v;
        double next = capacitance_at(curve, volts + step_v);
        double square = (next - here) / (2 * step_v);
        double linear = here - 2 * square * volts;
        curve->parabolas[i] = (quad){charge - (linear + square * volts) * volts, linear, square};
        charge += (here + next) / 2 * step_v;
        here = next;
    }
}
