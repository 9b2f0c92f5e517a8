/* The pn junction as SPICE models it at 27 C: its current and its depletion charge. */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "bench/circuit/quad.h"

#define THERMAL_V 0.025865

/* The protection diodes of a CMOS pin (assumed typical). */
#define CLAMP_SATURATION_A 1e-14

#define JUNCTION_NEGLIGIBLE_A 1e-12

struct junction {
    double saturation_a;
    double slope_v;     /* N * kT/q */
    double off_below_v; /* the current is negligible: no need for exp() */
};

struct junction junction_make(double saturation_a, double emission);

/* Where it carries about 10 uA: below this a full Newton step is harmless. */
#define JUNCTION_KNEE_SLOPES 16
static inline double junction_knee_v(const struct junction *junction)
{
    return junction->off_below_v + JUNCTION_KNEE_SLOPES * junction->slope_v;
}

/*
 * Newton's method overshoots on an exponential. Given the voltage that a junction was last
 * linearised at and the one that the solve proposes, this is the one to linearise at next.
 */
static inline double junction_limit(const struct junction *junction, double last_v,
                                    double proposed_v)
{
    double base_v = last_v > junction_knee_v(junction) ? last_v : junction_knee_v(junction);
    if (proposed_v <= base_v + junction->slope_v)
        return proposed_v;
    return base_v + junction->slope_v * log(1 + (proposed_v - base_v) / junction->slope_v);
}

static inline double junction_current_a(const struct junction *junction, double volts)
{
    return volts < junction->off_below_v ? 0
                                         : junction->saturation_a * exp(volts / junction->slope_v);
}

/* Charge and capacitance against voltage for CJO = 1 F, tabulated because pow() is slow. */
enum {
    CURVE_STEPS_PER_V = 16,
    CURVE_LEAST_V = -8,
    CURVE_POINTS = 12 * CURVE_STEPS_PER_V,
};

struct charge_curve {
    double potential_v, grading;
    quad parabolas[CURVE_POINTS]; /* the charge over one step: its terms in 1, v and v^2 */
};

void charge_curve_init(struct charge_curve *curve, double potential_v, double grading);

static inline double charge_curve_at(const struct charge_curve *curve, double volts)
{
    unsigned index = (unsigned)(int)((volts - CURVE_LEAST_V) * CURVE_STEPS_PER_V);
    if (index >= CURVE_POINTS)
        index = volts < 0 ? 0 : CURVE_POINTS - 1;
    const quad *terms = &curve->parabolas[index];
    return (*terms)[0] + ((*terms)[1] + (*terms)[2] * volts) * volts;
}
