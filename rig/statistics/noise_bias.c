#include "statistics/noise_bias.h"

/* An estimate that is within so many uncertainties of the largest might have been it. */
#define RIVAL_UNCERTAINTIES 4

double expected_maximum(double count)
{
    return sqrt(2 * log(fmax(count, 1)));
}

struct estimate estimate_largest(const struct estimate *estimates, size_t count)
{
    struct estimate largest = estimate_none(NULL);
    for (size_t i = 0; i < count; i++)
        if (isnan(largest.value) || estimates[i].value > largest.value)
            largest = estimates[i];
    double rivals = 0, reach = 0;
    for (const struct estimate *other = estimates; other < estimates + count; other++) {
        double behind = largest.value - other->value;
        if (behind <= RIVAL_UNCERTAINTIES * largest.uncertainty)
            rivals += fmin(pow(other->uncertainty / largest.uncertainty, 2), 1);
        /* Two uncertainties must reach as high as any other estimate's two do. */
        reach = fmax(reach, other->uncertainty - behind / 2);
    }
    /* For N equal values the RMS error is 1, 1.2 and 1.5 at N = 2, 4 and 8, a little below this. */
    largest.uncertainty = fmax(largest.uncertainty * sqrt(1 + log(fmax(rivals, 1))), reach);
    return largest;
}

double due_to_floor(double value, double floor, double power)
{
    return value - pow(fmax(pow(value, power) - pow(floor, power), 0), 1 / power);
}
