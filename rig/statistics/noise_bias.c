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
    double rivals = 0;
    for (size_t i = 0; i < count; i++)
        rivals += estimates[i].value >= largest.value - RIVAL_UNCERTAINTIES * largest.uncertainty;
    /* For N equal values the error's RMS is 1, 1.2 and 1.5 at N = 2, 4 and 8, a little below this.
     */
    largest.uncertainty *= sqrt(1 + log(fmax(rivals, 1)));
    return largest;
}

double due_to_floor(double value, double floor, double power)
{
    return value - pow(fmax(pow(value, power) - pow(floor, power), 0), 1 / power);
}
