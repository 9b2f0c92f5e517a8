/* Values that noise pushes upwards: the largest of several readings, and sums of powers. */
#pragma once

#include "statistics/estimate.h"

/* The expected maximum of N readings of noise alone, in deviations: about sqrt(2 ln N). */
double expected_maximum(double count);

/*
 * The largest of the estimates that are not NAN. Among others that are about as large, the one that
 * errs the most comes out on top, so its uncertainty grows with the number of such rivals.
 */
struct estimate estimate_largest(const struct estimate *estimates, size_t count);

/* How much of a value may be due to a floor, where value^power = truth^power + floor^power. */
double due_to_floor(double value, double floor, double power);
