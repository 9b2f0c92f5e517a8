#include "waveform/filter.h"

struct filter filter_from_analogue(int order, const double *numerator, const double *denominator,
                                   double rate_hz)
{
    struct filter filter = {.order = order};
    for (int power = 0; power <= order; power++) {
        /* s^power becomes (2 rate (1 - 1/z))^power (1 + 1/z)^(order - power). */
        double term[FILTER_MOST_ORDER + 1] = {1};
        for (int factor = 0; factor < order; factor++) {
            double gain = factor < power ? 2 * rate_hz : 1, sign = factor < power ? -1 : 1;
            for (int i = order; i >= 0; i--)
                term[i] = gain * (term[i] + (i ? sign * term[i - 1] : 0));
        }
        for (int i = 0; i <= order; i++) {
            filter.b[i] += numerator[power] * term[i];
            filter.a[i] += denominator[power] * term[i];
        }
    }
    for (int i = order; i >= 0; i--) {
        filter.b[i] /= filter.a[0];
        filter.a[i] /= filter.a[0];
    }
    return filter;
}

double filter_step(struct filter *filter, double input)
{
    double output = filter->b[0] * input + filter->state[0];
    for (int i = 1; i <= filter->order; i++)
        filter->state[i - 1] = filter->b[i] * input - filter->a[i] * output + filter->state[i];
    return output;
}
